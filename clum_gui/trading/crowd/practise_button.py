"""The one button behind which Play and Simulate wait, while the mathematics is not shown."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QMenu, QWidget

from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.crowd.simulation_panel import SimulationPanel
from clum_gui.widgets.controls import button, row

TIP = "Trade against simulated traders, in a copy. Your own market is kept as it is."


class PractiseBar(QWidget):
    """Shows the simulation's own controls with the mathematics or while it is in use, and otherwise one menu."""

    def __init__(self, play: PlayModel, menu: QMenu) -> None:
        super().__init__()
        self._simulation, self._is_plain = play.simulation, False
        self.controls, self.practise = SimulationPanel(play), button("Practise ▾", tip=TIP)
        self.practise.setMenu(menu)
        self.setLayout(row(self.controls, self.practise))
        play.simulation.changed.connect(self._follow)
        play.market.opened.connect(self._follow)

    def set_plain(self, is_plain: bool) -> None:
        self._is_plain = is_plain
        self._follow()

    @Slot()
    def _follow(self) -> None:
        is_folded = self._is_plain and not self._simulation.is_running and not self._simulation.market.is_copy
        self.controls.setHidden(is_folded)
        self.practise.setVisible(is_folded)
