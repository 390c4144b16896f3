"""Defines the rows that a reader of trades gives, still to be priced, and puts them in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from core.ledger.orders.limit_orders import LimitOrder
from core.ledger.orders.order import Shares, ToPrice
from core.support.errors import MarketError
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros

OPENING_TRADER = "Opening state"
"""An export lists a market's starting state under this name, with no time."""


@dataclass(frozen=True)
class ImportOptions:
    """The user's choices about how to read a file. Whatever is None is worked out from the file."""

    event: Path | None = None
    follow_prices: bool = False
    trader: str = DEFAULT_TRADER
    """This trader makes the rows that name nobody."""
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    in_time_order: bool | None = None
    """If this is None, a trade list is traded as it stands, and a venue's trades by their times."""
    rounds: bool = False


class ListedTrade(NamedTuple):
    """A row that trades a number of shares, or trades to a recorded price."""

    place: str
    """This says where the row is in its file, such as "line 7"."""
    time: str | None
    trader: str
    security: str
    size: Shares | ToPrice
    is_against: bool = False
    """This is true if the row trades the security's opposite."""
    recorded_cost: Micros | None = None
    source_id: str | None = None
    """This tells the trade from a venue's other trades of the same moment."""


class ListedName(NamedTuple):
    """A row that adds a name to the market, with its share of Other."""

    place: str
    time: str | None
    name: str
    share: str | None


class ListedStep(NamedTuple):
    """A row that places, fills or cancels a limit order."""

    place: str
    time: str | None
    step: str
    """The step is "place", "fill" or "cancel"."""
    id: str
    """This is the order's id in the file, which may not be its id in the market."""
    order: LimitOrder | None = None


class ListedNews(NamedTuple):
    """A row that says that the result is known to lie in a security."""

    place: str
    time: str | None
    security: str


class ListedDeepening(NamedTuple):
    """A row that multiplies the market's depth."""

    place: str
    time: str | None
    factor: str


Listed = ListedTrade | ListedName | ListedStep | ListedNews | ListedDeepening


class Timed(Protocol):
    @property
    def time(self) -> str | None: ...


Row = TypeVar("Row", bound=Timed)


def oldest_first(rows: Sequence[Row], *, is_venues: bool) -> Sequence[Row]:
    """Reverse a list that runs newest first, so that sorting by time leaves the rows of one moment in their true order.

    Each step from one row to the next is a vote. If the votes are even, a venue's list is taken to be newest first, and
    anyone else's oldest first.
    """
    times = [row.time or "" for row in rows]
    rises = sum((later > earlier) - (later < earlier) for earlier, later in pairwise(times))
    return rows[::-1] if rises < 0 or (rises == 0 and is_venues) else rows


def by_time(rows: Sequence[Listed]) -> list[Listed]:
    """Sort a trade list by time, and refuse one with a row that has none."""
    for row in rows:
        if row.time is None:
            raise MarketError(f"{row.place} has no time, so the rows cannot be put in order of time")
    return sorted(oldest_first(rows, is_venues=False), key=lambda row: row.time or "")
