"""Replays the market's past, and charts a price through it."""

import math
import time
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.ledger import State
from core.makers import Security
from core.views.history.moments import step_of
from core.views.history.price_history import PriceHistory

REPLAY_SPEEDS = {"1 a second": 1, "10 a second": 10, "100 a second": 100, "1,000 a second": 1000}
USUAL_REPLAY_SPEED = "10 a second"
FRAME_MILLISECONDS = 40


class TimelineModel(QObject):
    """Moves the window through the market's past, and charts the price of the ticket's security."""

    replaying_changed = Signal()
    charted = Signal(object)

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self.charting = Job(self)
        self.charting.finished.connect(self.charted)
        self._charted: tuple[State, Security] | None = None
        self.speed = USUAL_REPLAY_SPEED
        self._position = self._moved_at = 0.0
        self._timer = QTimer(self, interval=FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._advance)
        self.market.opened.connect(self.stop)
        self.market.opened.connect(self._forget_history)

    @property
    def is_replaying(self) -> bool:
        return self._timer.isActive()

    @property
    def _steps_shown(self) -> int:
        """How many steps are on show. A trade comes with its fills, so this can be ahead of the replay's position."""
        return step_of(self.market.state) if self.market.is_past else 0

    @Slot(str)
    def set_speed(self, name: str) -> None:
        self.speed = name

    @Slot(int)
    def go_to(self, position: int) -> None:
        self.stop()
        self.market.seek(position)

    @Slot()
    def go_to_present(self) -> None:
        self.stop()
        self.market.return_to_present()

    @Slot()
    def toggle(self) -> None:
        if self.is_replaying:
            self.stop()
            return
        self._position = step_of(self.market.state) if self.market.is_past else 0
        self._moved_at = time.monotonic()
        self._timer.start()
        self.replaying_changed.emit()
        self.market.seek(int(self._position))

    def replay_in(self, seconds: float) -> None:
        """Replay from the start, at the slowest speed that takes no more than `seconds`."""
        steps = step_of(self.market.present)
        self.speed = next(
            (name for name, rate in REPLAY_SPEEDS.items() if rate * seconds >= steps), list(REPLAY_SPEEDS)[-1]
        )
        self.go_to_present()
        self.toggle()

    @Slot()
    def stop(self) -> None:
        self._timer.stop()
        self.replaying_changed.emit()

    @Slot()
    def _forget_history(self) -> None:
        self.charting.cancel()
        self._charted = None

    def refresh_history(self) -> None:
        """Chart the ticket's security over all the trades, whichever moment is shown."""
        state, security = self.market.present, self.ticket.preview.security
        if self.ticket.preview.typed.is_forecast:  # A forecast changes with every drag, and its past says little.
            security = None
            with suppress(MarketError):
                security = state.security(self.ticket.typed.security)
        if security is None or self._charted == (state, security):
            return
        if self._charted is not None and self._charted[1] != security:
            self.charting.cancel()
        self._charted = (state, security)
        self.charting.refresh(lambda: PriceHistory.of(state, security), instant=False)

    @Slot()
    def _advance(self) -> None:
        now, before = time.monotonic(), math.floor(self._position)
        self._position += (now - self._moved_at) * REPLAY_SPEEDS[self.speed]
        self._moved_at = now
        if self._position >= step_of(self.market.present):
            self.go_to_present()
        elif self._position >= before + 1 and self._position > self._steps_shown:
            self.market.seek(int(self._position))
