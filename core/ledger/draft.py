"""A long change, such as an import, worked out while the market's file is not locked."""

from collections.abc import Callable
from typing import NamedTuple

from core.ledger.entry import Entry
from core.ledger.state import State


class Draft(NamedTuple):
    """A change that is written whole or not at all, and only onto the state that it was worked out on."""

    before: State
    after: State
    redo: "Callable[[State], Draft]"
    """Works the change out again, on a market that has moved meanwhile."""
    notes: tuple[str, ...] = ()

    @property
    def trades(self) -> int:
        return len(self.after.trades) - len(self.before.trades)

    @property
    def entries(self) -> list[Entry]:
        return self.after.history.entries.between(len(self.before.history.entries), len(self.after.history.entries))
