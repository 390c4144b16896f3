"""What the trader on the ticket holds."""

from PySide6.QtCore import Slot

from clum_gui.trading.accounts.model import AccountsModel, PositionRow
from clum_gui.trading.ticket.text import forecast_contents
from clum_gui.widgets.controls import Card, Line, column
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.table_model import Column, money_column
from core.support import as_decimal
from core.views import formatting


def _shares(row: PositionRow) -> int:
    return row.position.lots * row.state.terms.lot


def _label(row: PositionRow) -> str:
    """A forecast is held as one lot, so its label gives the shares inside it."""
    security = row.position.security
    return f"a forecast: {forecast_contents(row.state, security)}" if security.legs else row.state.space.label(security)


def _average(row: PositionRow) -> float:
    return row.position.basis / _shares(row)


COLUMNS = (
    Column(
        "Security",
        _label,
        is_text=True,
        order=lambda row: row.position.security.order,
    ),
    Column(
        "Shares",
        lambda row: as_decimal(_shares(row)),
        lambda row: formatting.exact_amount(_shares(row)),
        "Negative for a short sale.",
    ),
    Column(
        "Avg cost",
        _average,
        lambda row: formatting.share_price(_average(row), row.position.security),
        "For each share held, fees included.",
    ),
    money_column("Value", lambda row: row.valued.value, "At the current price."),
    money_column(
        "If sold", lambda row: row.valued.if_sold, "What closing the position now would bring, after its fee."
    ),
    money_column("Realised", lambda row: row.position.realised, "Profit on the shares already closed.", signed=True),
)


class PositionsPanel(Card):
    def __init__(self, accounts: AccountsModel) -> None:
        super().__init__()
        self._accounts = accounts
        self.table, self.summary = Table("Positions", COLUMNS), Line(role="caption")
        self.fill(column(self.table, self.summary, spacing=4), 4)
        redraw = Redraw(self, self._draw, most_per_second=4)
        self.table.chosen.connect(self._choose)
        accounts.listed.connect(self.table.set_rows)
        accounts.market.opened.connect(self.table.forget)
        accounts.market.changed.connect(redraw.request)
        accounts.ticket.trader_changed.connect(redraw.request)

    def _draw(self) -> None:
        state, trader = self._accounts.market.state, self._accounts.ticket.trader
        account = state.account(trader)
        self.table.empty = (
            "Every position has been paid." if state.settlement else "No positions. What is bought shows here."
        )
        cash, realised = formatting.money(account.cash), formatting.money(account.realised, signed=True)
        self.summary.setText(f"{trader}: cash {cash} · realised profit {realised}")
        self._accounts.refresh_positions()

    @Slot(object)
    def _choose(self, row: PositionRow) -> None:
        self._accounts.ticket.close_position(row.position.security, row.position.lots)
