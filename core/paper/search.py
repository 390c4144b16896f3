"""Algorithms 2 and 3: the paper's binary search for C(q), which samples the outcomes below the peak.

The search is for show. Its error of 2 epsilon C would dwarf a small trade, so trades are charged the exact cost.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Protocol, cast

import numpy as np

from core.ledger.state import State
from core.makers.book import Book
from core.makers.rates import Floats, Integers
from core.makers.summary import Summary
from core.support.arguments import checked_seed
from core.support.errors import MarketError, errors_about
from core.support.interruption import checkpoint
from core.support.units import Number, exact

# Past these, the paper's sample size no longer fits in 64 bits.
SMALLEST_EPSILON = 1e-6
SMALLEST_DELTA = 1e-12
MAX_DRAWS = 2**25
"""Where the levels cannot be listed, outcomes are really drawn, and this many take a few seconds."""


class Decision(Enum):
    """What one round of the search concludes about its guess."""

    LOWER = "go down"
    HIGHER = "go up"
    ACCEPT = "close enough"


class Searchable(Book, Protocol):
    """A book whose outcomes can be sampled."""

    def list_levels(self, draws: int, generator: "np.random.Generator") -> tuple[Summary, bool]:
        """Return a summary that lists its levels, and whether it is exact or rests on `draws` random outcomes."""


@dataclass(frozen=True)
class Round:
    """One pass of the loop, in shares. `lower` and `upper` are the bracket as it began."""

    lower: float
    upper: float
    guess: float
    u1: float
    u2: float
    """This is estimated from `samples` random draws."""
    samples: int
    decision: Decision

    @property
    def bracket_after(self) -> tuple[float, float]:
        return (
            self.guess if self.decision is Decision.HIGHER else self.lower,
            self.guess if self.decision is Decision.LOWER else self.upper,
        )


@dataclass(frozen=True)
class SearchResult:
    """A search as far as it has gone, in shares."""

    epsilon: float
    opening_bracket: tuple[float, float]
    rounds: tuple[Round, ...]
    origin: float
    """The search's error is a fraction of C's height above this: 0, or the lowest q after short sales."""
    guaranteed: bool = True
    """This is false if fewer samples were drawn than the paper asks for."""

    @property
    def estimate(self) -> float:
        """Return the midpoint of the last bracket, which is the last guess if that was accepted."""
        lower, upper = self.rounds[-1].bracket_after if self.rounds else self.opening_bracket
        return (lower + upper) / 2


def checked_parameters(epsilon: Number, delta: Number) -> tuple[float, float]:
    def checked(value: Number, name: str, smallest: float) -> float:
        with errors_about(name):
            number = exact(value, name)
            if not (0 < number < 1 and float(number) >= smallest):
                raise MarketError(f"{name} must be at least {smallest:g} and below 1, not {value}")
            return float(number)

    return checked(epsilon, "epsilon", SMALLEST_EPSILON), checked(delta, "delta", SMALLEST_DELTA)


class Search:
    """A search over one book. It works in lots, as the paper's whole shares, and reports in shares."""

    def __init__(
        self,
        book: Searchable,
        liquidity: float,
        shares_per_lot: float,
        *,
        epsilon: Number,
        delta: Number,
        seed: int | None,
        max_draws: int = MAX_DRAWS,
    ) -> None:
        self._epsilon, self._delta = checked_parameters(epsilon, delta)
        self._random = np.random.default_rng(checked_seed(seed))
        self._liquidity = liquidity
        self._shares_per_lot = shares_per_lot
        # The paper's bounds need q >= 0. Adding a constant to every q adds the same to C.
        self._origin = min(0, book.bottom)
        self._q_max = book.top - self._origin
        spread = max(0.0, math.log(liquidity + self._q_max))
        most_rounds = math.ceil(math.log2(1 / self._epsilon))
        wanted = max(1, math.ceil(most_rounds * spread**2 * math.log(2 / self._delta) / (2 * self._epsilon**2)))
        levels, self._knows_levels = book.list_levels(min(wanted, max_draws), self._random)
        self._levels = levels.merged()
        self._samples = wanted if self._knows_levels else min(wanted, max_draws)
        self._is_guaranteed = self._samples == wanted
        self.peak_weight = self._levels.peak / self._levels.mass
        """This is the part of the prior that lies at the peak, which the paper writes as s_qmax / N."""
        self._drawn = np.zeros(0)
        """This holds the part of the latest round's samples that fell on each level below the peak."""

    @staticmethod
    def of(state: State, *, epsilon: Number, delta: Number, seed: int | None, max_draws: int = MAX_DRAWS) -> "Search":
        """Set up a search over a market's book, and refuse any maker but CLUM."""
        if state.terms.maker_name != "clum":
            raise MarketError(f"the paper's search is for CLUM, and this market's maker is {state.terms.maker_name}")
        book, terms = cast(Searchable, state.book), state.terms
        return Search(
            book,
            max(state.exact_maker.level, sys.float_info.min),
            terms.shares_per_lot,
            epsilon=epsilon,
            delta=delta,
            seed=seed,
            max_draws=max_draws,
        )

    def steps(self) -> Iterator[SearchResult]:
        """Run Algorithm 2, yielding the search so far before the first round and after each one."""
        epsilon, log_liquidity = self._epsilon, math.log(self._liquidity)
        lower, upper = max(self._q_max, self._liquidity), self._q_max + self._liquidity
        opening = (self._in_shares(lower), self._in_shares(upper))
        rounds: list[Round] = []
        yield SearchResult(epsilon, opening, (), self._in_shares(0), self._is_guaranteed)
        decision = None
        while upper / lower > math.exp(epsilon) and decision is not Decision.ACCEPT:
            checkpoint()
            guess = (lower + upper) / 2
            u1 = self.peak_weight * math.log(guess - self._q_max)
            u2, samples = self._estimate_u2(guess)
            began = (lower, upper)
            if u1 + u2 > log_liquidity + epsilon:
                decision, upper = Decision.LOWER, guess
            elif u1 + u2 <= log_liquidity - epsilon:
                decision, lower = Decision.HIGHER, guess
            else:
                decision = Decision.ACCEPT
            rounds.append(self._report(began, guess, u1, u2, samples, decision))
            yield SearchResult(epsilon, opening, tuple(rounds), self._in_shares(0), self._is_guaranteed)

    def run(self) -> SearchResult:
        *_, result = self.steps()
        return result

    def skyline(self, columns: int) -> Floats:
        """Return the shares sold on the outcomes below the peak, from most to least, in columns of equal weight."""
        if not len(self._levels.drops):
            return np.zeros(0)
        ends = np.cumsum(self._levels.masses, dtype=np.float64)
        return self._shares_on(ends.searchsorted((np.arange(columns) + 0.5) / columns * ends[-1]))

    def some_samples(self, count: int, generator: "np.random.Generator") -> tuple[Floats, Floats]:
        """Pick a few of the latest round's samples. Return their places on the skyline, from 0 to 1, and shares."""
        if not len(self._drawn):
            return np.zeros(0), np.zeros(0)
        levels = generator.choice(len(self._drawn), min(count, self._samples), p=self._drawn / self._drawn.sum())
        ends = np.cumsum(self._levels.masses, dtype=np.float64)
        return (ends[levels] - generator.random(len(levels)) * self._levels.masses[levels]) / ends[-1], self._shares_on(
            levels
        )

    def _shares_on(self, levels: Integers) -> Floats:
        return (self._levels.top - self._levels.drops[levels]) * self._shares_per_lot

    def _estimate_u2(self, guess: float) -> tuple[float, int]:
        """Algorithm 3. One multinomial draw over the levels is distributed exactly as m draws of an outcome are.

        Where the levels are not known, `list_levels` has made the draws, and every round uses them.
        """
        drops, masses = self._levels.drops, self._levels.masses
        if not len(drops):
            return 0.0, 0
        mass_below = masses.sum()
        weights = masses / mass_below
        if self._knows_levels:
            weights = self._random.multinomial(self._samples, weights) / self._samples
        self._drawn = weights
        mean = float(weights @ np.log(guess - self._q_max + drops))
        return float(mass_below / self._levels.mass) * mean, self._samples

    def _in_shares(self, level: float) -> float:
        return (level + self._origin) * self._shares_per_lot

    def _report(
        self, bracket: tuple[float, float], guess: float, u1: float, u2: float, samples: int, decision: Decision
    ) -> Round:
        log_lot = math.log(self._shares_per_lot)
        return Round(
            lower=self._in_shares(bracket[0]),
            upper=self._in_shares(bracket[1]),
            guess=self._in_shares(guess),
            u1=u1 + self.peak_weight * log_lot,
            u2=u2 + (1 - self.peak_weight) * log_lot,
            samples=samples,
            decision=decision,
        )
