"""The one writer of a market file in this process, which holds the market's latest state."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Protocol, TypeVar
from weakref import WeakSet, WeakValueDictionary

from core.ledger.state import State
from core.storage.market_file import MarketFile
from core.storage.waiting import Line, patiently
from core.support.errors import BusyError, MarketError

FLUSH_SECONDS = 0.1
"""How long a read allows for another program's flush to end, if the file has changed since it was last read."""
MAX_FLUSHES = 10
"""It allows that again, up to so many times, for as long as the file goes on changing."""

Result = TypeVar("Result")
Transition = Callable[[State], tuple[State, Result]]
"""Works out a change: from the present state, it gives the next one and an answer for its caller."""


class Holder(Protocol):
    """Something that shares a writer. Its listeners are called whenever the writer has a new state."""

    listeners: list[Callable[[], object]]


class Writer:
    """Makes changes one at a time, and keeps `state` in step with the file, if there is one. Any thread may call it."""

    def __init__(self, state: State, file: MarketFile | None = None) -> None:
        self.state = state
        """The market as last seen. It never holds a change that is not yet on disk."""
        self.file = file
        self._holders: WeakSet[Holder] = WeakSet()
        self._line = Line()
        self._guard = threading.RLock()
        """Held to read the file or to replace `state`, and never while waiting or while working out a change."""
        self._is_writing = False
        """While this is set, the file is locked and has nothing that `state` lacks, so reads leave it alone."""
        self._given_up_at: object = None

    @staticmethod
    def of_file(path: Path, holder: Holder) -> "Writer":
        """Join this process's writer of the file, or load the file if it has none that still agrees with it."""
        name = os.path.realpath(path)
        if (known := _writers.get(name)) is not None:
            with suppress(MarketError), known._guard:
                if known.file is not None:
                    known.current()
                    return known.joined_by(holder)
        file = patiently(lambda: MarketFile(path))
        try:
            loaded = Writer(patiently(file.load), file).joined_by(holder)
        except BaseException:
            file.close()
            raise
        if known is not None and _writers.get(name) is known:
            _writers.pop(name, None)
        if _writers.setdefault(name, loaded) is loaded:
            return loaded
        file.close()  # Another thread has opened it meanwhile.
        return Writer.of_file(path, holder)

    @staticmethod
    def of_new_file(path: Path, state: State, *, overwrite: bool) -> "Writer":
        """Write the whole market to a file, and return that file's writer."""
        writer = _writers[os.path.realpath(path)] = Writer(state, MarketFile.create(path, state, overwrite=overwrite))
        return writer

    def joined_by(self, holder: Holder) -> "Writer":
        with self._guard:
            self._holders.add(holder)
        return self

    def leave(self, holder: Holder) -> None:
        """Stop sharing the writer. The last holder to leave closes the file."""
        with self._guard:
            self._holders.discard(holder)
            if self.file is not None and not self._holders:
                self.file.close()
                self.file = None

    def current(self) -> State:
        """Return the state with what other programs have written, or as last seen if they have the file locked."""
        if (file := self.file) is None:
            return self.state
        with suppress(BusyError):
            return self.caught_up()
        # Programs that trade without a pause keep the file locked for most of the time, but only briefly each time.
        for _ in range(MAX_FLUSHES):
            if not file.has_been_touched() or (stamp := file.current_stamp()) == self._given_up_at:
                break
            with suppress(BusyError):
                return patiently(self.caught_up, FLUSH_SECONDS)
            self._given_up_at = stamp
        return self.state

    def caught_up(self) -> State:
        """Return the state with what other programs have written. Raises `BusyError` if the file is locked."""
        with self._guard:
            if self.file is not None and not self._is_writing:
                self._adopt(self.file.caught_up(self.state))
            return self.state

    def file_has_changed(self) -> bool:
        """Say whether another program has touched the file. The answer is no while another thread is using it."""
        if not self._guard.acquire(blocking=False):
            return False
        try:
            return self.file is not None and not self._is_writing and self.file.file_has_changed()
        finally:
            self._guard.release()

    def write(self, change: Transition[Result]) -> Result:
        """Lock the file, catch up with it, work out the change, write its records, and only then adopt it."""
        with self._line.turn():
            file = self.file
            try:
                with ExitStack() as lock:
                    if file is not None:
                        patiently(lambda: self._lock(file, lock))
                    after, result = change(before := self.state)
                    if file is not None:
                        journal = after.history.journal
                        file.append(journal.between(len(before.history.journal), len(journal)))
                with self._guard:
                    self._is_writing = False
                    self._adopt(after)
                return result
            finally:
                self._is_writing = False
                if file is not None:
                    file.is_locked_out = False

    def _lock(self, file: MarketFile, lock: ExitStack) -> None:
        """Try once to lock the file and catch up with it. On success, `lock` holds the file until it is closed."""
        with self._guard, ExitStack() as attempt:
            try:
                attempt.enter_context(file.locked())
            except BusyError:
                file.is_locked_out = True
                raise
            self._is_writing, file.is_locked_out = True, False
            self._adopt(file.caught_up(self.state))
            lock.push(attempt.pop_all())

    def _adopt(self, state: State) -> None:
        if state is self.state:
            return
        self.state = state
        for listener in [listener for holder in self._holders for listener in holder.listeners]:
            try:
                listener()
            except Exception as error:  # The change has been made, so its caller must not hear that it failed.
                sys.excepthook(type(error), error, error.__traceback__)


_writers: WeakValueDictionary[str, Writer] = WeakValueDictionary()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_writers.clear)  # A child is another program, and needs its own connections.
