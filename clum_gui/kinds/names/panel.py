"""A named market's two charts: a priced list of the names, and the share levels."""

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.kinds.beside_levels import BesideLevels
from clum_gui.kinds.names.model import NamesModel
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.trading.news.controls import NewsButton, ask_for_news, takes_news
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Label, Line, button, column, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from core import MarketError
from core.views import formatting
from core.views.kinds.names import CHANCE_COLUMNS, PRICE_COLUMNS, NameRow, NameRows, named_space
from core.views.plain.typed import as_chance
from core.views.table import Column

HELP = "Click a name to put it on the ticket. Ctrl+click adds it to those already there, or takes it out."
SHARE_TIP = "The part of Other's price that the new name takes."
FEW_NAMES = 12
"""So few names need no field to find one."""


class NameChartsPanel(BesideLevels):
    def __init__(
        self, model: NamesModel, accounts: AccountsModel, simulation: SimulationModel, history: QWidget | None
    ) -> None:
        super().__init__(model.market)
        self._model, self._simulation, self._is_plain = model, simulation, history is not None
        self.table = Table("Names", self._columns(), "No name matches.")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.search, self.caption = Field("Find a name", hint="Find a name", letters=14), Line(role="caption", tip=HELP)
        self.name, self.share = (
            Field("New name", hint="A new name, split from Other"),
            Field("Share of Other", tip=SHARE_TIP, letters=8),
        )
        self.add, self.error = button("Add", self._add), ErrorLabel()
        self.news, self._row_news = NewsButton(model.ticket), self.table.offer("Give news of this name…")
        self._row_news.triggered.connect(self._ask_for_news)
        self._adding, card = QWidget(), Card()
        taking = () if self._is_plain else (Label("taking", "muted", SHARE_TIP), self.share)
        self._adding.setLayout(row(self.name, *taking, self.add, spacing=4))
        heading = row(
            Label("Chances" if self._is_plain else "Prices", "title", HELP), self.caption, self.news, self.search
        )
        card.fill(column(heading, self.table, self.error, self._adding, spacing=4), theme.SPACE // 2)
        self.place(card, self.table, history)
        self.table.chosen.connect(self._pick)
        self.search.textEdited.connect(model.set_search)
        for field in (self.name, self.share):
            field.returnPressed.connect(self._add)
            field.textEdited.connect(lambda: self.error.report(""))
        model.listing.finished.connect(self._show)
        model.added.connect(self._clear_fields)
        model.addition_refused.connect(self._refuse)
        model.ticket.previewed.connect(Redraw(self, self.table.viewport().update).request)
        model.market.opened.connect(self._start_afresh)
        model.market.changed.connect(Redraw(self, model.refresh, most_per_second=5).request)

    def _columns(self) -> list[Column]:
        def bar(row: NameRow) -> tuple[float, bool]:
            selection = self._model.selection
            return row.price.value / row.rows.dearest, selection is not None and bool(selection.payoff(row.place))

        def label(row: NameRow) -> str:
            return row.label(self._simulation.hidden_result)

        figures = CHANCE_COLUMNS if self._is_plain else PRICE_COLUMNS
        return [Column("Name", lambda row: row.name, label, is_text=True, bar=bar), *figures]

    @Slot(object)
    def _show(self, rows: NameRows) -> None:
        space, caption = named_space(rows.state), rows.caption(self._simulation.hidden_result)
        self.table.set_rows(rows)
        self._row_news.setEnabled(takes_news(self._model.market))
        self.caption.setText(caption)
        set_tip(self.caption, f"{caption}. {HELP}")
        self.search.follow(self._model.search)
        self.search.setVisible(not self._is_plain or space.size > FEW_NAMES or bool(self._model.search))
        self._adding.setVisible(space.listing.is_open)
        self._adding.setEnabled(rows.state.settlement is None)
        self.share.setPlaceholderText(formatting.percent(float(space.usual_share)))

    @Slot(object)
    def _pick(self, row: NameRow) -> None:
        self._model.pick(
            row.place, keeping=bool(QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier)
        )
        self.table.clearSelection()  # Rows move as prices do, so the bars show what is on the ticket.

    @Slot()
    def _ask_for_news(self) -> None:
        if (index := self.table.currentIndex()).isValid():
            clicked = self.table.cells.row(index.row())
            ask_for_news(self, self._model.ticket, named_space(clicked.rows.state).single(clicked.place))

    @Slot()
    def _add(self) -> None:
        self._model.add(self.name.text(), as_chance(self.share.text()))

    @Slot()
    def _clear_fields(self) -> None:
        self.name.clear()
        self.share.clear()
        self.error.report("")

    @Slot()
    def _start_afresh(self) -> None:
        self._clear_fields()
        self.search.clear()
        self.table.forget()

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.error.report(formatting.sentence(str(error)), self.share if error.field == "share" else self.name)
