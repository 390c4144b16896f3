"""The market maker straight from its definition, by bisection in 80 digits. It shares no code with the engine."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import mpmath

mp = mpmath.MPContext()
mp.dps = 80


class Solved:
    """A market that has so much prior weight at each level of shares. Without `digits` it works in floats."""

    def __init__(self, weights, liquidity, *, digits=True):
        self.math = numbers = mp if digits else mpmath.fp
        self.weights, self.liquidity, self.q_max = self._converted(weights), liquidity, max(weights)
        log_liquidity = numbers.log(liquidity)
        target = numbers.fsum(self.weights.values()) * log_liquidity

        def surplus(log_gap):
            gap, top = numbers.exp(log_gap), self.q_max
            logs = (w * (numbers.log(gap + (top - q)) if q < top else log_gap) for q, w in self.weights.items())
            return numbers.fsum(logs) - target

        # Bisecting log(1 + log C0 - log gap) reaches a gap of any size in the same number of steps.
        def log_gap_at(depth):
            return log_liquidity - numbers.exp(depth) + 1

        low, high = numbers.mpf(0), numbers.mpf(256)
        for _ in range(74):
            middle = (low + high) / 2
            low, high = (middle, high) if surplus(log_gap_at(middle)) > 0 else (low, middle)
        self.log_gap = log_gap_at(low)
        self.gap = numbers.exp(self.log_gap)

    def _converted(self, weights):
        return {q: mp.mpf(w.numerator) / w.denominator if isinstance(w, Fraction) else w for q, w in weights.items()}

    def price_of(self, inside):
        def total(weights):
            return self.math.fsum(
                w * (self.gap / (self.gap + (self.q_max - q)) if q < self.q_max else 1) for q, w in weights.items()
            )

        return float(total(self._converted(inside)) / total(self.weights))

    def cost_to_reach(self, other):
        return other.q_max - self.q_max + other.gap - self.gap


class Reference(Solved):
    """A market on the outcomes 0 to `size - 1`, after purchases of (first, last, shares)."""

    def __init__(self, size, liquidity, purchases=()):
        self.size, self.purchases = size, list(purchases)
        super().__init__(self._levels(0, size - 1), liquidity)
        self.s_qmax = self.weights[self.q_max]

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


def random_range(generator, size):
    first, last = sorted((generator.randrange(size), generator.randrange(size)))
    return (first, first) if generator.random() < 0.2 else (first, last)


def as_sold(purchases):
    return [(f"{first}..{last}", shares) for first, last, shares in purchases]


def state_of(market):
    return market._store.current()
