"""The Oracle page: whichever oracle the open market has."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget

from clum_gui.paper.oracle.draw_panel import DrawOraclePanel
from clum_gui.paper.oracle.elimination_panel import EliminationPanel
from clum_gui.paper.oracle.model import OracleModel
from clum_gui.paper.oracle.tree_panel import OraclePanel


class OraclePage(QStackedWidget):
    def __init__(self, model: OracleModel) -> None:
        super().__init__()
        self._model = model
        self.intervals, self.elimination = OraclePanel(model), EliminationPanel(model.market)
        self.draw = DrawOraclePanel(model.market)
        for panel in (self.intervals, self.elimination, self.draw):
            self.addWidget(panel)
        model.market.opened.connect(self._follow)
        self._follow()

    @Slot()
    def _follow(self) -> None:
        without_tree = self.draw if self.draw.applies else self.elimination
        self.setCurrentWidget(self.intervals if self._model.has_tree else without_tree)
