"""WISH, from the paper's appendix: a price from the heaviest outcomes that survive random parity constraints.

With i constraints about one outcome in 2^i survives, so the median weight of the heaviest survivor stands for the
2^i-th heaviest outcome. Summing those gives the weight inside the security, and outside it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.kinds.events.book import BooleanBook
from core.kinds.events.expression import Gate, Truths
from core.kinds.events.security import EventSecurity
from core.ledger.state import State
from core.makers.book import Security
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers
from core.paper.map_oracle import MapOracle
from core.support.arguments import checked_seed, number_or_text
from core.support.errors import MarketError
from core.support.interruption import checkpoint

MAX_HASHED_EVENTS = 24
USUAL_REPETITIONS = 600
MAX_REPETITIONS = 100_000
ALPHA, DELTA, FACTOR = 0.000762, 0.05, 64
"""With the paper's repetitions, the estimate is within `FACTOR` of the price but for a chance of `DELTA`."""


@dataclass(frozen=True)
class WishEstimate:
    """WISH's estimate of a price, as far as it has gone."""

    events: int
    repetitions: int
    is_two_events: bool
    medians: tuple[tuple[float, float], ...]
    """Each number of constraints so far has the log of the median weight inside the security, and outside."""

    @property
    def log_price(self) -> float:
        """Compute the paper's line 11, adding logarithms because weights at the peak can be beyond any float."""
        medians = np.array(self.medians)
        outcomes = np.maximum(np.arange(len(medians)) - 1, 0) * math.log(2)
        inside, outside = np.logaddexp.reduce(medians + outcomes[:, None])
        return float(inside - np.logaddexp(inside, outside))

    @property
    def price(self) -> float:
        return math.exp(self.log_price)

    @property
    def guaranteed(self) -> bool:
        return self.is_two_events and self.repetitions >= paper_repetitions(self.events)

    @property
    def guarantee(self) -> str:
        """Say in words whether the paper's guarantee applies, and if not, what it needs."""
        if self.guaranteed:
            return f"applies: within a factor of {FACTOR}, with probability {1 - DELTA:.0%}"
        needs = []
        if self.repetitions < paper_repetitions(self.events):
            needs.append(f"{paper_repetitions(self.events):,} repetitions")
        if not self.is_two_events:
            needs.append("a security of the form A | B")
        return "does not apply: it needs " + " and ".join(needs)


class Side(NamedTuple):
    """The outcomes inside a security, or outside it, from the heaviest down."""

    log_weights: Floats
    lives: Integers
    """This counts the constraints that each outcome survives."""
    left: list[int]
    """This counts the outcomes that are left after each number of constraints, from none on."""
    heaviest: list[int | None]
    """This gives the rank, from 0, of the heaviest outcome left after each number of constraints."""


class Thinning(NamedTuple):
    """How one random hash thins out the outcomes, a constraint at a time."""

    constraints: list[tuple[list[int], int]]
    """Each constraint lists some events, with 1 if an odd number of them must happen or 0 if an even number."""
    inside: Side
    outside: Side


def paper_repetitions(events: int) -> int:
    """Return the number of repetitions that the paper's guarantee needs for so many events."""
    return math.ceil(math.log(max(events, 1) / DELTA) / ALPHA)


