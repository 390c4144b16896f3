"""A Boolean market's two charts: a tile or a row for each event, and beside them the total or the share levels."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Slot
from PySide6.QtWidgets import QComboBox, QMenu, QScrollArea, QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.kinds.beside_levels import BesideLevels
from clum_gui.kinds.events.model import EventsModel, Join
from clum_gui.kinds.events.rows import MAX_ROWS, EventRows
from clum_gui.kinds.events.tiles import HELP, TileGrid
from clum_gui.kinds.events.totals import TotalsCard
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.trading.news.controls import NewsButton, offer_news
from clum_gui.widgets.controls import (
    STRETCH,
    Card,
    ErrorLabel,
    Field,
    Label,
    Segments,
    button,
    choice,
    column,
    named,
    row,
)
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale
from core.support import quote_name
from core.views import formatting
from core.views.hosting.ruled_out import RULED_OUT
from core.views.kinds.events.prices import event_tiles, events_sheet, mean_error_text
from core.views.kinds.events.view import event_space

ONE_EVENT = "One event"
GIVEN_TIP = "Choose an event, or type any formula, to see each price if that is true. Shift+click a tile does it too."


class EventChartsPanel(BesideLevels):
    def __init__(
        self, model: EventsModel, accounts: AccountsModel, simulation: SimulationModel, history: QWidget | None
    ) -> None:
        super().__init__(model.market)
        self._model, self._simulation, self._history = model, simulation, history
        self.tiles, self.legend = TileGrid(), Legend()
        self.tiles.export.legend = self.legend
        self.rows, self.totals = EventRows(), TotalsCard(model)
        self.side_view = Segments("Beside the events", ("Total", "Shares sold"))
        self.join = choice("How clicked events are joined", [ONE_EVENT, *(join.value for join in Join)])
        self.number = Field("How many of them", model.count, letters=2)
        self.clear = button("Clear", model.clear, tip="Start the formula again.")
        self.given, self.error = named(QComboBox(editable=True), "Given that", GIVEN_TIP), ErrorLabel()
        self.given.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.given.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.given.setCompleter(None)  # type: ignore[arg-type]
        follow_scale(self, lambda: self.given.setMinimumWidth(theme.scaled(11 * theme.SPACE)))
        if field := self.given.lineEdit():
            field.setPlaceholderText("nothing")
        self.news = NewsButton(model.ticket)
        for picture in (self.tiles, self.rows):
            picture.export.add_entries = partial(self._offer_news, picture)
        self._lay_out()
        self.tiles.picked.connect(model.click)
        self.rows.picked.connect(model.pick)
        self.rows.given.connect(model.toggle_given)
        self.side_view.chosen.connect(self._choose_side)
        self.tiles.given.connect(model.toggle_given)
        self.tiles.entered.connect(model.ticket.submit)
        self.join.activated.connect(self._set_join)
        self.number.textEdited.connect(self._set_join)
        self.given.editTextChanged.connect(model.set_given)
        model.market.opened.connect(self._start_afresh)
        redraw = Redraw(self, self._draw)
        for signal in (model.changed, simulation.changed):
            signal.connect(redraw.request)
        redraw.request()
        model.market.changed.connect(Redraw(self, model.refresh, most_per_second=8).request)
        self._start_afresh()

    def _lay_out(self) -> None:
        scroller, card = QScrollArea(widgetResizable=True), Card()
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        events, self._side = QWidget(), QWidget()
        events.setLayout(column(self.tiles, self.rows))
        scroller.setWidget(events)
        self._side.setLayout(column(self.side_view, self.totals, self._history or self.levels, spacing=2))
        title = Label("Chances given" if self._history else "Prices given", "title", HELP)
        heading = row(title, self.given, STRETCH, self.join, self.number, self.clear, spacing=4)
        heading.setStretch(1, 3)
        layout = column(heading, self.error, scroller, row(self.legend, self.news), spacing=2)
        layout.setStretch(2, 1)
        card.fill(layout, theme.SPACE // 2)
        self.place(card, self.tiles, self._side)

    @Slot()
    def _start_afresh(self) -> None:
        self.given.clear()
        if self._model.is_open:
            self.given.addItems(["", *map(quote_name, self._model.events)])
            has_rows = len(self._model.events) <= MAX_ROWS
            self.tiles.setVisible(not has_rows)
            self.rows.setVisible(has_rows)
            self.setFocusProxy(self.rows.rows[0].yes if has_rows else self.tiles)
            has_total = bool(event_space(self._model.market.state).weights)
            self.side_view.setVisible(has_total and self._history is None)
            self.side_view.choose(0 if has_total else 1)
            self._choose_side()

    def _offer_news(self, picture: TileGrid | EventRows, menu: QMenu, point: QPoint | None) -> None:
        if (index := picture.index_at(point)) is not None:
            event = self._model.market.state.security(quote_name(self._model.events[index]))
            offer_news(menu, self, self._model.ticket, event)

    @Slot()
    def _choose_side(self) -> None:
        self.totals.setVisible(self.side_view.index == 0)
        (self._history or self.levels).setVisible(self.side_view.index == 1)

    @Slot()
    def _set_join(self) -> None:
        chosen = self.join.currentText()
        self._model.set_join(None if chosen == ONE_EVENT else Join(chosen), self.number.text())

    def _draw(self) -> None:
        model, prices, colours = self._model, self._model.prices, theme.colours()
        self.join.setCurrentText(model.join.value if model.is_building else ONE_EVENT)
        self.number.follow(model.count)
        self.number.setVisible(model.is_building and model.join.counts)
        self.clear.setVisible(model.is_building or self._history is None)
        if self.given.currentText() != model.given:
            self.given.setEditText(model.given)
        self.error.report(formatting.sentence(str(model.error)) if model.error else "", self.given)
        settlement = model.market.state.settlement
        result = settlement.outcome if settlement else self._simulation.hidden_result
        crowd = None if model.market.is_round or settlement or self._history else self._simulation.crowd
        truth = crowd.result if crowd and result is None else result
        tiles = event_tiles(model.market.state, prices, model.picked, result)
        self.tiles.display(tiles)
        self.rows.display(tiles)
        has_map = len(tiles) > MAX_ROWS
        self.rows.export.data = self.tiles.export.data = None if prices is None else lambda: events_sheet(prices)
        errors = [price.error for price in prices.shown if price.error is not None] if prices else []
        self.legend.display(
            *([("", f"Estimates, within {formatting.points(max(errors))}")] if errors else []),
            *([(colours.peak, "Happens (simulated)")] if result is not None and settlement is None and has_map else []),
            *([("", mean_error_text(prices, truth))] if prices and isinstance(truth, int) and not prices.given else []),
            *([("", "The ticket does not take this as given")] if prices and prices.given else []),
            *((theme.by_chance(chance).name(), f"{chance:.0%}") for chance in (0, 0.5, 1) if has_map),
            *([(colours.line, RULED_OUT)] if has_map and any(tile.called is False for tile in tiles) else []),
            ("", "Ctrl+click to combine"),
            ("", "Shift+click for given"),
        )
