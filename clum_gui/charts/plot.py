"""The look that every plot shares, and the parts that they are drawn with."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFocusEvent, QFontMetricsF, QPaintEngine, QPainter, QPen, QPolygonF, QWheelEvent

from clum_gui import theme
from clum_gui.charts.export import Data, ExportMenu

Ticks = Sequence[tuple[float, str]]
Paint = Callable[["Canvas"], None]

AXIS_HEIGHT = 20
TICK_SPACING = 34
MOST_FOR_TWO_TICKS = 5
MAX_BOLD_STEPS = 250
"""A line with more steps is drawn thin: a wide pen would blur it, and is many times slower."""


def pen(colour: str | QColor, width: float = 1, *, dashed: bool = False) -> QPen:
    made: QPen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCosmetic(False)  # So that lines thicken with the display's scale, as text does.
    return made


def round_values(low: float, high: float, most: int) -> list[float]:
    """Choose up to about `most` round numbers between `low` and `high`."""
    wanted = (high - low) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(wanted))
    step = next(digit * power for digit in (1, 2, 2.5, 5, 10) if digit * power >= wanted)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Canvas:
    """Draws in a plot's own units, mapped to pixels first: Qt's painter loses its way at scales such as 1e-15."""

    def __init__(
        self, painter: QPainter, box: QRectF, x_range: tuple[float, float], y_range: tuple[float, float]
    ) -> None:
        self.painter, self.box = painter, box
        self._x_range, self._y_range = x_range, y_range
        self._tags: list[QRectF] = []

    def x(self, values: ArrayLike) -> Any:
        low, high = self._x_range
        return self.box.left() + (np.asarray(values, np.float64) - low) / (high - low) * self.box.width()

    def y(self, values: ArrayLike) -> Any:
        low, high = self._y_range
        heights = np.clip((np.asarray(values, np.float64) - low) / (high - low), -0.1, 1.1)
        return self.box.bottom() - heights * self.box.height()

    def bars(
        self,
        lefts: ArrayLike,
        rights: ArrayLike,
        bases: ArrayLike,
        tops: ArrayLike,
        colour: str | QColor,
        gap: float = 0,
    ) -> None:
        """Draw bars, each at least a pixel wide, so that a narrow spike cannot vanish."""
        left, right, base, top = np.broadcast_arrays(
            *np.atleast_1d(self.x(lefts), self.x(rights), self.y(bases), self.y(tops))
        )
        if not len(left):
            return
        left, right, base, top = np.round((left, right, base, top))
        if not gap:  # Neighbours of one height are drawn as one bar.
            is_new = (left[1:] != right[:-1]) | (top[1:] != top[:-1]) | (base[1:] != base[:-1])
            firsts, lasts = np.append(True, is_new), np.append(is_new, True)
            left, right, base, top = left[firsts], right[lasts], base[firsts], top[firsts]
        rectangles = pg.Qt.internals.PrimitiveArray(QRectF, 4)
        rectangles.resize(len(left))
        rectangles.ndarray()[:] = np.column_stack(
            (left, np.minimum(base, top), np.maximum(right - left - gap, 1), abs(top - base))
        )
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        self.painter.drawRects(*rectangles.drawargs())

    def grey_out(self, stretches: Iterable[tuple[float, float]]) -> None:
        """Veil the stretches along the bottom that news has ruled out."""
        for stretch in stretches:
            left, right = np.clip(self.x(stretch), self.box.left(), self.box.right())
            for fill in theme.ruled_out_fills() if left < right else ():
                self.painter.fillRect(QRectF(left, self.box.top(), max(right - left, 1), self.box.height()), fill)

    def curve(self, xs: ArrayLike, ys: ArrayLike, outline: QPen, *, smooth: bool = False) -> None:
        x, y = self.x(xs), self.y(ys)
        if not len(x):
            return
        points: QPolygonF = pg.functions.create_qpolygonf(len(x))
        pg.functions.ndarray_from_qpolygonf(points)[:] = np.column_stack((x, y))
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        self.painter.setPen(outline)
        self.painter.drawPolyline(points)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def band(self, xs: ArrayLike, lows: ArrayLike, highs: ArrayLike, colour: QColor) -> None:
        across = self.x(xs)
        corners = zip([*across, *across[::-1]], [*self.y(lows), *self.y(highs)[::-1]], strict=True)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colour)
        self.painter.drawPolygon([QPointF(x, y) for x, y in corners])

    def steps(self, edges: ArrayLike, values: ArrayLike, outline: QPen) -> None:
        """Draw a line that holds each value from one edge to the next."""
        levels = np.asarray(values)
        changes = np.flatnonzero(np.concatenate(([True], levels[1:] != levels[:-1], [True])))
        if len(changes) > MAX_BOLD_STEPS:
            outline = pen(outline.color())
        self.curve(np.repeat(np.asarray(edges)[changes], 2)[1:-1], np.repeat(levels[changes[:-1]], 2), outline)

    def level(self, y: float, outline: QPen) -> None:
        self.curve(self._x_range, (y, y), outline)

    def upright(self, x: float, outline: QPen) -> None:
        self.curve((x, x), self._y_range, outline)

    def dot(self, x: float, y: float, colour: str, radius: float = 3.5) -> None:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, True)
        self.painter.setPen(pen(theme.colours().surface))
        self.painter.setBrush(QColor(colour))
        self.painter.drawEllipse(QPointF(self.x(x), self.y(y)), radius * theme.scale(), radius * theme.scale())
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def tag(
        self, x: float, y: float, text: str, colour: str, anchor: tuple[float, float], *, boxed: bool = False
    ) -> None:
        """Draw text with its `anchor` (0 to 1 across and down) at the point, in the plot and clear of other tags."""
        font = theme.font(theme.SMALL_SIZE)
        size = QFontMetricsF(font).size(0, text)
        padding = 6 if boxed else 3
        width, height = size.width() + 2 * padding, size.height() + (padding if boxed else 0)
        left = min(max(self.x(x) - anchor[0] * width, self.box.left()), self.box.right() - width - 1)
        top = min(max(self.y(y) - anchor[1] * height, self.box.top()), self.box.bottom() - height - 1)
        place = QRectF(left, top, width, height)
        for other in self._tags:
            if place.intersects(other) and not boxed:
                fits_left = other.left() - width >= self.box.left()
                place.moveLeft(other.left() - width if fits_left and left <= other.left() else other.right())
                if place.right() > self.box.right():
                    place.moveRight(other.left())
        self._tags.append(place)
        colours = theme.colours()
        self.painter.setPen(pen(colours.line) if boxed else Qt.PenStyle.NoPen)
        self.painter.setBrush(theme.tint(colours.raised, 0.96) if boxed else theme.tint(colours.surface, 0.9))
        self.painter.drawRect(place)
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(place.adjusted(padding, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


class _Drawing(pg.GraphicsObject):
    """The one item in a plot. A handful of pyqtgraph's own, each updated and painted apart, cost five times as much."""

    def __init__(self, draw: Callable[[QPainter, QRectF], None]) -> None:
        super().__init__()
        self._draw = draw

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 1, 1)

    def paint(self, painter: QPainter, *_: object) -> None:
        box = painter.transform().mapRect(self.boundingRect())
        painter.resetTransform()
        self._draw(painter, box)


