"""Keeps slow work off the GUI thread."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.turns import wait_for_the_window, workers_held
from core import MarketError
from core.support import Watcher, checkpoint, watched_by

Work = Callable[[], Any]
"""A job's work reads only frozen states, and can be cancelled wherever it, or the engine, calls `checkpoint`."""

INSTANT_SECONDS = 0.006
REPORT_SECONDS = 0.05
JOIN_SECONDS = 0.5
HANDOVER_SECONDS = 0.001

_SPARE_CORES = threading.Semaphore(max((os.cpu_count() or 2) - 1, 1))
_refreshes_wait_until = 0.0
# Windows counts a thread's time in ticks of 16 ms, which would make most work look instant.
_work_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class _CancelledError(Exception):
    pass


class _Outcome(NamedTuple):
    result: Any
    error: Exception | None
    seconds: float


_Run = Callable[[Watcher], Any]


def _on_a_spare_core(work: Work, watcher: Watcher) -> Any:
    """One trade makes several panels refresh. Together they must leave the window a core, so they queue."""
    held_from = 0.0

    def share_the_core(done: int, total: int) -> None:
        nonlocal held_from
        watcher(done, total)
        wait_for_the_window()
        if (pause := _refreshes_wait_until - time.monotonic()) > 0:
            time.sleep(pause)
        if time.monotonic() - held_from > REPORT_SECONDS:
            _SPARE_CORES.release()
            time.sleep(HANDOVER_SECONDS)
            _SPARE_CORES.acquire()
            held_from = time.monotonic()

    with _SPARE_CORES, watched_by(share_the_core):
        held_from = time.monotonic()
        checkpoint()
        return work()


def _behind_the_window(work: Work, watcher: Watcher) -> Any:
    def give_way(done: int, total: int) -> None:
        watcher(done, total)
        wait_for_the_window()

    with watched_by(give_way):
        return work()


def _at_once(work: Work, watcher: Watcher) -> Any:
    with watched_by(watcher):
        return work()


def _attempt(run: _Run, watcher: Watcher) -> _Outcome:
    began = _work_clock()
    try:
        return _Outcome(run(watcher), None, _work_clock() - began)
    except MarketError as refusal:
        return _Outcome(None, refusal.without_frames(), _work_clock() - began)
    except _CancelledError:
        return _Outcome(None, None, _work_clock() - began)
    except Exception as error:  # Raised again on the GUI thread.
        return _Outcome(None, error, _work_clock() - began)


class Job(QObject):
    """Runs one piece of work at a time. A newer request replaces one that is waiting, so a stream skips to its end.

    Threads: call every method from the GUI thread, where every signal arrives too. Only the work runs elsewhere.
    """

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
        self._waiting: _Run | None = None
        self._last_seconds = float("inf")
        self._ended.connect(self._collect)
        self._reported.connect(self.progressed)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    @property
    def was_cancelled(self) -> bool:
        """Whether the latest work that ran on a thread has been told to stop."""
        return self._stop.is_set()

    def start(self, work: Work) -> None:
        """Run the work on a thread, and abandon any earlier work."""
        self.cancel()
        self._request(partial(_at_once, work))

    def refresh(self, work: Work, *, instant: bool | None = None) -> None:
        """Run the work after any in hand. If it is `instant`, or was last time, it runs at once, to avoid flicker."""
        if not self.is_busy and (self._last_seconds < INSTANT_SECONDS if instant is None else instant):
            self._deliver(_attempt(partial(_at_once, work), lambda done, total: None))
        else:
            self._request(partial(_on_a_spare_core, work))

    def hurry(self, work: Work, seconds: float) -> None:
        """Run the work on a thread, and make every refresh wait for `seconds` meanwhile."""
        global _refreshes_wait_until
        _refreshes_wait_until = time.monotonic() + seconds
        self._request(partial(_behind_the_window, work))

    def cancel(self) -> None:
        """Stop the work at its next checkpoint. No result of earlier work is delivered after this."""
        self._stop.set()
        self._waiting, self._last_seconds = None, float("inf")

    def shut_down(self) -> None:
        """Cancel the work and wait briefly. A step that cannot be interrupted is left to its daemon thread."""
        self.cancel()
        if self._thread is not None:
            self._thread.join(JOIN_SECONDS)

    def _request(self, work: _Run) -> None:
        if self.is_busy:
            self._waiting = work
        else:
            self._launch(work)
            self.busy_changed.emit(True)

    def _launch(self, work: _Run) -> None:
        stop = self._stop = threading.Event()
        reported = time.monotonic()

        def watcher(done: int, total: int) -> None:
            nonlocal reported
            if stop.is_set():
                raise _CancelledError
            if total and time.monotonic() - reported > REPORT_SECONDS:
                reported = time.monotonic()
                self._reported.emit(done / total)

        def run() -> None:
            outcome = _attempt(work, watcher)
            with suppress(RuntimeError):  # The window has gone.
                self._ended.emit(outcome)

        self._thread = threading.Thread(target=run, daemon=True, name="clum-job")
        self._thread.start()

    @Slot(object)
    def _collect(self, outcome: _Outcome) -> None:
        assert self._thread is not None
        self._thread.join()
        cancelled, waiting = self._stop.is_set(), self._waiting
        self._thread = self._waiting = None
        if waiting is None:
            self.busy_changed.emit(False)
        else:
            self._launch(waiting)
        if not cancelled:
            with workers_held():
                self._deliver(outcome)

    def _deliver(self, outcome: _Outcome) -> None:
        result, error, self._last_seconds = outcome
        if isinstance(error, MarketError):
            self.refused.emit(error)
        elif error is not None:
            raise error
        else:
            self.finished.emit(result)
