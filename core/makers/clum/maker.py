"""Solves the CLUM invariant for C(q).

Ordinary trades push the gap g = C - q_max far below the smallest float, so the unknown is v = log(g / C0). With
weight m at the peak, and weights w at drops d below it, the invariant is

    m v  +  sum of w log((g + d) / C0)  =  0

The left side is convex and increasing in v, so Newton's method converges from any start. An error e in the sum moves
g by at most e C0, which is nothing to a cost. It moves v by e / slope, and on a knife edge the slope is near m, which
may be 2^-62. Prices there need `solve_precisely`.

C0 here is the maker's `level`, which is its liquidity until news resets it.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from core.makers.clum.quadrature import RATES, RECIPROCAL_WEIGHTS, WEIGHTS
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers
from core.makers.summary import Summary
from core.support.units import Lots

ROUNDING_NOISE = 8 * sys.float_info.epsilon
SUM_ERROR = 5e-14
"""Bounds the error of the plain sum: a few roundings of logarithms as large as 36, and the quadrature's own."""
# The second derivative is at most the first, so a step this small leaves an error below half its square.
LAST_STEP = 2e-7
TOLERATED_ERROR = 1e-9
MAX_PRECISE_LEVELS = 50_000
MAX_STEPS = 2000
LEAST_PRECISE_LEVEL = 1e-280

Below = Callable[[float], tuple[float, float, float]]
"""For a gap: the sum over the outcomes below the peak, its derivative in v, and how far rounding may shake it."""


