"""Many orders as one change: all of them, or none."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from core.ledger.orders import NewOutcome, Order
from core.ledger.quotes import NothingToTradeError
from core.ledger.state import State
from core.ledger.trading import FundsError, add_outcome, fill
from core.support.errors import MarketError, located

Progress = Callable[[int, int], None]
"""Told how much of the work is done, out of how much (0 if that is unknown). It stops the work by raising."""


class Batch(NamedTuple):
    source: str
    orders: Sequence[tuple[str, Order | NewOutcome]]
    """Each with its place in the source, such as "line 7"."""
    notes: tuple[str, ...] = ()

    def prepared(self, before: State, progress: Progress | None = None) -> "Prepared":
        before.require_open()
        state = before
        for done, (place, order) in enumerate(self.orders):
            if progress is not None:
                progress(done, len(self.orders))
            with located(f"{self.source}: {place}"):
                try:
                    state = fill(state, order).state if isinstance(order, Order) else add_outcome(state, order)
                except NothingToTradeError:  # A recorded price that the market already shows.
                    continue
                except FundsError as error:
                    raise MarketError(f"{error}. A market with no starting cash has unlimited credit") from None
        return Prepared(self, before, state)


class Prepared(NamedTuple):
    """A batch that has been priced, and not yet written."""

    batch: Batch
    before: State
    after: State

    @property
    def trades(self) -> int:
        return len(self.after.trades) - len(self.before.trades)

    @property
    def additions(self) -> int:
        return len(self.after.additions) - len(self.before.additions)
