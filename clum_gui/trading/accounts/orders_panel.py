"""The limit orders that are waiting."""

from typing import NamedTuple

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence

from clum_gui.trading.accounts.orders import OrdersModel
from clum_gui.widgets.controls import Card, Line, button, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.table_model import Column
from core.ledger import NEVER, RestingOrder, State
from core.support import as_decimal
from core.views import formatting


class OrderRow(NamedTuple):
    state: State
    order: RestingOrder

    @property
    def shares(self) -> int:
        return abs(self.order.lots) * self.state.terms.lot


COLUMNS = (
    Column("#", lambda row: row.order.id),
    Column("Trader", lambda row: row.order.trader, is_text=True),
    Column("Side", lambda row: "Buy" if row.order.side > 0 else "Sell", is_text=True, sign=lambda row: row.order.side),
    Column("Security", lambda row: row.state.space.label(row.order.security), is_text=True),
    Column("Resting", lambda row: as_decimal(row.shares), lambda row: formatting.exact_amount(row.shares)),
    Column(
        "At",
        lambda row: float(row.order.limit),
        lambda row: formatting.limit_price(row.order.limit, row.order.security),
    ),
    Column(
        "Expires",
        lambda row: row.order.deadline,
        lambda row: NEVER if row.order.deadline == NEVER else formatting.moment(row.order.deadline)[5:16],
        "In UTC.",
    ),
)


class OrdersPanel(Card):
    def __init__(self, model: OrdersModel) -> None:
        super().__init__()
        self._model = model
        self.table = Table("Orders", COLUMNS, "No orders are waiting. Choose Limit on the ticket to leave one.")
        self.summary, self.cancel = Line(role="caption"), button("Cancel", self._cancel, tip="The selected orders.")
        self.fill(column(self.table, row(self.summary, self.cancel), spacing=4), 4)
        self.table.offer("Cancel", QKeySequence(Qt.Key.Key_Delete)).triggered.connect(self._cancel)
        self.table.selectionModel().selectionChanged.connect(self._follow_selection)
        redraw = Redraw(self, self._draw, most_per_second=5)
        model.market.opened.connect(self.table.forget)
        model.market.changed.connect(redraw.request)
        model.ticket.trader_changed.connect(redraw.request)

    def take_focus(self) -> None:
        self._draw()  # Behind a tab, it has not kept up.
        self.table.setFocus(Qt.FocusReason.TabFocusReason)

    @property
    def _selected(self) -> list[RestingOrder]:
        return [self.table.cells.row(index).order for index in self.table.selected()]

    @Slot()
    def _cancel(self) -> None:
        if orders := self._selected:
            self._model.cancel(orders)

    @Slot()
    def _follow_selection(self) -> None:
        self.cancel.setEnabled(bool(self.table.selected()))

    def _draw(self) -> None:
        market, trader, chosen = self._model.market, self._model.ticket.trader, [own.id for own in self._selected]
        state = market.state
        orders = state.orders.resting(market.shown_time)
        self.table.set_rows([OrderRow(state, order) for order in orders])
        if chosen != [own.id for own in self._selected]:  # Rows have moved up, and Cancel must not hit another order.
            self.table.clearSelection()
        reserved = sum(order.reserve(state.terms).cash for order in orders if order.trader == trader)
        self.summary.setText(f"{trader}: {formatting.money(reserved, up=True)} of cash is held for purchases")
        self._follow_selection()
