"""A market as tables: the trade list that an import reads back, and the results."""

import math
from collections.abc import Iterator, Sequence

from core.formats.tables.spreadsheet import Cell, Sheet
from core.formats.trade_lists.listed import OPENING_TRADER
from core.ledger.entries.placement import Cancellation
from core.ledger.entries.registry import ENTRY_KINDS
from core.ledger.entries.trade import Trade
from core.ledger.entry import ExportedRow
from core.ledger.reports.valuation import leaderboard, prices_after_trades, valued_positions
from core.ledger.state import State
from core.support.units import as_decimal

_USUAL_HEADINGS = ("time", "trader", "security", "shares", "cost", "fee")


def market_sheets(state: State) -> dict[str, Sheet]:
    return {"Trades": trade_rows(state), "Traders": _trader_rows(state), "Positions": _position_rows(state)}


def trade_rows(state: State) -> Iterator[Sequence[Cell]]:
    """Yield the headings, and then each entry's rows in its place. `cost` includes the fee."""
    kinds = set(map(type, state.history.entries))
    further = (heading for kind in ENTRY_KINDS if kind in kinds for heading in kind.HEADINGS)
    headings = list(dict.fromkeys((*_USUAL_HEADINGS, *further, "price_after")))
    yield headings
    for row in _exported_rows(state):
        yield [row.get(heading) for heading in headings]


def _exported_rows(state: State) -> Iterator[ExportedRow]:
    for security, lots in state.opening.contents():
        yield {"trader": OPENING_TRADER, "security": security, "shares": as_decimal(lots * state.terms.lot)}
    prices, expiries = prices_after_trades(state), _hidden_expiries(state)
    for place, entry in enumerate(state.history.entries):
        shared: ExportedRow = {"time": entry.time}
        if place in expiries:
            yield from (shared | row for row in Cancellation(entry.time, tuple(expiries[place])).exported(state))
        if isinstance(entry, Trade) and not math.isnan(price := next(prices)):
            shared["price_after"] = price
        for row in entry.exported(state):
            yield shared | row


def _hidden_expiries(state: State) -> dict[int, list[int]]:
    """List the orders that had expired before each back-dated change, by its place. Its time would not show it."""
    expiries: dict[int, list[int]] = {}
    start = 0
    for place, entry in enumerate(state.history.entries):
        if not entry.is_consequence:
            start = place
        elif isinstance(entry, Cancellation):
            placed = (state.settlement.before if state.settlement else state).orders.placed
            made_at = state.history.entries[start].time
            expiries[start] = [number for number in entry.ids if made_at < placed[number].deadline <= entry.time]
    return expiries


def _trader_rows(state: State) -> Iterator[Sequence[Cell]]:
    yield "trader", "cash", "value", "value if sold", "profit", "realised", "payout", "trades"
    for row in leaderboard(state):
        money = map(as_decimal, (row.account.cash, row.value, row.if_sold, row.profit, row.account.realised))
        payout = as_decimal(state.settlement.payouts[row.trader]) if state.settlement else None
        yield row.trader, *money, payout, row.account.trades


def _position_rows(state: State) -> Iterator[Sequence[Cell]]:
    yield "trader", "holding", "held", "cost", "value", "value if sold", "price"
    for trader in sorted(state.accounts):
        for position, price, value, if_sold in valued_positions(state, trader):
            amounts = map(as_decimal, (position.lots * state.terms.lot, position.basis, value, if_sold))
            yield trader, state.space.spelling(position.security), *amounts, price.value
