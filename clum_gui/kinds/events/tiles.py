"""A Boolean market's events as tiles, coloured by price. The states of the United States make a map."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFocusEvent,
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QScrollArea, QToolTip, QWidget

from clum_gui import theme
from clum_gui.charts.export import ExportMenu
from clum_gui.charts.plot import pen
from clum_gui.widgets.controls import as_tip
from core.views.kinds.events.prices import Tile, map_cells

HELP = (
    "Click an event to trade it, and again for its negation. Ctrl+click builds a formula, and Shift+click takes an "
    "event as given. A right click calls it. Keys: arrows move, Space clicks, and Enter trades."
)
SMALLEST_TILE = (64, 34)
LARGEST_TILE = (150, 84)
MAP_ROW = 15
SMALLEST_TEXT = 8
WIDEST_CHANGE = "88% +88"
GAP = 1.5
TICK_MARK = ((3, 6), (5, 8), (9, 3))
"""The corners of the tick on an event that is known to have happened."""
ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}


class TileGrid(QWidget):
    picked = Signal(int, bool)
    """The event, numbered from 1, and whether Ctrl was held."""
    given = Signal(int)
    entered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The price of each event")
        self.setAccessibleDescription(HELP)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.export = ExportMenu(self)
        self.tiles: Sequence[Tile] = ()
        self._cells: list[tuple[int, int]] = []
        self._current = 0
        self._shows_cursor = False

    def display(self, tiles: Sequence[Tile]) -> None:
        self.tiles, self._current = tiles, min(self._current, len(tiles) - 1)
        self._lay_out()
        self.update()

    def box(self, index: int) -> QRectF:
        columns, rows = (max(cell[axis] for cell in self._cells) + 1 for axis in (0, 1))
        width = min(self.width() / columns, theme.scaled(LARGEST_TILE[0]))
        height = min(self.height() / rows, theme.scaled(LARGEST_TILE[1]))
        x, y = self._cells[index]
        corner = (self.width() - columns * width) / 2 + x * width, (self.height() - rows * height) / 2 + y * height
        return QRectF(*corner, width, height).adjusted(GAP, GAP, -GAP, -GAP)

    def index_at(self, point: QPoint | None) -> int | None:
        """Return the tile under a point or, with no point, under the keyboard's cursor."""
        return self._current if point is None else self._under(QPointF(point))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            index = self._under(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), as_tip(HELP if index is None else self.tiles[index].tip), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (index := self._under(event.position())) is not None:
            self._current, self._shows_cursor = index, False
            self._choose(event.modifiers())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.tiles:
            event.ignore()
        elif step := ARROWS.get(Qt.Key(event.key())):
            self._move(*step)
        elif event.key() == Qt.Key.Key_Space:
            self._shows_cursor = True
            self._choose(event.modifiers())
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered.emit()
        else:
            event.ignore()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._shows_cursor = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.tiles:
            return
        first = self.box(0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, (tile, (x, y)) in enumerate(zip(self.tiles, self._cells, strict=True)):
                shift = (
                    (x - self._cells[0][0]) * (first.width() + 2 * GAP),
                    (y - self._cells[0][1]) * (first.height() + 2 * GAP),
                )
                if (box := first.translated(*shift)).intersects(QRectF(event.rect())):
                    _paint_tile(
                        painter, box, tile, has_cursor=index == self._current and self._shows_cursor and self.hasFocus()
                    )

    def _choose(self, modifiers: Qt.KeyboardModifier) -> None:
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            self.given.emit(self._current + 1)
        else:
            self.picked.emit(self._current + 1, bool(modifiers & Qt.KeyboardModifier.ControlModifier))

    def _move(self, across: int, down: int) -> None:
        """Move the cursor to the nearest tile in a direction, since a map has holes."""
        here = self._cells[self._current]
        offsets = ((x - here[0], y - here[1], index) for index, (x, y) in enumerate(self._cells))
        ahead = [
            (x * across + y * down + 3 * abs(x * down + y * across), index)
            for x, y, index in offsets
            if x * across + y * down > 0
        ]
        self._current, self._shows_cursor = min(ahead, default=(0, self._current))[1], True
        area = self.parentWidget()
        while area is not None and not isinstance(area, QScrollArea):
            area = area.parentWidget()
        if area is not None:
            centre = self.box(self._current).center().toPoint()
            area.ensureVisible(centre.x(), centre.y())
        self.update()

    def _under(self, point: QPointF) -> int | None:
        return next((index for index in range(len(self.tiles)) if self.box(index).contains(point)), None)

    def _lay_out(self) -> None:
        count = len(self.tiles)
        if cells := map_cells(self.tiles):
            self._cells, row_height = cells, MAP_ROW
        else:
            fitting = max(1, self.width() // theme.scaled(SMALLEST_TILE[0]))
            columns = min(fitting, count, math.ceil(math.sqrt(count * 1.3))) or 1
            self._cells, row_height = [(index % columns, index // columns) for index in range(count)], SMALLEST_TILE[1]
        self.setMinimumHeight(max((y + 1 for _, y in self._cells), default=0) * theme.scaled(row_height))


def _paint_tile(painter: QPainter, box: QRectF, tile: Tile, *, has_cursor: bool) -> None:
    colours = theme.colours()
    fill = QColor(colours.raised) if tile.price is None else theme.by_chance(tile.price)
    outline = colours.text if tile.picked > 0 else colours.sell if tile.picked else None
    painter.setPen(pen(outline, 2) if outline else Qt.PenStyle.NoPen)
    for brush in theme.ruled_out_fills() if tile.called is False else [QBrush(fill)]:
        painter.setBrush(brush)
        painter.drawRoundedRect(box, 4, 4)
    if tile.called:
        painter.setPen(pen(theme.text_on(fill), 1.5))
        painter.drawPolyline([box.topLeft() + QPointF(*corner) * theme.scale() for corner in TICK_MARK])
    if has_cursor:
        painter.setPen(pen(colours.text, dashed=True))
        painter.drawRoundedRect(box.adjusted(3, 3, -3, -3), 2, 2)
    if tile.is_marked:
        painter.setPen(pen(colours.surface))
        painter.setBrush(QColor(colours.peak))
        painter.drawEllipse(box.topRight() + QPointF(-6, 6), 3, 3)
    size = min(theme.SMALL_SIZE, max(SMALLEST_TEXT, int(box.height() / 2 / theme.scale())))
    name_font, small = theme.font(size, bold=True), theme.font(max(size - 1, SMALLEST_TEXT))
    name_font.setStrikeOut(tile.picked < 0)
    name = QFontMetrics(name_font).elidedText(tile.name, Qt.TextElideMode.ElideRight, int(box.width()) - 4)
    line, fits = min(theme.scaled(size + 2), box.height() / 2), QFontMetrics(small).horizontalAdvance
    brief = tile.text.partition(" ")[0]  # Without its change. Every tile has the same room, and so the same form.
    price = tile.text if fits(WIDEST_CHANGE) < box.width() - 2 else brief
    price = price if fits(price) < box.width() else price.removesuffix("%")
    is_stacked = line >= theme.scaled(SMALLEST_TEXT)
    painter.setPen(theme.ruled_out_text() if tile.called is False else theme.text_on(fill))
    painter.setFont(name_font)
    painter.drawText(box.translated(0, -line / 2 * is_stacked), Qt.AlignmentFlag.AlignCenter, name)
    if is_stacked:
        painter.setFont(small)
        painter.drawText(box.translated(0, line / 2), Qt.AlignmentFlag.AlignCenter, price)
