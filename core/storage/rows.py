"""A market as plain values, for its file or a pickle: its terms, its starting state, and a row for each record."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from core.kinds.registry import space_from
from core.kinds.space import Space
from core.ledger.entries.registry import ENTRY_KINDS
from core.ledger.entry import Entry, ReadSecurity, Row
from core.ledger.history import Action, JournalRecord, Receipt, Undo
from core.ledger.origin import Origin
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.ledger.terms import Terms
from core.support.errors import MarketError, excerpt
from core.support.units import Lots

REMEMBERED_SECURITIES = 2**14
_KINDS = {name: kind for kind in ENTRY_KINDS for name in kind.ROW_KINDS}


def terms_text(terms: Terms) -> str:
    """Write the terms as the JSON that a market file holds."""
    origin = {"origin": terms.origin._asdict()} if terms.origin else {}
    return json.dumps({"space": terms.space.specification(), **terms.specification(), **origin})


def terms_from(specification: Mapping[str, Any]) -> Terms:
    """Check and build terms from plain values, such as a file's or a demo's."""
    given = {**specification, "space": space_from(specification["space"])}
    origin = Origin.of(given.pop("origin", None))
    return replace(Terms.checked(**given), origin=origin)


def new_state(terms_json: str, sold: Iterable[tuple[str, Lots]]) -> State:
    """Build a market's state before its first entry."""
    terms = terms_from(json.loads(terms_json))
    return State.opened(terms, ((terms.space.security(text), lots) for text, lots in sold))


def record_row(record: JournalRecord) -> Row:
    if isinstance(record, Undo):
        return Row("undo", record.time, subject=record.as_of, lots=None if record.size == 1 else record.size)
    if isinstance(record, Action):
        return Row("action", record.time, subject=record.name, lots=record.size, detail=record.fingerprint)
    if isinstance(record, Receipt):
        return Row("receipt", record.time, record.trader, record.request_id, detail=record.reply)
    return record.to_row()


def with_rows(state: State, rows: Iterable[Row]) -> State:
    """Apply stored rows to a state, without pricing anything again."""
    return apply_records(state, list(_records(rows, state)))


def _records(rows: Iterable[Row], state: State) -> Iterator[JournalRecord]:
    """Turn rows into records. Each security is read against the outcomes that there were when it was traded."""
    space, earlier = state.space, reversed(state.history.entries)
    read_against, read_security = space, _remembering(space)
    standing: list[Entry] = []
    for name, run in groupby(rows, itemgetter(0)):
        if name == "action":
            yield from (Action(row.time, row.lots, row.subject, row.detail) for row in run)
        elif name == "receipt":
            yield from (Receipt(row.time, row.trader, row.subject, row.detail) for row in run)
        elif name == "undo":
            for undo in (Undo(row.time, row.lots or 1, row.subject) for row in run):
                yield undo
                for _ in range(undo.size):
                    if entry := standing.pop() if standing else next(earlier, None):
                        space = entry.space_before(space, [entry])
        elif kind := _KINDS.get(name):
            if space is not read_against:
                read_against, read_security = space, _remembering(space)
            entries = [kind.from_row(row, read_security) for row in run]
            space = kind.space_after(space, entries)
            standing += entries
            yield from entries
        else:
            raise MarketError(f"it holds an entry of the unknown kind {excerpt(name)}")


def _remembering(space: Space) -> ReadSecurity:
    return lru_cache(REMEMBERED_SECURITIES)(space.security)
