"""What a maker needs from a kind of market: securities, and a book of the lots sold on each outcome."""

from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, Self

from core.makers.rates import Rates
from core.makers.summary import Summary
from core.support.units import Lots

MAX_LOTS = 10**15
"""The most lots on one outcome, long or short, and in C0. Differences of such numbers are exact as floats."""
TOO_MANY_LOTS = "an outcome can hold at most 1e15 lots, bought or sold short"


Outcome = Hashable
Count = int | float
"""A number of outcomes: a whole number, or infinity."""


class Security(Protocol):
    """Something to trade. It is traded in bundles of `bundle` lots, and a bundle pays whole lots in every outcome.

    A plain security has a bundle of one lot, which pays 0 or 1.
    """

    @property
    def text(self) -> str:
        """A tidy spelling, true when the security was read."""

    @property
    def key(self) -> Hashable:
        """A value that all equivalent spellings share."""

    @property
    def bundle(self) -> int: ...

    @property
    def payoff_range(self) -> tuple[int, int]:
        """The least and the most that a bundle pays."""

    @property
    def order(self) -> Any:
        """A key that lists securities as a person would."""

    @property
    def legs(self) -> "Legs":
        """The parts that a forecast is made of. Any other security has none."""

    def payoff(self, outcome: Any) -> int:
        """What a bundle pays in `outcome`."""


Legs = tuple[tuple[Any, Lots], ...]
"""Plain securities, each with the lots of it in one bundle."""


class Basket:
    """A security that holds many plain ones, and has too many payoffs to split a book by.

    Unlike a forecast, it has no `legs`: it is traded in any quantity, and replaces nothing.
    """

    def price_in(self, book: Any, maker: Any, root: Any) -> float:
        """Return the price of a share, in a book that the maker has solved."""
        raise NotImplementedError


class Part(NamedTuple):
    """The outcomes in which a bundle of some security pays `payoff`."""

    payoff: int
    summary: Summary


class Known(Protocol):
    """The outcomes that news has left."""

    def allows(self, outcome: Any) -> bool: ...


class Book(Protocol):
    """The lots sold on every outcome: the paper's q. A book never changes; a purchase gives a new one.

    After news, its top, its bottom and its summaries are of the outcomes that are left.
    """

    @property
    def known(self) -> Known | None:
        """The outcomes that are left, or None if there has been no news."""

    @property
    def only_outcome(self) -> Outcome | None:
        """The result, if news has left just one."""

    @property
    def prior_left(self) -> float:
        """The part of the opening prior that is on those outcomes."""

    def given(self, security: Any) -> Self:
        """Return the same lots on the outcomes in which a plain security pays. Some of those must still be left."""

    def knowing(self, known: Any) -> Self:
        """Return the same lots on the outcomes that another book has as its `known`."""

    def scaled(self, factor: Fraction, rates: Rates) -> Self:
        """Return `factor` times the lots, rounded to whole ones, for a maker with those rates."""

    def minus(self, other: Any) -> "Book":
        """Return the lots that this book has beyond another's. That book is good only for its top and bottom."""

    @property
    def top(self) -> Lots:
        """The most lots sold on any outcome: the paper's q_max."""

    @property
    def top_count(self) -> Count:
        """The number of outcomes at the top: the paper's s_qmax."""

    @property
    def is_small(self) -> bool:
        """Whether even a pass over all of it is over in an instant, so that the window needs no worker."""

    @property
    def bottom(self) -> Lots: ...

    @property
    def floor(self) -> Lots:
        """A bound that is at most `bottom`, the fewest lots on any outcome, and is always quick to find."""

    def at(self, outcome: Any) -> Lots: ...

    def add(self, purchases: Iterable[tuple[Any, Lots]]) -> Self:
        """Return the book after buying so many lots of each security."""

    def for_rates(self, rates: Rates) -> "Book":
        """Return the same lots for another maker to price. That book is good only for reading."""

    def contents(self) -> Iterator[tuple[str, Lots]]:
        """Yield purchases that would build this book from an empty one."""

    def summary(self, *, explicit: bool = False) -> Summary:
        """Summarise all the outcomes. With `explicit`, every level is listed if that can be done at all."""

    def split(self, security: Any, *, explicit: bool = False) -> list[Part]:
        """Group the outcomes by what `security` pays: for a plain one, inside and outside. No part is empty."""
