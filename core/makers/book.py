"""The seam between a kind of market and everything else.

A kind of market supplies a `Space` (its outcomes and notation), whose securities are recorded in a `Book`. The solver,
quotes, accounts, file and ticket know only these protocols. Quantities here are whole lots.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from core.makers.summary import Summary
from core.support.errors import MarketError

MOST_LOTS = 10**15
"""The most lots on one outcome, long or short, and in C0. Differences of such numbers are exact as floats."""
TOO_MANY_LOTS = "an outcome can hold at most 1e15 lots, bought or sold short"

LEAST_WEIGHT = 1e-300
"""Of any outcome in the prior. One with no weight would escape the loss bound."""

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
        """What all equivalent spellings share."""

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
    def top_count(self) -> Count:
        """The paper's s_qmax."""

    @property
    def bottom(self) -> int: ...

    @property
    def floor(self) -> int:
        """At most `bottom`, and always quick."""

    @property
    def is_small(self) -> bool:
        """Whether even the worst case, a pass over everything, is over in an instant."""

    def at(self, outcome: Any) -> int: ...

    def add(self, purchases: Iterable[tuple[Any, int]]) -> Self:
        """The book after buying so many lots of each security."""

    def contents(self) -> Iterator[tuple[str, int]]:
        """Purchases that would build this book from an empty one."""

    def summary(self, *, explicit: bool = False) -> Summary:
        """All the outcomes. With `explicit`, every level is listed if that can be done at all."""

    def split(self, security: Any, *, explicit: bool = False) -> list[Part]:
        """The outcomes grouped by what `security` pays: for a plain one, inside and outside."""

    def census(self, draws: int, generator: "np.random.Generator") -> tuple[Summary, bool]:
        """An explicit summary, and whether it is exact. If not, it rests on so many draws from the prior."""

    def tilted(self, security: Any, rate: float) -> list[tuple[int, int, float]]:
        """For each part of `split`: its payoff, its top, and the sum of `weight * exp(-rate * depth)` over it."""


class Sampling(NamedTuple):
    """What fixes the estimates of a market that has outgrown exact pricing."""

    seed: int
    liquidity: float
    """The invariant's right side, in lots: C0, but for the reset that kept C from jumping."""


class TooWideError(MarketError):
    """Exact pricing would take too long."""


class WideningBook(Book, ABC):
    """A book that can outgrow exact pricing."""

    @property
    @abstractmethod
    def width(self) -> int | None:
        """Exact pricing takes about 2^width steps. None once that has been given up."""

    @abstractmethod
    def is_outgrown(self, security: Any | None = None) -> bool:
        """Whether it is exact, and too wide to stay so, now or once `security` is bought."""

    @abstractmethod
    def sampled(self, sampling: Sampling | None) -> "WideningBook":
        """The same purchases, priced from that sample, or exactly."""


class SampledBook(WideningBook):
    """One that has outgrown it. Its summaries are exact at their peaks, and estimates below."""

    sampling: Sampling

    @abstractmethod
    def sample(self, security: Any | None) -> list[Part]:
        """As `split`, over the sample alone."""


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

    @property
    def least_gap(self) -> float:
        """The part of C0 that traders leave between C and q_max, where its vanishing would wipe out the forecast."""
        return 0.0

    def invention(self, space: Any) -> str | None:
        """Shows it the outcomes as they now stand. It may answer with a name to add."""
        return None


class Space(Protocol):
    """A market's outcomes, and how people write about them."""

    @property
    def size(self) -> Count: ...

    @property
    def rarest(self) -> float:
        """The least weight that the prior gives, or could come to give, an outcome."""

    def empty_book(self) -> Book: ...

    def security(self, text: str) -> Security: ...

    def spelling(self, security: Any) -> str:
        """How to write `security` now, which added outcomes may have changed."""

    def label(self, security: Any) -> str:
        """As `spelling`, but made to be read."""

    def outcome(self, text: str) -> Outcome:
        """The outcome that a reported result stands for."""

    def report(self, outcome: Any) -> str:
        """Text that `outcome` reads back."""

    def outcome_text(self, outcome: Any) -> str: ...

    def describe(self) -> str: ...

    def world(self, generator: Random, result: Any | None, book: Any) -> World:
        """A simulation's world, with a result drawn at random if none is given."""

    def specification(self) -> dict[str, Any]:
        """What the market file stores, to make this space again."""


class GrowingSpace(Space, ABC):
    """Outcomes that can be added to. A security means the same before and after, and so has the same price."""

    @abstractmethod
    def with_outcomes(self, additions: Sequence[tuple[str, str | None]]) -> "GrowingSpace":
        """Each is a name, and its share of the catch-all if that is not the usual one."""

    @abstractmethod
    def after_additions(self, count: int) -> "GrowingSpace":
        """As it stood when only so many had been added."""

    @abstractmethod
    def fitted(self, book: Any) -> Book:
        """A book from before or after some additions, as a book over these outcomes."""
