"""The implication graph, with a witness's true literals on the right, or the cycle that rules one out."""

import math
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.charts.plot import pen
from clum_gui.models.reduction import Counted
from core.boolean.two_sat import implications

ARROW = 8
NODE_HEIGHT = 22
LONGEST_NAME = 72
BOW = 0.75


class ImplicationDrawing(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The implication graph")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFont(theme.font(theme.SMALL_SIZE))
        self.setMinimumSize(240, 160)
        self._counted: Counted | None = None
        self.edges: dict[tuple[int, int], str] = {}
        """Each is "waiting", "bought", "latest" or "cycle"."""

    def draw(self, counted: Counted | None, bought: int) -> None:
        self._counted, self.edges = counted, {}
        if counted is not None:
            for number, clause in enumerate(counted.reduction.clauses, 1):
                status = "latest" if number == bought else "bought" if number < bought else "waiting"
                self.edges.update(dict.fromkeys(implications(clause), status))
            self.edges.update(dict.fromkeys(pairwise(counted.reduction.graph.contradiction()), "cycle"))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._counted is None:
            return
        painter, colours, reduction = QPainter(self), theme.colours(), self._counted.reduction
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        boxes = self._boxes()
        styles = {
            "waiting": (theme.tint(colours.muted, 0.3), 1),
            "bought": (theme.tint(colours.muted, 0.85), 1),
            "latest": (QColor(colours.accent), 2),
            "cycle": (QColor(colours.sell), 2),
        }
        for status, (colour, width) in styles.items():
            painter.setPen(pen(colour, width))
            painter.setBrush(colour)
            for (premise, conclusion), own in self.edges.items():
                if own == status:
                    _arrow(painter, boxes[premise], boxes[conclusion], self.width() / 2)
        cycle = reduction.graph.contradiction()
        for literal, box in boxes.items():
            is_true = literal in (reduction.witness or ())
            border = colours.sell if literal in cycle else colours.buy if is_true else colours.line
            painter.setPen(pen(border))
            painter.setBrush(QColor(colours.buy if is_true else colours.raised))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            painter.setPen(QColor(colours.on_colour if is_true else colours.text))
            text = self.fontMetrics().elidedText(
                reduction.formula.literal_text(literal), Qt.TextElideMode.ElideRight, LONGEST_NAME
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _boxes(self) -> dict[int, QRectF]:
        """Two facing arcs, with each literal opposite its negation. No arrow then runs from right to left."""
        assert self._counted is not None
        formula, witness = self._counted.reduction.formula, self._counted.reduction.witness
        right = witness or range(1, formula.variables + 1)
        names = (self.fontMetrics().horizontalAdvance(formula.literal_text(-abs(literal))) for literal in right)
        width = min(max(names, default=0), LONGEST_NAME) + 2 * theme.SPACE
        pitch = (self.height() - 2) / max(len(right), 1)
        height = max(min(NODE_HEIGHT, pitch - 1), theme.SMALL_SIZE + 1)
        reach = min((self.width() - width) / 2 - 2, self.height() * 0.9)
        columns = 1 if pitch > height else 2  # Too many to stack, so neighbours step aside.
        boxes = {}
        for index, literal in enumerate(right):
            down = (2 * index + 1) / len(right) - 1
            across = (reach - width * (index % columns)) * math.sqrt(1 - BOW * down**2)
            for sign in (1, -1):
                box = boxes[sign * literal] = QRectF(0, 0, width, height)
                box.moveCenter(
                    QPointF(
                        self.width() / 2 + sign * across, self.height() / 2 + down * (self.height() - height / 2) / 2
                    )
                )
        return boxes


def _arrow(painter: QPainter, start: QRectF, end: QRectF, middle: float) -> None:
    """One within an arc bows towards the `middle`, to pass the literals in between."""
    bend = (start.center() + end.center()) / 2
    if (start.center().x() < middle) == (end.center().x() < middle):
        rise = end.center().y() - start.center().y()
        bend += QPointF(math.copysign(abs(rise) * (0.7 if rise > 0 else 0.5) + ARROW, middle - bend.x()), 0)
    last = QLineF(bend, end.center())
    angle = math.radians(last.angle())
    to_edge = 1 / math.hypot(math.cos(angle) / (end.width() / 2), math.sin(angle) / (end.height() / 2))
    last.setLength(max(last.length() - to_edge - 2, 1))
    path = QPainterPath(start.center())
    path.quadTo(bend, last.p2())
    painter.strokePath(path, painter.pen())
    barbs = [QLineF.fromPolar(ARROW, last.angle() + 180 + turn).p2() + last.p2() for turn in (-20, 20)]
    painter.drawPolygon([last.p2(), *barbs])
