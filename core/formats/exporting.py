"""A market as tables: the trade list that an import reads back, and the results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from core.formats.spreadsheet import Cell, Sheet
from core.ledger.state import State
from core.ledger.valuation import holdings, leaderboard
from core.support.units import as_decimal

OPENING_TRADER = "Opening state"


def market_sheets(state: State) -> dict[str, Sheet]:
    return {"Trades": trade_rows(state), "Traders": _trader_rows(state), "Positions": _position_rows(state)}


def trade_rows(state: State) -> Iterator[Sequence[Cell]]:
    """`cost` includes the fee. An import ignores both, and prices each trade again. Added names have rows too."""
    lot, additions = state.terms.lot, defaultdict(list)
    for trades_before, addition in state.additions:
        additions[trades_before].append((addition.time, *[None] * 5, addition.name, addition.share))
    blanks = (None, None) if additions else ()
    yield (
        "time",
        "trader",
        "security",
        "shares",
        "cost",
        "fee",
        *(("new outcome", "part of other") if additions else ()),
    )
    for security, lots in state.opening.contents():
        yield None, OPENING_TRADER, security, as_decimal(lots * lot), None, None, *blanks
    yield from additions.get(0, ())
    for number, trade in enumerate(state.trades, 1):
        amounts = map(as_decimal, (trade.lots * lot, trade.total, trade.fee))
        yield trade.time, trade.trader, trade.security.text, *amounts, *blanks
        yield from additions.get(number, ())


def _trader_rows(state: State) -> Iterator[Sequence[Cell]]:
    yield "trader", "cash", "value", "value if sold", "profit", "realised", "payout", "trades"
    for row in leaderboard(state):
        money = map(as_decimal, (row.account.cash, row.value, row.if_sold, row.profit, row.account.realised))
        payout = as_decimal(state.settlement.payouts[row.trader]) if state.settlement else None
        yield row.trader, *money, payout, row.account.trades


def _position_rows(state: State) -> Iterator[Sequence[Cell]]:
    yield "trader", "holding", "held", "cost", "value", "value if sold", "price"
    for trader in sorted(state.accounts):
        for position, price, value, if_sold in holdings(state, trader):
            amounts = map(as_decimal, (position.lots * state.terms.lot, position.basis, value, if_sold))
            yield trader, state.space.spelling(position.security), *amounts, price.value
