"""A `Market`'s hold on its writer. docs/architecture.md, under "Threads", has the contract that it keeps."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.ledger.draft import Draft
from core.ledger.state import State
from core.storage.waiting import LOCK_WAIT_SECONDS, Line, patiently
from core.storage.writer import Result, Transition, Writer
from core.support.errors import BusyError, ClosedError, MarketError

if TYPE_CHECKING:
    from concurrent.futures import Future

LONGEST_HOLD_SECONDS = 0.7 * LOCK_WAIT_SECONDS
"""A draft that takes longer is never worked out under the lock, where it would make other programs give up."""
MAX_REDRAFTS = 3
BATCH_SECONDS = 0.02
"""Queued changes share one flush to the disk, until working them out has taken this long."""


class Store:
    """Reads and changes one market. The stores of one file share its writer, and each is closed or moved by itself.

    Any thread may call it.
    """

    def __init__(self, source: State | Path) -> None:
        """Hold a state in memory, or open a file. A file that this process has open already is not read again."""
        self.listeners: list[Callable[[], object]] = []
        self.path = source if isinstance(source, Path) else None
        """The market's file, as this store's caller spelled it."""
        self.writer = Writer.of_file(source, self) if isinstance(source, Path) else Writer(source).joined_by(self)
        self._is_closed = False
        self._line = Line()
        """Keeps the store from being closed, or moved to another file, in the middle of one of its changes."""
        self._queue: deque[tuple[Transition[Any], Future[Any]]] = deque()
        self._queue_guard = threading.Lock()
        self._queue_thread: threading.Thread | None = None

    @property
    def state(self) -> State:
        """The market as last seen. `current` also looks for what other programs have written."""
        return self.writer.state

    def current(self) -> State:
        return self.writer.current()

    def commit(self, change: Transition[Result]) -> Result:
        """Make a change on the caller's thread, when its turn comes, and return its answer once it is on disk."""
        with self._line.turn():
            if self._is_closed:
                raise ClosedError("this market has been closed; open its file again to change it")
            return self.writer.write(change)

    def enqueue(self, change: Transition[Result]) -> "Future[Result]":
        """Queue a change for a background thread. Its future can be cancelled until the change is being worked out."""
        from concurrent.futures import Future  # It would slow the start of every command.

        future: Future[Result] = Future()
        with self._queue_guard:
            self._queue.append((change, future))
            if self._queue_thread is None:
                # It is no daemon, so that the program does not end with changes still in the queue.
                self._queue_thread = threading.Thread(target=self._empty_queue, name="clum-writer", daemon=False)
                self._queue_thread.start()
        return future

    def commit_draft(self, draft: Draft) -> Draft:
        """Write a draft, and return the one that was written.

        If the market has moved, the draft is redone with the file free. If it has moved again by then, it may never
        stand still, so the draft is redone under the lock, provided that it has proved quick enough.
        """
        seconds = math.inf

        def adopt(state: State) -> tuple[State, State]:
            nonlocal draft
            if state is not draft.before and seconds <= LONGEST_HOLD_SECONDS:
                draft = draft.redo(state)
            after = draft.after if state is draft.before else state
            return after, after

        for redrafts_left in reversed(range(MAX_REDRAFTS + 1)):
            if (state := self.commit(adopt)) is draft.after:
                return draft
            if redrafts_left:
                began = time.monotonic()
                draft = draft.redo(state)
                seconds = time.monotonic() - began
        raise BusyError("other programs kept changing the market, so nothing was saved; try fewer trades at a time")

    def save_as(self, path: Path, *, overwrite: bool = False) -> None:
        """Write the whole market to a new file, which then receives every later change."""
        with self._line.turn():
            try:
                patiently(self.writer.caught_up)
            except BusyError:
                raise
            except MarketError:  # Saving a copy is the way out when the old file has been damaged or replaced.
                pass
            else:
                if overwrite and (file := self.writer.file) is not None and path.exists() and file.is_at(path):
                    return
            self._move_to(Writer.of_new_file(path, self.state, overwrite=overwrite), path)
            self._is_closed = False

    def leave_file(self) -> None:
        """Let go of the file, and carry on in memory."""
        with self._line.turn():
            self._move_to(Writer(self.state), None)

    def close(self) -> None:
        """Let go of the file, if there is one, and then refuse every change, even one that is queued."""
        with self._line.turn():
            self._is_closed = self._is_closed or self.path is not None
            self._move_to(Writer(self.state), None)

    def _move_to(self, writer: Writer, path: Path | None) -> None:
        old, self.writer, self.path = self.writer, writer.joined_by(self), path
        old.leave(self)

    def _empty_queue(self) -> None:
        while True:
            with self._queue_guard:
                if not self._queue:
                    self._queue_thread = None
                    return
            self._commit_batch()

    def _commit_batch(self) -> None:
        """Write some queued changes in one transaction. A refusal spoils no other, but a failed write fails all."""
        from concurrent.futures import InvalidStateError

        queued_before = len(self._queue)
        answers: dict[Future[Any], Callable[[], None]] = {}

        def each_in_turn(state: State) -> tuple[State, None]:
            deadline = time.monotonic() + BATCH_SECONDS
            while self._queue and (not answers or time.monotonic() < deadline):
                change, future = self._queue.popleft()
                if future.set_running_or_notify_cancel():
                    try:
                        state, result = change(state)
                        answers[future] = partial(future.set_result, result)
                    except Exception as refusal:
                        answers[future] = partial(future.set_exception, refusal)
            return state, None

        try:
            self.commit(each_in_turn)
        except Exception as error:
            for future in list(answers) or [self._queue.popleft()[1] for _ in range(queued_before) if self._queue]:
                with suppress(InvalidStateError):  # It has been cancelled.
                    future.set_exception(error)
        else:
            for answer in answers.values():
                answer()
