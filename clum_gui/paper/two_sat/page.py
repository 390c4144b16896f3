"""The 2-SAT page: Algorithm 1, from left to right."""

from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.paper.two_sat.count_panel import CountPanel
from clum_gui.paper.two_sat.formula_panel import FormulaPanel
from clum_gui.paper.two_sat.model import ReductionModel
from clum_gui.paper.two_sat.purchases_panel import PurchasesPanel
from clum_gui.paper.two_sat.witness_panel import WitnessPanel
from clum_gui.widgets.controls import column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.steps import Steps

STEPS = (
    "Find one model, or else answer that there are 0.",
    "Buy each clause. The models rise to the peak.",
    "Ask the price p of that model, and answer floor(1/p).",
)


class TwoSatPage(QWidget):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self.formula, self.witness = FormulaPanel(model), WitnessPanel(model)
        self.purchases, self.count = PurchasesPanel(model), CountPanel(model)
        self.steps = Steps("Algorithm 1", STEPS, is_side_column=False)
        side = column(self.formula, self.steps, spacing=4)
        side.setStretch(0, 7)
        side.setStretch(1, 4)
        for card in (self.formula, self.steps):
            card.setFixedWidth(theme.SIDE_WIDTH - 6 * theme.SPACE)
        steps = row(self.witness, self.purchases, spacing=4)
        steps.setStretch(0, 1)
        steps.setStretch(1, 1)
        work = column(steps, self.count, spacing=4)
        work.setStretch(0, 1)
        self.setLayout(row(side, work, spacing=4))
        model.changed.connect(Redraw(self, lambda: self.steps.light(_current_step(model))).request)


def _current_step(model: ReductionModel) -> int | None:
    if model.counted is None:
        return None
    if model.stage is None:
        return 0
    return 2 if model.playback.position == model.playback.last else min(model.playback.position, 1)
