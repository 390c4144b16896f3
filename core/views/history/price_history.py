"""The price of one security through a market's trades, beside any prices that a venue recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import pairwise

from core.formats import Sheet
from core.ledger import State
from core.makers import Security
from core.support import lazy
from core.views.chart import Series
from core.views.formatting import moment_of, share_price
from core.views.history.moments import Moment, sampled_moments
from core.views.history.trend import Trend

HISTORY_POINTS = 500


@dataclass(frozen=True)
class PriceHistory:
    """A security's price after each trade and piece of news, or after some of them if there are many."""

    state: State
    security: Security
    prices: dict[Moment, float]

    @staticmethod
    def of(state: State, security: Security) -> "PriceHistory":
        pasts = sampled_moments(state, points_for(state))
        return PriceHistory(state, security, {moment: past.curve(security).price.value for moment, past in pasts})

    @property
    def points(self) -> list[tuple[int, float]]:
        """Each point is a number of trades, and a price before the next."""
        return [(moment.trades, price) for moment, price in self.prices.items()]

    @lazy
    def trend(self) -> Trend:
        moments, prices = zip(*self.prices.items(), strict=True)
        line = Series(self.state.space.label(self.security), "accent", prices)
        text = partial(share_price, security=self.security)
        return Trend(f"Price of {line.name}", self.state, moments, [line], value_text=text)

    @property
    def times(self) -> list[float]:
        return self.trend.times

    @property
    def recorded(self) -> Sequence[tuple[float, float]]:
        """The timestamps and prices that a venue recorded for the security, if the market follows one."""
        origin = self.state.terms.origin
        return origin.prices.get(self.security.text, []) if origin else []

    @property
    def suits_time_axis(self) -> bool:
        """Whether it reads well against time. A simulation is over in an instant, and a long pause squeezes it."""
        times, origin = self.times, self.state.terms.origin
        span, pause = times[-1] - times[0], max((later - one for one, later in pairwise(times)), default=0)
        if origin is not None:
            return times[-1] <= max(own[-1][0] for own in origin.prices.values() if own) + span / 2
        return span > timedelta(hours=1).total_seconds() and pause < span / 2

    def sheet(self, *, with_recorded: bool) -> Sheet:
        recorded, label = self.recorded if with_recorded else [], self.state.space.label(self.security)
        yield "Trades", f"Price of {label}", "Time", *(["Recorded price"] if recorded else [])
        yield from ((*point, moment_of(time).isoformat()) for point, time in zip(self.points, self.times, strict=True))
        yield from ((None, None, moment_of(time).isoformat(), price) for time, price in recorded)


def points_for(state: State) -> int:
    """Say at how many moments a market's past is worth pricing."""
    return HISTORY_POINTS if state.book.is_small else HISTORY_POINTS // 8


def resting_limits(state: State, security: Security, time: str) -> list[tuple[int, float]]:
    """List the side and the price of the orders on a security that have not expired by `time`."""
    rungs = ((side, rung) for side in (1, -1) for rung in state.orders.rungs(security.key, side))
    return sorted({(side, float(at)) for side, (at, order) in rungs if order.deadline > time})