class Plot(pg.PlotWidget):
    """Axes with exact labels around a `Canvas`. The view box always runs from 0 to 1, whatever the data's scale."""

    def __init__(self, name: str, *, right_axis: bool = False) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setFrameShape(pg.PlotWidget.Shape.NoFrame)
        self.setCacheMode(pg.PlotWidget.CacheModeFlag.CacheNone)  # A cached background is a bitmap in an SVG file.
        self.setMinimumHeight(7 * theme.SPACE)
        self.x_range = self.y_range = (0.0, 1.0)
        self.ticks: dict[str, Ticks] = {"left": [], "bottom": [], "right": []}
        self._paint: Paint | None = None
        self._is_ringed = False
        self._look: tuple[theme.Colours, float] | None = None
        self._drawing = _Drawing(self._draw)
        plot = self.getPlotItem()
        plot.hideButtons()
        plot.setMouseEnabled(x=False, y=False)
        plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        plot.addItem(self._drawing, ignoreBounds=True)
        for side, shown in (("left", True), ("right", right_axis), ("bottom", True)):
            plot.showAxis(side, shown)
            plot.getAxis(side).setTicks([[]])
        self.export = ExportMenu(self)
        self.resized = plot.vb.sigResized
        self._restyle()

    @property
    def area(self) -> QRectF:
        """Where the data is drawn, in the widget's pixels."""
        area: QRectF = self.getPlotItem().vb.sceneBoundingRect()
        return area

    def value_ticks(self, low: float, high: float, text: Callable[[float], str]) -> Ticks:
        """Choose and label ticks for an upright axis. There are at least two, because one alone gives no scale."""
        most = max(2, int(self.area.height() / theme.scaled(TICK_SPACING)))
        while len(round_values(low, high, most)) < 2 and most < MOST_FOR_TWO_TICKS:
            most += 1
        return [(value, text(value)) for value in round_values(low, high, most)]

    def headroom(self, usual: float) -> float:
        """Return how many times taller than its data the plot must be for a tag to fit above, and at least `usual`."""
        tag_height = QFontMetricsF(theme.font(theme.SMALL_SIZE)).height() + 2
        return max(usual, 1 / max(1 - tag_height / max(self.area.height(), 1), 0.5))

    def display(
        self,
        x_range: tuple[float, float],
        y_range: tuple[float, float],
        paint: Paint | None,
        *,
        data: Data | None = None,
        **ticks: Ticks,
    ) -> None:
        """Show what `paint` draws, with `ticks` for left, right and bottom. `data` is called only for an export."""
        self.export.data = data
        self.x_range, self.y_range, self._paint = x_range, y_range, paint
        for side in self.ticks:
            low, high = x_range if side == "bottom" else y_range
            placed = [
                ((value - low) / (high - low), text) for value, text in ticks.get(side, ()) if low <= value <= high
            ]
            if placed != self.ticks[side]:
                self.ticks[side] = placed
                self.getPlotItem().getAxis(side).setTicks([placed])
        self.repaint_data()

    def repaint_data(self) -> None:
        self._drawing.update()

    def paint_overlay(self, canvas: Canvas) -> None:
        """Draw whatever follows the mouse, over the data."""

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._is_ringed = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        self.repaint_data()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._is_ringed = False
        self.repaint_data()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and "_drawing" in vars(self):
            self._restyle()
        super().changeEvent(event)

    def _restyle(self) -> None:
        colours, plot = theme.colours(), self.getPlotItem()
        if (colours, theme.scale()) == self._look:
            return
        self._look = colours, theme.scale()
        right_margin = 0 if plot.getAxis("right").isVisible() else theme.scaled(theme.SPACE)
        plot.layout.setContentsMargins(0, theme.scaled(6), right_margin, 0)
        self.setBackground(colours.surface)
        for side in self.ticks:
            axis, width = plot.getAxis(side), theme.scaled(theme.AXIS_WIDTH)
            overhang = width if side == "bottom" else theme.scaled(theme.SPACE)
            axis.setStyle(tickFont=theme.font(theme.SMALL_SIZE), tickLength=3, hideOverlappingLabels=overhang)
            if axis.isVisible():
                axis.setHeight(theme.scaled(AXIS_HEIGHT)) if side == "bottom" else axis.setWidth(width)
            axis.setPen(colours.line if side == "bottom" else colours.surface)
            axis.setTextPen(colours.payoff if side == "right" else colours.muted)

    def _draw(self, painter: QPainter, box: QRectF) -> None:
        canvas = Canvas(painter, box, self.x_range, self.y_range)
        painter.setPen(pen(theme.colours().grid))
        for height, _ in self.ticks["left"]:
            y = round(box.bottom() - height * box.height())
            painter.drawLine(round(box.left()), y, round(box.right()), y)
        if self._paint is not None:
            self._paint(canvas)
            self.paint_overlay(canvas)
        if self._is_ringed:
            painter.setPen(pen(theme.colours().accent))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(1, 1, -2, -2))
        if painter.paintEngine().type() == QPaintEngine.Type.SVG:
            _cover_overflow(painter, box)


def _cover_overflow(painter: QPainter, box: QRectF) -> None:
    """Paint over what runs under the axes, since some SVG viewers, Qt's among them, ignore clipping."""
    beside = box.adjusted(0, -theme.SPACE / 2, 0, theme.SPACE / 2)
    for side in (-1, 1):
        painter.fillRect(beside.translated(side * box.width(), 0), QColor(theme.colours().surface))
