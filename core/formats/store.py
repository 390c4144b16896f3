"""The one thing in the engine that changes: a market's current state, kept in step with its file."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from core.formats.market_file import MarketFile
from core.ledger.batch import Batch, Prepared, Progress
from core.ledger.entries import Resolution, Undo, now
from core.ledger.journal import replayed
from core.ledger.orders import NewOutcome, Order
from core.ledger.quotes import Offer
from core.ledger.state import State
from core.ledger.trading import add_outcome, fill
from core.support.errors import MarketError


class LiveMarket:
    def __init__(self, state: State, file: MarketFile | None = None) -> None:
        self.state = state
        """As last seen. `current` also looks for what other programs have written."""
        self.file = file
        self.guard = threading.RLock()
        """Held while the file is in use, so that a worker thread may write to it."""
        self._closed = False

    @staticmethod
    def open(path: Path) -> "LiveMarket":
        file = MarketFile(path)
        try:
            return LiveMarket(file.load(), file)
        except BaseException:
            file.close()
            raise

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None

    def current(self) -> State:
        if self.file is None:
            return self.state
        with self.guard:
            self.state = self.file.caught_up(self.state)
            return self.state

    def commit(self, change: Callable[[State], State]) -> State:
        """Lock the file, catch up with it, work out the change, write its events, and only then adopt it."""
        with self.guard:
            if self._closed:
                raise MarketError("this market has been closed; open its file again to change it")
            with self.file.locked() if self.file else nullcontext():
                known = len((before := self.current()).journal)
                after = change(before)
                if self.file is not None:
                    self.file.append(known, after.journal.between(known, len(after.journal)))
            self.state = after
            return after

    def trade(self, order: Order) -> Offer:
        offers = []

        def filled(state: State) -> State:
            offer, after = fill(state, order)
            offers.append(offer)
            return after

        self.commit(filled)
        return offers[0]

    def add_outcome(self, outcome: NewOutcome) -> State:
        return self.commit(lambda state: add_outcome(state, outcome))

    def import_batch(self, batch: Batch, progress: Progress | None = None) -> int:
        """The number of trades made. Pricing is slow, so it is done before the file is locked."""
        return self.adopt(batch.prepared(self.current(), progress), progress)

    def adopt(self, prepared: Prepared, progress: Progress | None = None) -> int:
        """Write a priced batch. If the market has moved meanwhile, it is priced again under the lock."""

        def adopted(state: State) -> State:
            nonlocal prepared
            if state is not prepared.before:
                prepared = prepared.batch.prepared(state, progress)
            return prepared.after

        self.commit(adopted)
        return prepared.trades

    def resolve(self, result: str | None) -> State:
        """With no result, the market is voided."""
        return self.commit(lambda state: replayed(state, [Resolution(now(), result)]))

    def undo(self) -> State:
        return self.commit(lambda state: replayed(state, [Undo(now())]))

    def save_as(self, path: Path, *, overwrite: bool = False) -> None:
        """Write the whole market to a new file, which then receives every later event."""
        try:
            self.current()
        except MarketError:  # Saving a copy is the way out when the old file has been damaged.
            if path == self.path:
                raise
        if overwrite and self.path is not None and path.exists() and self.path.exists() and path.samefile(self.path):
            return
        file = MarketFile.create(path, self.state, overwrite=overwrite)
        self.close()
        self.file, self._closed = file, False

    def close(self) -> None:
        with self.guard:
            if self.file is not None:
                self.file.close()
                self.file, self._closed = None, True
