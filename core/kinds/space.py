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
"""Of any outcome in the prior. One with no weight would escape the loss bound."""


Cells = Sequence[tuple[Security, float]]
"""Securities, each with its probability."""
Respond = Callable[[Legs], tuple[Any, Root, float]]
"""For some purchases: the book and the root that they would leave, and their cost in lots."""


class Space(Protocol):
    """A market's outcomes, and how people write about them."""

    KIND: ClassVar[str]
    """Its name in a market file."""
    IS_NUMERIC: ClassVar[bool]

    @property
    def scale(self) -> Scale | None:
        """How ordered outcomes are read and written. It is None for names, which are taken letter for letter."""

    @property
    def size(self) -> Count: ...

    @property
    def rarest(self) -> float:
        """The least weight that the prior gives, or could come to give, an outcome."""

    def empty_book(self, rates: Rates) -> Book:
        """With nothing sold. Its summaries have their tails at these rates."""

    def security(self, text: str, unit: str = "") -> Security:
        """Read the notation. A number in it may carry the market's `unit`."""

    def part(self, text: str, unit: str = "") -> Security:
        """Read one part of a forecast, which may be longer, and in more pieces, than a security traded alone."""

    def forecast(self, legs: Legs) -> Security:
        """The security of which a bundle holds these."""

    def cells(self, belief: str) -> Cells | None:
        """A belief such as `normal:70,3`, as securities that share out the outcomes, with their chances. Or None."""

    def spelling(self, security: Any) -> str:
        """How to write `security` now, which added outcomes may have changed."""

    def label(self, security: Any) -> str:
        """As `spelling`, but made to be read."""

    def outcome(self, text: str, unit: str = "") -> Outcome:
        """The outcome that a reported result stands for."""

    def result_text(self, result: object) -> str:
        """A result that a program has given, as text for `outcome`. Anything of the wrong type is refused."""

    def report(self, outcome: Any) -> str:
        """Text that `outcome` reads back."""

    def outcome_text(self, outcome: Any) -> str:
        """The outcome, made to be read."""

    def describe(self) -> str:
        """The outcomes, in a few words."""

    def distribution(self, book: Any, maker: Maker, root: Root, bins: int) -> tuple[Sequence[Any], Sequence[float]]:
        """Things to plot along an axis, and the price of each. Outcomes that are too many go into `bins`."""

    def specification(self) -> dict[str, Any]:
        """What the market file stores, to make this space again."""


class GrowingSpace(Space, ABC):
    """Outcomes that can be added to. A security means the same before and after, and so has the same price."""

    @abstractmethod
    def with_outcomes(self, additions: Sequence[tuple[str, str | None]]) -> "GrowingSpace":
        """Each is a name, and its share of the catch-all if that is not the usual one."""

    @abstractmethod
    def without_last(self, count: int) -> "GrowingSpace":
        """As it stood before so many of its latest additions."""

    @abstractmethod
    def fitted(self, book: Any) -> Book:
        """A book from before or after some additions, as a book over these outcomes."""


@runtime_checkable
class HasEvents(Protocol):
    """A space in which a belief may list single events, which can happen together."""

    def are_single_events(self, securities: Sequence[Any]) -> bool:
        """Whether each is a different event, or its negation."""

    def legs_towards(self, respond: Respond, maker: Maker, cells: Cells, budget: float, *, has_steps: bool) -> Legs:
        """A purchase that moves their prices towards those probabilities, and cannot lose more than `budget` lots.

        With `has_steps`, resting orders may hold a price still while many lots are bought.
        """


class UnlistedError(MarketError):
    """A result that the catch-all would cover, unless it is a slip of the keyboard."""

    catch_all = ""
