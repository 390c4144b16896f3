"""Keeps slow work off the GUI thread."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal, Slot

from core import MarketError
from core.ledger.batch import Progress
from core.support.interruption import interruptible

Work = Callable[[Progress], Any]
"""It reads only frozen states, and is cancelled when it reports progress or the engine reaches a checkpoint."""

INSTANT_SECONDS = 0.006
REPORT_SECONDS = 0.05
JOIN_SECONDS = 0.5
HANDOVER_SECONDS = 0.001

_SPARE_CORES = threading.Semaphore(max((os.cpu_count() or 2) - 1, 1))
# Windows counts a thread's time in ticks of 16 ms, which would make most work look instant.
_work_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class _CancelledError(Exception):
    pass


def _on_a_spare_core(work: Work, progress: Progress) -> Any:
    """One trade makes several panels refresh. Together they must leave the window a core, so they queue."""
    held_from = 0.0

    def shared(done: int, total: int) -> None:
        nonlocal held_from
        progress(done, total)
        if time.monotonic() - held_from > REPORT_SECONDS:
            _SPARE_CORES.release()
            time.sleep(HANDOVER_SECONDS)
            _SPARE_CORES.acquire()
            held_from = time.monotonic()

    with _SPARE_CORES, interruptible(partial(shared, 0, 0)):
        held_from = time.monotonic()
        progress(0, 0)
        return work(shared)


class Job(QObject):
    """Runs one piece of work at a time. A newer request replaces one that is waiting, so a stream skips to its end."""

    finished = Signal(object)
    refused = Signal(object)
    progressed = Signal(float)
    busy_changed = Signal(bool)
    _ended = Signal(object)
    _reported = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._waiting: Work | None = None
        self._last_seconds = float("inf")
        self._ended.connect(self._collect)
        self._reported.connect(self.progressed)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def start(self, work: Work) -> None:
        """On a thread, abandoning any earlier work."""
        self.cancel()
        self._request(work)

    def refresh(self, work: Work, *, instant: bool | None = None) -> None:
        """After any work in hand. Work that is `instant`, or was last time, runs at once so that nothing flickers."""
        if not self.is_busy and (self._last_seconds < INSTANT_SECONDS if instant is None else instant):
            self._deliver(self._attempt(work, lambda done, total: None))
        else:
            self._request(partial(_on_a_spare_core, work))

    def cancel(self) -> None:
        """No result of earlier work is delivered after this."""
        self._stop.set()
        self._waiting, self._last_seconds = None, float("inf")

    def shut_down(self) -> None:
        """A step that cannot be interrupted is left to its daemon thread, which ends with the program."""
        self.cancel()
        if self._thread is not None:
            self._thread.join(JOIN_SECONDS)

    def _request(self, work: Work) -> None:
        if self.is_busy:
            self._waiting = work
        else:
            self._launch(work)
            self.busy_changed.emit(True)

    def _launch(self, work: Work) -> None:
        stop = self._stop = threading.Event()
        reported = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal reported
            if stop.is_set():
                raise _CancelledError
            if total and time.monotonic() - reported > REPORT_SECONDS:
                reported = time.monotonic()
                self._reported.emit(done / total)

        def run() -> None:
            outcome = self._attempt(work, progress)
            with suppress(RuntimeError):  # The window has gone.
                self._ended.emit(outcome)

        self._thread = threading.Thread(target=run, daemon=True, name="clum-job")
        self._thread.start()

    def _attempt(self, work: Work, progress: Progress) -> tuple[Any, Exception | None, float]:
        began = _work_clock()
        try:
            with interruptible(partial(progress, 0, 0)):
                return work(progress), None, _work_clock() - began
        except Exception as error:  # Raised again on the GUI thread, unless it is a refusal.
            return None, error, _work_clock() - began

    @Slot(object)
    def _collect(self, outcome: tuple[Any, Exception | None, float]) -> None:
        assert self._thread is not None
        self._thread.join()
        cancelled, waiting = self._stop.is_set(), self._waiting
        self._thread = self._waiting = None
        if waiting is None:
            self.busy_changed.emit(False)
        else:
            self._launch(waiting)
        if not cancelled:
            self._deliver(outcome)

    def _deliver(self, outcome: tuple[Any, Exception | None, float]) -> None:
        result, error, self._last_seconds = outcome
        if isinstance(error, MarketError):
            self.refused.emit(error)
        elif error is not None:
            raise error
        else:
            self.finished.emit(result)
