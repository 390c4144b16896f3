"""A row of colours and what they mean."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme

LegendItems = Sequence[tuple[str, str]]

SWATCH = 8
ENTRY_GAP = 12


class Legend(QWidget):
    """A row of swatches with their text. Items that do not fit are dropped, and one with no colour is a remark."""

    def __init__(self) -> None:
        super().__init__()
        self._rows = 1
        self.entries: LegendItems = ()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def display(self, *entries: tuple[str, str]) -> None:
        if entries != self.entries:
            self.entries = entries
            self.setAccessibleName("Legend: " + ", ".join(text for _, text in entries))
            self.update()

    def set_rows(self, rows: int) -> None:
        """Let the entries run on over so many rows."""
        self._rows = rows
        self.updateGeometry()

    def minimumSizeHint(self) -> QSize:
        return QSize(0, theme.scaled(2 * theme.SPACE) * self._rows)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            entries, height = self.entries, self.height() // self._rows
            for row in range(self._rows):
                entries = paint_legend(painter, QRect(0, row * height, self.width(), height), entries)


def legend_width(entries: LegendItems) -> int:
    return theme.SPACE + sum(sum(_widths(*entry)) + ENTRY_GAP for entry in entries)


def paint_legend(painter: QPainter, box: QRect, entries: LegendItems) -> LegendItems:
    """Paint one row, and return the entries that did not fit in it."""
    left, swatch = box.left() + theme.SPACE, theme.scaled(SWATCH)
    painter.setFont(theme.font(theme.SMALL_SIZE))
    painter.setPen(QColor(theme.colours().muted))
    for at, (colour, text) in enumerate(entries):
        indent, width = _widths(colour, text)
        if left + indent + width > box.left() + box.width():
            return entries[at:]
        if colour:
            painter.fillRect(left, box.top() + (box.height() - swatch) // 2, swatch, swatch, QColor(colour))
        painter.drawText(QRect(left + indent, box.top(), width, box.height()), Qt.AlignmentFlag.AlignVCenter, text)
        left += indent + width + ENTRY_GAP
    return ()


def _widths(colour: str, text: str) -> tuple[int, int]:
    """Return the widths of an entry's swatch and of its text."""
    indent = theme.scaled(SWATCH + 4) if colour else 0
    return indent, QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance(text) + 1
