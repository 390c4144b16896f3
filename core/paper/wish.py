"""WISH, from the paper's appendix: a price from the heaviest outcomes that survive random parity constraints.

With i constraints about one outcome in 2^i survives, so the median weight of the heaviest survivor stands for the
2^i-th heaviest outcome. Summing those gives the weight inside the security, and outside it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from core.kinds.events.book import BooleanBook
from core.kinds.events.expression import Gate, Truths
from core.kinds.events.security import EventSecurity
from core.ledger.state import State
from core.makers.book import Security
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.support.arguments import checked_seed, number_or_text
from core.support.errors import MarketError
from core.support.interruption import checkpoint

MAX_HASHED_EVENTS = 24
USUAL_REPETITIONS = 600
MAX_REPETITIONS = 100_000
ALPHA, DELTA, FACTOR = 0.000762, 0.05, 64
"""With the paper's repetitions, the estimate is within `FACTOR` of the price but for a chance of `DELTA`."""
SCAN_MARGIN = 3


@dataclass(frozen=True)
class WishEstimate:
    events: int
    repetitions: int
    is_two_events: bool
    medians: tuple[tuple[float, float], ...]
    """For each number of constraints so far, the logarithm of the median weight inside the security and outside."""

    @property
    def log_price(self) -> float:
        """Line 11. Weights are added as logarithms, because those at the peak can be beyond any float."""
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
        if self.guaranteed:
            return f"applies: within a factor of {FACTOR}, with probability {1 - DELTA:.0%}"
        needs = [f"{paper_repetitions(self.events):,} repetitions"] * (
            self.repetitions < paper_repetitions(self.events)
        )
        return "does not apply: it needs " + " and ".join(
            needs + ["a security of the form A | B"] * (not self.is_two_events)
        )


def paper_repetitions(events: int) -> int:
    return math.ceil(math.log(max(events, 1) / DELTA) / ALPHA)


def wish_steps(
    state: State, security: Security, repetitions: str | int | None, seed: int | None
) -> Iterator[WishEstimate]:
    """Yields the estimate so far after each number of constraints. Events that nothing mentions cancel out."""
    book = state.book
    if not isinstance(book, BooleanBook) or not isinstance(security, EventSecurity):
        raise MarketError("WISH needs a Boolean market: one made with --events")
    events = sorted({*book.sold.events, *security.formula.events})
    if len(events) > MAX_HASHED_EVENTS:
        cause = f"WISH can hash at most {MAX_HASHED_EVENTS} events, and this market and security involve {len(events)}"
        raise MarketError(cause, field="events")
    count, generator = _checked_repetitions(repetitions, len(events)), np.random.default_rng(checked_seed(seed))
    oracle, expression = (
        MapOracle(*_log_weights(book, state.maker, state.root, security, events)),
        security.formula.expression,
    )
    is_two_events = (
        isinstance(expression, Gate) and expression.is_or and [type(part) for part in expression.inputs] == [int, int]
    )
    medians = []
    for constraints in range(len(events) + 1):
        hashes = _hashes(generator, len(events), constraints, is_paired=count < paper_repetitions(len(events)))
        found = [oracle.heaviest(*drawn) for drawn in islice(hashes, count if constraints else 1)]
        inside, outside = np.sort(found, axis=0)[(len(found) - 1) // 2].tolist()
        medians.append((inside, outside))
        checkpoint(len(medians), len(events) + 1)
        yield WishEstimate(len(events), count, is_two_events, tuple(medians))


def _hashes(
    generator: "np.random.Generator", bits: int, constraints: int, *, is_paired: bool
) -> Iterator[tuple[list[int], list[int]]]:
    """Random rows and their parities.

    A lone heaviest outcome survives one constraint exactly half the time, so whether the median counts it twice is a
    coin toss. Following each hash with its opposite settles that. The paper's proof needs them all independent.
    """
    while True:
        checkpoint()
        rows, parities = (generator.integers(below, size=constraints).tolist() for below in (1 << bits, 2))
        yield rows, parities
        if is_paired:
            yield rows, [1 - parity for parity in parities]


class MapOracle:
    """Finds the heaviest outcome that satisfies some parities, inside a security and outside it."""

    def __init__(self, log_weights: Floats, inside: Truths) -> None:
        self._log_weights, self._inside = log_weights, inside
        self._bits = len(inside).bit_length() - 1
        best = np.argsort(-log_weights).astype(np.int32)
        self._best = best[inside[best]], best[~inside[best]]

    def heaviest(self, rows: list[int], parities: list[int]) -> list[float]:
        """The bits of an outcome under each of `rows` must have that parity. Minus infinity where none survives."""
        if (reduced := _row_reduced(rows, parities)) is None:
            return [-math.inf, -math.inf]
        if self._bits - len(reduced) > len(reduced) + SCAN_MARGIN:
            return [self._first_survivor(best, reduced) for best in self._best]
        survivors = np.array([sum(parity << pivot for pivot, (_, parity) in reduced.items())])
        for free in set(range(self._bits)) - reduced.keys():
            flips = 1 << free | sum((row >> free & 1) << pivot for pivot, (row, _) in reduced.items())
            survivors = np.concatenate((survivors, survivors ^ flips))
        weights, inside = self._log_weights[survivors], self._inside[survivors]
        return [float(weights[side].max(initial=-math.inf)) for side in (inside, ~inside)]

    def _first_survivor(self, best: "np.typing.NDArray[np.int32]", reduced: dict[int, tuple[int, int]]) -> float:
        """Under few constraints, one of the best few outcomes survives."""
        start, length = 0, 64 + (4 << len(reduced))
        while start < len(best):
            outcomes = best[start : start + length]
            for row, parity in reduced.values():
                outcomes = outcomes[np.bitwise_count(outcomes & row) & 1 == parity]
            if len(outcomes):
                return float(self._log_weights[outcomes[0]])
            start, length = start + length, 2 * length
        return -math.inf


def _row_reduced(rows: list[int], parities: list[int]) -> dict[int, tuple[int, int]] | None:
    """Each independent constraint, by a bit that it alone has. None if they contradict one another."""
    reduced: dict[int, tuple[int, int]] = {}
    for row, parity in zip(rows, parities, strict=True):
        for pivot, (other, other_parity) in reduced.items():
            if row >> pivot & 1:
                row, parity = row ^ other, parity ^ other_parity
        if row:
            pivot = row.bit_length() - 1
            reduced = {
                at: (own ^ row, odd ^ parity) if own >> pivot & 1 else (own, odd) for at, (own, odd) in reduced.items()
            }
            reduced[pivot] = row, parity
        elif parity:
            return None
    return reduced


def _log_weights(
    book: BooleanBook, maker: Maker, root: Root, security: EventSecurity, events: list[int]
) -> tuple[Floats, Truths]:
    """The logarithm of each outcome's price, up to a common term."""
    levels, weights, inside = book.sold.enumerated(events, security.formula)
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
