"""Draws a `Trend`: the one chart of a market's past, against time or trade by trade."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent

from clum_gui import theme
from clum_gui.charts.export import Data
from clum_gui.charts.legend import LegendItems
from clum_gui.charts.plot import TICK_SPACING, Canvas, Plot, Ticks, pen, round_values
from clum_gui.charts.times import time_ticks
from core.views import formatting
from core.views.history.moments import step_of
from core.views.history.trend import Trend
from core.views.hosting.news import NewsMark, news_marks

TICK_PIXELS = 70
MARGIN = 0.02
"""The part of the width in which the opening values show before the first trade, and the latest after the last."""
BAND_OPACITIES = (0.14, 0.26)
FILL_OPACITY = 0.1
RECORDED_OPACITY = 0.55
LONGEST_NAME = 24
FEW_MARKS = 8
"""The lines of more news than this are faint, or they would hide the chart."""


class Overlay(NamedTuple):
    """What is drawn over a trend."""

    limits: Sequence[tuple[int, float]] = ()
    """The side and price of each waiting order."""
    recorded: Sequence[tuple[float, float]] = ()
    """A venue's prices, each from a timestamp on."""
    cursor: float | None = None
    """The place along the axis of the moment on show."""
    until: float = 0
    """The timestamp that the latest values run on to."""
    beside_lines: Sequence[Sequence[tuple[float, float]]] = ()
    """A venue's prices for each of the trend's lines, which are drawn thinly over them."""


