"""A question and its description, with its forecast, one's cash and profit, and Settle."""

from functools import partial

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.runtime.jobs import Job
from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.header_panel import market_labels
from clum_gui.trading.wording_panel import WordingPanel
from clum_gui.widgets.controls import Card, Figure, Label, Line, button, column, restyle, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale
from core.ledger import State
from core.support import DEFAULT_TRADER
from core.views import formatting
from core.views.plain.headline import Purse, outlook_of, purse_of, status_line
from core.views.plain.outlook import Outlook
from core.views.plain.words import plain_sentence

WIDEST_OUTLOOK = 280


class PlainHeader(Card):
    settle_asked = Signal()

    def __init__(self, play: PlayModel) -> None:
        super().__init__()
        self._play, self._market, self._job = play, play.market, Job(self)
        self.title = Label(role="question", wraps=True)
        self.outlook, self.detail = Label(role="outlook"), Label(role="muted")
        self.wording, self.status = WordingPanel(self._market, is_in_header=True), Line(role="muted")
        self.notes = Label(role="caption", wraps=True)
        self.cash = Figure("Your cash", "What you have left to trade with.")
        self.profit = Figure("Your profit", "If you sold everything now.")
        self.rank = Figure("Rank", "By profit, among you and the simulated traders.")
        self.clock = Figure("Time left", "The round ends with the crowd's last trade. Pause stops the clock.")
        self.settle = button("Settle", self.settle_asked.emit, tip="Say what happened, and pay everyone.")
        self._lay_out()
        self._job.finished.connect(self._show_figures)
        self._market.opened.connect(self._forget)
        redraw = Redraw(self, self._draw, most_per_second=10)
        for signal in (play.changed, self._market.changed, self._market.ticked):
            signal.connect(redraw.request)
        self._market.changed.connect(Redraw(self, self._refresh, most_per_second=5).request)

    def _lay_out(self) -> None:
        forecast = QWidget()
        # It keeps its height whether or not there is a detail, so that the first trade moves nothing.
        follow_scale(forecast, lambda: forecast.setMinimumHeight(theme.scaled(5 * theme.SPACE)))
        forecast.setLayout(column(self.outlook, self.detail, spacing=0))
        top = row(
            self.title, forecast, self.cash, self.profit, self.rank, self.clock, self.settle, spacing=3 * theme.SPACE
        )
        top.setStretch(0, 1)
        for part in (forecast, self.cash, self.profit, self.rank, self.clock):
            top.setAlignment(part, Qt.AlignmentFlag.AlignVCenter)
        self.fill(column(top, self.wording, self.status, self.notes, spacing=2))

    def _refresh(self) -> None:
        self._job.refresh(partial(_figures, self._market.present))

    @Slot()
    def _forget(self) -> None:
        self._job.cancel()
        for label in (self.outlook, self.detail, self.cash.value, self.profit.value):
            label.clear()

    @Slot(object)
    def _show_figures(self, figures: tuple[Outlook, Purse]) -> None:
        outlook, purse = figures
        room = theme.scaled(WIDEST_OUTLOOK)
        for label, text in ((self.outlook, outlook.figure), (self.detail, outlook.detail)):
            label.ensurePolished()
            label.setText(label.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room))
            set_tip(label, outlook.text)
        self.detail.setVisible(bool(outlook.detail))
        self.cash.display(formatting.money(purse.cash))
        self.profit.display(formatting.money(purse.profit, signed=True))

    def _draw(self) -> None:
        market, state, place = self._market, self._market.present, self._play.place
        labels = [*market_labels(market), *([] if market.path or market.is_copy or market.is_demo else ["Not saved"])]
        self.title.setText(market.title)
        self.status.setText(status_line(state, labels))
        set_tip(self.status, self.status.text())
        restyle(self.status, "role", "warning" if state.status == "closed" else "muted")
        notes = market.source.notes if state.terms.origin else ()  # Any other file's notes were in a notice.
        self.notes.setText(" ".join(map(plain_sentence, notes)))
        self.notes.setVisible(bool(notes))
        self.settle.setVisible(state.settlement is None and not market.is_round)
        restyle(self.settle, "role", "primary" if state.status == "closed" else "")
        for figure in (self.rank, self.clock):
            figure.setVisible(market.is_round)
        self.rank.display(f"{place.rank} of {place.players}" if place else "—")
        self.clock.display(formatting.minutes(self._play.seconds_left if market.is_playing else 0))


def _figures(state: State) -> tuple[Outlook, Purse]:
    return outlook_of(state), purse_of(state, DEFAULT_TRADER)
