"""Prices and costs. A security splits the outcomes into parts once; every quantity is then priced from those."""

import math
from collections.abc import Callable
from typing import NamedTuple

from core.makers.book import MOST_LOTS, Book, Part, Security
from core.makers.solver import Liquidity, Root, solve, solve_sharply
from core.makers.summary import Summary, union

SMALL_DOUBT = 0.01


class Price(NamedTuple):
    value: float
    log: float
    """The logarithm of the price's size, which stays meaningful when `value` underflows to 0."""
    error: float | None = None
    """How far off an estimate may be. None for an exact price."""


class Curve:
    """What happens to one solved market as any number of bundles of one security is bought (or, if negative, sold)."""

    def __init__(self, book: Book, liquidity: Liquidity, root: Root, security: Security) -> None:
        self.book = book
        self.liquidity = liquidity
        self.root = root
        self.security = security
        self.parts = book.split(security)
        self._explicit_parts: list[Part] = []
        self._roots = {0: root}
        self.price = self.price_after(0)

    def root_after(self, bundles: int) -> Root:
        """Good enough for costs; `sharp_root_after` is good enough for prices too."""
        if bundles not in self._roots:
            summary = after(self.parts, bundles)
            # A small trade costs about its price times its size, and what the peak does not take goes into the gap.
            gap = self.root.gap + self.price.value * bundles * self.security.bundle - (summary.top - self.root.top)
            self._roots[bundles] = solve(summary, self.liquidity, math.log(gap) if gap > 0 else self.root.log_gap)
        return self._roots[bundles]

    def sharp_root_after(self, bundles: int) -> Root:
        if (root := self.root_after(bundles)).doubt:
            self._explicit_parts = self._explicit_parts or self.book.split(self.security, explicit=True)
            summary = after(self._explicit_parts, bundles)
            root = self._roots[bundles] = solve_sharply(summary, self.liquidity, root.log_gap)
        return root

    def price_after(self, bundles: int) -> Price:
        return price_of(self.parts, bundles, self.sharp_root_after(bundles), self.security.bundle)

    def price_to_compare(self, bundles: int, target: float) -> float:
        """The price, but only as sharply as it takes to say on which side of `target` it lies."""
        root = self.root_after(bundles)
        price = price_of(self.parts, bundles, root, self.security.bundle).value
        reach = max(map(abs, self.security.payoff_range))
        is_clear = root.doubt < SMALL_DOUBT and abs(price - target) >= 4 * root.doubt * reach
        return price if is_clear else self.price_after(bundles).value

    def cost_error(self, bundles: int) -> float:
        """In lots."""
        return 0.0

    def within_limit(self, bundles: int) -> bool:
        """Whether every outcome would stay within `MOST_LOTS`."""
        low, high = self.security.payoff_range
        least, most = (low * bundles, high * bundles) if bundles > 0 else (high * bundles, low * bundles)
        if self.book.top + most <= MOST_LOTS and self.book.floor + least >= -MOST_LOTS:
            return True
        if max(most, -least) > 2 * MOST_LOTS:
            return False
        return is_within_limit(self.book.add([(self.security, bundles * self.security.bundle)]))


def is_within_limit(book: Book) -> bool:
    return book.top <= MOST_LOTS and (book.floor >= -MOST_LOTS or book.bottom >= -MOST_LOTS)


def price_of(parts: list[Part], bundles: int, root: Root, bundle: int = 1) -> Price:
    """The price of a share: its payoff, with each outcome weighted by `mass * gap / (gap + depth)`."""
    # Weights are split into those at the peak and a multiple of the gap, so that a vanished gap loses nothing.
    peak = paid_peak = below = paid_below = 0.0
    for payoff, summary in parts:
        drop = root.top - summary.top - payoff * bundles
        weight = summary.inverse_distance(root.gap + drop)
        if drop:
            weight += summary.peak / (root.gap + drop)
        else:
            peak += summary.peak
            paid_peak += payoff * summary.peak
        below += weight
        paid_below += payoff * weight
    total = (peak + root.gap * below) * bundle
    value = (paid_peak + root.gap * paid_below) / total
    if paid_peak or not paid_below:
        return Price(value, math.log(abs(value)) if value else -math.inf)
    return Price(value, root.log_gap + math.log(abs(paid_below)) - math.log(total))


def after(parts: list[Part], bundles: int) -> Summary:
    return union([part.summary for part in parts], [part.summary.top + part.payoff * bundles for part in parts])


def largest(passes: Callable[[int], bool], *, below: int | None = None) -> int:
    """The largest count that passes, where 0 does and none does after the first failure. `below` is known to fail."""
    good, bad = 0, below
    if bad is None:
        bad = 1
        while passes(bad):
            good, bad = bad, bad * 16
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good
