"""A market as tables: the trade list that an import reads back, and the results."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from core.formats.tables.spreadsheet import Cell, Sheet
from core.formats.trade_lists.listed import OPENING_TRADER
from core.ledger.entries.addition import Addition
from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.trade import Trade
from core.ledger.reports.valuation import leaderboard, prices_after_trades, valued_positions
from core.ledger.state import State
from core.support.units import as_decimal, decimal_text

_TRADE_HEADINGS = ("time", "trader", "security", "shares", "cost", "fee")
_NAME_HEADINGS = ("new outcome", "part of other")
_ORDER_HEADINGS = ("order id", "order step", "order shares", "order limit", "order expires")


def market_sheets(state: State) -> dict[str, Sheet]:
    return {"Trades": trade_rows(state), "Traders": _trader_rows(state), "Positions": _position_rows(state)}


def trade_rows(state: State) -> Iterator[Sequence[Cell]]:
    """`cost` includes the fee. Added names and limit orders have rows in their places, with columns of their own."""
    kinds = set(map(type, state.history.entries))
    headings = [
        *_TRADE_HEADINGS,
        *_NAME_HEADINGS * (Addition in kinds),
        *_ORDER_HEADINGS * (Placement in kinds),
        "price_after",
    ]
    yield headings
    for cells in _trade_cells(state):
        yield [cells.get(heading) for heading in headings]


def _trade_cells(state: State) -> Iterator[dict[str, Cell]]:
    lot, prices = state.terms.lot, prices_after_trades(state)
    for security, lots in state.opening.contents():
        yield {"trader": OPENING_TRADER, "security": security, "shares": as_decimal(lots * lot)}
    expiries = _hidden_expiries(state)
    for place, entry in enumerate(state.history.entries):
        for number in expiries.get(place, ()):
            yield {"time": entry.time, "order id": number, "order step": "cancel"}
        if isinstance(entry, Trade):
            amounts = map(as_decimal, (entry.lots * lot, entry.total, entry.fee))
            values: list[Cell] = [entry.time, entry.trader, entry.security.text, *amounts]
            price = None if math.isnan(stored := next(prices)) else stored
            cells = dict(zip(_TRADE_HEADINGS, values, strict=True)) | {"price_after": price}
            yield (
                cells | {"order id": entry.link.order, "order step": "fill"}
                if entry.link and entry.link.order
                else cells
            )
        elif isinstance(entry, Addition):
            yield {"time": entry.time, "new outcome": entry.name, "part of other": entry.share}
        elif isinstance(entry, Placement):
            values = [
                entry.id,
                "place",
                as_decimal(entry.lots * lot),
                Decimal(decimal_text(entry.limit)),
                entry.expires,
            ]
            cells = dict(zip(_ORDER_HEADINGS, values, strict=True))
            yield cells | {"time": entry.time, "trader": entry.trader, "security": entry.security.text}
        elif isinstance(entry, Cancellation) and not entry.is_lapse:
            for number in entry.ids:
                yield {"time": entry.time, "order id": number, "order step": "cancel"}


def _hidden_expiries(state: State) -> dict[int, list[int]]:
    """The orders that had expired before a back-dated change, by its place. Its own time would not show that."""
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
