"""How a market's forecast has moved, as plain data that any screen can draw."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

from core.formats import Cell, Sheet
from core.ledger import News, State
from core.makers import Security
from core.support import lazy
from core.views import formatting
from core.views.chart import Series
from core.views.history.moments import Moment, news_moments, sampled_moments, step_of
from core.views.hosting.ruled_out import is_ruled_out

LINE_COLOURS = ("accent", "peak", "payoff", "buy_text")
SLICES, FEWEST_SLICES_USED = 200, 20
"""Trades read well against time if half of them, or at least so many, fall in different slices of it."""
SHORTEST_SECONDS = 60


class Band(NamedTuple):
    """A shaded stretch between two values, such as the middle half of a forecast."""

    name: str
    lows: Sequence[float]
    highs: Sequence[float]


@dataclass(frozen=True)
class Trend:
    """Some values after each trade and piece of news, or after some of them. The first line is the main one."""

    title: str
    state: State
    moments: Sequence[Moment]
    lines: Sequence[Series]
    bands: Sequence[Band] = ()
    """The widest comes first."""
    value_text: Callable[[float], str] = formatting.percent
    value_cell: Callable[[float], Cell] = float
    value_ticks: Callable[[float, float, int], Sequence[tuple[float, str]]] | None = None
    """Chooses up to so many labelled values between two others. It is None where the values are chances."""

    def point_of(self, step: int) -> int:
        """Return the first point at or after so many trades and pieces of news."""
        return bisect_left(self.moments, step, key=lambda moment: moment.step)

    @lazy
    def counts(self) -> list[int]:
        """The number of trades that had been made at each point."""
        return [moment.trades for moment in self.moments]

    @lazy
    def times(self) -> list[float]:
        """The timestamp of each point. They never go backwards, even if a clock did."""
        return list(accumulate((time_at(self.state, moment) for moment in self.moments), max))

    @property
    def is_spread_in_time(self) -> bool:
        """Whether the trades can be told apart on an axis of time. Those of a simulation come all at once."""
        times = self.times
        if (span := times[-1] - times[0]) < SHORTEST_SECONDS:
            return False
        slices = {int(SLICES * (time - times[0]) / span) for time in times}
        return len(slices) >= min((len(times) - 1) / 2, FEWEST_SLICES_USED)

    def moment(self, point: int) -> str:
        """Say when a point was, for a crosshair."""
        if self.moments[point] in news_moments(self.state):
            return formatting.day_and_time(_news_times(self.state)[self.moments[point].news - 1])
        if not (trades := self.counts[point]):
            return "Before any trade"
        return f"{formatting.day_and_time(self.state.trades[trades - 1].time)} (trade {trades:,})"

    def sheet(self) -> Sheet:
        columns = [(line.name, line.values) for line in self.lines]
        for band in self.bands:
            columns += [(f"{band.name}, from", band.lows), (f"{band.name}, to", band.highs)]
        yield ["Trades", "Time", *(name for name, _ in columns)]
        for at, (trades, time) in enumerate(zip(self.counts, self.times, strict=True)):
            moment = formatting.moment_of(time).isoformat() if step_of(self.state) else None
            yield [trades, moment, *(self.value_cell(values[at]) for _, values in columns)]


def chances_trend(title: str, state: State, securities: Mapping[str, Security], points: int) -> Trend:
    """Follow the chances of the first few securities, each under its name."""
    followed = list(zip(securities.items(), LINE_COLOURS, strict=False))
    rows = {
        moment: [past.curve(security).price.value for (_, security), _ in followed]
        for moment, past in sampled_moments(state, points)
    }
    lines = [
        Series(name, "bars" if is_ruled_out(state, security) else colour, [row[at] for row in rows.values()])
        for at, ((name, security), colour) in enumerate(followed)
    ]
    return Trend(title, state, list(rows), lines)


def time_after(state: State, trades: int) -> float:
    """Return the timestamp of the last of so many trades."""
    return datetime.fromisoformat(state.trades[max(trades - 1, 0)].time).timestamp() if state.trades else 0.0


def time_at(state: State, moment: Moment) -> float:
    """Return the timestamp of the last trade or news by some moment or, before any, of the first."""
    told = _news_times(state)
    times = [*([state.trades[moment.trades - 1].time] if moment.trades else []), *told[: moment.news][-1:]]
    firsts = [*([state.trades[0].time] if state.trades else []), *told[:1]]
    return datetime.fromisoformat(max(times) if times else min(firsts)).timestamp() if firsts else 0.0


def _news_times(state: State) -> list[str]:
    return [entry.time for entry, _, _ in state.milestones if isinstance(entry, News)]
