"""Runs the simulated traders on the open market."""

import math
import time

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.formatting import sentence
from clum_gui.models.market import MarketModel
from core.errors import MarketError
from core.pricing.book import Outcome
from core.sandbox.simulation import Crowd
from core.sandbox.state import State

SPEEDS = {"1 a second": 1.0, "5 a second": 5.0, "25 a second": 25.0, "Flat out": math.inf}
USUAL_SPEED = "5 a second"
# Flat out, trading takes turns with drawing, and each turn is one write to the file.
TURN_SECONDS = 0.008
REST_MILLISECONDS = 8


class SimulationModel(QObject):
    changed = Signal()

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.seed = 1
        self.crowd: Crowd | None = None
        self.has_started = False
        self._speed = SPEEDS[USUAL_SPEED]
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._take_turn)
        self.is_running = False
        market.opened.connect(self._start_afresh)
        market.changed.connect(self._follow)

    @property
    def hidden_result(self) -> Outcome | None:
        """Shown once the user has run the traders, so that the forecast can be seen closing in on it."""
        return self.crowd.result if self.crowd is not None and self.has_started else None

    def configure(self, seed: int, result: Outcome | None) -> None:
        self.seed, self.crowd = seed, Crowd(self.market.present, seed, result)
        self.changed.emit()

    @Slot(str)
    def set_speed(self, name: str) -> None:
        self._speed = SPEEDS[name]
        if self.is_running:
            self._timer.start(0)

    @Slot()
    def toggle(self) -> None:
        if self.is_running:
            self.pause()
        else:
            self.market.return_to_present()
            self.is_running = True
            self.changed.emit()
            self._timer.start(0)

    @Slot()
    def pause(self) -> None:
        self.is_running = False
        self._timer.stop()
        self.changed.emit()

    @Slot()
    def step(self) -> None:
        self.pause()
        self.market.return_to_present()
        self._trade(seconds=0)

    @Slot()
    def _take_turn(self) -> None:
        self._trade(TURN_SECONDS if math.isinf(self._speed) else 0)
        if self.is_running:
            self._timer.start(max(REST_MILLISECONDS, round(1000 / self._speed)))

    def _trade(self, seconds: float) -> None:
        """One trade, and more until the time is up."""
        crowd = self.crowd = self.crowd or Crowd(self.market.present, self.seed)
        before, deadline = self.market.present, time.perf_counter() + seconds
        if not self.has_started:
            self.has_started = True
            self.changed.emit()
        try:
            self.market.commit(lambda state: crowd.run(state, lambda made: not made or time.perf_counter() < deadline))
            if self.market.present is before:
                raise MarketError("no simulated trader can afford a trade that they want")
        except MarketError as error:
            self.pause()
            self.market.alarmed.emit(sentence(str(error)))

    @Slot()
    def _start_afresh(self) -> None:
        self.crowd, self.has_started = self.market.source.crowd, False
        self.pause()

    @Slot(object)
    def _follow(self, state: State) -> None:
        if self.is_running and (self.market.is_past or state.settlement is not None):
            self.pause()
