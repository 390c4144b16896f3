"""Trades a market to each of a venue's recorded prices in turn."""

import math
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from core.formats.trade_lists.batch import fill_row
from core.formats.trade_lists.listed import ListedTrade
from core.formats.trade_lists.recorded_prices import OUT_OF_REACH, is_missed, price_of, tradable
from core.formats.venues.fitting import Fit
from core.formats.venues.record import INFERRED, VenueTrade, adding_up
from core.kinds.ranges.security import RangeSecurity
from core.ledger.orders.order import Shares, ToPrice
from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.ledger.terms import Terms
from core.makers.book import Security
from core.support.errors import MarketError
from core.support.interruption import checkpoint, part_of_the_work
from core.support.text import DEFAULT_TRADER

WIDEST_RATIO = 20_000
"""No outcome may be cheaper than the dearest by more than this ratio, over the narrowest contract's opening price."""
ARBITRAGE = "Arbitrage"
MAX_SWEEPS = 12
SWEEP_TOLERANCE = 0.001
Targets = Sequence[tuple[Security, float]]


class Follower:
    """Trades a new market through a venue's prices, and counts those that it could not follow.

    Recorded prices need not agree. Where they add up to more than 1, following them squeezes whatever is not traded a
    little more each time, without end. So an arbitrageur buys what has become far too cheap.
    """

    def __init__(self, terms: Terms, fit: Fit, narrowest: float) -> None:
        self.state = State.opened(replace(terms, cash=None, closes=None))
        self._securities = {key: self.state.security(text) for key, text in fit.securities.items()}
        self._unmoved = self._missed = self._arbitrages = 0
        self._cells = [self.state.security(text) for text in fit.cells]
        self._outcomes = [cell.spans[0][0] for cell in self._cells if isinstance(cell, RangeSecurity)]
        self._lowest = math.log(narrowest / WIDEST_RATIO)

    @property
    def notes(self) -> list[str]:
        counted = {
            "{:,} of those used were at a price that this market had already, and needed no trade": self._unmoved,
            OUT_OF_REACH: self._missed,
            f"the prices disagree, so {ARBITRAGE!r} made {{:,}} trades in what had become too cheap": self._arbitrages,
        }
        return [note.format(count) for note, count in counted.items() if count]

    def price(self, contract: str) -> float:
        return price_of(self.state, self._securities[contract])

    def follow(self, trades: Sequence[VenueTrade]) -> None:
        done = 0
        for time, group in groupby(trades, lambda trade: trade.time):
            moment = list(group)
            for trade in moment:
                checkpoint(done, len(trades))
                done += 1
                if not trade.is_inferred:
                    self._follow_trade(trade)
            if inferred := [trade for trade in moment if trade.is_inferred]:
                prices = {trade.contract: trade.price for trade in moment}
                with part_of_the_work(done, len(trades)):
                    self._lift_the_cheapest(time)
                    self.reach(prices, time, inferred[0].trader, sweeps=MAX_SWEEPS // 3)

    def reach(self, prices: Mapping[str, Fraction], time: str, trader: str = INFERRED, *, sweeps: int) -> None:
        """Come as near as can be to some prices that hold together, with one trade in each contract that needs it."""
        targets = self._targets(prices)
        reached = at_prices(self.state, targets, sweeps, trader, time)
        trades = reached.trades.between(len(self.state.trades), len(reached.trades))
        netted: dict[Hashable, tuple[Security, int]] = {}
        for trade in trades:
            netted[trade.security.key] = trade.security, netted.get(trade.security.key, (None, 0))[1] + trade.lots
        if len(netted) < len(trades):  # The market depends only on each contract's total, so the sweeps can be merged.
            with suppress(MarketError):
                state = self.state
                for security, lots in netted.values():
                    if lots:
                        row = ListedTrade("", time, trader, security.text, Shares(state.terms.shares_text(lots)))
                        state, _ = fill_row(state, row, security)
                reached = state
        self.state = reached

    def _targets(self, prices: Mapping[str, Fraction]) -> Targets:
        """Pair securities with their prices, adjusted to add up to 1 if they are of rivals that leave no room."""
        prices = dict(sorted(prices.items()))  # The order of a table's columns must not change the market.
        keys, cells = {self._securities[key].key for key in prices}, {cell.key for cell in self._cells}
        wanted = list(map(tradable, prices.values()))
        if keys == cells or (keys < cells and sum(wanted) > 1):
            wanted = adding_up(wanted)
        return [(self._securities[key], float(price)) for key, price in zip(prices, wanted, strict=True)]

    def _follow_trade(self, trade: VenueTrade) -> None:
        self._lift_the_cheapest(trade.time)
        before, security, target = self.state, self._securities[trade.contract], float(tradable(trade.price))
        self.state, offer = trade_to_price(before, security, target, trade.trader, trade.time, trade.id)
        if is_missed(self.state, security, offer, float(trade.price)):
            self._missed += 1
        elif offer is None:
            self._unmoved += 1

    def _lift_the_cheapest(self, time: str) -> None:
        for _ in self._cells:
            book = self.state.book
            if (log_weight := self.state.maker.log_weight(self.state.root, book.top - book.bottom)) >= self._lowest:
                return
            cell = next(own for own, at in zip(self._cells, self._outcomes, strict=True) if book.at(at) == book.bottom)
            target = price_of(self.state, cell) * 10 * math.exp(self._lowest - log_weight)
            self.state, offer = trade_to_price(self.state, cell, target, ARBITRAGE, time)
            if offer is None:
                return
            self._arbitrages += 1


def at_prices(
    state: State, targets: Targets, sweeps: int = MAX_SWEEPS, trader: str = DEFAULT_TRADER, time: str | None = None
) -> State:
    """Trade towards all the prices. Each trade disturbs the others, so go round until they hold or come no nearer."""
    worst = math.inf
    for _ in range(sweeps):
        before, gaps = state, [0.0]
        for security, price in targets:
            checkpoint()
            if (gap := abs(price_of(state, security) - price)) > SWEEP_TOLERANCE * 4 * price * (1 - price):
                state, _ = trade_to_price(state, security, price, trader, time)
                gaps.append(gap)
        if state is before or len(targets) == 1 or 0.99 * worst < sum(gaps) < 1.01 * worst:
            break
        worst = sum(gaps)
    return state


def trade_to_price(
    state: State,
    security: Security,
    price: float,
    trader: str = DEFAULT_TRADER,
    time: str | None = None,
    source_id: str | None = None,
) -> tuple[State, Offer | None]:
    """Follow one price as an import does. Return the next state and the offer taken, or None if nothing traded."""
    row = ListedTrade("", time, trader, security.text, ToPrice(price), source_id=source_id)
    return fill_row(state, row, security)
