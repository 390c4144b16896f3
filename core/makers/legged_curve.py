"""Prices a forecast or a basket, on a book that cannot be split by all of its payoffs at once."""

import math
from collections.abc import Callable

from core.makers.book import Basket, Book, Security
from core.makers.curve import Curve, known_payoff
from core.makers.maker import Maker, Price, Root


class LeggedCurve(Curve):
    """The curve of a forecast on events, or of a basket. Each quantity solves a whole book, and a price is a sum."""

    def __init__(
        self,
        maker: Maker,
        book: Book,
        root: Root,
        security: Security,
        curve_of: Callable[[Maker, Book, Root, Security], Curve],
    ) -> None:
        self.maker, self.book, self.root, self.security, self._curve_of = maker, book, root, security, curve_of
        self.parts, self._books, self._roots, self._prices = [], {0: book}, {0: root}, {}
        self.price = self.price_after(0)

    @property
    def known_payoff(self) -> int | None:
        return known_payoff(self.book, self.security)

    def root_after(self, bundles: int) -> Root:
        if bundles not in self._roots:
            book = self._books[bundles] = self.book.add([(self.security, bundles)])
            self._roots[bundles] = self.maker.solve_book(book, self.root)
        return self._roots[bundles]

    def precise_root_after(self, bundles: int) -> Root:
        return self.root_after(bundles)

    def price_at(self, root: Root, bundles: int) -> Price:
        book = self._books[bundles]
        if isinstance(self.security, Basket):
            value = self.security.price_in(book, self.maker, root)
            return Price(value, math.log(value) if value else -math.inf)
        prices = [(self._curve_of(self.maker, book, root, leg).price, lots) for leg, lots in self.security.legs]
        value = sum(price.value * lots for price, lots in prices)
        errors = [price.error * lots for price, lots in prices if price.error is not None]
        return Price(value, math.log(value) if value else -math.inf, sum(errors) if errors else None)

    def peak_after(self, bundles: int) -> tuple[float, float]:
        root = self.root_after(bundles)
        summary = self._books[bundles].summary()
        return summary.peak / self.maker.weigh(root, summary, 0), summary.peak / summary.mass
