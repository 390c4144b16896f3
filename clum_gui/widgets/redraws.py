"""Spreads redrawing over turns of the event loop, so that a stream of trades never holds up the window."""

import time
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Slot
from PySide6.QtWidgets import QWidget

from clum_gui.runtime.turns import Turn


class Redraw(QObject):
    """Calls `draw` once for any number of requests, and not until its widget can be seen."""

    def __init__(self, widget: QWidget, draw: Callable[[], None], *, most_per_second: float = 30) -> None:
        super().__init__(widget)
        self._draw = draw
        self._rest = 1 / most_per_second
        self._drawn_at = 0.0
        self._is_wanted = False
        self._is_shown = False
        self._turn = Turn(self, self._run)
        widget.installEventFilter(self)

    @Slot()
    def request(self) -> None:
        self._is_wanted = True
        if self._is_shown and not self._turn.is_pending:
            self._turn.take_in(self._drawn_at + self._rest - time.monotonic())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind in (QEvent.Type.Show, QEvent.Type.Hide):
            self._is_shown = kind == QEvent.Type.Show
        if kind == QEvent.Type.StyleChange or (kind == QEvent.Type.Show and self._is_wanted):
            self.request()
        return False

    def _run(self) -> None:
        if not self._is_shown:
            return
        self._is_wanted = False
        self._draw()
        self._drawn_at = time.monotonic()