class Clum(Maker):
    """The paper's maker. An outcome's price is proportional to its mass over its reserve, `C - q = gap + drop`."""

    name, title, rates = "clum", "CLUM", RATES

    def _set_level(self, level: Fraction, log_level: float | None = None) -> None:
        super()._set_level(level, log_level)
        self._vastness = max(-self.log_level - 36, 0.0)
        """How far the level's logarithm is beyond those that `SUM_ERROR` allows for."""
        # The tail of a unit mass at drop C0, or at drop 1 if that is more, since the quadrature stops there.
        self._level_decay = RATES.decay(max(self.level, 1.0))

    def _anchor_at(self, root: Root, summary: Summary) -> float:
        return mean_log_reserve(root, summary, root.top - summary.top)

    def log_marginals(self, reserves: Floats) -> Floats:
        return -np.log(reserves)

    def loss_bound(self, rarest: float) -> float:
        return 1.0

    def log_weight(self, root: Root, drop: Lots) -> float:
        if root.gap > 1:
            return -math.log1p(drop / root.gap)
        return root.log_gap - math.log(root.gap + drop) if drop else 0.0

    def log_weights(self, root: Root, drops: Floats | Integers, drop: Lots = 0) -> Floats:
        log_reserve = _log_reserve(root, drop)
        return log_reserve - np.log(root.gap + drop + drops, out=np.full(len(drops), log_reserve), where=drops > 0)

    def tail_weights(self, root: Root, drop: Lots = 0) -> tuple[float, Floats]:
        return _log_reserve(root, drop), RATES.decay(root.gap + drop) * RECIPROCAL_WEIGHTS

    def weigh(self, root: Root, summary: Summary, drop: Lots) -> float:
        """Weigh a set of outcomes without taking logarithms, since every quote comes through here."""
        reserve = root.gap + drop
        below = float(np.reciprocal(summary.drops + reserve).dot(summary.masses))
        if summary.tail is not None:
            below += float((RATES.decay(reserve) * summary.tail).dot(RECIPROCAL_WEIGHTS))
        return summary.peak + reserve * below

    def weigh_tails(self, reserves: Floats, tails: Floats) -> Floats:
        weights: Floats = reserves * ((np.exp(np.outer(-reserves, RATES.values)) * tails) @ RECIPROCAL_WEIGHTS)
        return weights

    def solve(self, summary: Summary, start: float | None = None) -> Root:
        drops, tail, mass = summary.drops, summary.tail, summary.mass
        masses = summary.masses
        tail_mass = 0.0 if tail is None else tail.item(0)  # The lowest rate is so low that nothing has decayed.
        offset = ((mass - summary.peak - tail_mass) * self.log_level + tail_mass * min(self.log_level, 0)) / mass

        def below(gap: float) -> tuple[float, float, float]:
            reserves = drops + gap
            logs, inverses = float(masses.dot(np.log(reserves))), float(masses.dot(np.reciprocal(reserves)))
            if tail is not None:
                lowered = tail * RATES.decay(gap)
                logs += float(WEIGHTS.dot(tail_mass * self._level_decay - lowered))
                inverses += float(RECIPROCAL_WEIGHTS.dot(lowered))
            return logs / mass - offset, gap * inverses / mass, SUM_ERROR + ROUNDING_NOISE * self._vastness

        return self._newton(summary, below, 0.0, start)

    def solve_precisely(self, summary: Summary, rough: Root) -> Root:
        """Solve with more digits, by splitting the sum into `w log(d / C0)` and `w log(1 + g / d)`.

        The second part keeps its relative accuracy however small g is. The first is a constant, and if its terms
        above and below C0 cancel, it is added up again in 60 digits.
        """
        # With a tail, its levels were too many to list.
        if summary.tail is not None or self.level < LEAST_PRECISE_LEVEL:
            return rough._replace(error_bound=0.0)
        drops, weights, whole = summary.drops, summary.masses / summary.mass, round(self.exact_level)
        excess = drops - whole - float(self.exact_level - whole)
        # |log(d / C0)|, in a form that keeps its relative accuracy on both sides of C0.
        distances = np.log1p(np.abs(excess) / np.minimum(drops, self.level))
        constant = float(weights.dot(np.copysign(distances, excess)))

        def below(gap: float) -> tuple[float, float, float]:
            ratios = gap / drops
            growth = float(weights.dot(np.log1p(ratios)))
            return (
                constant + growth,
                float(weights.dot(ratios / (ratios + 1))),
                ROUNDING_NOISE * (abs(constant) + growth),
            )

        root = self._newton(summary, below, ROUNDING_NOISE * float(weights.dot(distances)), rough.log_gap)
        if root.error_bound and len((levels := summary.merged()).drops) <= MAX_PRECISE_LEVELS:
            constant = self._exact_constant(levels)
            root = self._newton(summary, below, 0.0, root.log_gap)
        return root._replace(error_bound=0.0)

    def _exact_constant(self, levels: Summary) -> float:
        import mpmath  # Loading it takes longer than most commands do.

        context = mpmath.MPContext()
        context.dps = 60
        terms = (
            mass * context.log(context.mpf(int(drop) * self.exact_level.denominator) / self.exact_level.numerator)
            for drop, mass in zip(levels.drops.tolist(), levels.masses.tolist(), strict=True)
        )
        return float(context.fsum(terms) / levels.mass)

    def _newton(self, summary: Summary, below: Below, bias: float, start: float | None) -> Root:
        """Solve by Newton's method. `bias` is any further error in `below` that is the same at every step."""
        peak = summary.peak / summary.mass
        v = 0.0 if start is None else min(0.0, start - self.log_level)
        for _ in range(MAX_STEPS):
            logs, slope, noise = below(self.level * math.exp(v))
            slope += peak
            step = (peak * v + logs) / slope
            error_bound = (noise - ROUNDING_NOISE * peak * v) / slope
            is_last = abs(step) <= LAST_STEP + error_bound
            # A step from below overshoots: by nothing if it is tiny, but a last one made of noise could go anywhere.
            if not is_last or step >= -LAST_STEP:
                v = min(0.0, v - step)
            if is_last:
                error_bound += bias / slope
                error_bound *= error_bound > TOLERATED_ERROR * max(1.0, self._vastness - v)
                return Root(summary.top, self.level * math.exp(v), v + self.log_level, error_bound)
        raise AssertionError("Newton's method cannot fail on a convex, increasing function")


def mean_log_reserve(root: Root, summary: Summary, drop: Lots) -> float:
    """The mean of log(C - q), by weight, over a set of outcomes whose top is `drop` below the peak."""
    height = root.gap + drop
    logs = summary.peak * _log_reserve(root, drop) + float(summary.masses.dot(np.log(summary.drops + height)))
    if summary.tail is not None:
        logs += float(WEIGHTS.dot(summary.tail.item(0) * RATES.decay(1) - summary.tail * RATES.decay(height)))
    return logs / summary.mass


def _log_reserve(root: Root, drop: Lots) -> float:
    return math.log(root.gap + drop) if drop else root.log_gap
