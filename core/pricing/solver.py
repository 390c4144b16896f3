"""Solves the CLUM invariant for C(q).

Ordinary trades push the gap g = C - q_max far below the smallest float, so the unknown is v = log(g / C0). With
weight m at the peak and weights w at depths d below it, the invariant is

    m v  +  sum of w log(d / C0)  +  sum of w log(1 + g / d)  =  0

The middle term is a constant, and the only one in which digits can cancel. The left side is convex and increasing
in v, so Newton's method converges from any start.
"""

import math
import sys
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.pricing.quadrature import FALLING_RATES, WEIGHTS, decay
from core.pricing.summary import Floats, Summary

ROUNDING_NOISE = 8 * sys.float_info.epsilon
# The second derivative is at most the first, so a step this small leaves an error below half its square.
LAST_STEP = 1e-8
TAIL_ERROR = 4e-14
TOLERATED_DOUBT = 1e-9
MOST_SHARPENED_LEVELS = 50_000
MOST_STEPS = 2000


class Liquidity(NamedTuple):
    """C0 in lots. Its whole part is kept apart, so that a depth close to it subtracts exactly."""

    exact: Fraction
    value: float
    whole: float
    fraction: float
    decay: Floats
    """The tail of a unit mass at depth C0, or at depth 1 if that is more, since the quadrature stops there."""

    @staticmethod
    def of(lots: Fraction) -> "Liquidity":
        whole = round(lots)
        return Liquidity(lots, float(lots), float(whole), float(lots - whole), decay(max(float(lots), 1.0)))


class Root(NamedTuple):
    """A solved market: C = top + gap, in lots."""

    top: int
    gap: float
    """May underflow to 0. Its error is always far below 1e-12 C0, so costs can rely on it."""
    log_gap: float
    sharp: bool
    """Whether `log_gap` is good enough for prices. It is not on a knife edge, where `solve_sharply` is needed."""


def solve(summary: Summary, liquidity: Liquidity, near: Root | None = None) -> Root:
    """The root for a summary of all the outcomes. Starting `near` an earlier root saves steps."""
    weights = summary.masses / summary.mass
    excess = summary.depths - liquidity.whole - liquidity.fraction
    # |log(d / C0)|, in a form that keeps its relative accuracy on both sides of C0.
    distances = np.log1p(np.abs(excess) / np.minimum(summary.depths, liquidity.value))
    constant = float(weights @ np.copysign(distances, excess))
    error = ROUNDING_NOISE * float(weights @ distances)
    if summary.tail is not None:
        tail_mass = float(summary.tail[0])  # The lowest rate is so low that nothing has decayed.
        logs = float(WEIGHTS @ (tail_mass * liquidity.decay - summary.tail))
        constant += (logs - tail_mass * math.log(min(liquidity.value, 1.0))) / summary.mass
        error += TAIL_ERROR * tail_mass / summary.mass
    return _newton(summary, weights, liquidity, constant, error, near)


def solve_sharply(summary: Summary, liquidity: Liquidity) -> Root:
    """As `solve`, for an explicit summary whose levels above and below C0 may cancel almost exactly."""
    root = solve(summary, liquidity)
    if root.sharp:
        return root
    summary = summary.merged()
    if len(summary.depths) > MOST_SHARPENED_LEVELS:
        return root._replace(sharp=True)
    import mpmath  # Loading it takes longer than most commands do.

    context = mpmath.MPContext()
    context.dps = 60
    terms = (
        mass * context.log(context.mpf(int(depth) * liquidity.exact.denominator) / liquidity.exact.numerator)
        for depth, mass in zip(summary.depths.tolist(), summary.masses.tolist(), strict=True)
    )
    constant = float(context.fsum(terms) / summary.mass)
    return _newton(summary, summary.masses / summary.mass, liquidity, constant, 0.0, root)


def _newton(
    summary: Summary, weights: Floats, liquidity: Liquidity, constant: float, constant_error: float, near: Root | None
) -> Root:
    peak = summary.peak / summary.mass
    tail_weights = None if summary.tail is None else summary.tail * WEIGHTS / summary.mass
    log_liquidity = math.log(liquidity.value)
    v = 0.0 if near is None else min(0.0, near.log_gap - log_liquidity)
    for _ in range(MOST_STEPS):
        gap = liquidity.value * math.exp(v)
        ratios = gap / summary.depths
        growth = float(weights @ np.log1p(ratios))
        slope = peak + float(weights @ (ratios / (ratios + 1.0)))
        if tail_weights is not None:
            exponents = FALLING_RATES * gap
            growth -= float(tail_weights @ np.expm1(exponents))
            slope -= float(tail_weights @ (exponents * np.exp(exponents)))
        step = (peak * v + constant + growth) / slope
        noise = ROUNDING_NOISE * (abs(constant) + growth - peak * v) / slope
        # A step from below can overshoot, and the gap is never more than C0.
        v = min(0.0, v - step)
        if abs(step) <= LAST_STEP + noise:
            sharp = constant_error / slope <= TOLERATED_DOUBT * max(1.0, -v)
            return Root(summary.top, liquidity.value * math.exp(v), v + log_liquidity, sharp)
    raise AssertionError("Newton's method cannot fail on a convex, increasing function")
