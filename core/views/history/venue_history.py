"""The history of a market that follows a venue: its chief outcomes' prices here, and those that the venue recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from core.formats import Sheet
from core.ledger import State, past_pricing
from core.support import checkpoint, lazy
from core.views.chart import Series
from core.views.formatting import moment_of
from core.views.history.moments import Moment
from core.views.history.price_history import points_for
from core.views.history.trend import LINE_COLOURS, Trend, time_after
from core.views.kinds.registry import view_of

Recorded = Sequence[tuple[float, float]]
AFTERWARDS = 0.03
"""Trades that were made here, long after the venue's, are drawn this part of the history's length after its end."""


@dataclass(frozen=True)
class VenueHistory(Trend):
    """A trend with the venue's own prices for each of its lines, each price from a timestamp on."""

    recorded: Sequence[Recorded] = ()
    left_out: int = 0
    """This is how many of the venue's outcomes have no line."""

    @staticmethod
    def of(state: State) -> "VenueHistory":
        """Follow the outcomes whose prices moved most, in the venue's order."""
        assert state.terms.origin is not None
        paths = {text: path for text, path in state.terms.origin.prices.items() if path}
        chief = sorted(paths, key=lambda text: _movement(paths[text]), reverse=True)[: len(LINE_COLOURS)]
        securities, view = [state.security(text) for text in paths if text in chief], view_of(state.space)
        counts = _ends_of_moments(state)
        rows, moments = [], []
        for count, past in zip(counts, past_pricing(state, counts), strict=True):
            checkpoint(count, len(state.trades))
            moments.append(Moment(count, len(past.known)))
            rows.append([past.curve(security).price.value for security in securities])
        lines = [
            Series(view.plain_label(state, security), LINE_COLOURS[at], [row[at] for row in rows])
            for at, security in enumerate(securities)
        ]
        recorded = [path for text, path in paths.items() if text in chief]
        left_out = len(paths) - len(chief)
        return VenueHistory("The chances over time", state, moments, lines, recorded=recorded, left_out=left_out)

    @lazy
    def times(self) -> list[float]:
        return [self.time_after(trades) for trades in self.counts]

    def time_after(self, trades: int) -> float:
        """Return where on the axis of time the market stands after so many trades."""
        first, last = min(path[0][0] for path in self.recorded), max(path[-1][0] for path in self.recorded)
        return min(max(time_after(self.state, trades), first), last + AFTERWARDS * (last - first))

    def sheet(self) -> Sheet:
        yield from super().sheet()
        for at, path in enumerate(self.recorded):
            for time, price in path:
                yield ["Recorded", moment_of(time).isoformat(), *[None] * at, price]


def has_venue_history(state: State) -> bool:
    """Say whether a market follows prices that its venue recorded at more than one moment."""
    origin = state.terms.origin
    return origin is not None and any(path and path[0][0] < path[-1][0] for path in origin.prices.values())


def _ends_of_moments(state: State) -> list[int]:
    """Choose numbers of trades to draw. Part-way through one moment's trades, the market has prices that nobody saw."""
    times = [trade.time for trade in state.trades]
    ends = [count for count, (time, later) in enumerate(pairwise(times), 1) if time != later]
    return sorted({0, *ends[:: len(ends) // points_for(state) + 1], len(times)})


def _movement(path: Recorded) -> float:
    prices = [price for _, price in path]
    return max(prices) - min(prices)
