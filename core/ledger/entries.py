"""The entries of a market's journal. Each records what was charged, so that replaying it prices nothing."""

from datetime import UTC, datetime
from typing import NamedTuple

from core.makers.book import Sampling, Security


class Trade(NamedTuple):
    """`lots` and `cost` are negative for a sale. `cost` is the curve's part, without the fee."""

    time: str
    trader: str
    security: Security
    lots: int
    cost: int
    fee: int
    sampling: Sampling | None = None
    """On the one trade that took its market past exact pricing."""

    @property
    def total(self) -> int:
        return self.cost + self.fee


class Addition(NamedTuple):
    """A new outcome, which takes `share` of the catch-all's weight, or the usual part of it."""

    time: str
    name: str
    share: str | None


class Resolution(NamedTuple):
    """Closes the market on a result, or voids it when there is none."""

    time: str
    result: str | None


class Undo(NamedTuple):
    """Takes back the latest event that still stands."""

    time: str


Change = Trade | Addition | Resolution
Event = Change | Undo


def time_text(moment: datetime) -> str:
    """ISO 8601 in UTC, at one width, so that the text sorts as the times do."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def now() -> str:
    return time_text(datetime.now(UTC))
