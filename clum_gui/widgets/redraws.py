"""Spreads redrawing over turns of the event loop, so that a stream of trades never holds up the window."""

import time
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer, Slot
from PySide6.QtWidgets import QWidget

SECONDS_BETWEEN_TURNS = 0.004


class Redraw(QObject):
    """Calls `draw` once for any number of requests, and not until its widget can be seen."""

    _next_turn = 0.0
    """Shared, so that panels which all hear of one trade are drawn one after another rather than all at once."""

    def __init__(self, widget: QWidget, draw: Callable[[], None], *, most_per_second: float = 30) -> None:
        super().__init__(widget)
        self._draw = draw
        self._rest = 1 / most_per_second
        self._drawn_at = 0.0
        self._is_wanted = False
        self._is_shown = False
        self._is_covered = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._run)
        widget.installEventFilter(self)

    @property
    def is_pending(self) -> bool:
        return self._timer.isActive()

    @Slot()
    def request(self) -> None:
        self._is_wanted = True
        if self._is_shown and not self._is_covered and not self._timer.isActive():
            self._timer.start(max(0, round(1000 * (self._drawn_at + self._rest - time.monotonic()))))

    def set_covered(self, covered: bool) -> None:
        self._is_covered = covered
        if self._is_wanted:
            self.request()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind in (QEvent.Type.Show, QEvent.Type.Hide):
            self._is_shown = kind == QEvent.Type.Show
        if kind == QEvent.Type.StyleChange or (kind == QEvent.Type.Show and self._is_wanted):
            self.request()
        return False

    @Slot()
    def _run(self) -> None:
        if (wait := Redraw._next_turn - time.monotonic()) > 0:
            self._timer.start(1 + round(1000 * wait))
            return
        self._is_wanted = False
        self._draw()
        self._drawn_at = time.monotonic()
        Redraw._next_turn = self._drawn_at + SECONDS_BETWEEN_TURNS
