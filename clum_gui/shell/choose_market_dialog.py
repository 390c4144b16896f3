"""Lists the markets in a dump, so that one can be opened."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.table import Table
from core.formats import Listing, ManyMarketsError
from core.views.formatting import sentence
from core.views.table import Column

COLUMNS = (
    Column("Title", lambda listing: listing.title or listing.id, is_text=True),
    Column("Id", lambda listing: listing.id, is_text=True),
    Column("Rows", lambda listing: listing.rows, lambda listing: f"{listing.rows:,}", "Its trades or prices."),
)
WIDTH, HEIGHT = 760, 500


class ChooseMarketDialog(FormDialog):
    """Offers the markets with the busiest first, and narrows them to those that match what is typed."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, question: ManyMarketsError) -> None:
        super().__init__(parent, "Which market?", "Open", sentence(question.cause))
        self._listings = question.listings
        self.search = Field("Find", hint="Part of a title, or an id")
        self.table = Table("Markets", COLUMNS, "No market matches.")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.add_row("Find", self.search)
        self.body.addWidget(self.table, 1)
        self.search.textChanged.connect(self._narrow)
        self.table.activated.connect(self.accept)
        self._narrow()
        self.resize(theme.scaled(WIDTH), theme.scaled(HEIGHT))

    def commit(self) -> bool:
        for at in self.table.selected():
            self.chosen.emit(self.table.cells.row(at))
        return bool(self.table.selected())

    @Slot()
    def _narrow(self) -> None:
        words = self.search.text().casefold().split()

        def matches(listing: Listing) -> bool:
            text = f"{listing.title} {listing.id}".casefold()
            return all(word in text for word in words)

        shown = list(filter(matches, self._listings)) if words else self._listings
        self.table.set_rows(shown)
        self.table.selectRow(0)
        self.confirm.setEnabled(bool(shown))
