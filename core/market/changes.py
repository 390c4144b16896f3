"""The feed of changes: a market's journal as small public records. A new kind of entry needs nothing here."""

from datetime import datetime
from typing import NamedTuple

from core.ledger.entry import Entry
from core.ledger.history import Undo
from core.ledger.state import State
from core.support.arguments import checked_count


class Change(NamedTuple):
    """One thing that happened to a market. It stays in the feed if it is undone, and the undo follows it."""

    version: int
    """The market's version just after it."""
    kind: str
    """This is "undo", or one of the kinds that `undo` reports, such as "trade"."""
    time: datetime
    trader: str | None
    description: str
    undone: int = 0
    """For an undo, how many of the latest changes that still stood it took back."""


def version_of(state: State) -> int:
    """Count the records in the journal, which only grows, and which the file holds whole."""
    return len(state.history.journal)


def changes_since(state: State, version: int) -> list[Change]:
    """List what happened after `version`, oldest first, without looking at anything earlier."""
    changes, latest = [], version_of(state)
    for number in range(checked_count(version, "the version", latest, least=0) + 1, latest + 1):
        record = state.history.journal[number - 1]
        time = datetime.fromisoformat(record.time)
        if isinstance(record, Entry):
            changes.append(Change(number, record.NOUN, time, record.to_row().trader, record.describe(state)))
        elif isinstance(record, Undo):
            what = "the last change" if record.size == 1 else f"the last {record.size:,} changes"
            verb = "undoing" if record.as_of is None else "refund"
            changes.append(Change(number, "undo", time, None, f"the {verb} of {what}", record.size))
    return changes
