"""Starts a round of Play, and starts and pauses the simulated traders."""

from PySide6.QtCore import QSignalBlocker, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.crowd.simulation import SPEEDS, USUAL_SPEED
from clum_gui.widgets.controls import button, choice, row, set_tip
from clum_gui.widgets.transport import SymbolButton

PLAY_TIP = "Trade against the crowd for a few minutes, with private signals of a secret result. Your market is kept."
PRACTICE_TIP = "Let simulated traders loose on a practice copy. Your market is kept as it is."


class SimulationPanel(QWidget):
    """Holds the controls that start and pause the simulation, and set its speed."""

    def __init__(self, play: PlayModel) -> None:
        super().__init__()
        self._model = model = play.simulation
        self.play = button("Play", play.start, role="primary", tip=PLAY_TIP)
        self.run = SymbolButton("play", "Simulate", model.toggle, labelled=True)
        self.speed = choice("Simulated trades each second", list(SPEEDS), USUAL_SPEED)
        self.setLayout(row(self.play, self.run, self.speed, spacing=4))
        self.speed.currentTextChanged.connect(model.set_speed)
        model.changed.connect(self._follow)
        model.market.changed.connect(self._follow)

    @Slot()
    def _follow(self) -> None:
        model, market = self._model, self._model.market
        if not theme.is_presenting():  # "Pause" is shorter, and must not move its neighbours.
            self.run.setMinimumWidth(max(self.run.minimumWidth(), self.run.sizeHint().width()))
        start = "Resume" if market.is_playing else "Simulate"
        self.run.become(*(("pause", "Pause") if model.is_running else ("play", start)))
        set_tip(self.run, self.run.text() if market.takes_simulated_trades else PRACTICE_TIP)
        with QSignalBlocker(self.speed):
            self.speed.setCurrentText(model.speed)
        self.play.setEnabled(not market.is_playing)
        for control in (self.run, self.speed):
            control.setEnabled(market.present.settlement is None)
