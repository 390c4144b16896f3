"""The 2-SAT page: Algorithm 1, from left to right."""

from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.paper.two_sat.count_panel import CountPanel
from clum_gui.paper.two_sat.formula_panel import FormulaPanel
from clum_gui.paper.two_sat.model import ReductionModel
from clum_gui.paper.two_sat.purchases_panel import PurchasesPanel
from clum_gui.paper.two_sat.witness_panel import WitnessPanel
from clum_gui.widgets.controls import column, row


class TwoSatPage(QWidget):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self.formula, self.witness = FormulaPanel(model), WitnessPanel(model)
        self.purchases, self.count = PurchasesPanel(model), CountPanel(model)
        self.formula.setFixedWidth(theme.SIDE_WIDTH - 6 * theme.SPACE)
        steps = row(self.witness, self.purchases, spacing=4)
        steps.setStretch(0, 1)
        steps.setStretch(1, 1)
        work = column(steps, self.count, spacing=4)
        work.setStretch(0, 1)
        self.setLayout(row(self.formula, work, spacing=4))
