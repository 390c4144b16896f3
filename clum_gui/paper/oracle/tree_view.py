"""Draws the interval tree itself. A large tree shows its top, and opens where it is clicked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea

from clum_gui import theme
from clum_gui.charts.export import ExportMenu
from clum_gui.charts.images import Artwork
from clum_gui.charts.plot import pen
from clum_gui.widgets.scaling import follow_scale
from core.kinds.ranges import Node, Tree

FIELDS = ("value", "max_val", "max_count", "lazy_add")
LINE = 14
CARD_TEXT_SIZE = theme.SMALL_SIZE - 1
LEVEL_GAP = 20
STUB_HEIGHT = 18
GAP = 6
TREE_GAP = 28
HEADING = 20
FEWEST_LEVELS = 3
"""Where fewer levels than this would fit, the cards are cut down to a key, a max_val and any lazy add."""


@dataclass
class PlacedNode:
    """A node on screen: a card, or a stub that stands for its whole subtree."""

    node: Node
    start: int
    stop: int
    owed: int
    """This is what the lazy adds of the node's ancestors have yet to pass down to it."""
    is_open: bool
    box: QRectF = field(default_factory=QRectF)
    children: "list[PlacedNode]" = field(default_factory=list)


class TreeView(QAbstractScrollArea):
    pointed = Signal(object)
    """This carries the `PlacedNode` under the mouse or the keyboard's cursor, or None."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The interval tree")
        self.setAccessibleDescription("Arrow keys move between nodes, and Space opens or closes one.")
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self.placed: list[PlacedNode] = []
        self.touched: frozenset[int] = frozenset()
        self.is_ruled_out: Callable[[PlacedNode], bool] = lambda placed: False
        self.opens_touched = self.is_compact = False
        self._forest: Sequence[tuple[str, Tree]] = ()
        self._headings: list[tuple[QRectF, str]] = []
        self._texts: Callable[[Node], Sequence[str]] = lambda node: ()
        self._toggled: dict[int, bool] = {}
        self._current: PlacedNode | None = None
        self._extent = QRectF()
        self._depths = (1, 1)
        self.export = ExportMenu(self, artwork=self._whole)
        follow_scale(self, self._rescale)

    def display(
        self, forest: Sequence[tuple[str, Tree]], touched: frozenset[int], texts: Callable[[Node], Sequence[str]]
    ) -> None:
        """Show trees side by side under their headings. `texts` gives a node's key and then its `FIELDS`."""
        self._forest, self.touched, self._texts = forest, touched, texts
        self._lay_out()
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().maximum() // 2)

    def close_all(self) -> None:
        self._toggled.clear()

    def on_screen(self, placed: PlacedNode) -> QRectF:
        return placed.box.translated(self._offset())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self._under(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (placed := self._under(event.position())):
            self._toggle(placed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        side = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if side and self.placed:
            ordered = sorted(self.placed, key=lambda placed: placed.node.key)
            index = next((at + side for at, placed in enumerate(ordered) if placed is self._current), 0)
            self._reveal(ordered[index % len(ordered)])
        elif event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return) and self._current is not None:
            self._toggle(self._current)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.translate(self._offset())
            self._paint(painter, QRectF(self.viewport().rect()).translated(-self._offset()))

    def _rescale(self) -> None:
        self._small = theme.font(CARD_TEXT_SIZE)
        self._line, self._heading, self._stub_height = map(theme.scaled, (LINE, HEADING, STUB_HEIGHT))
        self._lay_out()

    def _whole(self) -> Artwork:
        """Return the whole drawing for export, with the parts that are scrolled out of sight."""
        return Artwork(self._extent.toAlignedRect().size(), lambda painter: self._paint(painter, self._extent))

    def _paint(self, painter: QPainter, seen: QRectF) -> None:
        colours = theme.colours()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(colours.muted))
        for box, heading in self._headings:
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextDontClip, heading)
        for placed in self.placed:
            for child in placed.children:
                start, end = (
                    QPointF(placed.box.center().x(), placed.box.bottom()),
                    QPointF(child.box.center().x(), child.box.top()),
                )
                link = QPainterPath(start)
                link.cubicTo(QPointF(start.x(), end.y()), QPointF(end.x(), start.y()), end)
                painter.strokePath(link, pen(colours.accent if child.node.key in self.touched else colours.bars))
        for placed in self.placed:
            if placed.box.intersects(seen):
                self._paint_node(painter, placed)
                if self.is_ruled_out(placed):
                    self._grey_out(painter, placed.box)

    def _grey_out(self, painter: QPainter, box: QRectF) -> None:
        """The veil is thinner than a chart's, since the node's figures must still be read."""
        painter.setPen(Qt.PenStyle.NoPen)
        for fill in (theme.tint(theme.colours().raised, 0.4), theme.ruled_out_fills()[1]):
            painter.setBrush(fill)
            painter.drawRoundedRect(box, 5, 5)

    def _paint_node(self, painter: QPainter, placed: PlacedNode) -> None:
        colours, box, node = theme.colours(), placed.box, placed.node
        is_touched = node.key in self.touched
        border = colours.text if placed is self._current else colours.accent if is_touched else colours.line
        painter.setPen(pen(border))
        painter.setBrush(QColor(colours.selected if is_touched else colours.raised))
        painter.drawRoundedRect(box, 5, 5)
        painter.setFont(self._small)
        if not placed.is_open:
            painter.setPen(QColor(colours.peak if node.lazy_add else colours.muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._stub_text(node))
            return
        key, lines = self._card_texts(node)
        line = QRectF(box.left() + GAP, box.top() + 4 + self._line, box.width() - 2 * GAP, self._line)
        for name, value, is_pending in lines:
            painter.setPen(QColor(colours.peak if is_pending and not self.is_compact else colours.muted))
            painter.drawText(line, Qt.AlignmentFlag.AlignLeft if value else Qt.AlignmentFlag.AlignHCenter, name)
            painter.setPen(QColor(colours.peak if is_pending else colours.text))
            painter.drawText(line, Qt.AlignmentFlag.AlignRight, value)
            line.translate(0, self._line)
        painter.setFont(theme.font(CARD_TEXT_SIZE, bold=True))
        painter.setPen(QColor(colours.text))
        painter.drawText(QRectF(box.left(), box.top() + 3, box.width(), self._line), Qt.AlignmentFlag.AlignHCenter, key)

    def _card_texts(self, node: Node) -> tuple[str, list[tuple[str, str, bool]]]:
        """Return a card's title and lines. A line is a left part, a right part, and whether it is an owed lazy add."""
        key, *values = self._texts(node)
        fields, is_pending = dict(zip(FIELDS, values, strict=True)), node.lazy_add != 0
        if self.is_compact:
            return key, [(fields["max_val"], fields["lazy_add"] if is_pending else "", is_pending)]
        return f"key: {key}", [(name, value, is_pending and name == "lazy_add") for name, value in fields.items()]

    def _lay_out(self) -> None:
        """Open as many whole levels as fit across the view, and below those as much of the purchase's path as fits."""
        room, height = self.viewport().width(), self.viewport().height() - self._heading - self._stub_height - GAP
        full_height = self._line * (len(FIELDS) + 1) + 8
        self.is_compact = height < FEWEST_LEVELS * (full_height + LEVEL_GAP)
        self._card_height = 2 * self._line + 8 if self.is_compact else full_height
        most = max(1, height // (self._card_height + LEVEL_GAP))
        for depths in ((whole, path) for whole in range(most, 0, -1) for path in range(most, whole - 1, -1)):
            self._depths = depths
            self._place_forest()
            if self._extent.width() <= room:
                break
        for bar, needed, shown in (
            (self.horizontalScrollBar(), self._extent.width(), room),
            (self.verticalScrollBar(), self._extent.height(), self.viewport().height()),
        ):
            bar.setRange(0, max(0, int(needed - shown)))
            bar.setPageStep(shown)
            bar.setSingleStep(3 * theme.SPACE)
        self._point_at(None)
        self.viewport().update()

    def _place_forest(self) -> None:
        self.placed, self._headings, left = [], [], float(GAP)
        width_of = QFontMetrics(theme.font()).horizontalAdvance
        for heading, tree in self._forest:
            title, width = heading + ("" if tree else ": empty"), 0.0
            if tree is not None:
                first = len(self.placed)
                width = self._place(tree, *_extent_of(tree), 0, 0, left) - left
                for placed in self.placed[first:]:
                    placed.box.translate(max(0.0, width_of(title) - width) / 2, 0)
            width = max(width, width_of(title))
            self._headings.append((QRectF(left, 2, width, self._heading), title))
            left += width + TREE_GAP
        bottom = max((placed.box.bottom() for placed in self.placed), default=0)
        self._extent = QRectF(0, 0, left - TREE_GAP + GAP, bottom + GAP)

    def _place(self, node: Node, start: int, stop: int, owed: int, depth: int, left: float) -> float:
        """Lay a subtree out from `left` on, and return where it ends."""
        whole, path = self._depths
        by_default = depth < whole or (node.key in self.touched and (depth < path or self.opens_touched))
        placed = PlacedNode(node, start, stop, owed, depth == 0 or self._toggled.get(node.key, by_default))
        first = len(self.placed)
        self.placed.append(placed)
        width, height = (self._card_width(node), self._card_height) if placed.is_open else self._stub_size(node)
        right = left
        if placed.is_open and node.size > 1:
            for child, span in ((node.left, (start, node.key)), (node.right, (node.key + node.width, stop))):
                if child is None:
                    right += width / 3  # So that an only child still hangs to its own side.
                else:
                    at = len(self.placed)
                    right = self._place(child, *span, owed + node.lazy_add, depth + 1, right) + GAP
                    placed.children.append(self.placed[at])
            right -= GAP
        for below in self.placed[first + 1 :]:
            below.box.translate(max(0.0, width - (right - left)) / 2, 0)
        right = max(right, left + width)
        placed.box = QRectF(
            (left + right - width) / 2, self._heading + depth * (self._card_height + LEVEL_GAP), width, height
        )
        return right

    def _stub_text(self, node: Node) -> str:
        return f"({node.size:,})" if self.is_compact else f"{node.size:,} more"

    def _stub_size(self, node: Node) -> tuple[float, int]:
        return QFontMetrics(self._small).horizontalAdvance(self._stub_text(node)) + 2 * GAP, self._stub_height

    def _card_width(self, node: Node) -> float:
        key, lines = self._card_texts(node)
        width_of = QFontMetrics(self._small).horizontalAdvance
        rows = (width_of(f"{name}  {value}".strip()) for name, value, _ in lines)
        return max(QFontMetrics(theme.font(CARD_TEXT_SIZE, bold=True)).horizontalAdvance(key), *rows) + 2 * GAP + 2

    def _offset(self) -> QPointF:
        spare = max(0.0, self.viewport().width() - self._extent.width())
        return QPointF(spare / 2 - self.horizontalScrollBar().value(), -self.verticalScrollBar().value())

    def _under(self, point: QPointF) -> PlacedNode | None:
        return next((placed for placed in self.placed if self.on_screen(placed).contains(point)), None)

    def _point_at(self, placed: PlacedNode | None) -> None:
        if placed is not self._current:
            self._current = placed
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if placed else Qt.CursorShape.ArrowCursor)
            self.viewport().update()
            self.pointed.emit(placed)

    def _toggle(self, placed: PlacedNode) -> None:
        self._toggled[placed.node.key] = not placed.is_open
        self._lay_out()
        if again := next((other for other in self.placed if other.node is placed.node), None):
            self._reveal(again)

    def _reveal(self, placed: PlacedNode) -> None:
        box = placed.box.adjusted(-GAP, -GAP, GAP, LEVEL_GAP + self._stub_height + GAP)
        for bar, low, high in (
            (self.horizontalScrollBar(), box.left(), box.right()),
            (self.verticalScrollBar(), box.top(), box.bottom()),
        ):
            bar.setValue(int(min(max(bar.value(), high - bar.pageStep()), low)))
        self._point_at(placed)


def _extent_of(tree: Node) -> tuple[int, int]:
    first = last = tree
    while first.left is not None:
        first = first.left
    while last.right is not None:
        last = last.right
    return first.key, last.key + last.width
