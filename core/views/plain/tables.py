"""The columns of a question's tables, in plain words. Their rows are those of the fuller tables."""

from core.ledger import NEVER
from core.support import as_decimal
from core.views import formatting
from core.views.accounts import LEADER_COLUMNS
from core.views.history.trades import TradeRow
from core.views.orders import ORDER_COLUMNS, OrderRow
from core.views.plain.headline import shown_profit
from core.views.plain.ticket import shares_of
from core.views.table import Column, money_column


def _trade_text(row: TradeRow) -> str:
    trade = row.trade
    verbs = ("Changed to" if trade.replaced else "Placed", "Withdrew") if trade.security.legs else ("Bought", "Sold")
    if trade.replaced and len(trade.security.legs) > 1:
        return "Changed a forecast"
    return f"{verbs[trade.lots < 0]} {shares_of(row.state, trade.security, abs(trade.lots))}"


def _order_text(row: OrderRow) -> str:
    order = row.order
    return f"{'Buy' if order.side > 0 else 'Sell'} {shares_of(row.state, order.security, abs(order.lots))}"


ACTIVITY_COLUMNS = (
    Column(
        "When",
        lambda row: formatting.moment(row.trade.time),
        lambda row: formatting.day_and_time(row.trade.time),
        is_text=True,
        order=lambda row: row.number,
    ),
    Column("Who", lambda row: row.trade.trader, is_text=True),
    Column("What", _trade_text, is_text=True),
    money_column("Cash", lambda row: -row.trade.total, "What the trader paid or received, with any fee.", signed=True),
)
HOLDING_COLUMNS = (
    Column("You hold", lambda row: shares_of(row.state, row.position.security, row.position.lots), is_text=True),
    Column(
        "Paid",
        lambda row: as_decimal(row.position.basis),
        lambda row: formatting.money(row.position.basis, up=True),
        "For what you still hold, with any fees.",
    ),
    money_column("Sells for", lambda row: row.valued.if_sold, "What selling it now would bring."),
    money_column(
        "Profit", lambda row: shown_profit(row.valued.if_sold - row.position.basis), "If sold now.", signed=True
    ),
)
WAITING_COLUMNS = (
    Column("Waiting to", _order_text, is_text=True, sign=lambda row: row.order.side),
    *(column for column in ORDER_COLUMNS if column.heading == "At"),
    Column(
        "Until",
        lambda row: row.order.deadline,
        lambda row: "cancelled" if row.order.deadline == NEVER else formatting.day_and_time(row.order.deadline),
    ),
)
RANK_COLUMNS = (
    *(column for column in LEADER_COLUMNS if column.heading in ("#", "Trader", "Cash")),
    money_column("Profit", lambda row: shown_profit(row.standing.profit), "If they sold everything now.", signed=True),
)
