"""Draws a `Chart`: bars and lines over one axis, with a crosshair."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QSize, Slot
from PySide6.QtGui import QFontMetrics, QMouseEvent

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.charts.plot import Canvas, Plot, Ticks, pen, round_values
from clum_gui.widgets.controls import Card, Label, Line, column
from clum_gui.widgets.redraws import Redraw
from core.views import formatting
from core.views.chart import Chart, Series

TICK_PIXELS = 56
LONGEST_LABEL = 14
BAR_FILL = 0.8
BAND_OPACITY = 0.16


class SeriesPlot(Plot):
    """The plot of a `Chart`, whose crosshair reads out every series at the nearest x."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.chart = Chart(name, "")
        self._pointed: int | None = None

    def draw(self, chart: Chart) -> None:
        self.chart, self._pointed = chart, None if chart.xs is not self.chart.xs else self._pointed
        self.setAccessibleName(chart.title)
        self.export.axis_titles = chart.x_name, chart.y_name
        values = [y for series in chart.series for y in series.values if math.isfinite(y)]
        if not values:
            self.display((0, 1), (0, 1), self._paint_empty if chart.empty else None)
            return
        for series in chart.series:
            values += [y + error for y, error in zip(series.values, series.errors, strict=False)]
        values += [mark.y for mark in chart.marks if mark.y is not None] + ([0] if chart.from_zero else [])
        low, high = min(values), max(values)
        reach = high - low if high - low > max(1e-290, 1e-12 * abs(high)) else max(abs(high), 1)
        low -= 0.06 * reach * (low < 0 or not chart.from_zero)
        y_range = low, low + max(high - low, reach) * self.headroom(1.12)
        places, margin = [*chart.xs, *(mark.x for mark in chart.marks)], self._pitch * 0.6
        x_range = min(places) - margin, max(places) + margin
        is_chance = chart.y_text is formatting.percent_tick
        left = self.value_ticks(y_range[0], min(y_range[1], 1) if is_chance else y_range[1], chart.y_text)
        self.display(x_range, y_range, self._paint_chart, data=chart.sheet, left=left, bottom=self._ticks(x_range))

    def sizeHint(self) -> QSize:
        """pyqtgraph asks for 480 pixels of height, which would make a dialog taller than a laptop's screen."""
        return QSize(theme.SIDE_WIDTH, theme.LOWER_HEIGHT // 2)

    def paint_overlay(self, canvas: Canvas) -> None:
        if (index := self._pointed) is None:
            return
        chart, colours = self.chart, theme.colours()
        shown = (series for series in chart.series if math.isfinite(series.values[index]))
        lines = [
            f"{chart.x_name}: {chart.label(index)}",
            *(f"{own.name}: {chart.y_text(own.values[index])}" for own in shown),
        ]
        canvas.upright(chart.xs[index], pen(colours.muted, dashed=True))
        anchor = (1.06, 0) if chart.xs[index] > sum(self.x_range) / 2 else (-0.06, 0)
        canvas.tag(chart.xs[index], self.y_range[1], "\n".join(lines), colours.text, anchor, boxed=True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        across, (low, high) = (event.position().x() - self.area.left()) / max(self.area.width(), 1), self.x_range
        distances = np.abs(np.array(self.chart.xs, np.float64) - low - across * (high - low))
        self._pointed = int(distances.argmin()) if len(distances) and 0 <= across <= 1 else None
        self.repaint_data()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointed = None
        self.repaint_data()

    @property
    def _pitch(self) -> float:
        xs = self.chart.xs
        return ((max(xs) - min(xs)) / (len(xs) - 1) if len(xs) > 1 else 0) or max(1, abs(xs[0]) / 100)

    def _ticks(self, x_range: tuple[float, float]) -> Ticks:
        chart, width = self.chart, max(self.area.width(), 1)
        if chart.ticks:
            ticks = list(chart.ticks)
        elif not chart.labels:
            places = round_values(*x_range, max(3, int(width / theme.scaled(TICK_PIXELS))))
            ticks = [(x, chart.x_text(x)) for x in places]
        else:
            labels = [text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…" for text in chart.labels]
            ticks = list(zip(chart.xs, labels, strict=True))
        width_of = QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance
        every = math.ceil(max((width_of(text) + theme.SPACE for _, text in ticks), default=1) * len(ticks) / width) or 1
        per_unit = width / (x_range[1] - x_range[0])
        return [
            (x, text) for x, text in ticks[::every] if (x_range[1] - x) * per_unit + theme.SPACE >= width_of(text) / 2
        ]

    def _paint_empty(self, canvas: Canvas) -> None:
        canvas.tag(0.5, 0.5, self.chart.empty, theme.colours().muted, (0.5, 0.5))

    def _paint_chart(self, canvas: Canvas) -> None:
        chart, colours = self.chart, theme.colours()
        bars = [series for series in chart.series if series.style == "bars"]
        width, base = self._pitch * BAR_FILL / max(len(bars), 1), 0 if chart.from_zero else self.y_range[0]
        canvas.grey_out(chart.ruled_out)
        for series in chart.series:
            (xs, ys), colour = self._finite(series), getattr(colours, series.colour)
            if series.style == "bars":
                lefts = xs + width * (bars.index(series) - len(bars) / 2)
                canvas.bars(lefts, lefts + width, base, ys, colour)
                continue
            if series.style == "level":
                canvas.level(ys[0], pen(colour, dashed=True))
                continue
            if len(series.errors):
                canvas.band(xs, ys - series.errors, ys + series.errors, theme.tint(colour, BAND_OPACITY))
            canvas.curve(xs, ys, pen(colour, dashed=True) if series.style == "dashes" else pen(colour, 2), smooth=True)
            for x, y in zip(xs, ys, strict=True) if series.style == "dots" else ():
                canvas.dot(x, y, colour)
        for mark in chart.marks:
            if mark.y is None:
                canvas.upright(mark.x, pen(getattr(colours, mark.colour), dashed=True))
            else:
                canvas.dot(mark.x, mark.y, getattr(colours, mark.colour), 5)
        for text, colour, x, y in chart.marks:
            anchor = (1.04, 0.0) if y is None else (-0.06, 1.2)
            canvas.tag(x, self.y_range[1] if y is None else y, text, getattr(colours, colour), anchor)

    def _finite(self, series: Series) -> tuple[np.ndarray, np.ndarray]:
        xs, ys = np.array(self.chart.xs, np.float64), np.array(series.values, np.float64)
        return xs[np.isfinite(ys)], ys[np.isfinite(ys)]


class ChartCard(Card):
    """A chart under its title, with what to notice in it."""

    def __init__(self, title: str = "", plot: SeriesPlot | None = None) -> None:
        super().__init__()
        self.title, self.notice = Line(title, "title"), Label(role="muted", wraps=True)
        self.legend, self.plot, self.axis = Legend(), plot or SeriesPlot(title), Line(role="caption", right=True)
        self.plot.export.legend = self.legend
        self.chart = Chart(title, "")
        layout = column(self.title, self.notice, self.legend, self.plot, self.axis, spacing=2)
        layout.setStretch(3, 1)
        self.fill(layout, theme.SPACE // 2)
        self._redraw = Redraw(self, self._draw)
        self.plot.resized.connect(self._redraw.request)

    @Slot(object)
    def display(self, chart: Chart) -> None:
        self.chart = chart
        self._redraw.request()

    def _draw(self) -> None:
        chart, colours = self.chart, theme.colours()
        self.title.setText(chart.title)
        self.notice.setText(chart.notice)
        self.axis.setText(chart.x_name)
        self.legend.display(*((getattr(colours, series.colour), series.name) for series in chart.series))
        self.plot.draw(chart)
