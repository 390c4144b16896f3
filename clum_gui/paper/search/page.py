"""The Search page: Algorithms 2 and 3 at full size."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QWidget

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.paper.search.bounds import BoundsPlot
from clum_gui.paper.search.lesson import Lesson, LessonModel, Step
from clum_gui.paper.search.sampling import SamplesPlot, SumPlot
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Label, Line, Segments, column, named, row
from clum_gui.widgets.equation import Equation
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale, hide_while_presenting
from clum_gui.widgets.steps import Steps
from clum_gui.widgets.table import Table
from clum_gui.widgets.transport import Transport
from core.paper.search import Decision
from core.views import formatting
from core.views.formatting import compact, real
from core.views.table import Column

EPSILON_TIP = "Epsilon, the accuracy: the estimate is within a factor 1 + 2ε of C(q)."
DELTA_TIP = "Delta, the chance that the sampling misses that accuracy."
U1_TIP = "The peak's part of the maker's utility at the guess. w is the peak's part of the prior."
U2_TIP = "The other outcomes' part, estimated by sampling."
SUM_HEIGHT = 44
STEPS = {
    Step.BRACKET: "Ask the oracle for the peak: q_max, and its weight w (s_qmax / N under an even prior). "
    "C(q) is within C0 above it.",
    Step.GUESS: "Guess Ĉ, midway between the bounds a and b.",
    Step.PEAK: "Work out U1, the peak's part of the utility. Samples would miss it.",
    Step.SAMPLE: "Sample the other outcomes to estimate U2, their part.",
    Step.DECIDE: "If U1 + U2 is above log C0, keep the lower half, and if below, the upper. Go to 2.",
    Step.ANSWER: "Stop when the sum, or the bounds, are within ε.",
}
COLUMNS = (
    Column("#", lambda row: row[0]),
    Column("Guess", lambda row: row[1].guess, lambda row: real(row[1].guess), "Midway between the bounds a and b."),
    Column("U1", lambda row: row[1].u1, lambda row: real(row[1].u1, 4), U1_TIP),
    Column("U2 (est.)", lambda row: row[1].u2, lambda row: real(row[1].u2, 5), U2_TIP),
    Column("Decision", lambda row: row[1].decision.value, is_text=True),
)
COMPARISONS = {Decision.LOWER: "too high", Decision.HIGHER: "too low", Decision.ACCEPT: "close enough"}


class SearchPage(QWidget):
    def __init__(self, model: LessonModel) -> None:
        super().__init__()
        self._model = model
        self.epsilon = Field("Epsilon", model.search.epsilon, tip=EPSILON_TIP, letters=5)
        self.delta = Field("Delta", model.search.delta, tip=DELTA_TIP, letters=4)
        self.transport, self.error, self.source = Transport(model.playback, "step"), ErrorLabel(), Line(role="caption")
        self.samples, self.bounds, self.sum = SamplesPlot(), BoundsPlot(), SumPlot()
        self.samples.export.legend = self.legend = Legend()
        self.form, self.table = Segments("Bounds", ("Chart", "Rounds")), Table("Rounds", COLUMNS, "No round is over.")
        self.u1, self.u2, self.verdict = Line(tip=U1_TIP), Line(tip=U2_TIP), Line(role="title")
        self.steps = Steps("Algorithms 2 and 3", list(STEPS.values()))
        self._views = QStackedWidget()
        self._lay_out()
        redraw = Redraw(self, self._draw)
        for signal in (model.changed, self.form.chosen, self.samples.resized, self.bounds.resized):
            signal.connect(redraw.request)
        for field in (self.epsilon, self.delta):
            field.editingFinished.connect(self._set_parameters)
        self.form.chosen.connect(self._views.setCurrentIndex)
        model.outdated.connect((following := Redraw(self, model.refresh, most_per_second=2)).request)
        following.request()

    def _lay_out(self) -> None:
        heading, samples, bounds, total, terms = Card(), Card(), Card(), Card(), QGridLayout()
        named(bounds, "The bounds")
        title = column(Line("The search for C(q)", "figure"), self.source, spacing=0)
        parameters = Label("ε", "muted", EPSILON_TIP), self.epsilon, Label("δ", "muted", DELTA_TIP), self.delta
        controls = row(title, *parameters, self.transport)
        controls.setStretch(0, 1)
        heading.fill(column(controls, self.error, spacing=0), 4)
        axis = Line("Outcomes, from the most sold to the least", "caption", right=True)
        samples.fill(column(row(Label("Shares sold", "title"), self.legend), self.samples, axis, spacing=2), 4)
        hide_while_presenting(self, axis)
        self._views.addWidget(self.bounds)
        self._views.addWidget(self.table)
        bounds.fill(column(row(Line("The bounds", "title"), self.form), self._views, spacing=2), 4)
        size = theme.TEXT_SIZE + 2
        terms.addWidget(Equation("U_1 = w log(Ĉ − q_max)", size=size, colour="peak"), 0, 0)
        terms.addWidget(Equation("U_2 ≈ (1 − w) mean of log(Ĉ − q)", size=size, colour="payoff"), 0, 1)
        for index, value in enumerate((self.u1, self.u2)):
            terms.addWidget(value, 1, index)
            terms.setColumnStretch(index, 1)
        terms.setVerticalSpacing(0)
        total.fill(column(terms, self.verdict, self.sum, spacing=2), 4)
        follow_scale(self, lambda: self.sum.setFixedHeight(theme.scaled(SUM_HEIGHT)))
        charts = row(samples, bounds, spacing=4)
        charts.setStretch(0, 3)
        charts.setStretch(1, 2)
        work = column(heading, charts, total, spacing=4)
        work.setStretch(1, 1)
        self.setLayout(row(work, self.steps, spacing=4))

    @Slot()
    def _set_parameters(self) -> None:
        search = self._model.search
        search.set_parameters(self.epsilon.text(), self.delta.text())
        field = self.delta if search.error and search.error.field == "delta" else self.epsilon
        self.error.report(formatting.sentence(str(search.error)) if search.error else "", field)

    def _draw(self) -> None:
        model, colours, market = self._model, theme.colours(), self._model.search.market
        stand_in = f"It belongs to CLUM, and not to {market.state.maker.title}, so this runs on a simulated demo"
        self.source.setText(f"On the open market: {market.title}" if model.search.applies else stand_in)
        if (lesson := model.lesson) is None:
            self.verdict.setText("Searching…")
            return
        step, rounds = model.step, model.rounds
        decided = rounds if step >= Step.DECIDE else rounds[:-1]
        self.steps.light(step)
        self.legend.display((colours.peak, "Peak"), (colours.payoff, "Samples"), (colours.accent, "a to b"))
        self.samples.draw(lesson, rounds, step)
        self.bounds.draw(lesson.finding, len(decided), is_current=True)
        self.sum.draw(lesson, decided)
        self.table.set_rows(list(enumerate(decided, 1)))
        self._describe(lesson, step)

    def _describe(self, lesson: Lesson, step: Step) -> None:
        rounds = self._model.rounds
        u1 = f"{real(rounds[-1].u1, 4)}: " if rounds and step >= Step.PEAK else ""
        self.u1.setText(f"{u1}the peak's part, with w = {formatting.percent(lesson.peak_weight)}")
        if rounds and step >= Step.SAMPLE:
            self.u2.setText(f"{real(rounds[-1].u2, 5)}: the rest, from {compact(rounds[-1].samples)} samples")
        else:
            self.u2.setText("the rest, from samples")
        if not len(lesson.skyline):
            self.verdict.setText("Every outcome is at the peak. Buy something on the Market page, or press Simulate.")
        elif step is Step.ANSWER:
            self.verdict.setText(lesson.finding.verdict)
        elif step is Step.DECIDE:
            total, decision = rounds[-1].u1 + rounds[-1].u2, COMPARISONS[rounds[-1].decision]
            self.verdict.setText(f"Round {len(rounds)}: U1 + U2 ≈ {real(total, 5)}, so the guess is {decision}.")
        else:
            self.verdict.setText(f"Round {len(rounds)}" if rounds else "C(q) is the Ĉ at which U1 + U2 = log C0.")
