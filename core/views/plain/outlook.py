"""What a market forecasts, in a few plain words."""

from bisect import bisect_left
from datetime import datetime
from typing import NamedTuple

from core.ledger import State, past_pricing
from core.makers import Security
from core.support import now


class Outlook(NamedTuple):
    """A market's forecast, as a header or a card gives it."""

    figure: str
    """The part to show large, such as "64% chance"."""
    detail: str = ""
    """What goes with it, such as "up 5 today"."""

    @property
    def text(self) -> str:
        return f"{self.figure}, {self.detail}" if self.detail else self.figure


def change_today(state: State, security: Security) -> str:
    """Say by how many points a chance has moved since local midnight. A move that rounds to nothing gives no words."""
    midnight = (
        datetime.fromisoformat(now()).astimezone().replace(tzinfo=None, hour=0, minute=0, second=0, microsecond=0)
    )
    earlier = bisect_left(
        range(len(state.trades)), midnight.astimezone(), key=lambda at: datetime.fromisoformat(state.trades[at].time)
    )
    if earlier == len(state.trades):
        return ""
    before, after = (round(100 * own.curve(security).price.value) for own in (*past_pricing(state, [earlier]), state))
    return f"{'up' if after > before else 'down'} {abs(after - before)} today" if after != before else ""