class Wish:
    """Estimates one security's price on one market. Events that nothing mentions cancel out, and are left aside."""

    def __init__(self, state: State, security: Security) -> None:
        book = state.book
        if not isinstance(book, BooleanBook) or not isinstance(security, EventSecurity):
            raise MarketError("WISH needs a Boolean market: one made with --events")
        if state.known_payoff(security) is not None:
            raise MarketError("the news has decided that security, so there is nothing to estimate", field="security")
        security = replace(security, formula=book.reduced(security.formula))
        self._events = events = sorted({*book.sold.events, *security.formula.events})
        if len(events) > MAX_HASHED_EVENTS:
            cause = (
                f"WISH can hash at most {MAX_HASHED_EVENTS} events, and this market and security involve {len(events)}"
            )
            raise MarketError(cause, field="events")
        self._log_weights, inside = _log_weights(book, state.maker, state.root, security, events)
        self._oracle, expression = MapOracle(self._log_weights, inside), security.formula.expression
        self._is_two_events = (
            isinstance(expression, Gate)
            and expression.is_or
            and [type(part) for part in expression.inputs] == [int, int]
        )

    def steps(self, repetitions: str | int | None, seed: int | None) -> Iterator[WishEstimate]:
        """Yields the estimate so far after each number of constraints."""
        bits = len(self._events)
        count, generator = _checked_repetitions(repetitions, bits), np.random.default_rng(checked_seed(seed))
        medians = []
        for constraints in range(bits + 1):
            hashes = _hashes(generator, count if constraints else 1, bits, constraints)
            found = self._oracle.heaviest_of_each(*hashes)
            inside, outside = np.sort(found, axis=0)[(len(found) - 1) // 2].tolist()
            medians.append((inside, outside))
            checkpoint(len(medians), bits + 1)
            yield WishEstimate(bits, count, self._is_two_events, tuple(medians))

    def thinning(self, shown: int, seed: int) -> Thinning:
        """Apply one more random hash a constraint at a time, following the `shown` heaviest outcomes on each side."""
        bits = len(self._events)
        rows, parities = (own[0].tolist() for own in _hashes(np.random.default_rng(seed), 1, bits, bits))
        sides = []
        for ranked in self._oracle.ranked:
            alive, lives = np.arange(len(ranked)), np.zeros(min(len(ranked), shown), np.int64)
            left, heaviest = [len(alive)], [0 if len(alive) else None]
            for row, parity in zip(rows, parities, strict=True):
                checkpoint()
                alive = alive[np.bitwise_count(ranked[alive] & row) & 1 == parity]
                lives[alive[alive < shown]] += 1
                left.append(len(alive))
                heaviest.append(int(alive[0]) if len(alive) else None)
            sides.append(Side(self._log_weights[ranked[:shown]], lives, left, heaviest))
        # The first event is an outcome's highest bit.
        mentioned = [[event for at, event in enumerate(self._events, 1) if row >> (bits - at) & 1] for row in rows]
        return Thinning(list(zip(mentioned, parities, strict=True)), sides[0], sides[1])


def _hashes(generator: "np.random.Generator", count: int, bits: int, constraints: int) -> tuple[Integers, Integers]:
    """Draw random rows and their parities, with a line for each hash.

    A lone heaviest outcome survives one constraint exactly half the time, so whether the median counts it twice is a
    coin toss. Following each hash with its opposite settles that. The paper's proof needs them all independent.
    """
    copies = 2 if count < paper_repetitions(bits) else 1
    drawn = generator.integers(np.repeat([1 << bits, 2], constraints), size=(-(-count // copies), 2 * constraints))
    rows, parities = np.hsplit(np.repeat(drawn, copies, axis=0)[:count], 2)
    return rows, parities ^ (np.arange(count) % copies)[:, None]


def _log_weights(
    book: BooleanBook, maker: Maker, root: Root, security: EventSecurity, events: list[int]
) -> tuple[Floats, Truths]:
    """Return the log of each outcome's price, up to a common term, and whether it is inside the security."""
    levels, weights, inside = book.sold.enumerated(events, security.formula)
    with np.errstate(divide="ignore"):  # What is ruled out weighs nothing.
        logs = np.log(weights, out=weights)
    logs += maker.log_weights(root, root.top - levels)
    return logs, inside


def _checked_repetitions(repetitions: str | int | None, events: int) -> int:
    if repetitions is None:
        return USUAL_REPETITIONS
    text = number_or_text(repetitions, "the repetitions").strip().lower()
    if text == "paper":
        return paper_repetitions(events)
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= MAX_REPETITIONS):
        raise MarketError(f"the repetitions must be from 1 to {MAX_REPETITIONS:,}, or 'paper'", field="repetitions")
    return int(text)
