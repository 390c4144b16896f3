"""Says what an undo would take back and whose it is, and takes it back."""

import sys
from collections.abc import Iterator, Sequence

from core.ledger.entries.placement import Cancellation
from core.ledger.entry import Entry
from core.ledger.history import Undo
from core.ledger.replay import apply_records
from core.ledger.results import NextUndo, Undone
from core.ledger.state import State
from core.support.arguments import checked_count
from core.support.errors import MarketError
from core.support.text import DEFAULT_TRADER
from core.support.times import now, readable_time


def next_undo(state: State, *, whole: bool) -> NextUndo:
    """Name the last change or, with `whole`, all of the import or simulation that it was part of."""
    history = state.history
    if not history.entries:
        raise MarketError("there is nothing to undo")
    entries = history.entries.between(len(history.entries) - _size(state, whole), len(history.entries))
    last, traders = history.entries[-history.last_change], tuple(sorted(set(_authors(state, entries))))
    description = last.describe(state)
    if whole and history.last_action is not None:
        description = history.last_action.action.name
    elif history.refund is not None:
        description += f" and its refund of what was done after {readable_time(history.refund.as_of)}"
    elif isinstance(last, Cancellation) and traders not in ((), (DEFAULT_TRADER,)):
        description += f" by {traders[0]}"
    return NextUndo(last.NOUN, description, traders, len(history.journal))


def taken_back(state: State, *, whole: bool, version: int | None = None) -> tuple[State, Undone]:
    """Undo what `next_undo` names. With a `version`, refuse if the market has changed since it had that one."""
    history = state.history
    if version is not None and checked_count(version, "the version", sys.maxsize, least=0) != len(history.journal):
        raise MarketError(
            "the market has just changed, so nothing was undone; check which change is last and try again"
        )
    named = next_undo(state, whole=whole)
    records = [Undo(now(), _size(state, whole))] if history.refund is None else history.reversal_of_refund(now())
    reopening = "; the market is open again" if state.settlement is not None else ""
    return apply_records(state, records), Undone(named.kind, named.description + reopening)


def _size(state: State, whole: bool) -> int:
    action = state.history.last_action if whole else None
    return action.stop - action.start if action else state.history.last_change


def _authors(state: State, entries: Sequence[Entry]) -> Iterator[str]:
    """Yield whoever made each entry. The fill of someone's order is not their doing, and the host has no name."""
    for entry in entries:
        if entry.is_consequence:
            continue
        if isinstance(entry, Cancellation):
            yield from (state.orders.placed[number].trader for number in entry.ids)
        elif trader := getattr(entry, "trader", None):
            yield trader
