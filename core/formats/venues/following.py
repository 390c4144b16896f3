"""Trades a market to each of a venue's recorded prices in turn."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from core.formats.venues.record import VenueTrade
from core.kinds.ranges.security import RangeSecurity
from core.ledger.orders.order import Order, ToPrice
from core.ledger.state import State
from core.ledger.terms import Terms
from core.ledger.trading import fill
from core.makers.book import Security
from core.support.errors import MarketError
from core.support.interruption import checkpoint

NEAREST_TO_CERTAIN = 0.0005
CLOSE_ENOUGH = 0.02
WIDEST_RATIO = 20_000
"""Of the dearest outcome's price to the cheapest's, beyond what it takes to give the narrowest contract the price."""
ARBITRAGE = "Arbitrage"
MAX_SWEEPS = 12
SWEEP_TOLERANCE = 0.001


class Follower:
    """Recorded prices need not agree with one another. Where they add up to more than 1, following them squeezes
    whatever is not traded a little more each time, without end. So an arbitrageur buys what has become far too cheap.
    """

    def __init__(self, terms: Terms, securities: Mapping[str, str], cells: Sequence[str], narrowest: float) -> None:
        self.state = State.opened(replace(terms, cash=None, closes=None))
        self.securities = {key: self.state.security(text) for key, text in securities.items()}
        self.unmoved = self.missed = self.arbitrages = 0
        self._cells = [self.state.security(text) for text in cells]
        self._outcomes = [cell.spans[0][0] for cell in self._cells if isinstance(cell, RangeSecurity)]
        self._lowest = math.log(narrowest / WIDEST_RATIO)

    @property
    def notes(self) -> list[str]:
        counted = {
            "skipped {:,} trades at a price that this market had already": self.unmoved,
            "{:,} of the prices were out of reach; a smaller lot, or the maker lmsr, follows better": self.missed,
            f"the prices disagree, so {ARBITRAGE!r} made {{:,}} trades in what had become too cheap": self.arbitrages,
        }
        return [note.format(count) for note, count in counted.items() if count]

    def follow(self, trades: Sequence[VenueTrade]) -> None:
        for done, trade in enumerate(trades):
            checkpoint(done, len(trades))
            self._lift_the_cheapest(trade.time)
            before, security = self.state, self.securities[trade.contract]
            price = self._move(
                Order(security, ToPrice(tradable(trade.price)), trade.trader, time=trade.time, source_id=trade.id)
            )
            is_missed = abs((self.price(security) if price is None else price) - trade.price) > CLOSE_ENOUGH
            self.missed += is_missed
            self.unmoved += self.state is before and not is_missed

    def reach(self, prices: Iterable[tuple[Security, float]]) -> bool:
        """Whether it got to all of them. Each trade disturbs the others, so it goes round until they hold."""
        targets = [(self.state.security(security.text), price) for security, price in prices]
        for _ in range(MAX_SWEEPS):
            before = self.state
            for security, price in targets:
                checkpoint()
                if abs(self.price(security) - price) > SWEEP_TOLERANCE * 4 * price * (1 - price):
                    self._move(Order(security, ToPrice(price)))
            if self.state is before:
                break
        return all(abs(self.price(security) - price) <= CLOSE_ENOUGH for security, price in targets)

    def closing_prices(self) -> list[tuple[Security, float]]:
        return [(security, self.price(security)) for security in self._cells or self.securities.values()]

    def price(self, security: Security) -> float:
        return self.state.curve(security).price.value

    def _move(self, order: Order) -> float | None:
        with suppress(MarketError):  # The price is there already, or out of reach, which the caller can see.
            offer, self.state = fill(self.state, order)
            return offer.price_after.value
        return None

    def _lift_the_cheapest(self, time: str) -> None:
        for _ in self._cells:
            book = self.state.book
            if (log_weight := self.state.maker.log_weight(self.state.root, book.top - book.bottom)) >= self._lowest:
                return
            cell = next(own for own, at in zip(self._cells, self._outcomes, strict=True) if book.at(at) == book.bottom)
            target = self.price(cell) * 10 * math.exp(self._lowest - log_weight)
            if self._move(Order(cell, ToPrice(target), ARBITRAGE, time=time)) is None:
                return
            self.arbitrages += 1


def tradable(price: Fraction) -> float:
    """No maker reaches 0 or 1."""
    return min(max(float(price), NEAREST_TO_CERTAIN), 1 - NEAREST_TO_CERTAIN)
