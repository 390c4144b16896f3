"""Replaying events that have already been checked and priced."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from core.errors import MarketError
from core.sandbox.events import Event, Resolution, Trade, Undo
from core.sandbox.settlement import settled
from core.sandbox.state import State


def replayed(state: State, events: Sequence[Event]) -> State:
    """The state after `events`. An event and its undoing cancel first, so the book is rebuilt at most twice."""
    if not events:
        return state
    journal = state.journal.extended(events)
    standing: list[Trade | Resolution] = []
    taken_back = 0
    for event in events:
        if not isinstance(event, Undo):
            standing.append(event)
        elif standing:
            standing.pop()
        else:
            taken_back += 1
    if taken_back:
        remaining = len(state.trades) + (state.settlement is not None) - taken_back
        if remaining < 0:
            raise MarketError("there is nothing to undo")
        state = state.rewound(remaining)
    trades = [event for event in standing if isinstance(event, Trade)]
    if any(isinstance(event, Resolution) for event in standing[:-1]):
        raise MarketError("an event follows the settlement")
    if trades:
        state.require_open()
        state = state.with_trades(trades)
    if standing and isinstance(standing[-1], Resolution):
        state = settled(state, standing[-1])
    return replace(state, journal=journal)


def last_standing(state: State) -> Trade | Resolution | None:
    """The event that an undo would take back."""
    if state.settlement is not None:
        return state.settlement.resolution
    return state.trades[-1] if state.trades else None


def undone(journal: Iterable[Event]) -> Iterator[tuple[Trade | Resolution, Undo]]:
    """Each event that was taken back, with the undo that did it."""
    standing: list[Trade | Resolution] = []
    for event in journal:
        if isinstance(event, Undo):
            yield standing.pop(), event
        else:
            standing.append(event)
