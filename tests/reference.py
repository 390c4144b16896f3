"""The market maker straight from its definition, by bisection in 80 digits. It shares no code with the engine."""

from collections import Counter
from itertools import pairwise

import mpmath

mp = mpmath.MPContext()
mp.dps = 80


class Reference:
    """A market on the outcomes 0 to `size - 1`, after purchases of (first, last, shares)."""

    def __init__(self, size, liquidity, purchases=()):
        self.size, self.liquidity, self.purchases = size, liquidity, list(purchases)
        levels = self._levels(0, size - 1)
        self.q_max = max(levels)
        self.s_qmax = levels[self.q_max]

        def surplus(log_gap):
            gap = mp.exp(log_gap)
            logs = (n * (mp.log(gap + (self.q_max - q)) if q < self.q_max else log_gap) for q, n in levels.items())
            return mp.fsum(logs) - size * mp.log(liquidity)

        # Bisecting log(1 + log C0 - log gap) reaches a gap of any size in the same number of steps.
        def log_gap_at(depth):
            return mp.log(liquidity) - mp.expm1(depth)

        low, high = mp.mpf(0), mp.mpf(64)
        for _ in range(72):
            middle = (low + high) / 2
            low, high = (middle, high) if surplus(log_gap_at(middle)) > 0 else (low, middle)
        self.log_gap = log_gap_at(low)
        self.gap = mp.exp(self.log_gap)

    def _levels(self, first, last):
        cuts = {first, last + 1, *(edge for a, b, _ in self.purchases for edge in (a, b + 1) if first < edge <= last)}
        levels = Counter()
        for start, stop in pairwise(sorted(cuts)):
            levels[sum(shares for a, b, shares in self.purchases if a <= start <= b)] += stop - start
        return levels

    def price(self, first, last):
        def weight(levels):
            return mp.fsum(n / (self.gap + (self.q_max - q)) for q, n in levels.items())

        return weight(self._levels(first, last)) / weight(self._levels(0, self.size - 1))

    def after(self, first, last, shares):
        return Reference(self.size, self.liquidity, [*self.purchases, (first, last, shares)])

    def cost_to_reach(self, other):
        return other.q_max - self.q_max + other.gap - self.gap


def random_range(generator, size):
    first, last = sorted((generator.randrange(size), generator.randrange(size)))
    return (first, first) if generator.random() < 0.2 else (first, last)


def as_sold(purchases):
    return [(f"{first}..{last}", shares) for first, last, shares in purchases]


def state_of(market):
    return market._live.current()
