"""`Market` as the window holds it."""

from collections.abc import Callable
from pathlib import Path
from typing import Self

from core.formats.tables.spreadsheet import save_sheets
from core.formats.trade_lists.exporting import market_sheets
from core.ledger.draft import Draft
from core.ledger.orders.limit_orders import LimitOrder, Placed
from core.ledger.orders.order import Order
from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.market.market import Market
from core.storage.store import Store

BRIEF_WAIT_SECONDS = 0.5
"""A person is waiting, and can try again."""


class HostedMarket(Market):
    """Adds what a window needs and a program does not: frozen snapshots, and changes that were previewed first.

    It is no part of the public API. Threads: `snapshot`, `path` and `file_has_changed` never wait, and so suit the GUI thread.
    Everything else may wait for another thread's change, or for the file.
    """

    @classmethod
    def starting_at(cls, state: State) -> Self:
        return cls(Store(state))

    @property
    def snapshot(self) -> State:
        """The market as last seen. It never changes, so a worker can read it at leisure."""
        return self._store.state

    @property
    def path(self) -> Path | None:
        file = self._store.file
        return file.path if file else None

    def file_has_changed(self) -> bool:
        """Whether another program has touched the file. False while one of our own threads is using it."""
        if self._store.file is None or not self._store.guard.acquire(blocking=False):
            return False
        try:
            return self._store.file is not None and self._store.file.file_has_changed()
        finally:
            self._store.guard.release()

    def catch_up(self) -> None:
        self._store.current()

    def wait_briefly_for_locks(self) -> None:
        with self._store.guard:
            if self._store.file is not None:
                self._store.file.wait_for_locks(BRIEF_WAIT_SECONDS)

    def submit(self, order: Order | Callable[[State], Order]) -> Offer:
        return self._fill(order)

    def place(self, order: LimitOrder) -> Placed:
        return self._place(order)

    def commit(self, draft: Draft) -> Draft:
        return self._store.commit_draft(draft)

    def save_over(self, path: Path) -> None:
        """As `save_as`, where the user has agreed to replace what is there."""
        self._store.save_as(path, overwrite=True)

    def export_over(self, path: Path) -> None:
        save_sheets(market_sheets(self.snapshot), path, overwrite=True)

    def leave_file(self) -> None:
        """Carry on in memory, as when the file has been replaced."""
        self._store.leave_file()
