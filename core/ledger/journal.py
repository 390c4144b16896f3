"""Replaying events that have already been checked and priced."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from core.ledger.entries import Addition, Change, Event, Resolution, Trade, Undo
from core.ledger.settlement import settled
from core.ledger.state import State
from core.support.errors import MarketError


def replayed(state: State, events: Sequence[Event]) -> State:
    """The state after `events`. An event and its undoing cancel first, so the book is rebuilt at most twice."""
    if not events:
        return state
    journal = state.journal.extended(events)
    standing: list[Change] = []
    taken_back = 0
    for event in events:
        if not isinstance(event, Undo):
            standing.append(event)
        elif standing:
            standing.pop()
        else:
            taken_back += 1
    if taken_back > state.changes:
        raise MarketError("there is nothing to undo")
    if taken_back:
        kinds = Counter(map(type, islice(latest_first(state), taken_back)))
        state = state.rewound(len(state.trades) - kinds[Trade], len(state.additions) - kinds[Addition])
    trades: list[Trade] = []
    additions = []
    for index, event in enumerate(standing, 1):
        if isinstance(event, Trade):
            trades.append(event)
        elif isinstance(event, Addition):
            additions.append((len(state.trades) + len(trades), event))
        elif index < len(standing):
            raise MarketError("an event follows the settlement")
    if trades or additions:
        state.require_open()
        state = state.with_additions(additions).with_trades(trades)
    if standing and isinstance(standing[-1], Resolution):
        state = settled(state, standing[-1])
    return replace(state, journal=journal)


def latest_first(state: State) -> Iterator[Change]:
    """The events that stand, in the order in which undos would take them back."""
    if state.settlement is not None:
        yield state.settlement.resolution
    trades, additions = len(state.trades), len(state.additions)
    while trades or additions:
        if additions and state.additions[additions - 1][0] == trades:
            additions -= 1
            yield state.additions[additions][1]
        else:
            trades -= 1
            yield state.trades[trades]


def undone(journal: Iterable[Event]) -> Iterator[tuple[Change, Undo]]:
    """Each event that was taken back, with the undo that did it."""
    standing: list[Change] = []
    for event in journal:
        if isinstance(event, Undo):
            yield standing.pop(), event
        else:
            standing.append(event)


def described(event: Change, state: State) -> str:
    if isinstance(event, Trade):
        return f"a trade by {event.trader}: {state.terms.shares_text(event.lots)} of {event.security.text}"
    return f"the outcome {event.name}" if isinstance(event, Addition) else "the settlement; the market is open again"
