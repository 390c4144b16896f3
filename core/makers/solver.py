"""Solves the CLUM invariant for C(q).

Ordinary trades push the gap g = C - q_max far below the smallest float, so the unknown is v = log(g / C0). With
weight m at the peak, and weights w at depths d below it, the invariant is

    m v  +  sum of w log((g + d) / C0)  =  0

The left side is convex and increasing in v, so Newton's method converges from any start. An error e in the sum moves
g by at most e C0, which is nothing to a cost. It moves v by e / slope, and on a knife edge the slope is near m, which
may be 2^-62. Prices there need `solve_sharply`.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.makers.rates import RECIPROCAL_WEIGHTS, WEIGHTS, decay
from core.makers.summary import Floats, Summary

ROUNDING_NOISE = 8 * sys.float_info.epsilon
SUM_ERROR = 5e-14
"""Bounds the error of the plain sum: a few roundings of logarithms as large as 36, and the quadrature's own."""
# The second derivative is at most the first, so a step this small leaves an error below half its square.
LAST_STEP = 2e-7
TOLERATED_DOUBT = 1e-9
MOST_SHARPENED_LEVELS = 50_000
MOST_STEPS = 2000

Below = Callable[[float], tuple[float, float, float]]
"""For a gap: the sum over the outcomes below the peak, its derivative in v, and how far rounding may shake it."""


class Liquidity(NamedTuple):
    """C0 in lots."""

    exact: Fraction
    value: float
    log: float
    decay: Floats
    """The tail of a unit mass at depth C0, or at depth 1 if that is more, since the quadrature stops there."""

    @staticmethod
    def of(lots: Fraction) -> "Liquidity":
        return Liquidity(lots, float(lots), math.log(lots), decay(max(float(lots), 1.0)))


class Root(NamedTuple):
    """A solved market: C = top + gap, in lots."""

    top: int
    gap: float
    """May underflow to 0. Its error is always far below 1e-12 C0, so costs can rely on it."""
    log_gap: float
    doubt: float
    """A bound on the error of `log_gap`, and so on the relative error of a price. 0 when it is negligible."""


def solve(summary: Summary, liquidity: Liquidity, start: float | None = None) -> Root:
    """The root for a summary of all the outcomes. A good guess at its `log_gap` saves steps."""
    depths, tail, mass = summary.depths, summary.tail, summary.mass
    masses = summary.masses
    tail_mass = 0.0 if tail is None else tail.item(0)  # The lowest rate is so low that nothing has decayed.
    offset = ((mass - summary.peak - tail_mass) * liquidity.log + tail_mass * min(liquidity.log, 0)) / mass

    def below(gap: float) -> tuple[float, float, float]:
        reserves = depths + gap
        logs, inverses = float(masses.dot(np.log(reserves))), float(masses.dot(np.reciprocal(reserves)))
        if tail is not None:
            lowered = tail * decay(gap)
            logs += float(WEIGHTS.dot(tail_mass * liquidity.decay - lowered))
            inverses += float(RECIPROCAL_WEIGHTS.dot(lowered))
        return logs / mass - offset, gap * inverses / mass, SUM_ERROR

    return _newton(summary, liquidity, below, 0.0, start)


def solve_sharply(summary: Summary, liquidity: Liquidity, start: float) -> Root:
    """For an explicit summary. The sum is split into `w log(d / C0)` and `w log(1 + g / d)`.

    The second part keeps its relative accuracy however small g is. The first is a constant, and if its terms above and
    below C0 cancel, it is added up again in 60 digits.
    """
    if summary.tail is not None:  # Its levels were too many to list.
        return solve(summary, liquidity, start)._replace(doubt=0.0)
    depths, weights, whole = summary.depths, summary.masses / summary.mass, round(liquidity.exact)
    excess = depths - whole - float(liquidity.exact - whole)
    # |log(d / C0)|, in a form that keeps its relative accuracy on both sides of C0.
    distances = np.log1p(np.abs(excess) / np.minimum(depths, liquidity.value))
    constant = float(weights.dot(np.copysign(distances, excess)))

    def below(gap: float) -> tuple[float, float, float]:
        ratios = gap / depths
        growth = float(weights.dot(np.log1p(ratios)))
        return constant + growth, float(weights.dot(ratios / (ratios + 1))), ROUNDING_NOISE * (abs(constant) + growth)

    root = _newton(summary, liquidity, below, ROUNDING_NOISE * float(weights.dot(distances)), start)
    if root.doubt and len((levels := summary.merged()).depths) <= MOST_SHARPENED_LEVELS:
        constant = _exact_constant(levels, liquidity)
        root = _newton(summary, liquidity, below, 0.0, root.log_gap)
    return root._replace(doubt=0.0)


def _exact_constant(levels: Summary, liquidity: Liquidity) -> float:
    import mpmath  # Loading it takes longer than most commands do.

    context = mpmath.MPContext()
    context.dps = 60
    terms = (
        mass * context.log(context.mpf(int(depth) * liquidity.exact.denominator) / liquidity.exact.numerator)
        for depth, mass in zip(levels.depths.tolist(), levels.masses.tolist(), strict=True)
    )
    return float(context.fsum(terms) / levels.mass)


def _newton(summary: Summary, liquidity: Liquidity, below: Below, bias: float, start: float | None) -> Root:
    """`bias` is any further error in `below`, one that is the same at every step."""
    peak = summary.peak / summary.mass
    v = 0.0 if start is None else min(0.0, start - liquidity.log)
    for _ in range(MOST_STEPS):
        logs, slope, noise = below(liquidity.value * math.exp(v))
        slope += peak
        step = (peak * v + logs) / slope
        doubt = (noise - ROUNDING_NOISE * peak * v) / slope
        is_last = abs(step) <= LAST_STEP + doubt
        # A step from below overshoots: by nothing if it is tiny, but a last one made of noise could go anywhere.
        if not is_last or step >= -LAST_STEP:
            v = min(0.0, v - step)
        if is_last:
            doubt += bias / slope
            doubt *= doubt > TOLERATED_DOUBT * max(1.0, -v)
            return Root(summary.top, liquidity.value * math.exp(v), v + liquidity.log, doubt)
    raise AssertionError("Newton's method cannot fail on a convex, increasing function")
