"""The market that the reduction trades in, under log utility or any power utility.

Its numbers run from 2^10000 down to gaps such as 10^-(10^3000), so they are mpmath's. The market is homogeneous, so
C0 is 1.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import mpmath

from core.support.errors import MarketError, errors_about
from core.support.units import Number, exact

BigFloat = Any
Level = tuple[int, BigFloat]
"""A level is a number of outcomes, and how many shares they lie below the peak."""

DIGITS = 40
GAMMAS = (Fraction(1, 10), Fraction(10))


class Utility:
    """The marginal utility of wealth x is x^-gamma. Gamma 1 is CLUM."""

    def __init__(self, gamma: Number) -> None:
        with errors_about("gamma"):
            self.gamma = exact(gamma, "gamma")
            if not GAMMAS[0] <= self.gamma <= GAMMAS[1] or self.gamma.denominator > 10**6:
                raise MarketError(f"gamma must be from 0.1 to 10, with at most six decimal places, not {gamma}")
        self.mp = mpmath.MPContext()
        self.mp.dps = DIGITS
        self._gamma = self.mp.mpf(self.gamma.numerator) / self.gamma.denominator

    def separating_shares(self, variables: int) -> int:
        """Return ceil(2^(n / gamma) - 1), the drop at which a price is at most 2^-n of one at the peak."""
        exponent = variables / self.gamma
        if exponent.denominator == 1:
            return (1 << exponent.numerator) - 1
        with self.mp.extraprec(int(exponent)):
            return int(self.mp.ceil(self.mp.power(2, self.mp.mpf(exponent.numerator) / exponent.denominator))) - 1

    def log_gap(self, peak: int, below: Sequence[Level]) -> BigFloat:
        """Solve the invariant for log(C - q_max). Below gamma 1 there may be no root, and then the gap is 0."""
        if not below:
            return self.mp.zero
        return self._log_utility_root(peak, below) if self.gamma == 1 else self._power_utility_root(peak, below)

    def log_excess(self, log_gap: BigFloat, below: Sequence[Level]) -> BigFloat:
        """Return the logarithm of the sum of the prices below the peak, in units of one price at the peak."""
        mp, gap = self.mp, self.exp(log_gap)
        return self._gamma * log_gap + mp.log(mp.fsum(count * (gap + drop) ** -self._gamma for count, drop in below))

    def exp(self, power: BigFloat) -> BigFloat:
        """Return e to this power, or zero where that could not show beside 1 and would take long to work out."""
        return self.mp.exp(power) if power > -10 * DIGITS else self.mp.zero

    def _log_utility_root(self, peak: int, below: Sequence[Level]) -> BigFloat:
        """Newton's method descends onto the root from log C0."""
        mp, log_gap = self.mp, self.mp.zero
        while True:
            gap = self.exp(log_gap)
            utility = peak * log_gap + mp.fsum(count * mp.log(gap + drop) for count, drop in below)
            step = utility / (peak + mp.fsum(count * gap / (gap + drop) for count, drop in below))
            log_gap -= step
            if step <= mp.sqrt(mp.eps) * -log_gap:
                return log_gap

    def _power_utility_root(self, peak: int, below: Sequence[Level]) -> BigFloat:
        """The mean of reserve^(1 - gamma) must stay 1. Its logarithm is near to linear in the logarithm of the gap."""
        mp, power, outcomes = self.mp, 1 - self._gamma, peak + sum(count for count, _ in below)

        def lower_sum(gap: BigFloat) -> BigFloat:
            return mp.fsum(count * (gap + drop) ** power for count, drop in below)

        def surplus(log_gap: BigFloat) -> BigFloat:
            return mp.log((peak * mp.exp(power * log_gap) + lower_sum(mp.exp(log_gap))) / outcomes) / power

        if power > 0 and lower_sum(0) >= outcomes:
            return -mp.inf
        low = -mp.one
        while surplus(low) > 0:
            low *= 4
        return mp.findroot(surplus, (low, mp.zero), solver="anderson", verify=False)
