"""`Market` as a long-running host, such as the window, holds it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from core.formats.tables.spreadsheet import save_sheets
from core.formats.trade_lists.exporting import market_sheets
from core.ledger.draft import Draft
from core.ledger.orders.limit_orders import LimitOrder, Placed
from core.ledger.orders.order import Order
from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.market.market import Market
from core.storage.store import Store
from core.storage.writer import Result, Transition

if TYPE_CHECKING:
    from concurrent.futures import Future


class HostedMarket(Market):
    """Adds what a window or a server needs: frozen snapshots, previewed changes, a queue and listeners.

    It is no part of the public API. docs/architecture.md, under "Threads", says which calls can wait.
    """

    @classmethod
    def starting_at(cls, state: State) -> Self:
        """Make a market in memory that carries on from `state`."""
        return cls(Store(state))

    @property
    def snapshot(self) -> State:
        """The market as last seen. It never changes, so a worker can read it at leisure."""
        return self._store.state

    @property
    def path(self) -> Path | None:
        return self._store.path

    @property
    def is_locked_out(self) -> bool:
        """Whether a change is waiting for another program to unlock the file."""
        file = self._store.writer.file
        return file is not None and file.is_locked_out

    def file_has_changed(self) -> bool:
        """Say whether another program has touched the file, so that `catch_up` has work to do. It never waits."""
        return self._store.writer.file_has_changed()

    def catch_up(self) -> None:
        """Take into `snapshot` what other programs have written."""
        self._store.current()

    def listen(self, listener: Callable[[], object]) -> Callable[[], None]:
        """Call `listener` whenever there is a new `snapshot`, and return a function that stops this.

        It is called on the thread that made or found the change, and must do no more than wake its own thread.
        """
        self._store.listeners.append(listener)
        return partial(self._store.listeners.remove, listener)

    def enqueue(self, change: Transition[Result]) -> "Future[Result]":
        """Queue a change, such as `partial(filled, order=order)`. The future has its answer once it is on disk."""
        return self._store.enqueue(change)

    def perform(self, change: Transition[Result]) -> Result:
        """Make one of the ledger's changes, such as `partial(edited, title=title)`. Its notes come back as values."""
        return self._store.commit(change)

    def submit(self, order: Order | Callable[[State], Order]) -> Offer:
        """Fill an order, and return the terms on which it was filled."""
        return self._fill(order)

    def place(self, order: LimitOrder) -> Placed:
        """Place a limit order. What cannot be filled now rests."""
        return self._place(order)

    def commit(self, draft: Draft) -> Draft:
        """Write a draft whole, working it out again if the market has moved, and return what was written."""
        return self._store.commit_draft(draft)

    def save_over(self, path: Path) -> None:
        """Save the market to a file that the user has agreed to replace."""
        self._store.save_as(path, overwrite=True)

    def export_over(self, path: Path) -> None:
        save_sheets(market_sheets(self.snapshot), path, overwrite=True)

    def leave_file(self) -> None:
        """Carry on in memory, as when the file has been replaced."""
        self._store.leave_file()
