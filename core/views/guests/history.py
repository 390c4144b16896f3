"""A market's history as steps on a chart, with its news marked."""

from collections.abc import Sequence

from core.ledger import State
from core.views import formatting
from core.views.history.trend import Trend
from core.views.hosting.news import news_marks
from core.views.kinds.board import Data, rounded
from core.views.plain.headline import trend_of

POINTS = 80
LEVELS = 4
START, END = 0.04, 0.96
"""The opening value and the latest one each have a short stretch of the chart, or they would have no width."""
CHANCE_TOPS = (0.02, 0.1, 0.2, 0.5, 1.0)


def history_of(state: State) -> Data:
    trend = trend_of(state, POINTS)
    across, (low, high, levels) = _places(trend), _scale(trend)

    def heights(values: Sequence[float]) -> list[float]:
        return [rounded((value - low) / (high - low)) for value in values]

    told = {mark.step for mark in news_marks(state)}
    main = trend.lines[0]
    first, last = (trend.value_text(main.values[at]) for at in (0, -1))
    return {
        "title": trend.title,
        "summary": f"{trend.title}. {main.name} began at {first}, and is now at {last}.",
        "across": across,
        "lines": [
            {"name": line.name, "colour": line.colour.replace("_", "-"), "heights": heights(line.values)}
            for line in trend.lines
        ],
        "bands": [{"name": own.name, "lows": heights(own.lows), "highs": heights(own.highs)} for own in trend.bands],
        "levels": [{"at": heights([value])[0], "text": text} for value, text in levels],
        "ticks": _ticks(trend),
        "marks": [
            {
                "at": across[trend.point_of(step)],
                "text": "News" if step == max(told) else "",
            }
            for step in sorted(told)
        ],
    }


def _places(trend: Trend) -> list[float]:
    if trend.is_spread_in_time:
        start, span = trend.times[0], trend.times[-1] - trend.times[0]
        return [0, *(rounded(START + (END - START) * (time - start) / span) for time in trend.times[1:])]
    return [rounded(min(moment.step / (trend.moments[-1].step + 1), END)) for moment in trend.moments]


def _ticks(trend: Trend) -> list[Data]:
    if trend.is_spread_in_time:
        return [{"at": at, "time": formatting.moment_of(trend.times[-at]).isoformat()} for at in (0, 1)]
    trades = trend.counts[-1]
    return [
        {"at": 0, "text": "Opening"},
        {"at": 1, "text": f"After {formatting.count(trades, 'trade')}" if trades else "No trades yet"},
    ]


def _scale(trend: Trend) -> tuple[float, float, Sequence[tuple[float, str]]]:
    """Return the lowest and highest value on show, and the labelled values between them."""
    runs = [line.values for line in trend.lines] + [run for band in trend.bands for run in (band.lows, band.highs)]
    low, high = min(map(min, runs)), max(map(max, runs))
    if trend.value_ticks is not None:
        margin = max((high - low) // 20, 1)
        return low - margin, high + margin, trend.value_ticks(low - margin, high + margin, LEVELS)
    top = next((own for own in CHANCE_TOPS if own >= high), 1.0) if len(trend.lines) > 1 else 1.0
    return 0, top, [(level, formatting.percent_tick(level)) for level in (0, top / 2, top)]
