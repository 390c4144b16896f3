"""A row of colours and what they mean."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme

SWATCH = 8


class Legend(QWidget):
    """Entries that do not fit are dropped from the end. One with no colour is a plain remark."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[str, str]] = ()
        self.setFont(theme.font(theme.SMALL_SIZE))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setMinimumHeight(2 * theme.SPACE)

    def display(self, *entries: tuple[str, str]) -> None:
        if entries != self.entries:
            self.entries = entries
            self.setAccessibleName("Legend: " + ", ".join(text for _, text in entries))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, left = QPainter(self), float(theme.SPACE)
        painter.setPen(QColor(theme.colours().muted))
        for colour, text in self.entries:
            indent, width = SWATCH + 4 if colour else 0, self.fontMetrics().horizontalAdvance(text) + 1
            if left + indent + width > self.width():
                break
            if colour:
                painter.fillRect(QRectF(left, (self.height() - SWATCH) / 2, SWATCH, SWATCH), QColor(colour))
            painter.drawText(QRectF(left + indent, 0, width, self.height()), Qt.AlignmentFlag.AlignVCenter, text)
            left += indent + width + 1.5 * theme.SPACE
