"""Events as rows of the market file: kind, time, trader, subject, lots, cost and fee."""

from collections.abc import Callable
from sys import intern
from typing import Any

from core.errors import MarketError, excerpt
from core.pricing.book import Security
from core.sandbox.events import Event, Resolution, Trade, Undo

Row = tuple[Any, ...]


def event_row(event: Event) -> Row:
    match event:
        case Trade(time, trader, security, lots, cost, fee):
            # Money is text, because millionths can outgrow SQLite's 64-bit integers.
            return "trade", time, trader, security.text, lots, str(cost), str(fee)
        case Resolution(time, result):
            return "void" if result is None else "resolve", time, None, result, None, None, None
        case Undo(time):
            return "undo", time, None, None, None, None, None


def event_from_row(row: Row, security: Callable[[str], Security]) -> Event:
    kind, time, trader, subject, lots, cost, fee = row
    match kind:
        case "trade":
            return Trade(time, intern(trader), security(subject), lots, int(cost), int(fee))
        case "resolve" | "void":
            return Resolution(time, subject)
        case "undo":
            return Undo(time)
    raise MarketError(f"it holds an event of the unknown kind {excerpt(kind)}")
