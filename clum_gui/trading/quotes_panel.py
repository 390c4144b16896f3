"""The quote board."""

from PySide6.QtCore import Slot
from PySide6.QtGui import QKeySequence

from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Label, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from core import MarketError
from core.views import formatting
from core.views.quotes import QUOTE_COLUMNS, BoardRow, quoted_size


class QuotesPanel(Card):
    def __init__(self, board: BoardModel, ticket: TicketModel) -> None:
        super().__init__()
        self._board, self._ticket = board, ticket
        self.table = Table("Quotes", QUOTE_COLUMNS, "Nothing is watched.")
        self.watch = Field("Watch a security", hint="+ Watch a security", tip="Type a security and press Enter.")
        self.error, self.size_note = ErrorLabel(), Label(role="caption", tip="Bid and ask are averages over this many.")
        self.fill(column(self.table, self.error, row(self.watch, self.size_note), spacing=4), 4)
        self.table.offer("Stop watching", QKeySequence(QKeySequence.StandardKey.Delete)).triggered.connect(
            self._unwatch
        )
        self.table.chosen.connect(self._choose)
        self.watch.returnPressed.connect(self._watch)
        self.watch.textEdited.connect(lambda: self.error.report(""))
        board.quoted.connect(self.table.set_rows)
        board.market.opened.connect(self.table.forget)
        board.market.changed.connect(Redraw(self, self._draw, most_per_second=5).request)

    def _draw(self) -> None:
        self.size_note.setText(quoted_size(self._board.market.state))
        self._board.refresh()

    @Slot(object)
    def _choose(self, quoted: BoardRow) -> None:
        self._ticket.choose(quoted.security)

    @Slot()
    def _watch(self) -> None:
        try:
            self._board.watch(self.watch.text())
        except MarketError as error:
            self.error.report(formatting.sentence(str(error)), self.watch)
        else:
            self.watch.clear()
            self.table.scrollToBottom()

    @Slot()
    def _unwatch(self) -> None:
        self._board.unwatch([self.table.cells.row(index).security for index in self.table.selected()])
        self.table.clearSelection()
