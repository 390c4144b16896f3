"""Lets recurring work on the GUI thread take turns, so that the window answers the user between any two of them."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, Qt, QTimer, Slot

GAP_SECONDS = 0.002
LONGEST_HOLD_SECONDS = 0.1
RETRY_MILLISECONDS = 2

_is_drawn = threading.Event()
_is_drawn.set()


def wait_for_the_window() -> None:
    """Pause a worker during a redraw. Python runs one thread at a time, so working on would only stretch it."""
    if not _is_drawn.is_set():
        _is_drawn.wait(LONGEST_HOLD_SECONDS)
        _is_drawn.set()  # A turn that was cut short must not hold up every later step.


@contextmanager
def workers_held() -> Iterator[None]:
    """Hold workers until what the block does has been painted, which Qt does before it runs a new timer."""
    _is_drawn.clear()
    try:
        yield
    finally:
        QTimer.singleShot(0, _is_drawn.set)


class Turn(QObject):
    """A one-shot timer that also waits until the previous turn, and the painting that it caused, are over."""

    _free_from = 0.0

    def __init__(self, parent: QObject, work: Callable[[], None]) -> None:
        super().__init__(parent)
        self._work = work
        self._due = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._due.timeout.connect(self._take)
        # Qt paints before it runs a timer that was started meanwhile.
        self._painted = QTimer(self, singleShot=True, interval=0)
        self._painted.timeout.connect(self._release)

    @property
    def is_pending(self) -> bool:
        return self._due.isActive()

    def take_in(self, seconds: float) -> None:
        """Ask for the work to be done after so many seconds, in place of any earlier request."""
        self._due.start(max(0, round(seconds * 1000)))

    def give_up(self) -> None:
        self._due.stop()

    @Slot()
    def _take(self) -> None:
        if time.perf_counter() < Turn._free_from:
            self._due.start(RETRY_MILLISECONDS)
            return
        with workers_held():
            self._work()
        Turn._free_from = time.perf_counter() + LONGEST_HOLD_SECONDS
        self._painted.start()

    @Slot()
    def _release(self) -> None:
        Turn._free_from = time.perf_counter() + GAP_SECONDS
