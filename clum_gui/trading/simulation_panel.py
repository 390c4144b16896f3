"""Starts, pauses and steps the simulated traders."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.trading.simulation import SPEEDS, USUAL_SPEED, SimulationModel
from clum_gui.widgets.controls import choice, row
from clum_gui.widgets.transport import SymbolButton


class SimulationPanel(QWidget):
    def __init__(self, model: SimulationModel) -> None:
        super().__init__()
        self._model = model
        self.run = SymbolButton("play", "Simulate", model.toggle, labelled=True)
        self.step = SymbolButton("step", "One simulated trade", model.step)
        self.speed = choice("Simulated trades each second", list(SPEEDS), USUAL_SPEED)
        self.setLayout(row(self.run, self.step, self.speed, spacing=4))
        self.speed.currentTextChanged.connect(model.set_speed)
        model.changed.connect(self._follow)
        model.market.changed.connect(self._follow)

    @Slot()
    def _follow(self) -> None:
        if not theme.is_presenting():  # "Pause" is shorter, and must not move its neighbours.
            self.run.setMinimumWidth(max(self.run.minimumWidth(), self.run.sizeHint().width()))
        self.run.become(*(("pause", "Pause") if self._model.is_running else ("play", "Simulate")))
        self.setEnabled(self._model.market.present.settlement is None)
