"""A chart as the bytes of a PNG or SVG file, under its name and legend."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.charts.legend import LegendItems, legend_width, paint_legend
from core import MarketError
from core.support import atomic_write

PNG_DETAIL = 2
"""Pixels in the file for each on screen, so that it stays sharp on a slide."""


class Artwork(NamedTuple):
    """A picture of a known size, which can paint itself into any kind of file."""

    size: QSize
    paint: Callable[[QPainter], None]


def as_seen(widget: QWidget) -> Artwork:
    # Not `widget.render`, which a graphics view replaces with its scene's.
    flags = QWidget.RenderFlag.DrawChildren
    return Artwork(widget.size(), lambda painter: QWidget.render(widget, painter, QPoint(), renderFlags=flags))


def add_titles(chart: Artwork, title: str, legend: LegendItems, axes: tuple[str, str] = ("", "")) -> Artwork:
    """Put a title and a legend above a chart. `axes` are the titles of its horizontal and vertical axes."""
    font, margin, line = theme.font(bold=True), theme.SPACE, theme.scaled(theme.ROW_HEIGHT)
    title_width = QFontMetrics(font).horizontalAdvance(title) + margin
    width = max(chart.size.width(), title_width + legend_width(legend))
    below, beside = (line if axis else 0 for axis in axes)
    size = QSize(beside + width + 2 * margin, line + chart.size.height() + below + 2 * margin)

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRect(QPoint(), size), QColor(theme.colours().surface))
        painter.translate(margin, margin)
        painter.setFont(font)
        painter.setPen(QColor(theme.colours().text))
        painter.drawText(QRect(0, 0, title_width, line), Qt.AlignmentFlag.AlignVCenter, title)
        paint_legend(painter, QRect(title_width, 0, width - title_width, line), legend)
        painter.setFont(theme.font())
        painter.translate(beside, line)
        _paint_axis_titles(painter, chart.size, line, *axes)
        chart.paint(painter)

    return Artwork(size, paint)


def _paint_axis_titles(painter: QPainter, chart: QSize, line: int, across: str, up: str) -> None:
    painter.save()
    painter.setFont(theme.font(theme.SMALL_SIZE))
    painter.setPen(QColor(theme.colours().muted))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
    painter.drawText(QRect(0, chart.height(), chart.width(), line), flags, across)
    painter.rotate(-90)
    painter.drawText(QRect(-chart.height(), -line, chart.height(), line), flags, up)
    painter.restore()


def png(artwork: Artwork) -> bytes:
    image = QImage(artwork.size * PNG_DETAIL, QImage.Format.Format_RGB32)
    if image.isNull():
        raise MarketError("this chart is too large for a PNG file; export it as SVG")
    image.setDevicePixelRatio(PNG_DETAIL)
    _paint_on(image, artwork)
    return encode_png(image)


def encode_png(image: QImage) -> bytes:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def svg(artwork: Artwork, title: str, dots_per_inch: int) -> bytes:
    """Draw an SVG file. `dots_per_inch` must be the screen's, or Qt rescales the axes that pyqtgraph recorded."""
    from PySide6.QtSvg import QSvgGenerator  # Few launches need it.

    # The default, SVG Tiny, cannot clip.
    generator, buffer = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), QBuffer()
    generator.setOutputDevice(buffer)
    generator.setResolution(dots_per_inch)
    generator.setSize(artwork.size)
    generator.setViewBox(QRect(QPoint(), artwork.size))
    generator.setTitle(title)
    generator.setDescription("A chart from CLUM")
    _paint_on(generator, artwork)
    return bytes(buffer.data().data())


def save(content: bytes, path: Path) -> None:
    """Write a picture's file. If that fails, any earlier file of that name is left as it was."""
    with atomic_write(path, overwrite=True) as draft:
        draft.write_bytes(content)


def _paint_on(device: QPaintDevice, artwork: Artwork) -> None:
    with QPainter(device) as painter:
        artwork.paint(painter)
