"""The seam between a kind of market and everything else.

A kind of market supplies a `Space` (its outcomes and notation), whose securities are recorded in a `Book`. The solver,
quotes, accounts, file and ticket know only these protocols. Quantities here are whole lots.
"""

from collections.abc import Hashable, Iterable, Iterator
from random import Random
from typing import Any, NamedTuple, Protocol, Self

from core.pricing.summary import Summary

MOST_LOTS = 10**15
"""The most lots on one outcome, long or short, and in C0. Differences of such numbers are exact as floats."""
TOO_MANY_LOTS = "an outcome can hold at most 1e15 lots, bought or sold short"

Outcome = Hashable


class Security(Protocol):
    """Something to trade. It is traded in bundles of `bundle` lots, and a bundle pays whole lots in every outcome.

    A plain security has a bundle of one lot, which pays 0 or 1.
    """

    @property
    def text(self) -> str:
        """The one spelling that all equivalent spellings share."""

    @property
    def bundle(self) -> int: ...

    @property
    def payoff_range(self) -> tuple[int, int]:
        """The least and the most that a bundle pays."""

    @property
    def order(self) -> Any:
        """A key that lists securities as a person would."""

    def payoff(self, outcome: Any) -> int:
        """What a bundle pays in `outcome`."""


class Part(NamedTuple):
    """The outcomes in which a bundle of some security pays `payoff`."""

    payoff: int
    summary: Summary


class Book(Protocol):
    """The lots sold on every outcome: the paper's q. A book never changes; a purchase gives a new one."""

    @property
    def top(self) -> int:
        """The paper's q_max."""

    @property
    def top_count(self) -> int:
        """The paper's s_qmax."""

    @property
    def bottom(self) -> int: ...

    @property
    def is_small(self) -> bool:
        """Whether even the worst case, a pass over everything, is over in an instant."""

    def at(self, outcome: Any) -> int: ...

    def add(self, purchases: Iterable[tuple[Any, int]]) -> Self:
        """The book after buying so many lots of each security."""

    def contents(self) -> Iterator[tuple[str, int]]:
        """Purchases that would build this book from an empty one."""

    def summary(self, *, explicit: bool = False) -> Summary:
        """All the outcomes. With `explicit`, every level is listed, whatever that costs."""

    def split(self, security: Any, *, explicit: bool = False) -> list[Part]:
        """The outcomes grouped by what `security` pays: for a plain one, inside and outside."""


class Opinion(Protocol):
    """A simulated trader's noisy view of the result."""

    def sharpen(self) -> None:
        """Take in one more noisy signal."""

    def idea(self) -> str:
        """A security that this view finds likely."""

    def value(self, security: Any) -> float:
        """What this view expects a share to pay."""


class World(Protocol):
    """The hidden result of a simulation, and the traders' ways of guessing at it."""

    @property
    def result(self) -> Outcome: ...

    def opinion(self) -> Opinion: ...

    def whim(self) -> str:
        """A security chosen with no regard to the result."""


class Space(Protocol):
    """A market's outcomes, and how people write about them."""

    @property
    def size(self) -> int: ...

    def empty_book(self) -> Book: ...

    def security(self, text: str) -> Security: ...

    def label(self, security: Any) -> str:
        """A spelling of `security` that is easy to read, and that `security()` accepts."""

    def outcome(self, text: str) -> Outcome:
        """The outcome that a reported result stands for."""

    def outcome_text(self, outcome: Any) -> str: ...

    def describe(self) -> str: ...

    def world(self, generator: Random, result: Any | None) -> World:
        """A simulation's world, with a result drawn at random if none is given."""

    def specification(self) -> dict[str, str]:
        """What the market file stores, to make this space again."""
