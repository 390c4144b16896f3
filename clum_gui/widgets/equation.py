"""Typesets a line of mathematics, with true fractions, sums and subscripts.

    Equation("p_i = ", Over("1", "N"), Sum("j"), "log(C − q_j)")

A lone letter is a variable, and so in italics. A longer word is upright. After `_` comes a subscript.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme

SCRIPT = 0.7
AXIS = 0.33
"""A fraction's bar lies this far above the baseline. Like the other lengths here, it is a part of the type's size."""
_TOKEN = re.compile(r"_(\w+)|([^\W\d_]+)|([^\w]+|\d+)")


class Over(NamedTuple):
    """A fraction, with one term over another."""

    top: "Term"
    bottom: "Term"


class Sum(NamedTuple):
    """A summation sign, with its index below it."""

    below: str


Term = str | Over | Sum | list["Term"]


class _Box(NamedTuple):
    width: float
    above: float
    below: float
    paint: Callable[[QPainter, float, float], None]
    """This paints the box, given its left edge and its baseline."""


class Equation(QWidget):
    """A typeset line of mathematics, which shrinks to fit a width that is too small for it."""

    def __init__(self, *terms: Term, size: int = theme.LARGE_SIZE, colour: str = "text") -> None:
        """Typeset the terms in the theme's colour that `colour` names."""
        super().__init__()
        self._terms, self._size, self._colour = list(terms), size, colour
        self.setAccessibleName(as_text(self._terms))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)

    def sizeHint(self) -> QSize:
        box = _box(self._terms, theme.scaled(self._size))
        return QSize(int(box.width) + 4, int(box.above + box.below) + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        box = _box(self._terms, theme.scaled(self._size))
        with QPainter(self) as painter:
            painter.setPen(QColor(getattr(theme.colours(), self._colour)))
            painter.translate(1, self.height() / 2)
            painter.scale(*[min(1, (self.width() - 3) / box.width)] * 2)
            box.paint(painter, 0, (box.above - box.below) / 2)


def as_text(term: Term) -> str:
    """Spell a term out for a screen reader."""
    if isinstance(term, Over):
        return f"({as_text(term.top)}) / ({as_text(term.bottom)})"
    if isinstance(term, Sum):
        return f" sum over {term.below} of "
    return term if isinstance(term, str) else "".join(map(as_text, term))


def _box(term: Term, size: float) -> _Box:
    if isinstance(term, Over):
        top, bottom = _box(term.top, size), _box(term.bottom, size)
        width, bar, gap = max(top.width, bottom.width) + size / 2, -AXIS * size, size / 6

        def rule(painter: QPainter, x: float, y: float) -> None:
            painter.fillRect(QRectF(x + size / 8, y, width - size / 4, max(size / 18, 1)), painter.pen().color())

        return _stack((top, bar - gap - top.below), (_Box(width, 0, 0, rule), bar), (bottom, bar + gap + bottom.above))
    if isinstance(term, Sum):
        sigma, below = _glyphs("Σ", 1.7 * size), _box(term.below, SCRIPT * size)
        return _stack((sigma._replace(above=1.3 * size), 0.28 * size), (below, 0.36 * size + below.above))
    if isinstance(term, list):
        return _row([_box(part, size) for part in term])
    return _row(
        [
            _stack((_box(index, SCRIPT * size), size / 5))
            if index
            else _glyphs(word or other, size, is_italic=len(word) == 1)
            for index, word, other in _TOKEN.findall(term)
        ]
    )


def _glyphs(text: str, size: float, *, is_italic: bool = False) -> _Box:
    font = theme.math_font(round(size), italic=is_italic)

    def paint(painter: QPainter, x: float, y: float) -> None:
        painter.setFont(font)
        painter.drawText(QPointF(x, y), text)

    return _Box(QFontMetricsF(font).horizontalAdvance(text) + is_italic * size / 14, 0.9 * size, 0.25 * size, paint)


def _row(boxes: Sequence[_Box]) -> _Box:
    def paint(painter: QPainter, x: float, y: float) -> None:
        for box in boxes:
            box.paint(painter, x, y)
            x += box.width

    widths, aboves, belows, _ = zip(*boxes, strict=True)
    return _Box(sum(widths), max(aboves), max(belows), paint)


def _stack(*layers: tuple[_Box, float]) -> _Box:
    """Centre boxes over one another, each with its baseline the given distance below that of the whole."""
    width = max(box.width for box, _ in layers)

    def paint(painter: QPainter, x: float, y: float) -> None:
        for box, drop in layers:
            box.paint(painter, x + (width - box.width) / 2, y + drop)

    above, below = max(box.above - drop for box, drop in layers), max(box.below + drop for box, drop in layers)
    return _Box(width, above, below, paint)
