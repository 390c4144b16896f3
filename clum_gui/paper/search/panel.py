"""Algorithms 2 and 3, live."""

import math

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QStackedWidget, QWidget

from clum_gui import formatting, theme
from clum_gui.charts.legend import Legend
from clum_gui.formatting import compact, real
from clum_gui.paper.search.bounds import BoundsPlot
from clum_gui.paper.search.model import Finding, SearchModel
from clum_gui.widgets.controls import Card, ErrorLabel, Field, Label, Line, Segments, column, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.table_model import Column
from clum_gui.widgets.transport import Transport
from core.support import MILLION

EPSILON_TIP = "Epsilon, the accuracy: the estimate is within a factor 1 + 2ε of C(q)."
DELTA_TIP = "Delta, the chance that the sampling misses that accuracy."
U1_TIP = "U1: the peak's part of the maker's utility at the guess, which the oracle gives exactly."
U2_TIP = "U2: the other outcomes' part, estimated by sampling."
ROUND_TIP = (
    f"{U1_TIP} {U2_TIP} The guess is too high if their sum is above log C0 + ε, and too low if below log C0 − ε."
)

COLUMNS = (
    Column("#", lambda row: row[0]),
    Column("Guess", lambda row: row[1].guess, lambda row: real(row[1].guess), "Midway between the bounds a and b."),
    Column("U1", lambda row: row[1].u1, lambda row: real(row[1].u1, 4), U1_TIP),
    Column("U2 (est.)", lambda row: row[1].u2, lambda row: real(row[1].u2, 5), U2_TIP),
    Column("Samples", lambda row: row[1].samples, lambda row: compact(row[1].samples), "The paper's m."),
    Column("Decision", lambda row: row[1].decision.value, is_text=True),
)


class SearchPanel(Card):
    def __init__(self, model: SearchModel) -> None:
        super().__init__()
        self._model = model
        self.epsilon = Field("Epsilon", model.epsilon, tip=EPSILON_TIP, letters=5)
        self.delta = Field("Delta", model.delta, tip=DELTA_TIP, letters=4)
        self.transport, self.form = Transport(model.playback, "round"), Segments("Search", ("Chart", "Rounds"))
        self.error, self.legend, self.plot = ErrorLabel(), Legend(), BoundsPlot()
        self.plot.export.legend = self.legend
        self.table = Table("Rounds", COLUMNS, "No round has been played.")
        self.round, self.verdict = Line(role="small", tip=ROUND_TIP), Line(role="caption")
        self._views = QStackedWidget()
        self._views.addWidget(self.plot)
        self._views.addWidget(self.table)
        parameters = row(
            Label("ε", "muted", EPSILON_TIP), self.epsilon, Label("δ", "muted", DELTA_TIP), self.delta, spacing=4
        )
        controls = row(self.transport, parameters, self.legend, self.form)
        self.elsewhere, self._search = Label(role="muted", wraps=True), QWidget()
        self.elsewhere.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._search.setLayout(column(controls, self.error, self._views, self.round, self.verdict, spacing=1))
        self.fill(column(self._search, self.elsewhere), 4)
        self.elsewhere.hide()
        redraw = Redraw(self, self._draw, most_per_second=8)
        for field in (self.epsilon, self.delta):
            field.editingFinished.connect(self._set_parameters)
        self.form.chosen.connect(self._views.setCurrentIndex)
        self.form.chosen.connect(redraw.request)
        self.plot.resized.connect(redraw.request)
        model.changed.connect(redraw.request)

    @Slot()
    def _set_parameters(self) -> None:
        self._model.set_parameters(self.epsilon.text(), self.delta.text())

    def _draw(self) -> None:
        model, colours = self._model, theme.colours()
        finding, error = model.finding, model.error
        self._search.setVisible(model.applies)
        self.elsewhere.setVisible(not model.applies)
        self.elsewhere.setText(
            f"The paper's search belongs to CLUM. This market's maker is {model.market.state.maker.title}."
        )
        self.error.report(
            formatting.sentence(str(error)) if error else "",
            self.delta if error and error.field == "delta" else self.epsilon,
        )
        self.legend.display((colours.peak, "±2ε"), (colours.accent, "Bounds"), (colours.text, "Guess"))
        self.plot.draw(finding, len(model.rounds), is_current=model.is_current)
        if self._views.currentWidget() is self.table:
            self.table.set_rows(list(enumerate(model.rounds, 1)))
            self.table.scrollToBottom()
        self.round.setText(self._round_text(finding) if finding else "Searching…")
        self.verdict.setText(self._verdict(finding) if finding else "")
        set_tip(self.verdict, f"{self.verdict.text()} Trades are not charged by this estimate.")

    def _round_text(self, finding: Finding) -> str:
        if not self._model.rounds:
            lower, upper = finding.result.opening_bracket
            ending = "" if finding.result.rounds else ", which is already within ε"
            return f"The oracle puts C(q) between {real(lower)} and {real(upper)}{ending}"
        step = self._model.rounds[-1]
        utility = f"U1 {real(step.u1, 3)} + U2 ≈ {real(step.u2, 5)}"
        return f"Round {len(self._model.rounds)}: {utility}, {compact(step.samples)} samples: {step.decision.value}"

    def _verdict(self, finding: Finding) -> str:
        state, result = finding.state, finding.result
        if not self._model.is_current:
            return f"Out of date: this is after trade {len(state.trades):,}. The newest state is next."
        if len(self._model.rounds) < len(result.rounds):
            return f"Looking for U1 + U2 = log C0 = {real(math.log(state.terms.liquidity / MILLION), 5)}"
        error = abs(result.estimate - state.cost_function) / (state.cost_function - result.origin)
        allowed = formatting.percent(2 * result.epsilon)
        bound = f"{allowed} is allowed" if result.guaranteed else "too few samples for a guarantee"
        return f"Done. Estimate {real(result.estimate)}, off by {formatting.percent(error)}; {bound}."
