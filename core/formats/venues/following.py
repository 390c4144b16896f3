"""Trades a market to each of a venue's recorded prices in turn."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from core.formats.trade_lists.batch import fill_row
from core.formats.trade_lists.listed import ListedTrade
from core.formats.venues.record import VenueTrade
from core.kinds.ranges.security import RangeSecurity
from core.ledger.orders.order import ToPrice
from core.ledger.state import State
from core.ledger.terms import Terms
from core.makers.book import Security
from core.support.errors import MarketError
from core.support.interruption import checkpoint
from core.support.text import DEFAULT_TRADER

NEAREST_TO_CERTAIN = 0.0005
CLOSE_ENOUGH = 0.02
WIDEST_RATIO = 20_000
"""No outcome may be cheaper than the dearest by more than this ratio, over the narrowest contract's opening price."""
ARBITRAGE = "Arbitrage"


class Follower:
    """Trades a new market through a venue's prices, and counts those that it could not follow.

    Recorded prices need not agree. Where they add up to more than 1, following them squeezes whatever is not traded a
    little more each time, without end. So an arbitrageur buys what has become far too cheap.
    """

    def __init__(self, terms: Terms, securities: Mapping[str, str], cells: Sequence[str], narrowest: float) -> None:
        self.state = State.opened(replace(terms, cash=None, closes=None))
        self._securities = {key: self.state.security(text) for key, text in securities.items()}
        self._unmoved = self._missed = self._arbitrages = 0
        self._cells = [self.state.security(text) for text in cells]
        self._outcomes = [cell.spans[0][0] for cell in self._cells if isinstance(cell, RangeSecurity)]
        self._lowest = math.log(narrowest / WIDEST_RATIO)

    @property
    def notes(self) -> list[str]:
        counted = {
            "skipped {:,} trades at a price that this market had already": self._unmoved,
            "{:,} of the prices were out of reach; a smaller lot, or the maker lmsr, follows better": self._missed,
            f"the prices disagree, so {ARBITRAGE!r} made {{:,}} trades in what had become too cheap": self._arbitrages,
        }
        return [note.format(count) for note, count in counted.items() if count]

    def follow(self, trades: Sequence[VenueTrade]) -> None:
        for done, trade in enumerate(trades):
            checkpoint(done, len(trades))
            self._lift_the_cheapest(trade.time)
            before, security = self.state, self._securities[trade.contract]
            self.state, price = trade_to_price(
                before, security, tradable(trade.price), trade.trader, trade.time, trade.id
            )
            is_missed = abs((price_of(before, security) if price is None else price) - trade.price) > CLOSE_ENOUGH
            self._missed += is_missed
            self._unmoved += self.state is before and not is_missed

    def _lift_the_cheapest(self, time: str) -> None:
        for _ in self._cells:
            book = self.state.book
            if (log_weight := self.state.maker.log_weight(self.state.root, book.top - book.bottom)) >= self._lowest:
                return
            cell = next(own for own, at in zip(self._cells, self._outcomes, strict=True) if book.at(at) == book.bottom)
            target = price_of(self.state, cell) * 10 * math.exp(self._lowest - log_weight)
            self.state, price = trade_to_price(self.state, cell, target, ARBITRAGE, time)
            if price is None:
                return
            self._arbitrages += 1


def trade_to_price(
    state: State,
    security: Security,
    price: float,
    trader: str = DEFAULT_TRADER,
    time: str | None = None,
    source_id: str | None = None,
) -> tuple[State, float | None]:
    """Follow one price as an import does. Return the next state and the price reached, or None if nothing traded."""
    row = ListedTrade("", time, trader, security.text, ToPrice(price), source_id=source_id)
    with suppress(MarketError):  # An import stops at a price that is out of reach, but a new market does without it.
        after, offer = fill_row(state, row, security)
        return after, None if offer is None else offer.price_after.value
    return state, None


def price_of(state: State, security: Security) -> float:
    return state.curve(security).price.value


def tradable(price: Fraction) -> float:
    """Move a price just inside 0 and 1, which no maker reaches."""
    return min(max(float(price), NEAREST_TO_CERTAIN), 1 - NEAREST_TO_CERTAIN)
