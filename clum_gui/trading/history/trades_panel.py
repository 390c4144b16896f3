"""The list of trades, newest first, and the record of what was undone."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox

from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.controls import Card, column, named
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from core.views.history.activity import ActivityRows, NoticeRow, with_notice_rows
from core.views.history.trades import TRADE_COLUMNS, TradeRow, undone_rows
from core.views.plain.tables import ACTIVITY_COLUMNS


class TradesPanel(Card):
    def __init__(self, ticket: TicketModel, *, is_plain: bool = False) -> None:
        super().__init__()
        self._ticket, self._is_plain = ticket, is_plain
        advice = "Be the first." if is_plain else "Buy something, import a file, or press Simulate."
        self.table = Table(
            "Trades", with_notice_rows(ACTIVITY_COLUMNS if is_plain else TRADE_COLUMNS), f"No trades yet. {advice}"
        )
        self.shows_undone = named(QCheckBox("Show the undone trades instead"), "Show the undone trades")
        self.shows_undone.hide()
        self.fill(column(self.table, self.shows_undone, spacing=4), 4)
        redraw = Redraw(self, self._draw, most_per_second=5)
        self.table.chosen.connect(self._choose)
        self.shows_undone.toggled.connect(redraw.request)
        ticket.market.opened.connect(self.table.forget)
        ticket.market.changed.connect(redraw.request)

    def _draw(self) -> None:
        market = self._ticket.market
        present = market.present
        has_undone = present.history.has_undone and not self._is_plain
        self.shows_undone.setVisible(has_undone)
        self.table.set_rows(
            undone_rows(present) if has_undone and self.shows_undone.isChecked() else ActivityRows(market.state)
        )

    @Slot(object)
    def _choose(self, row: TradeRow | NoticeRow) -> None:
        if isinstance(row, TradeRow) and not (self._is_plain and row.trade.security.legs):  # It is all notation.
            self._ticket.choose(row.trade.security)
