"""A Boolean book level by level: exactly where the levels are few, and otherwise from random outcomes."""

from collections import defaultdict
from functools import cache, partial

import numpy as np

from core.kinds.events.elimination import Peak, Table
from core.kinds.events.expression import Truths, truth
from core.kinds.events.plan import Step
from core.kinds.events.security import EventFormula
from core.kinds.events.sold_formulas import SoldFormulas
from core.makers.book import Part
from core.makers.rates import Floats, Integers
from core.makers.summary import Summary

MAX_ENUMERATED = 18
MAX_PLAN_WORK = 20_000
MAX_TERMS = 200_000
DRAWS_AT_ONCE = 2**16
DROP_BITS = 16
"""Drawn drops keep this many bits, so that millions of draws make a short list."""


class TooManyLevelsError(Exception):
    """Listing the levels would take too long."""


class LevelWeights:
    """A weight at each drop: a polynomial, which gives up once its family has taken too many terms to make."""

    def __init__(self, weights: dict[int, float], budget: list[int]) -> None:
        self.weights, self._budget = weights, budget

    def __add__(self, other: "LevelWeights") -> "LevelWeights":
        self._budget[0] -= len(self.weights) + len(other.weights)
        if self._budget[0] < 0:  # NumPy's `reduceat` carries on past an exception, so it is raised by the next step.
            return self
        added = self.weights | {drop: weight + self.weights.get(drop, 0) for drop, weight in other.weights.items()}
        return LevelWeights(added, self._budget)

    def __mul__(self, other: "LevelWeights | float") -> "LevelWeights":
        factors = other.weights if isinstance(other, LevelWeights) else {0: other}
        self._spend(len(self.weights) * len(factors))
        product: dict[int, float] = defaultdict(float)
        for drop, weight in self.weights.items():
            for further, factor in factors.items():
                product[drop + further] += weight * factor
        return LevelWeights(product, self._budget)

    def finished(self) -> dict[int, float]:
        """Return the weights, unless any sum on the way to them was given up."""
        self._spend(0)
        return self.weights

    def _spend(self, terms: int) -> None:
        self._budget[0] -= terms
        if self._budget[0] < 0:
            raise TooManyLevelsError


def listed_parts(sold: SoldFormulas, query: EventFormula | None) -> list[Part] | None:
    """Summarise each payoff with its levels listed, or return None where they are too many."""
    events = sorted({*sold.events, *(query.events if query else ())})
    if len(events) <= MAX_ENUMERATED:
        levels, weights, inside = sold.enumerated(events, query)
        sides = [(int(query is not None), inside & (weights > 0)), (0, ~inside & (weights > 0))]
        return [Part(payoff, _summary(levels[side], weights[side]).merged()) for payoff, side in sides if side.any()]
    if sold.prior.has_swing or (plan := sold.plan(query)) is None or plan.work > MAX_PLAN_WORK:
        return None
    elimination, budget = sold.eliminated(query), [MAX_TERMS]
    single = np.frompyfunc(lambda drop: LevelWeights({drop: 1.0}, budget), 1, 1)

    def measure(step: Step, drops: Integers) -> Table:
        return elimination.weighted(step, single(drops)[..., None])

    try:
        totals = [total.finished() for total in elimination.total(measure)[:, 0]]
    except TooManyLevelsError:
        return None
    return [
        Part(payoff, _summary(top - np.array(list(total)), np.array(list(total.values()))))
        for payoff, top, total in zip(plan.payoffs, elimination.tops, totals, strict=True)
    ]


def drawn_summary(sold: SoldFormulas, peak: Peak, mass: float, draws: int, generator: "np.random.Generator") -> Summary:
    """Summarise a book with its peak exact, and the rest of its `mass` shared among the draws below it."""

    def draw(size: int, swings: Integers | int, event: int) -> Truths:
        return np.asarray(generator.random(size, np.float32) < sold.prior.odds[event - 1, 1, swings])

    drawn = Summary(peak.top, peak.mass, mass, np.zeros(0), np.zeros(0))
    for done in range(0, draws, DRAWS_AT_ONCE):
        size, mixture = min(DRAWS_AT_ONCE, draws - done), sold.prior.mixture
        swings = generator.choice(len(mixture), size, p=mixture) if sold.prior.has_swing else 0
        happens = cache(partial(draw, size, swings))
        levels = np.broadcast_to(sold.levels(happens), size)[np.broadcast_to(truth(sold.requirement, happens), size)]
        fractions, powers = np.frexp(peak.top - levels[levels < peak.top])
        drops, counts = np.unique(np.ldexp(np.round(fractions * 2**DROP_BITS), powers - DROP_BITS), return_counts=True)
        drawn = drawn._replace(drops=np.append(drawn.drops, drops), masses=np.append(drawn.masses, counts)).merged()
    return drawn._replace(masses=drawn.masses * max(mass - peak.mass, 0) / max(drawn.masses.sum(), 1))


def _summary(levels: Integers, weights: Floats) -> Summary:
    return Summary.of_levels(levels.astype(np.float64), weights, float(weights.sum()))
