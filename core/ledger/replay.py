"""Moving a market through its history, with entries that have already been checked and priced."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from core.ledger.entries.news import News
from core.ledger.entries.registry import GATHERED_KINDS
from core.ledger.entries.resolution import Resolution
from core.ledger.entries.trade import Trade, book_after
from core.ledger.entry import Entry
from core.ledger.history import Action, JournalRecord, Undo
from core.ledger.state import Milestone, State
from core.support.errors import MarketError
from core.support.times import now


def apply_records(state: State, records: Sequence[JournalRecord]) -> State:
    """Return the state after `records`. An entry and its undoing cancel first, so neither costs anything."""
    before = state.history.entries
    history, kept = state.history.with_records(records)
    state = _reverted(state, before.between(kept, len(before)))
    return replace(_applied(state, history.entries.between(kept, len(history.entries))), history=history)


def as_one_action(before: State, after: State, name: str, fingerprint: str = "") -> State:
    """Return `after` with the entries that it has gained since `before` marked as belonging together."""
    entries = after.history.entries.between(len(before.history.entries), len(after.history.entries))
    if not entries:
        return before
    history, _ = before.history.with_records([Action(now(), len(entries), name, fingerprint), *entries])
    return replace(after, history=history)


def moment_after(trades: int, present: State, near: State | None = None, *, most_news: int | None = None) -> State:
    """Return the open market as it was just before the trade after so many. A `near` state saves work.

    With `most_news`, it stops short of any later piece of news that came between those two trades.
    """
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
    if most_news is not None and most_news < len(present.known):
        unseen = [entry for entry, _, _ in present.milestones if isinstance(entry, News)][most_news]
        since_trade = takewhile(lambda at: not isinstance(entries[at], Trade), reversed(range(stop)))
        stop = next((at for at in since_trade if entries[at] is unseen), stop)
    reached = len(start.history.entries)
    return apply_records(start, [Undo(now(), reached - stop)] if stop < reached else entries.between(reached, stop))


def past_pricing(state: State, counts: Iterable[int], *, just_after: bool = False) -> Iterator[State]:
    """Yield the market as it was priced after each of some rising numbers of trades, over today's outcomes.

    Its accounts and orders are not those of the time, which makes this far quicker than `moment_after`. Milestones
    that came before the next trade count too, unless `just_after` is set.
    """
    ahead = list(reversed(state.milestones))
    past, book, reached = ahead[-1].before if ahead else state, state.fitted(state.created_with), 0
    for count in counts:
        while ahead and len(ahead[-1].after.trades) <= (count - 1 if just_after else count):
            past = ahead.pop().after
            book, reached = state.fitted(past.book), len(past.trades)
        book, reached = book_after(book, state.trades.between(reached, count)), count
        past = past.with_book(book, space=state.space)
        yield past


def _applied(state: State, entries: Sequence[Entry]) -> State:
    if Resolution in map(type, entries[:-1]):
        raise MarketError("an entry follows the settlement")
    for kind, batch in _batches(entries):
        before, state = state, kind.apply(state, batch)
        if kind not in GATHERED_KINDS:
            state = replace(state, milestones=(*before.milestones, Milestone(batch[0], before, state)))
    return state.solved()


def _reverted(state: State, entries: Sequence[Entry]) -> State:
    for kind, batch in reversed(list(_batches(entries))):
        state = kind.revert(state, batch)
    return state


def _batches(entries: Sequence[Entry]) -> Iterator[tuple[type[Entry], list[Entry]]]:
    """Yield each milestone alone and in its place, and the entries between milestones gathered by kind."""
    gathered: dict[type[Entry], list[Entry]] = {kind: [] for kind in GATHERED_KINDS}
    for kind, run in groupby(entries, type):
        if kind in gathered:
            gathered[kind] += run
        else:
            yield from (batch for batch in gathered.items() if batch[1])
            yield from ((kind, [milestone]) for milestone in run)
            gathered = {kind: [] for kind in GATHERED_KINDS}
    yield from (batch for batch in gathered.items() if batch[1])
