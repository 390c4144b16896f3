"""What one guest has in a question: their cash and profit, their positions, and their waiting orders."""

from collections.abc import Sequence
from typing import Any

from core.ledger import NEVER, Position, State
from core.support import now
from core.views import formatting
from core.views.accounts import PositionRow
from core.views.guests.boards import board_of
from core.views.guests.figures import figure, result_figure
from core.views.kinds.board import Data
from core.views.orders import OrderRow
from core.views.plain.headline import purse_of
from core.views.plain.tables import HOLDING_COLUMNS, WAITING_COLUMNS
from core.views.plain.ticket import shares_of
from core.views.table import Column

FORECAST = "(forecast)"
"""Stands for the guest's forecast, whose own spelling is long. No security is written so."""
MOST_POSITIONS = 100
"""Each is priced for every request, and a program can hold far more than a page could list."""


def holdings_of(state: State, trader: str, *, is_priced: bool = True) -> Data:
    account = state.account(trader)
    rows = [PositionRow(state, trader, own) for own in account.holdings()[:MOST_POSITIONS]]
    orders = [OrderRow(state, own) for own in state.orders.resting(now()) if own.trader == trader]
    profit = [result_figure("Profit", purse_of(state, trader).profit)] if is_priced else []
    more = len(account.open_positions()) - len(rows)
    breakdowns = board_of(state).breakdowns(state, [row.position.security for row in rows]) if is_priced else {}
    positions = [
        _position(row)
        | {"detail": _worth(row) if is_priced else "", "breakdown": breakdowns.get(row.position.security.key)}
        for row in rows
    ]
    return {
        "figures": [figure("Your cash", formatting.money(account.cash)), *profit],
        "positions": positions,
        "left_out": f"And {formatting.count(more, 'more position')}." if more else "",
        "orders": list(map(_order, orders)),
    }


def has_dealt(state: State, trader: str) -> bool:
    return trader in state.accounts or trader in state.orders.reserved


def involvement(state: State, trader: str) -> str:
    """Say in a few words what a guest has in a question, without pricing anything."""
    if state.settlement is not None and trader in state.accounts:
        return f"Your profit {formatting.money(state.account(trader).realised, signed=True)}"
    if positions := state.account(trader).open_positions():
        return f"You hold {formatting.count(len(positions), 'position')}"
    return "You have orders" if trader in state.orders.reserved else ""


def holding_key(state: State, position: Position) -> str:
    """Name a position, for the ticket that is to close it."""
    return FORECAST if position.security.legs else state.space.spelling(position.security)


def order_text(row: OrderRow) -> str:
    shown = _cells(WAITING_COLUMNS, row)
    return f"{shown['Waiting to']} at {shown['At']} or {'less' if row.order.side > 0 else 'more'}"


def _position(row: PositionRow) -> Data:
    state, position = row.state, row.position
    label = shares_of(state, position.security, abs(position.lots))
    if position.lots > 0:
        verb, label = "Withdraw" if position.security.legs else "Sell", label[0].upper() + label[1:]
    else:
        verb, label = "Buy back", f"You owe {label}"
    return {
        "label": label,
        "verb": verb,
        "closing": {"mode": "sell", "holding": holding_key(state, position)},
        "can_close": state.status == "open",
    }


def _worth(row: PositionRow) -> str:
    shown = _cells(HOLDING_COLUMNS, row)
    if row.position.lots > 0:
        return f"Paid {shown['Paid']} · sells for {shown['Sells for']} ({shown['Profit']})"
    return f"Buying it back costs {formatting.money(-row.valued.if_sold, up=True)} ({shown['Profit']})"


def _order(row: OrderRow) -> Data:
    order = row.order
    is_endless = order.deadline in (NEVER, row.state.terms.closes)
    detail = "" if is_endless else f"Until {formatting.day_and_time(order.deadline)}"
    return {"id": order.id, "label": order_text(row), "detail": detail}


def _cells(columns: Sequence[Column], row: Any) -> dict[str, str]:
    return {column.heading: column.shown(row) for column in columns}
