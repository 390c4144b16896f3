"""One history of entries: the journal, which only grows, and the entries in it that still stand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, cast

from rpds import HashTrieMap

from core.ledger.entry import Entry
from core.support.errors import MarketError
from core.support.persistent_list import PersistentList


class Undo(NamedTuple):
    """A record that takes back the latest `size` entries that still stand."""

    time: str
    size: int = 1
    as_of: str | None = None
    """For the refund that comes with a settlement, the time after which everything is taken back."""


class Action(NamedTuple):
    """A record that the next `size` entries were made together, so that they can be taken back together."""

    time: str
    size: int
    name: str
    """What a person would call it, such as "the import of trades.csv"."""
    fingerprint: str = ""
    """A hash of the file that the entries came from, to notice that file coming again."""


class Receipt(NamedTuple):
    """A record that a trader's request has been carried out, so that it is not carried out again if it is repeated.

    It comes just before the entries that the request made, in one transaction with them, and outlasts their undoing.
    """

    time: str
    trader: str
    request_id: str
    reply: str


JournalRecord = Entry | Undo | Action | Receipt


class StandingAction(NamedTuple):
    action: Action
    start: int
    stop: int
    """The action's entries that still stand are `entries[start:stop]`."""


class Refund(NamedTuple):
    """What stood before a settlement took back all that followed a time. Undoing the settlement needs it."""

    as_of: str
    kept: int
    """How many of the entries were left standing."""
    entries: PersistentList[Entry]
    actions: PersistentList[StandingAction]

    @property
    def taken_back(self) -> list[Entry]:
        return self.entries.between(self.kept, len(self.entries))


@dataclass(frozen=True, eq=False, slots=True)
class History:
    journal: PersistentList[JournalRecord] = field(default_factory=PersistentList)
    entries: PersistentList[Entry] = field(default_factory=PersistentList)
    actions: PersistentList[StandingAction] = field(default_factory=PersistentList)

    has_undone: bool = False
    has_refunded: bool = False
    """Whether there has ever been a refund, after which the journal may hold an entry twice."""
    refund: Refund | None = None
    """The refund that came with the settlement, while that stands."""
    receipts: "HashTrieMap[tuple[str, str], Receipt]" = field(default_factory=HashTrieMap)
    """By the trader and the id of the request."""

    @property
    def changes(self) -> int:
        """How many of the journal's records are not receipts."""
        return len(self.journal) - len(self.receipts)

    @property
    def last_action(self) -> StandingAction | None:
        """The action that the latest entry belongs to, if it belongs to any."""
        return self.actions[-1] if self.actions and self.actions[-1].stop == len(self.entries) else None

    @property
    def last_change(self) -> int:
        """How many entries the latest change made: its own, and then its consequences."""
        return next((count for count, entry in enumerate(reversed(self.entries), 1) if not entry.is_consequence), 1)

    def with_entries(self, entries: Sequence[Entry]) -> "History":
        journal, standing = self.journal.extended(entries), self.entries.extended(entries)
        return History(journal, standing, self.actions, self.has_undone, self.has_refunded, self.refund, self.receipts)

    def with_records(self, records: Sequence[JournalRecord]) -> tuple["History", int]:
        """Return the history after `records`, and how many of the entries that stood before still do."""
        kept, actions, receipts = len(self.entries), self.actions, self.receipts
        refund, has_refunded = self.refund, self.has_refunded
        added: list[Entry] = []
        for kind, run in groupby(records, type):
            if issubclass(kind, Entry):
                added += cast(Iterator[Entry], run)
                continue
            for record in run:
                if isinstance(record, Receipt):
                    receipts = receipts.insert((record.trader, record.request_id), record)
                    continue
                standing = kept + len(added)
                if isinstance(record, Action):
                    actions = actions.extended([StandingAction(record, standing, standing + record.size)])
                    continue
                undo, refund = cast(Undo, record), None
                if (left := standing - undo.size) < 0:
                    raise MarketError("there is nothing to undo")
                if undo.as_of is not None:
                    refund = Refund(undo.as_of, left, self.entries.first(kept).extended(added), actions)
                    has_refunded = True
                kept, actions = min(kept, left), _cut(actions, left)
                del added[left - kept :]
        has_undone = self.has_undone or Undo in map(type, records)
        journal, entries = self.journal.extended(records), self.entries.first(kept).extended(added)
        return History(journal, entries, actions, has_undone, has_refunded, refund, receipts), kept

    def reversal_of_refund(self, time: str) -> list[JournalRecord]:
        """Give the records that take back the settlement, and enter again all that it refunded, just as it was."""
        assert self.refund is not None
        _, kept, entries, actions = self.refund
        broken = [own for own in actions if own.stop > kept]
        reached = min([kept, *(own.start for own in broken)])  # An action that was cut in two is entered again whole.
        records: list[JournalRecord] = [Undo(time, len(self.entries) - reached)]
        for action, start, stop in broken:
            records += [*entries.between(reached, start), action._replace(size=stop - start)]
            reached = start
        return records + entries.between(reached, len(entries))

    def undone(self) -> Iterator[Entry]:
        """Yield each entry that was taken back, in the order in which that happened. A reversed refund is left out."""
        standing: list[Entry] = []
        refunded: list[Entry] = []
        for record in self.journal:
            if isinstance(record, Undo):
                taken = [standing.pop() for _ in range(record.size)]
                if record.as_of is None and not refunded:
                    yield from taken
                refunded = [] if record.as_of is None else taken
            elif isinstance(record, Entry):
                standing.append(record)
        yield from refunded


def _cut(actions: PersistentList[StandingAction], stop: int) -> PersistentList[StandingAction]:
    while actions and (last := actions[-1]).stop > stop:
        actions = actions.first(len(actions) - 1).extended([last._replace(stop=stop)] if last.start < stop else [])
    return actions
