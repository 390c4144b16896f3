"""Algorithms 2 and 3 in a corner of the Market page, replayed after each trade."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.paper.search.bounds import BoundsPlot
from clum_gui.paper.search.model import Finding, SearchModel
from clum_gui.widgets.controls import Card, Label, Line, button, column, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.transport import Transport
from core.views.formatting import compact, real

ROUND_TIP = "The maker's utility at the guess: the peak's part exactly (U1), and the rest by sampling (U2)."


class SearchPanel(Card):
    def __init__(self, model: SearchModel) -> None:
        super().__init__()
        self._model = model
        self.transport, self.legend, self.plot = Transport(model.playback, "round"), Legend(), BoundsPlot()
        self.plot.export.legend = self.legend
        self.enlarge = button("Explain", role="segment", tip="Open the Search page, which shows each step.")
        self.round, self.verdict = Line(role="small", tip=ROUND_TIP), Line(role="caption")
        self.elsewhere, self._search = Label(role="muted", wraps=True), QWidget()
        self.elsewhere.setAlignment(Qt.AlignmentFlag.AlignCenter)
        controls = row(self.transport, self.legend, self.enlarge)
        self._search.setLayout(column(controls, self.plot, self.round, self.verdict, spacing=1))
        self.fill(column(self._search, self.elsewhere), 4)
        self.elsewhere.hide()
        redraw = Redraw(self, self._draw, most_per_second=8)
        self.plot.resized.connect(redraw.request)
        model.changed.connect(redraw.request)

    def _draw(self) -> None:
        model, colours = self._model, theme.colours()
        finding = model.finding
        self._search.setVisible(model.applies)
        self.elsewhere.setVisible(not model.applies)
        self.elsewhere.setText(
            f"The paper's search belongs to CLUM. This market's maker is {model.market.state.maker.title}."
        )
        self.legend.display((colours.peak, "±2ε"), (colours.accent, "Bounds"), (colours.text, "Guess"))
        self.plot.draw(finding, len(model.rounds), is_current=model.is_current)
        self.round.setText(self._round_text(finding) if finding else "Searching…")
        self.verdict.setText(self._verdict(finding) if finding else "")
        set_tip(self.verdict, f"{self.verdict.text()} Trades are not charged by this estimate.")

    def _round_text(self, finding: Finding) -> str:
        if not self._model.rounds:
            lower, upper = finding.result.opening_bracket
            ending = "" if finding.result.rounds else ", which is already within ε"
            return f"The oracle puts C(q) between {real(lower)} and {real(upper)}{ending}"
        step = self._model.rounds[-1]
        utility = f"peak {real(step.u1, 3)} + rest ≈ {real(step.u2, 5)}"
        return f"Round {len(self._model.rounds)}: {utility}, {compact(step.samples)} samples: {step.decision.value}"

    def _verdict(self, finding: Finding) -> str:
        state, result = finding.state, finding.result
        if not self._model.is_current:
            return f"Out of date: this is after trade {len(state.trades):,}. The newest state is next."
        if len(self._model.rounds) < len(result.rounds):
            return f"Looking for a sum of log C0 = {real(finding.log_liquidity, 5)}"
        return finding.verdict
