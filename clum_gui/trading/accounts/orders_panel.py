"""The limit orders that are waiting."""

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence

from clum_gui.trading.accounts.orders import OrdersModel
from clum_gui.widgets.controls import Card, Line, button, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from core.views.orders import ORDER_COLUMNS, OrderRow, order_rows, reserved_text
from core.views.plain.tables import WAITING_COLUMNS


class OrdersPanel(Card):
    def __init__(self, model: OrdersModel, *, is_plain: bool = False) -> None:
        super().__init__()
        self._model, self._is_plain = model, is_plain
        columns = WAITING_COLUMNS if is_plain else ORDER_COLUMNS
        self.table = Table("Orders", columns, "No orders are waiting. Choose Limit on the ticket to leave one.")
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
    def _selected(self) -> list[OrderRow]:
        return [self.table.cells.row(index) for index in self.table.selected()]

    @Slot()
    def _cancel(self) -> None:
        if orders := [own.order for own in self._selected]:
            self._model.cancel(orders)

    @Slot()
    def _follow_selection(self) -> None:
        self.cancel.setEnabled(bool(self.table.selected()))

    def _draw(self) -> None:
        market, trader, chosen = self._model.market, self._model.ticket.trader, [own.order.id for own in self._selected]
        rows = order_rows(market.state, market.shown_time)
        if self._is_plain:
            rows = [own for own in rows if own.order.trader == trader]
        self.table.set_rows(rows)
        if chosen != [
            own.order.id for own in self._selected
        ]:  # Rows have moved up, and Cancel must not hit another order.
            self.table.clearSelection()
        self.summary.setText(reserved_text(rows, trader))
        for part in (self.summary, self.cancel):
            part.setVisible(bool(rows) or not self._is_plain)
        self._follow_selection()
