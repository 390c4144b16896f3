"""Events as rows of the market file: kind, time, trader, subject, lots, cost, fee and detail."""

import json
from collections.abc import Iterable, Iterator
from functools import cache
from sys import intern
from typing import Any

from core.ledger.entries import Addition, Change, Event, Resolution, Trade, Undo
from core.ledger.journal import latest_first
from core.ledger.state import State, grown
from core.makers.book import GrowingSpace, Sampling
from core.support.errors import MarketError, excerpt

Row = tuple[Any, ...]


def event_row(event: Event) -> Row:
    match event:
        case Trade(time, trader, security, lots, cost, fee, sampling):
            detail = None if sampling is None else json.dumps(sampling._asdict())
            # Money is text, because millionths can outgrow SQLite's 64-bit integers.
            return "trade", time, trader, security.text, lots, str(cost), str(fee), detail
        case Addition(time, name, share):
            return "add", time, None, name, None, None, None, share
        case Resolution(time, result):
            return "void" if result is None else "resolve", time, None, result, None, None, None, None
        case Undo(time):
            return "undo", time, None, None, None, None, None, None


def events_from_rows(rows: Iterable[Row], state: State) -> Iterator[Event]:
    """The events that follow `state`. Each security is read against the outcomes that there were when it was traded."""
    space, additions, earlier = state.space, len(state.additions), latest_first(state)
    security = cache(space.security)
    standing: list[Change] = []
    unread: list[Addition] = []
    for kind, time, trader, subject, lots, cost, fee, detail in rows:
        if unread and kind != "add":  # A run of names is added in one go, which is many times quicker.
            space, additions, unread = grown(space, unread), additions + len(unread), []
            security = cache(space.security)
        event: Change
        match kind:
            case "trade":
                sampling = None if detail is None else Sampling(**json.loads(detail))
                event = Trade(time, intern(trader), security(subject), lots, int(cost), int(fee), sampling)
            case "add":
                unread.append(event := Addition(time, subject, detail))
            case "resolve" | "void":
                event = Resolution(time, subject)
            case "undo":
                if isinstance(standing.pop() if standing else next(earlier, None), Addition):
                    assert isinstance(space, GrowingSpace)
                    space, additions = space.after_additions(additions - 1), additions - 1
                    security = cache(space.security)
                yield Undo(time)
                continue
            case _:
                raise MarketError(f"it holds an event of the unknown kind {excerpt(kind)}")
        standing.append(event)
        yield event
