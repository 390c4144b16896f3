"""The seam between a kind of market and everything else.

To add a kind, give it a folder here with a `Space`, and list that in `registry.py`. Its securities and its book are as
`core.makers.book` describes them. Simulated traders also need `core.simulation.beliefs`, and the paper's search, the
chart of share levels and the Compare page need `core.paper.search.Searchable`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Protocol, runtime_checkable

from core.kinds.scale import Scale
from core.makers.book import Book, Count, Legs, Outcome, Security
from core.makers.maker import Maker, Root
from core.makers.rates import Rates
from core.support.errors import MarketError

LEAST_WEIGHT = 1e-300
"""No outcome weighs less than this in the prior. One with no weight would escape the loss bound."""


Cells = Sequence[tuple[Security, float]]
"""Securities, each with its probability."""
Respond = Callable[[Legs], tuple[Any, Root, float]]
"""A function from some purchases to the book and the root that they would leave, and their cost in lots."""


class Space(Protocol):
    """A market's outcomes, and how people write about them."""

    KIND: ClassVar[str]
    """The name of this kind in a market file."""

    @property
    def scale(self) -> Scale | None:
        """How ordered outcomes are read and written. It is None for names, which are taken letter for letter."""

    @property
    def size(self) -> Count: ...

    @property
    def rarest(self) -> float:
        """The least weight that the prior gives, or could come to give, an outcome."""

    def empty_book(self, rates: Rates) -> Book:
        """Make a book with nothing sold, whose summaries have their tails at these rates."""

    def security(self, text: str, unit: str = "") -> Security:
        """Read the notation. A number in it may carry the market's `unit`."""

    def part(self, text: str, unit: str = "") -> Security:
        """Read one part of a forecast, which may be longer, and in more pieces, than a security traded alone."""

    def forecast(self, legs: Legs) -> Security:
        """Make the security of which one bundle holds all of `legs`."""

    def cells(self, belief: str) -> Cells | None:
        """Read a curve such as `normal:70,3` as securities with their chances. Any other belief gives None."""

    def spelling(self, security: Any) -> str:
        """Write `security` in today's notation, which added outcomes may have changed."""

    def label(self, security: Any) -> str:
        """Write `security` for a person to read. The label need not read back."""

    def outcome(self, text: str, unit: str = "") -> Outcome:
        """Read a reported result as the outcome that it stands for."""

    def result_text(self, result: object) -> str:
        """Turn a program's result into text for `outcome`, refusing anything of the wrong type."""

    def report(self, outcome: Any) -> str:
        """Write an outcome as text that `outcome` reads back."""

    def outcome_text(self, outcome: Any) -> str:
        """Write an outcome for a person to read."""

    def describe(self) -> str:
        """Describe the outcomes in a few words."""

    def distribution(self, book: Any, maker: Maker, root: Root, bins: int) -> tuple[Sequence[Any], Sequence[float]]:
        """Return things to plot along an axis, and the price of each. Too many outcomes are put into `bins`."""

    def specification(self) -> dict[str, Any]:
        """Return what the market file stores in order to make this space again."""


class GrowingSpace(Space, ABC):
    """Outcomes that can be added to. A security means the same before and after, and so has the same price."""

    catch_all: ClassVar[str]
    """The security from which new outcomes are split."""

    @abstractmethod
    def with_outcomes(self, additions: Sequence[tuple[str, str | None]]) -> "GrowingSpace":
        """Add outcomes, each given as a name and its share of the catch-all, or None for the usual share."""

    @abstractmethod
    def without_last(self, count: int) -> "GrowingSpace":
        """Return the space as it stood before its latest `count` additions."""

    @abstractmethod
    def fitted(self, book: Any) -> Book:
        """Turn a book from before or after some additions into a book over these outcomes."""


class PlayedSpace(Space, ABC):
    """Outcomes that are decided a game at a time, so that a result need not repeat what news has said."""

    @abstractmethod
    def outcome_after(self, text: str, known: Any) -> Outcome:
        """Read a result, and take whatever it leaves out from a book's `known`."""


@runtime_checkable
class HasBaskets(Protocol):
    """A space in which a `Basket` can be written."""

    def is_basket(self, text: str) -> bool:
        """Say whether some text has the form of a basket, without reading what is in it."""


@runtime_checkable
class HasEvents(Protocol):
    """A space in which a belief may list single events, which can happen together."""

    def are_single_events(self, securities: Sequence[Any]) -> bool:
        """Say whether each security is a different event, or the negation of one."""

    def legs_towards(self, respond: Respond, maker: Maker, cells: Cells, budget: float, *, has_steps: bool) -> Legs:
        """Find a purchase that moves prices towards the chances in `cells`, and risks at most `budget` lots.

        With `has_steps`, resting orders may hold a price still while many lots are bought.
        """


class UnlistedError(MarketError):
    """A result that the catch-all would cover, unless it is a slip of the keyboard."""

    catch_all = ""
