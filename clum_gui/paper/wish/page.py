"""WISH, from the paper's appendix."""

import math

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui import formatting, theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.wish.model import WishModel
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Figure, Label, Line, button, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.transport import Transport
from clum_gui.widgets.waiting import Meter
from core import MarketError
from core.makers import Price
from core.paper.wish import USUAL_REPETITIONS

NOTHING = "—"
REPETITIONS_TIP = "T, the number of random hashes at each level. Type paper for as many as the paper's guarantee needs."


class WishPanel(QWidget):
    def __init__(self, model: WishModel) -> None:
        super().__init__()
        self._model = model
        self.security = Field("Security to price", tip="A formula. The guarantee is for the form A | B.")
        self.repetitions = Field("Repetitions", str(USUAL_REPETITIONS), tip=REPETITIONS_TIP, letters=6)
        self.run = button("Run", self._run_or_cancel, role="primary", tip="Draw new hashes.")
        self.transport, self.error = Transport(model.playback, "level"), ErrorLabel()
        self.source, self.guarantee = Label(role="caption", wraps=True), Label(role="muted", wraps=True)
        self.estimate = Figure("WISH's estimate", "From the medians at the levels played so far.")
        self.exact = Figure("Exact price", "The market's own price.")
        self.factor = Figure("Off by a factor of", "The larger of the two over the smaller.")
        self.cards = ChartCard(), ChartCard()
        title = column(Line("WISH: a price from hashing", "figure"), self.source, spacing=0)
        figures = row(title, self.estimate, self.exact, self.factor, spacing=4 * theme.SPACE)
        figures.setStretch(0, 1)
        controls = row(
            Label("Security", "muted"),
            self.security,
            Label("T", "muted", REPETITIONS_TIP),
            self.repetitions,
            self.run,
            self.transport,
        )
        heading, charts = Card(), row(*self.cards, spacing=4)
        heading.fill(column(figures, controls, self.error, self.guarantee))
        for index in range(2):
            charts.setStretch(index, 1)
        layout = column(heading, charts, Meter(model.job), spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for field in (self.security, self.repetitions):
            field.returnPressed.connect(self.ask)
        self._asked = "", self.repetitions.text()
        redraw = Redraw(self, self._draw)
        for signal in (model.changed, model.job.busy_changed):
            signal.connect(redraw.request)
        model.job.refused.connect(self._refuse)
        model.job.busy_changed.connect(self._follow)
        model.market.opened.connect(self._start_afresh)
        model.outdated.connect((following := Redraw(self, self._follow_market, most_per_second=1)).request)
        following.request()

    @Slot()
    def ask(self) -> None:
        self._asked = self.security.text(), self.repetitions.text()
        self.error.report("")
        self.security.setModified(True)  # So that a refused formula stays to be mended.
        self._model.start(*self._asked, is_asked=True)

    def _follow_market(self) -> None:
        if not (self._model.obstacle and (self._model.run or self._model.job.is_busy)):
            self._model.start(*self._asked, is_asked=False)

    def _draw(self) -> None:
        model, run, estimate = self._model, self._model.run, self._model.estimate
        stand_in = f"{model.obstacle}, so this runs on a simulated demo of 12 events."
        self.source.setText(stand_in if model.obstacle else f"On the open market: {model.market.title}")
        for card, chart in zip(self.cards, model.charts(), strict=True):
            card.display(chart)
        if run is None or estimate is None:
            for figure in (self.estimate, self.exact, self.factor):
                figure.display(NOTHING)
            self.guarantee.setText(" ")
            return
        if not self.security.isModified():
            self.security.setText(run.security.text)
        self.estimate.display(formatting.price(Price(estimate.price, estimate.log_price), run.security))
        self.exact.caption.setText("Exact price" if run.price.error is None else "The market's estimate")
        self.exact.display(formatting.price(run.price, run.security))
        distance = abs(estimate.log_price - run.price.log)
        self.factor.display(f"{math.exp(distance):,.2f}" if distance < 14 else "over 1M")
        self.guarantee.setText(f"The paper's guarantee {estimate.guarantee}.")

    @Slot()
    def _run_or_cancel(self) -> None:
        if self._model.job.is_busy:
            self._model.job.cancel()
        else:
            self.ask()

    @Slot()
    def _start_afresh(self) -> None:
        self._asked = "", str(USUAL_REPETITIONS)
        self.security.setText("")
        self.repetitions.setText(self._asked[1])
        self.error.report("")

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.error.report(
            formatting.sentence(str(error)), self.repetitions if error.field == "repetitions" else self.security
        )

    @Slot(bool)
    def _follow(self, busy: bool) -> None:
        self.run.setText("Cancel" if busy else "Run")
