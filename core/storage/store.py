"""The one thing in the engine that changes: a market's current state, kept in step with its file."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path

from core.ledger.draft import Draft
from core.ledger.state import State
from core.storage.database import LOCK_WAIT_SECONDS
from core.storage.market_file import MarketFile
from core.support.errors import BusyError, ClosedError, MarketError

LONGEST_HOLD_SECONDS = 0.7 * LOCK_WAIT_SECONDS
"""A draft that takes longer is never worked out under the lock, where it would make other programs give up."""
MAX_REDRAFTS = 3


class Store:
    """Threads: any may call it. `state` can be read at any time, and everything else takes turns through `guard`."""

    def __init__(self, state: State, file: MarketFile | None = None) -> None:
        self.state = state
        """As last seen. `current` also looks for what other programs have written."""
        self.file = file
        self.guard = threading.RLock()
        self._is_closed = False

    @staticmethod
    def open(path: Path) -> "Store":
        file = MarketFile(path)
        try:
            return Store(file.load(), file)
        except BaseException:
            file.close()
            raise

    def current(self) -> State:
        if self.file is not None:
            with self.guard:
                if self.file is not None:
                    self.state = self.file.caught_up(self.state)
        return self.state

    def commit(self, change: Callable[[State], State]) -> State:
        """Lock the file, catch up with it, work out the change, write its records, and only then adopt it."""
        with self.guard:
            if self._is_closed:
                raise ClosedError("this market has been closed; open its file again to change it")
            if self.file is None:
                after = change(self.state)
            else:
                with self.file.locked() as records:
                    after = change(before := self.current())
                    records += after.history.journal.between(len(before.history.journal), len(after.history.journal))
            self.state = after
            return after

    def commit_draft(self, draft: Draft) -> Draft:
        """Write a draft, and give the one that was written.

        If the market has moved, the draft is redone with the file free. If it has moved again by then, it may never
        stand still, so the draft is redone under the lock, provided that it has proved quick enough.
        """
        seconds = math.inf

        def adopt(state: State) -> State:
            nonlocal draft
            if state is not draft.before and seconds <= LONGEST_HOLD_SECONDS:
                draft = draft.redo(state)
            return draft.after if state is draft.before else state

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
        with self.guard:
            try:
                self.current()
            except BusyError:
                raise
            except MarketError:  # Saving a copy is the way out when the old file has been damaged or replaced.
                pass
            else:
                if overwrite and self.file is not None and path.exists() and self.file.is_at(path):
                    return
            file = MarketFile.create(path, self.state, overwrite=overwrite)
            self.leave_file()
            self.file, self._is_closed = file, False

    def leave_file(self) -> None:
        """Carry on in memory alone."""
        with self.guard:
            if self.file is not None:
                self.file.close()
                self.file = None

    def close(self) -> None:
        with self.guard:
            self._is_closed = self._is_closed or self.file is not None
            self.leave_file()
