"""Moving a market through its history, with entries that have already been checked and priced."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from core.ledger.entries.registry import ENTRY_KINDS
from core.ledger.entries.resolution import Resolution
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry
from core.ledger.history import Action, JournalRecord, Undo
from core.ledger.state import State
from core.support.errors import MarketError
from core.support.times import now


def apply_records(state: State, records: Sequence[JournalRecord]) -> State:
    """The state after `records`. An entry and its undoing cancel first, so the book is rebuilt at most twice."""
    before = state.history.entries
    history, kept = state.history.with_records(records)
    state = _reverted(state, before.between(kept, len(before)))
    return replace(_applied(state, history.entries.between(kept, len(history.entries))), history=history)


def as_one_action(before: State, after: State, name: str, fingerprint: str = "") -> State:
    """`after`, with the entries that it has gained since `before` marked as belonging together."""
    entries = after.history.entries.between(len(before.history.entries), len(after.history.entries))
    if not entries:
        return before
    history, _ = before.history.with_records([Action(now(), len(entries), name, fingerprint), *entries])
    return replace(after, history=history)


def moment_after(trades: int, present: State, near: State | None = None) -> State:
    """The open market as it was just before the trade after so many. Starting `near` it, if given, is less work."""
    entries, start = present.history.entries, near or present
    stop, seen = len(start.history.entries), len(start.trades)
    # A trade's fills come with it, so the moment moves on past them in the direction of travel.
    step = -1 if seen > trades else 1
    while 0 < trades < len(present.trades) and present.trades[trades].was_resting:
        trades += step
    while seen > trades:
        stop -= 1
        seen -= isinstance(entries[stop], Trade)
    while stop < len(entries) and (seen < trades or not isinstance(entries[stop], Trade)):
        seen += isinstance(entries[stop], Trade)
        stop += 1
    stop -= stop == len(entries) and present.settlement is not None
    reached = len(start.history.entries)
    return apply_records(start, [Undo(now(), reached - stop)] if stop < reached else entries.between(reached, stop))


def _applied(state: State, entries: Sequence[Entry]) -> State:
    if Resolution in map(type, entries[:-1]):
        raise MarketError("an entry follows the settlement")
    for kind, own in _by_kind(entries):
        state = kind.apply(state, own)
    return state


def _reverted(state: State, entries: Sequence[Entry]) -> State:
    for kind, own in reversed(_by_kind(entries)):
        state = kind.revert(state, own)
    return state


def _by_kind(entries: Sequence[Entry]) -> list[tuple[type[Entry], list[Entry]]]:
    by_kind: dict[type[Entry], list[Entry]] = defaultdict(list)
    for kind, run in groupby(entries, type):
        by_kind[kind] += run
    return [(kind, by_kind[kind]) for kind in ENTRY_KINDS if kind in by_kind]
