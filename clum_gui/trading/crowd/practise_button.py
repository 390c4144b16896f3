"""The one button behind which Play and Simulate wait, where they are not wanted in full."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QMenu, QWidget

from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.crowd.simulation_panel import SimulationPanel
from clum_gui.widgets.controls import button, row

TIP = "Trade against simulated traders, in a copy. Your own market is kept as it is."


class PractiseBar(QWidget):
    """Shows the simulation's own controls, or folds them into one menu for as long as they are not in use."""

    def __init__(self, play: PlayModel, menu: QMenu) -> None:
        super().__init__()
        self._simulation, self._may_fold, self._is_cramped = play.simulation, False, False
        self.controls, self.practise = SimulationPanel(play), button("Practise ▾", tip=TIP)
        self.practise.setMenu(menu)
        self.setLayout(row(self.controls, self.practise))
        play.simulation.changed.connect(self._follow)
        play.market.opened.connect(self._follow)

    def set_folded(self, may_fold: bool, *, is_cramped: bool = False) -> None:
        """Where the bar `is_cramped`, even the one button is left to the Market menu."""
        self._may_fold, self._is_cramped = may_fold, is_cramped
        self._follow()

    @Slot()
    def _follow(self) -> None:
        is_folded = self._may_fold and not self._simulation.is_running and not self._simulation.market.is_copy
        self.controls.setHidden(is_folded)
        self.practise.setVisible(is_folded and not self._is_cramped)