class HistoryPlot(Plot):
    """Steps through a trend's values, with a crosshair that reads them out."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.trend: Trend | None = None
        self._xs: Sequence[float] = ()
        self.marks: list[tuple[float, NewsMark]] = []
        """Each piece of news, with its place along the axis."""
        self._pointed: float | None = None

    def sizeHint(self) -> QSize:
        return QSize(theme.SIDE_WIDTH, theme.LOWER_HEIGHT)

    def clear_trend(self) -> None:
        self.trend = None
        self.display((0, 1), (0, 1), None)

    def draw(
        self, trend: Trend, overlay: Overlay, *, is_timed: bool, is_whole: bool = False, data: Data | None = None
    ) -> None:
        """Draw a trend. If it `is_whole`, the upright axis runs from 0 to 100% whatever the values."""
        xs: Sequence[float] = trend.times if is_timed else [moment.step for moment in trend.moments]
        end = max([xs[-1], overlay.until if is_timed else xs[-1] + 0.5, *(path[-1][0] for path in _recorded(overlay))])
        span = max(end - xs[0], 1)
        start, stop = xs[0] - MARGIN * span, xs[0] + (1 + MARGIN) * span
        self.trend, self._xs, edges = trend, [start, *xs[1:]], [start, *xs[1:], stop]
        low, high = (0.0, 1.0) if is_whole else _value_range(trend, overlay)

        self.marks = marks = [
            (xs[trend.point_of(mark.step)] if is_timed else mark.step, mark) for mark in news_marks(trend.state)
        ]

        def paint(canvas: Canvas) -> None:
            _paint_trend(canvas, trend, edges, is_filled=is_whole and len(trend.lines) == 1)
            _paint_overlay(canvas, overlay, stop)
            _paint_news(canvas, marks, high)

        most = max(3, int(self.area.height() / theme.scaled(TICK_SPACING)))
        if trend.value_ticks is not None:
            left = trend.value_ticks(low, high, most)
        elif is_whole:
            left = [(chance, formatting.percent_tick(chance)) for chance in round_values(0, 1, min(most, 4))]
        elif trend.value_text is formatting.percent:
            left = self.value_ticks(low, min(high, 1), formatting.percent_tick)
        else:
            left = self.value_ticks(low, high, trend.value_text)
        width_of = QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance
        widest = max((width_of(text) for _, text in left), default=0)  # A label that does not fit is not drawn.
        self.getPlotItem().getAxis("left").setWidth(max(theme.scaled(theme.AXIS_WIDTH), widest + 2 * theme.SPACE))
        self.export.axis_titles = "Time" if is_timed else "Trade", trend.title
        bottom = self._bottom_ticks(start, stop, is_timed) if step_of(trend.state) else []
        self.display((start, stop), (low, high), paint, data=data or trend.sheet, left=left, bottom=bottom)

    def paint_overlay(self, canvas: Canvas) -> None:
        if (trend := self.trend) is None or self._pointed is None:
            return
        (start, stop), colours = self.x_range, theme.colours()
        x = start + self._pointed * (stop - start)
        at, text = max(bisect_right(self._xs, x) - 1, 0), trend.value_text
        lines = [trend.moment(at), *(f"{_short(line.name)}: {text(line.values[at])}" for line in trend.lines)]
        lines += [f"{band.name}: {text(band.lows[at])} to {text(band.highs[at])}" for band in reversed(trend.bands)]
        lines[1:1] = [f"News · {_short(mark.label)}" for _, mark in self.marks if mark.step == trend.moments[at].step]
        canvas.upright(x, pen(colours.muted, dashed=True))
        anchor = (1.06, 0) if self._pointed > 0.5 else (-0.06, 0)
        canvas.tag(x, self.y_range[1], "\n".join(lines), colours.text, anchor, boxed=True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        across = (event.position().x() - self.area.left()) / max(self.area.width(), 1)
        self._pointed = across if 0 <= across <= 1 else None
        self.repaint_data()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointed = None
        self.repaint_data()

    def _bottom_ticks(self, start: float, stop: float, is_timed: bool) -> Ticks:
        most = max(int(self.area.width() / theme.scaled(TICK_PIXELS)), 1)
        if is_timed:
            return [tick for tick in time_ticks(start, stop, most) if tick[0] < stop - (stop - start) / most / 4]
        numbers = (n for n in round_values(0, stop, min(int(stop) + 1, most)) if n == int(n))
        last = self.trend.counts[-1] if self.trend else 0
        return [(n + sum(mark.trades < n for _, mark in self.marks), f"#{n:,.0f}") for n in numbers if n <= last]


def trend_legend(trend: Trend) -> LegendItems:
    colours = theme.colours()
    shades = (theme.tint(colours.accent, 2 * opacity).name(QColor.NameFormat.HexArgb) for opacity in BAND_OPACITIES)
    bands = [(shade, band.name) for shade, band in zip(shades, trend.bands, strict=False)]
    return [*((getattr(colours, line.colour), _short(line.name)) for line in trend.lines), *reversed(bands)]


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"


def _value_range(trend: Trend, overlay: Overlay) -> tuple[float, float]:
    values = [value for line in trend.lines for value in line.values]
    values += [value for band in trend.bands for value in (*band.lows, *band.highs)]
    values += [value for _, value in (*overlay.limits, *overlay.recorded)]
    low, high = min(values), max(values)
    if trend.value_ticks is not None:
        room = max((high - low) * 0.06, 1, high * 1e-12)
        return low - room, high + room
    low = min(low, 0)
    return low, low + (high - low if high - low > 1e-290 else 1) * 1.15


def _paint_trend(canvas: Canvas, trend: Trend, edges: Sequence[float], *, is_filled: bool) -> None:
    colours, corners = theme.colours(), np.repeat(edges, 2)[1:-1]
    for band, opacity in zip(trend.bands, BAND_OPACITIES, strict=False):
        canvas.band(corners, np.repeat(band.lows, 2), np.repeat(band.highs, 2), theme.tint(colours.accent, opacity))
    if is_filled:
        tops = np.repeat(trend.lines[0].values, 2)
        canvas.band(corners, np.zeros(len(tops)), tops, theme.tint(colours.accent, FILL_OPACITY))
    for line in reversed(trend.lines):
        canvas.steps(edges, line.values, pen(getattr(colours, line.colour), 2))


def _recorded(overlay: Overlay) -> list[Sequence[tuple[float, float]]]:
    return [path for path in (overlay.recorded, *overlay.beside_lines) if path]


def _paint_news(canvas: Canvas, marks: Sequence[tuple[float, NewsMark]], top: float) -> None:
    """Flag each piece of news, and name the latest and as many earlier ones as have room."""
    colours, width_of = theme.colours(), QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance
    for place, _ in marks:
        canvas.upright(place, pen(theme.tint(colours.muted, 0.6 if len(marks) <= FEW_MARKS else 0.2), dashed=True))
        canvas.dot(place, top, colours.text, 3)
    free_until = math.inf
    for place, mark in reversed(marks):
        if (right := canvas.x(place)) <= free_until:
            text = _short(mark.label)
            canvas.tag(place, top, text, colours.text, (1.03, 0))
            free_until = right - width_of(text) - 2 * theme.SPACE


def _paint_overlay(canvas: Canvas, overlay: Overlay, stop: float) -> None:
    colours = theme.colours()
    for path in _recorded(overlay):
        times, prices = zip(*path, strict=True)
        colour = colours.peak if path is overlay.recorded else theme.tint(colours.text, RECORDED_OPACITY)
        canvas.steps([*times, stop], prices, pen(colour))
    for side, at in overlay.limits:
        canvas.level(at, pen(colours.buy if side > 0 else colours.sell, dashed=True))
    if overlay.cursor is not None:
        canvas.upright(overlay.cursor, pen(colours.text, dashed=True))
