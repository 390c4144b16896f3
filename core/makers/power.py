"""Power utility: C solves `sum of w (C - q)^(1 - G) = (G L)^(1 - G)`. G = 1 would be CLUM, and LMSR is its limit.

The unknown is v = log(gap / (G L)). Let W(b) be the sum of `w (gap / (gap + drop))^b`, which lies between the peak's
mass and 1. With a = G - 1 the invariant is `log W(a) = a v`, so v lies between log(peak) / a and 0, and no power is
ever large enough to overflow.

A tail is weighed by `x^-b = integral of t^(b - 1) exp(-t x) dt / Gamma(b)`, with the trapezoid rule on the same kind of
grid as in `clum/quadrature.py`. The integrand narrows as G grows, and the grid's step with it.
"""

import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from core.makers.maker import Maker, Root
from core.makers.rates import LARGEST_DROP, Floats, Integers, Rates
from core.makers.summary import Summary
from core.support.units import Lots

LEAST_POWER, MAX_POWER = 2, 100
SUM_ERROR = 1e-14
"""Bounds the error of the surplus below: the quadrature's own, and a few roundings."""
LAST_STEP = 1e-8
TOLERATED_ERROR = 1e-9
MAX_PRECISE_LEVELS = 2000
MAX_STEPS = 200

Surplus = Callable[[float], tuple[float, float]]
"""For a value of v: `v - log W(a) / a`, which rises through 0 at the root, and its slope."""


