"""A market as tables: the trade list that an import reads back, and the results."""

from collections.abc import Iterator, Sequence

from core.formats.listed import OPENING_TRADER
from core.formats.spreadsheet import Cell, Sheet
from core.ledger.entries.addition import Addition
from core.ledger.entries.trade import Trade
from core.ledger.state import State
from core.ledger.valuation import leaderboard, prices_after_trades, valued_positions
from core.support.units import as_decimal


def market_sheets(state: State) -> dict[str, Sheet]:
    return {"Trades": trade_rows(state), "Traders": _trader_rows(state), "Positions": _position_rows(state)}


def trade_rows(state: State) -> Iterator[Sequence[Cell]]:
    """`cost` includes the fee. Each added name has a row in its place, with two more columns."""
    lot, entries, prices = state.terms.lot, state.history.entries, prices_after_trades(state)
    name_headings = ("new outcome", "part of other") if any(isinstance(entry, Addition) for entry in entries) else ()
    blanks = (None,) * len(name_headings)
    yield "time", "trader", "security", "shares", "cost", "fee", *name_headings, "price_after"
    for security, lots in state.opening.contents():
        yield None, OPENING_TRADER, security, as_decimal(lots * lot), None, None, *blanks, None
    for entry in entries:
        if isinstance(entry, Trade):
            amounts = map(as_decimal, (entry.lots * lot, entry.total, entry.fee))
            yield entry.time, entry.trader, entry.security.text, *amounts, *blanks, next(prices)
        elif isinstance(entry, Addition):
            yield entry.time, *[None] * 5, entry.name, entry.share, None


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
