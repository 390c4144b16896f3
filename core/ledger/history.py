"""One history of entries: the journal, which only grows, and the entries in it that still stand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, cast

from core.ledger.entry import Entry
from core.support.errors import MarketError
from core.support.persistent_list import PersistentList


class Undo(NamedTuple):
    """A record that takes back the latest `size` entries that still stand."""

    time: str
    size: int = 1


class Action(NamedTuple):
    """A record that the next `size` entries were made together, so that they can be taken back together."""

    time: str
    size: int
    name: str
    """What a person would call it, such as "the import of trades.csv"."""
    fingerprint: str = ""
    """A hash of the file that the entries came from, to notice that file coming again."""


JournalRecord = Entry | Undo | Action


class StandingAction(NamedTuple):
    action: Action
    start: int
    stop: int
    """The action's entries that still stand are `entries[start:stop]`."""


@dataclass(frozen=True, eq=False, slots=True)
class History:
    journal: PersistentList[JournalRecord] = field(default_factory=PersistentList)
    entries: PersistentList[Entry] = field(default_factory=PersistentList)
    actions: PersistentList[StandingAction] = field(default_factory=PersistentList)

    has_undone: bool = False

    @property
    def last_action(self) -> StandingAction | None:
        """The action that the latest entry belongs to, if it belongs to any."""
        return self.actions[-1] if self.actions and self.actions[-1].stop == len(self.entries) else None

    @property
    def last_change(self) -> int:
        """How many entries the latest change made: its own, and then its consequences."""
        return next((count for count, entry in enumerate(reversed(self.entries), 1) if not entry.is_consequence), 1)

    def with_entries(self, entries: Sequence[Entry]) -> "History":
        return History(self.journal.extended(entries), self.entries.extended(entries), self.actions, self.has_undone)

    def with_records(self, records: Sequence[JournalRecord]) -> tuple["History", int]:
        """Return the history after `records`, and how many of the entries that stood before still do."""
        kept, actions = len(self.entries), self.actions
        added: list[Entry] = []
        for kind, run in groupby(records, type):
            if issubclass(kind, Entry):
                added += cast(Iterator[Entry], run)
                continue
            for record in run:
                standing = kept + len(added)
                if isinstance(record, Action):
                    actions = actions.extended([StandingAction(record, standing, standing + record.size)])
                    continue
                if (left := standing - cast(Undo, record).size) < 0:
                    raise MarketError("there is nothing to undo")
                kept, actions = min(kept, left), _cut(actions, left)
                del added[left - kept :]
        has_undone = self.has_undone or Undo in map(type, records)
        return History(
            self.journal.extended(records), self.entries.first(kept).extended(added), actions, has_undone
        ), kept

    def undone(self) -> Iterator[Entry]:
        """Yield each entry that was taken back, in the order in which that happened."""
        standing: list[Entry] = []
        for record in self.journal:
            if isinstance(record, Undo):
                yield from (standing.pop() for _ in range(record.size))
            elif isinstance(record, Entry):
                standing.append(record)


def _cut(actions: PersistentList[StandingAction], stop: int) -> PersistentList[StandingAction]:
    while actions and (last := actions[-1]).stop > stop:
        actions = actions.first(len(actions) - 1).extended([last._replace(stop=stop)] if last.start < stop else [])
    return actions
