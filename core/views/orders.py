"""The limit orders that are waiting, as rows, and the notice that one has been filled."""

from collections.abc import Iterable
from typing import NamedTuple

from core.ledger import NEVER, RestingOrder, State
from core.views import formatting
from core.views.table import Column, shares_column


class OrderRow(NamedTuple):
    state: State
    order: RestingOrder

    @property
    def shares(self) -> int:
        return abs(self.order.lots) * self.state.terms.lot


ORDER_COLUMNS = (
    Column("#", lambda row: row.order.id),
    Column("Trader", lambda row: row.order.trader, is_text=True),
    Column("Side", lambda row: "Buy" if row.order.side > 0 else "Sell", is_text=True, sign=lambda row: row.order.side),
    Column("Security", lambda row: row.state.space.label(row.order.security), is_text=True),
    shares_column("Resting", lambda row: row.shares),
    Column(
        "At",
        lambda row: float(row.order.limit),
        lambda row: formatting.limit_price(row.order.limit, row.order.security),
    ),
    Column(
        "Expires",
        lambda row: row.order.deadline,
        lambda row: NEVER if row.order.deadline == NEVER else formatting.moment(row.order.deadline)[5:16],
        "In local time.",
    ),
)


def order_rows(state: State, time: str) -> list[OrderRow]:
    """List everyone's orders that have not expired by `time`."""
    return [OrderRow(state, order) for order in state.orders.resting(time)]


def reserved_text(rows: Iterable[OrderRow], trader: str) -> str:
    """Say how much of a trader's cash these orders hold back."""
    reserved = sum(order.reserve(state.terms).cash for state, order in rows if order.trader == trader)
    return f"{trader}: {formatting.money(reserved, up=True)} of cash is held for purchases"


def fill_notice(state: State, trader: str, trades_seen: int) -> str:
    """Tell of the trader's resting orders that were filled after the first `trades_seen` trades, if any were."""
    news = state.trades.between(trades_seen, len(state.trades)) if trades_seen < len(state.trades) else []
    fills = [own for own in news if own.link and own.link.was_resting and own.trader == trader]
    if not fills:
        return ""
    last, verb = fills[-1], "bought" if fills[-1].lots > 0 else "sold"
    shares = formatting.exact_amount(abs(last.lots) * state.terms.lot)
    more = f", after {formatting.count(len(fills) - 1, 'other fill')}" if len(fills) > 1 else ""
    return f"Your order {verb} {shares} of {state.space.label(last.security)}{more}."
