"""What every reader of trades gives: rows, still to be priced."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from core.ledger.orders.limit_orders import LimitOrder
from core.ledger.orders.order import Shares, ToPrice
from core.support.errors import MarketError
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros

OPENING_TRADER = "Opening state"
"""An export lists a market's starting state under this name, with no time."""


@dataclass(frozen=True)
class ImportOptions:
    event: Path | None = None
    follow_prices: bool = False
    trader: str = DEFAULT_TRADER
    """For rows that name none."""
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    in_time_order: bool | None = None
    """None for the usual: a trade list as it stands, and a venue's trades by their times."""
    rounds: bool = False


class ListedTrade(NamedTuple):
    place: str
    """In its file, such as "line 7"."""
    time: str | None
    trader: str
    security: str
    size: Shares | ToPrice
    is_against: bool = False
    """Whether it trades the security's opposite."""
    recorded_cost: Micros | None = None
    source_id: str | None = None
    """What tells it from a venue's other trades of the same moment."""


class ListedName(NamedTuple):
    place: str
    time: str | None
    name: str
    share: str | None


class ListedStep(NamedTuple):
    """In the life of a limit order."""

    place: str
    time: str | None
    step: str
    """One of "place", "fill" and "cancel"."""
    id: str
    """The order's, in the file."""
    order: LimitOrder | None = None


Listed = ListedTrade | ListedName | ListedStep
ListedRow = TypeVar("ListedRow", bound=Listed)


def by_time(rows: Sequence[ListedRow]) -> list[ListedRow]:
    """Rows that share a time keep their order, unless the list is newest first, when that is backwards too."""
    for row in rows:
        if row.time is None:
            raise MarketError(f"{row.place} has no time, so the rows cannot be put in order of time")
    is_backwards = bool(rows) and (rows[0].time or "") > (rows[-1].time or "")
    return sorted(rows[::-1] if is_backwards else rows, key=lambda row: row.time or "")