class PowerMaker(Maker):
    """A maker between CLUM and LMSR. An outcome's price is proportional to its mass over `(C - q)^G`."""

    def __init__(self, liquidity: Fraction, power: int) -> None:
        super().__init__(liquidity)
        self.name, self.title, self.power = f"power:{power}", f"Power {power}", power
        self.scale = power * self.liquidity
        self._set_level(power * liquidity)
        self.rates, self._log_rates, self._log_steps = _grid(power, LARGEST_DROP + max(self.scale, LARGEST_DROP))

    def loss_bound(self, rarest: float) -> float:
        return -self.power * math.expm1(math.log(rarest) / (self.power - 1))

    def lowest_reserve(self, rarest: float) -> float:
        return math.exp(self.log_level + math.log(rarest) / (self.power - 1))

    def depth_at_peak(self, root: Root) -> float:
        return root.gap / self.power

    def _anchor_at(self, root: Root, summary: Summary) -> float:
        a, reserve = self.power - 1, root.gap + (root.top - summary.top)
        weight = summary.peak + float(np.exp(-a * _log_ratios(reserve, summary.drops)).dot(summary.masses))
        if summary.tail is not None:
            weight += float(np.exp(self._log_tail_weights(reserve, a)).dot(summary.tail))
        return math.log(reserve) - math.log(weight / summary.mass) / a

    def _log_mean(self, logs: list[Decimal], weights: list[Decimal]) -> Decimal:
        terms = (weight * (log * (1 - self.power)).exp() for log, weight in zip(logs, weights, strict=True))
        return sum(terms, Decimal(0)).ln() / (1 - self.power)

    def log_marginals(self, reserves: Floats) -> Floats:
        return -self.power * np.log(reserves)

    def log_weight(self, root: Root, drop: Lots) -> float:
        return float(self.log_weights(root, np.array([float(drop)]))[0]) if drop else 0.0

    def log_weights(self, root: Root, drops: Floats | Integers, drop: Lots = 0) -> Floats:
        return -self.power * _log_ratios(root.gap + drop, drops)

    def tail_weights(self, root: Root, drop: Lots = 0) -> tuple[float, Floats]:
        logs = self._log_tail_weights(root.gap + drop, self.power)
        return (highest := float(logs.max())), np.exp(logs - highest)

    def solve(self, summary: Summary, start: float | None = None) -> Root:
        a = self.power - 1

        def surplus(v: float) -> tuple[float, float]:
            gap = self.level * math.exp(v)
            ratios = _log_ratios(gap, summary.drops)
            weights = np.exp(-a * ratios) * summary.masses
            lower, higher = float(weights.sum()), float(weights.dot(np.exp(-ratios)))
            if summary.tail is not None:
                weights = np.exp(self._log_tail_weights(gap, a)) * summary.tail
                lower, higher = lower + float(weights.sum()), higher + float(weights.dot(self.rates.values)) * gap / a
            return v - math.log((summary.peak + lower) / summary.mass) / a, (summary.peak + higher) / (
                summary.peak + lower
            )

        return self._root(summary, surplus, start, SUM_ERROR)

    def solve_precisely(self, summary: Summary, rough: Root) -> Root:
        """Solve with as many digits as the peak is rare, since the surplus can hardly depend on v."""
        if summary.tail is not None or len((levels := summary.merged()).drops) > MAX_PRECISE_LEVELS:
            return rough._replace(error_bound=0.0)
        import mpmath  # Loading it takes longer than most commands do.

        mp, a = mpmath.MPContext(), self.power - 1
        mp.dps = 30 - int(math.log10(levels.peak / levels.mass))
        level = mp.mpf(self.exact_level.numerator) / self.exact_level.denominator
        pairs = [(0.0, levels.peak), *zip(levels.drops.tolist(), levels.masses.tolist(), strict=True)]
        mass = mp.fsum(own for _, own in pairs)

        def surplus(v: float) -> tuple[float, float]:
            gap = level * mp.exp(v)
            ratios = [(gap / (gap + drop), own) for drop, own in pairs]
            lower, higher = (mp.fsum(own * ratio**power for ratio, own in ratios) for power in (a, a + 1))
            return float(v - mp.log(lower / mass) / a), float(higher / lower)

        return self._root(summary, surplus, rough.log_gap, 0.0)

    def _log_tail_weights(self, reserve: float, power: int) -> Floats:
        """`exp` of these, times a tail, is the sum of `mass * (reserve / (reserve + drop))^power` over it."""
        logs: Floats = power * (self._log_rates + math.log(reserve)) - self.rates.values * reserve
        return logs + (self._log_steps - math.lgamma(power))

    def _root(self, summary: Summary, surplus: Surplus, start: float | None, noise: float) -> Root:
        """Newton's method, which bisects whenever a step would leave the bracket or is not shrinking fast enough."""
        low, high = math.log(summary.peak / summary.mass) / (self.power - 1), 0.0
        v = high if start is None else min(max(start - self.log_level, low), high)
        last_step = math.inf
        for _ in range(MAX_STEPS):
            value, slope = surplus(v)
            slope = max(slope, sys.float_info.min)
            step, error = value / slope, noise * max(1, -v) / slope
            low, high = (low, v) if value > 0 else (v, high)
            if abs(step) <= LAST_STEP + error or high - low <= LAST_STEP**2:
                v = min(max(v - step * (abs(step) <= LAST_STEP), low), high)
                error *= error * self.power > TOLERATED_ERROR * max(1.0, -v)
                return Root(summary.top, self.level * math.exp(v), v + self.log_level, error)
            is_sound = low <= v - step <= high and abs(step) < last_step / 2
            last_step, v = (abs(step), v - step) if is_sound else (high - low, (low + high) / 2)
        return Root(summary.top, self.level * math.exp(v), v + self.log_level)  # The bracket is down to one float.


def _log_ratios(reserve: float, drops: Floats | Integers) -> Floats:
    """log((reserve + drop) / reserve). Under the smallest reserves the quotient itself would overflow."""
    ratios: Floats = np.log1p(drops / reserve) if reserve > 1e-200 else np.log(drops + reserve) - math.log(reserve)
    return ratios


@lru_cache(maxsize=8)
def _grid(power: int, largest: float) -> tuple[Rates, Floats, Floats]:
    """The rates for reserves from 1 to `largest`, with the logarithms of each rate and of its share of the integral."""
    step = min(0.24, 0.7 / math.sqrt(power + 7))
    floor = -math.log(largest) - 1
    s = floor + step * np.arange(
        math.floor(-3.7 / step), math.ceil((math.log(power + 9 * power**0.5 + 35) - floor) / step)
    )
    log_rates, log_steps = s - np.exp(floor - s), np.log(step * (1 + np.exp(floor - s)))
    # A high power gives the lowest rates no weight. Only the first stays, as 0, to hold a tail's mass.
    needed = (power - 1) * (log_rates + math.log(largest)) - math.lgamma(power - 1) > -45
    rates = np.append(0, np.exp(log_rates[needed]))
    return Rates(rates), np.append(-np.inf, log_rates[needed]), np.append(0, log_steps[needed])
