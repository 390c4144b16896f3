"""The two waits that a change can meet: for its turn in this program, and for another program's lock.

Both call `checkpoint` as they wait, so either can be cancelled.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from core.support.errors import BusyError
from core.support.interruption import checkpoint

LOCK_WAIT_SECONDS = 10.0
SHORTEST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.0005, 0.02

Result = TypeVar("Result")

_may_wait = ContextVar("may_wait", default=True)


@contextmanager
def without_waiting() -> Iterator[None]:
    """Inside the block, and on this thread alone, whatever would have to wait raises `BusyError` at once."""
    token = _may_wait.set(False)
    try:
        yield
    finally:
        _may_wait.reset(token)


def patiently(attempt: Callable[[], Result], seconds: float | None = None) -> Result:
    """Repeat `attempt` while it raises `BusyError`, for `seconds` or else for the usual wait for a lock."""
    began, limit = time.monotonic(), LOCK_WAIT_SECONDS if seconds is None else seconds
    while True:
        try:
            return attempt()
        except BusyError:
            if (waited := time.monotonic() - began) >= limit or not _may_wait.get():
                raise
        time.sleep(min(SHORTEST_PAUSE_SECONDS + waited / 50, LONGEST_PAUSE_SECONDS))
        checkpoint()


class Line:
    """Lets threads through one at a time, in the order in which they came, so that a busy one starves no other."""

    def __init__(self) -> None:
        self._threads: list[int] = []
        self._moved = threading.Condition()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for this thread's turn, which lasts until the block ends."""
        thread = threading.get_ident()
        if thread in self._threads:
            raise BusyError("the market is busy: one change cannot be made from inside another")
        try:
            self._threads.append(thread)
            while self._threads[0] != thread:
                if not _may_wait.get():
                    raise BusyError("the market is busy with another change; try again shortly")
                with self._moved:
                    self._moved.wait_for(lambda: self._threads[0] == thread, LONGEST_PAUSE_SECONDS)
                checkpoint()
            yield
        finally:
            with self._moved:
                if thread in self._threads:  # Ctrl-C may have come before it joined.
                    self._threads.remove(thread)
                self._moved.notify_all()
