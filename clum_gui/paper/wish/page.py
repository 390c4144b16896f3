"""WISH, from the paper's appendix."""

import math

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.wish.model import Run, Step, WishModel
from clum_gui.paper.wish.thinning import ThinningPlot, describe
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Figure, Label, Line, button, column, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import hide_while_presenting
from clum_gui.widgets.steps import Steps
from clum_gui.widgets.transport import Transport
from clum_gui.widgets.waiting import Meter
from core import MarketError
from core.makers import Price
from core.paper.wish import USUAL_REPETITIONS
from core.views import formatting

NOTHING = "—"
REPETITIONS_TIP = "T, the number of random hashes at each level. Type paper for as many as the paper's guarantee needs."

STEPS = {
    Step.WEIGH: "An outcome's weight is its price, but for a common factor.",
    Step.CONSTRAIN: "Impose i random parity constraints. Each halves the outcomes.",
    Step.ASK: "Ask the oracle for the heaviest survivor, inside and outside.",
    Step.REPEAT: "Repeat T times, and keep the medians. Go to 2, with i + 1.",
    Step.ADD_UP: "Count each median 2^(i − 1) times. The price is the inside's share.",
}


class WishPanel(QWidget):
    def __init__(self, model: WishModel) -> None:
        super().__init__()
        self._model = model
        self.security = Field("Security to price", tip="A formula. The guarantee is for the form A | B.")
        self.repetitions = Field("Repetitions", str(USUAL_REPETITIONS), tip=REPETITIONS_TIP, letters=6)
        self.run = button("Run", self._run_or_cancel, role="primary", tip="Draw new hashes.")
        self.transport, self.error = Transport(model.playback, "step"), ErrorLabel()
        self.source, self.guarantee = Label(role="caption", wraps=True), Label(role="muted", wraps=True)
        self.estimate = Figure("WISH's estimate", "From the medians at the levels played so far.")
        self.exact = Figure("Exact price", "The market's own price.")
        self.factor = Figure("Off by a factor of", "The larger of the two over the smaller.")
        self.cards = ChartCard(), ChartCard()
        self.constraint, self.counts = Line(role="title"), (Line(role="caption"), Line(role="caption"))
        self.grids = ThinningPlot("The outcomes inside", "accent"), ThinningPlot("The outcomes outside", "peak")
        self.steps = Steps("WISH", list(STEPS.values()))
        self._lay_out()
        for field in (self.security, self.repetitions):
            field.returnPressed.connect(self.ask)
        self._asked = "", self.repetitions.text()
        redraw = Redraw(self, self._draw)
        for signal in (model.changed, model.job.busy_changed, *(grid.resized for grid in self.grids)):
            signal.connect(redraw.request)
        model.demanded.connect(self._ask_for)
        model.job.refused.connect(self._refuse)
        model.job.busy_changed.connect(self._follow)
        model.market.opened.connect(self._start_afresh)
        model.outdated.connect((following := Redraw(self, self._follow_market, most_per_second=1)).request)
        following.request()

    def _lay_out(self) -> None:
        heading, thinning, charts = Card(), Card(), column(*self.cards, spacing=4)
        title = column(Line("WISH: a price from hashing", "figure"), self.source, spacing=0)
        figures = row(title, self.estimate, self.exact, self.factor, spacing=4 * theme.SPACE)
        figures.setStretch(0, 1)
        repetitions = Label("T", "muted", REPETITIONS_TIP), self.repetitions
        controls = row(Label("Security", "muted"), self.security, *repetitions, self.run, self.transport)
        heading.fill(column(figures, controls, self.error, self.guarantee, Meter(self._model.job), spacing=2), 4)
        self._sides = column(self.counts[0], self.grids[0], self.counts[1], self.grids[1], spacing=0)
        thinning.fill(self._sides, 4)
        hide_while_presenting(self, self.cards[1], self.cards[0].notice)
        (banner := Card()).fill(row(self.constraint), 4)
        pictures = row(thinning, charts, spacing=4)
        pictures.setStretch(0, 3)
        pictures.setStretch(1, 2)
        work = column(banner, pictures, spacing=0)
        work.setStretch(1, 1)
        layout = column(heading, row(work, self.steps, spacing=4), spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @Slot(str, str)
    def _ask_for(self, security: str, repetitions: str) -> None:
        self.security.setText(security)
        self.repetitions.setText(repetitions)
        self.ask()

    @Slot()
    def ask(self) -> None:
        self._asked = self.security.text(), self.repetitions.text()
        self.error.report("")
        self.security.setModified(True)  # So that a refused formula stays to be mended.
        self._model.start(*self._asked, is_asked=True)

    def _follow_market(self) -> None:
        if self._asked[0] and self._model.priced is self._model.market.state.book:
            return
        if not (self._model.obstacle and (self._model.run or self._model.job.is_busy)):
            self._model.start(*self._asked, is_asked=False)

    def _draw(self) -> None:
        model, run, estimate = self._model, self._model.run, self._model.estimate
        stand_in = f"{model.obstacle}, so this runs on a simulated demo"
        involved = f" · {formatting.count(run.steps[0].events, 'event')} involved" if run else ""
        self.source.setText((stand_in if model.obstacle else f"On the open market: {model.market.title}") + involved)
        for card, chart in zip(self.cards, model.charts(), strict=True):
            card.display(chart)
        self._draw_thinning()
        for figure in (self.estimate, self.exact, self.factor):
            figure.display(NOTHING)
        if run is None:
            self.guarantee.setText(" ")
            return
        if not self.security.isModified():
            self.security.setText(run.security.text)
        self.exact.caption.setText("Exact price" if run.price.error is None else "The market's estimate")
        self.exact.display(formatting.price(run.price, run.security))
        self.guarantee.setText(f"The paper's guarantee {run.steps[-1].guarantee}.")
        if estimate is not None:
            distance = abs(estimate.log_price - run.price.log)
            self.estimate.display(formatting.price(Price(estimate.price, estimate.log_price), run.security))
            self.factor.display(f"{math.exp(distance):,.2f}" if distance < 14 else "over 1M")

    def _draw_thinning(self) -> None:
        run, level, step = self._model.run, self._model.level, self._model.step
        self.steps.light(step if run else None)
        self.constraint.setText(_constraint_text(run, level, step) if run else "")
        set_tip(self.constraint, self.constraint.text())
        sides = (run.thinning.inside, run.thinning.outside) if run else (None, None)
        for name, side, count, grid in zip(("Inside", "Outside"), sides, self.counts, self.grids, strict=True):
            count.setText(f"{name}: {describe(side, level, step)}" if side else "")
            self._sides.setStretchFactor(grid, len(side.lives) if side else 1)
            grid.draw(side, level, step)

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


def _constraint_text(run: Run, level: int, step: Step) -> str:
    if step is Step.ADD_UP:
        return "Stronger cells outlived more constraints. Each ring was once the heaviest left."
    if not level:
        return f"The outcomes of the {run.steps[0].events} events that are traded or asked about, heaviest first"
    events, parity = run.thinning.constraints[level - 1]
    names = ", ".join(run.events[event - 1] for event in events) or "no events"
    return f"Constraint {level}: an {'odd' if parity else 'even'} number of {names} happen"
