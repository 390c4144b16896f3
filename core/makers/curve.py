"""Prices and costs. A security splits the outcomes into parts once; every quantity is then priced from those."""

import math

from core.makers.book import MAX_LOTS, Basket, Book, Part, Security
from core.makers.maker import Maker, Price, Root
from core.makers.summary import Summary, union

SMALL_ERROR = 0.01
PRICE_TOLERANCE = 1e-13
"""A target that a whole number of lots meets exactly must not be missed by a rounding error."""


class Curve:
    """What happens to one solved market as any number of bundles of one security is bought (or, if negative, sold)."""

    def __init__(self, maker: Maker, book: Book, root: Root, security: Security) -> None:
        self.book = book
        self.maker = maker
        self.root = root
        self.security = security
        self.parts = book.split(security)
        self._explicit_parts: list[Part] = []
        self._roots = {0: root}
        self._peak_prices: dict[int, tuple[float, float]] = {}
        self._prices: dict[int, Price] = {}
        self.price = self.price_after(0)

    @property
    def known_payoff(self) -> int | None:
        """What a bundle will pay, if news has decided that."""
        return self.parts[0].payoff if len(self.parts) == 1 and self.book.known is not None else None

    def root_after(self, bundles: int) -> Root:
        """Find the root after `bundles`, well enough for costs. Prices need `precise_root_after`."""
        if bundles not in self._roots:
            summary = self.summary_after(self.parts, bundles)
            # A small trade costs about its price times its size, and what the peak does not take goes into the gap.
            gap = self.root.gap + self.price.value * bundles * self.security.bundle - (summary.top - self.root.top)
            self._roots[bundles] = self.maker.solve(summary, math.log(gap) if gap > 0 else self.root.log_gap)
        return self._roots[bundles]

    def precise_root_after(self, bundles: int) -> Root:
        if (root := self.root_after(bundles)).error_bound:
            self._explicit_parts = self._explicit_parts or self.book.split(self.security, explicit=True)
            summary = self.summary_after(self._explicit_parts, bundles)
            root = self._roots[bundles] = self.maker.solve_precisely(summary, root)
        return root

    def price_after(self, bundles: int) -> Price:
        if bundles not in self._prices:
            self._prices[bundles] = self.price_at(self.precise_root_after(bundles), bundles)
        return self._prices[bundles]

    def price_at(self, root: Root, bundles: int) -> Price:
        """The price of a share is its mean payoff, with each part counted by its weight. `root` is after `bundles`."""
        total, peak, mass, paying = 0.0, 0.0, 0.0, []
        for payoff, summary in self.parts:
            drop = root.top - summary.top - payoff * bundles
            weight, log_level = self.maker.weigh(root, summary, drop), self.maker.log_weight(root, drop)
            total += weight * math.exp(log_level)
            peak, mass = peak + summary.peak * (not drop), mass + summary.mass
            if payoff:
                paying.append((log_level, payoff * weight))
        self._peak_prices[bundles] = peak / total, peak / mass
        if not paying:  # News has ruled it out.
            return Price(0.0, -math.inf, is_decided=self.known_payoff is not None)
        # The highest paying level is factored out, so that a price too small for a float keeps its logarithm.
        log_highest = max(paying)[0]
        paid, total = sum(weight * math.exp(log - log_highest) for log, weight in paying), total * self.security.bundle
        log_price = log_highest + math.log(abs(paid)) - math.log(total) if paid else -math.inf
        return Price(paid * math.exp(log_highest) / total, log_price, is_decided=self.known_payoff is not None)

    def summary_after(self, parts: list[Part], bundles: int) -> Summary:
        tops = [part.summary.top + part.payoff * bundles for part in parts]
        return union([part.summary for part in parts], tops, self.maker.rates)

    def peak_after(self, bundles: int) -> tuple[float, float]:
        """The price of the outcomes at the peak, and their part of the prior."""
        self.price_after(bundles)
        return self._peak_prices[bundles]

    def largest_move(self, bundles: int, step: int, least: float) -> float:
        """How far the price would then move on `step` more bundles, or fewer. 0 where that is plainly under `least`."""
        reach = max(map(abs, self.security.payoff_range))
        # A price moves by at most about a quarter of the change in its odds, and those change most at the peak.
        if -self.maker.log_weight(self.precise_root_after(bundles), step * reach) < 2 * least:
            return 0.0
        counts = [count for count in (bundles - step, bundles + step) if self.within_limit(count)]
        price = self.price_after(bundles).value
        moves = (abs(self.price_at(self.root_after(count), count).value - price) for count in counts)
        return max(moves, default=0.0) * self.security.bundle / reach

    def price_to_compare(self, bundles: int, target: float) -> float:
        """The price, but only as precisely as it takes to say on which side of `target` it lies."""
        root = self.root_after(bundles)
        price = self.price_at(root, bundles).value
        reach = max(map(abs, self.security.payoff_range))
        is_clear = root.error_bound < SMALL_ERROR and abs(price - target) >= 4 * root.error_bound * reach
        return price if is_clear else self.price_after(bundles).value

    def bundles_to_move(self, distance: float) -> int:
        """A first guess at the bundles that move the price so far, for a search to start from."""
        reach = max(map(abs, self.security.payoff_range))
        return int(4 * self.maker.liquidity * distance * self.security.bundle / reach**2)

    def cost_error(self, bundles: int) -> float:
        """Say how far an estimated cost may be from the exact one, in lots."""
        return 0.0

    def within_limit(self, bundles: int) -> bool:
        """Whether every outcome would stay within `MAX_LOTS`."""
        low, high = self.security.payoff_range
        least, most = (low * bundles, high * bundles) if bundles > 0 else (high * bundles, low * bundles)
        if self.book.top + most <= MAX_LOTS and self.book.floor + least >= -MAX_LOTS:
            return True
        if max(most, -least) > 2 * MAX_LOTS:
            return False
        return is_within_limit(self.book.add([(self.security, bundles * self.security.bundle)]))


def is_within_limit(book: Book) -> bool:
    return book.top <= MAX_LOTS and (book.floor >= -MAX_LOTS or book.bottom >= -MAX_LOTS)


def known_payoff(book: Book, security: Security) -> int | None:
    """Return what a bundle pays, if news has made that the same in every outcome that is left."""
    if book.known is None:
        return None
    if security.legs or isinstance(security, Basket):
        alone = book.minus(book).add([(security, 1)])
        return alone.top if alone.top == alone.bottom else None
    return parts[0].payoff if len(parts := book.split(security)) == 1 else None
