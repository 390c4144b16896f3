"""What must be read from the back of a room: a QR code, a line of text, and the guests' names. Each fills its space."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import segno
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Label, named

QUIET_MODULES = 4
"""A scanner needs this wide a blank border."""
NAME_SIZES = (44, 36, 28, 22, 18, 15, 13)
WIDEST_NAME_EMS = 11
REMEMBERED_NAMES = 2048
MEASURING_SIZE = 100


def _font(pixels: int, *, bold: bool) -> QFont:
    font = theme.font(bold=bold)
    font.setPixelSize(max(pixels, 1))
    return font


class QrCode(QWidget):
    """It is dark on white in both themes, since not every phone reads a negative."""

    def __init__(self) -> None:
        super().__init__()
        self.address = ""
        self._modules = QImage()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        named(self, "QR code")

    def show_address(self, address: str) -> None:
        """Draw the code for an address, or a blank square for none."""
        if address == self.address:
            return
        self.address = address
        if address:
            rows = [list(row) for row in segno.make_qr(address, error="M").matrix_iter(border=QUIET_MODULES)]
            self._modules = QImage(len(rows), len(rows), QImage.Format.Format_Indexed8)
            self._modules.setColorTable([QColor(theme.LIGHT.surface).rgb(), QColor(theme.DARK.window).rgb()])
            for y, row in enumerate(rows):
                for x, is_dark in enumerate(row):
                    self._modules.setPixel(x, y, is_dark)
        self.setAccessibleDescription(address)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, side = QPainter(self), float(min(self.width(), self.height()))
        if self.address:  # Each module gets the same whole number of the screen's pixels.
            step = self._modules.width() / self.devicePixelRatioF()
            side = max(side // step, 1) * step
        square = QRectF((self.width() - side) // 2, (self.height() - side) // 2, side, side)
        if self.address:
            painter.drawImage(square, self._modules)
        else:
            painter.fillRect(square, QColor(theme.colours().raised))


class Sign(Label):
    """One line of text, as large as its space allows."""

    def __init__(self, colour: str, *, bold: bool = True) -> None:
        """`colour` is the name of one of the theme's colours."""
        super().__init__()
        self._colour, self._is_bold = colour, bold
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = QFontMetrics(_font(MEASURING_SIZE, bold=self._is_bold))
        width = max(metrics.horizontalAdvance(self.text()), 1) + MEASURING_SIZE / 4
        fitting = int(MEASURING_SIZE * min(self.width() / width, self.height() / metrics.height()))
        painter = QPainter(self)
        painter.setFont(_font(max(fitting, theme.TEXT_SIZE), bold=self._is_bold))
        painter.setPen(QColor(getattr(theme.colours(), self._colour)))
        text = painter.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Badge(NamedTuple):
    name: str
    is_here: bool


class NameWall(QWidget):
    """The guests' names, the latest first. They shrink as more come, and those that still do not fit are counted."""

    def __init__(self) -> None:
        super().__init__()
        self.badges: Sequence[Badge] = ()
        self.empty = ""
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        named(self, "Guests")

    def show_badges(self, badges: Sequence[Badge], empty: str) -> None:
        if (badges, empty) != (self.badges, self.empty):
            self.badges, self.empty = badges, empty
            self.setAccessibleDescription(", ".join(badge.name for badge in badges) or empty)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours = QPainter(self), theme.colours()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not self.badges:
            painter.setFont(theme.font(theme.QUESTION_SIZE))
            painter.setPen(QColor(colours.muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty)
            return
        size, placed = self._arranged()
        painter.setFont(_font(size, bold=True))
        for box, badge in placed:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.selected if badge.is_here else colours.raised))
            painter.drawRoundedRect(box, theme.SPACE, theme.SPACE)
            painter.setPen(QColor(colours.text if badge.is_here else colours.muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, badge.name)

    def _arranged(self) -> tuple[int, list[tuple[QRect, Badge]]]:
        """Find the largest type in which all the names fit, or else make room in the smallest to count the rest."""
        for size in NAME_SIZES:
            if len(placed := self._placed(self.badges, size)) == len(self.badges):
                return size, placed
        for kept in reversed(range(len(placed))):
            rest = Badge(f"and {len(self.badges) - kept:,} more", is_here=False)
            if len(placed := self._placed([*self.badges[:kept], rest], size)) > kept:
                break
        return size, placed

    def _placed(self, badges: Sequence[Badge], size: int) -> list[tuple[QRect, Badge]]:
        """Lay out in rows as many of the badges as fit."""
        placed: list[tuple[QRect, Badge]] = []
        height, gap, x, y, across, down = size * 8 // 5, size // 3, 0, 0, self.width(), self.height()
        for badge in badges:
            name, ems = _measured(badge.name)
            width = round((ems + 1.2) * size)
            if x and x + width > across:
                x, y = 0, y + height + gap
            if y + height > down:
                break
            placed.append((QRect(x, y, width, height), Badge(name, badge.is_here)))
            x += width + gap
        return placed


@lru_cache(REMEMBERED_NAMES)
def _measured(name: str) -> tuple[str, float]:
    """Cut a long name short, and give its width in ems. Measuring a crowd at every size would stall the window."""
    metrics = QFontMetrics(_font(MEASURING_SIZE, bold=True))
    shown = metrics.elidedText(name, Qt.TextElideMode.ElideRight, WIDEST_NAME_EMS * MEASURING_SIZE)
    return shown, metrics.horizontalAdvance(shown) / MEASURING_SIZE
