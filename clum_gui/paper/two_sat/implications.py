"""The implication graph, with a witness's true literals on the right, or the cycle that rules one out."""

import math
from itertools import pairwise

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.charts.export import ExportMenu
from clum_gui.charts.plot import pen
from clum_gui.paper.two_sat.model import CountResult
from core.formats import Cell, Sheet
from core.paper.reduction.two_sat import implications

ARROW = 8
DOT = 7
MAX_NAMED = 30
MAX_DRAWN = 200
MAX_ARROWS = 2000
NODE_HEIGHT = 22
LONGEST_NAME = 72
BOW = 0.75


class ImplicationDrawing(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The implication graph")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 160)
        self.setMouseTracking(True)
        self._counted: CountResult | None = None
        self.pointed = 0
        """This is the literal under the mouse, whose arrows stand out, or 0 for none."""
        self.edges: dict[tuple[int, int], str] = {}
        """This gives each arrow's status: "waiting", "bought", "latest" or "cycle"."""
        self.export = ExportMenu(self)

    def draw(self, counted: CountResult | None, bought: int) -> None:
        self._counted, self.edges = counted, {}
        if counted is not None:
            reduction = counted.reduction
            # A clause that simplifying has removed is never bought, but it still shaped the witness.
            arrows = ((start, end) for start, ends in reduction.graph.successors.items() for end in ends)
            self.edges = dict.fromkeys(arrows, "waiting")
            for number, clause in enumerate(reduction.clauses[:bought], 1):
                if len(clause) <= 2:
                    self.edges.update(dict.fromkeys(implications(clause), "latest" if number == bought else "bought"))
            self.edges.update(dict.fromkeys(pairwise(reduction.graph.contradiction()), "cycle"))
        self.export.data = None if counted is None else self._sheet
        self.update()

    def _sheet(self) -> Sheet:
        assert self._counted is not None
        name, witness = self._counted.reduction.formula.literal_text, set(self._counted.reduction.witness or ())
        rows: list[list[Cell]] = [["If", "Then", "Arrow", "If, in the witness", "Then, in the witness"]]
        for arrow, status in self.edges.items():
            truths = (str(literal in witness).lower() if witness else None for literal in arrow)
            rows.append([*map(name, arrow), status, *truths])
        return rows

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        boxes = self._boxes() if self._is_drawn else {}
        distances = ((QLineF(box.center(), event.position()).length(), literal) for literal, box in boxes.items())
        distance, literal = min(distances, default=(math.inf, 0))
        self.pointed = literal if distance < theme.scaled(NODE_HEIGHT) else 0
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed = 0
        self.update()

    @property
    def _is_drawn(self) -> bool:
        variables = self._counted.reduction.formula.variables if self._counted else math.inf
        return variables <= MAX_DRAWN and len(self.edges) <= MAX_ARROWS

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._counted is not None:
            with QPainter(self) as painter:
                self._paint(painter, self._counted)

    def _paint(self, painter: QPainter, counted: CountResult) -> None:
        colours, reduction = theme.colours(), counted.reduction
        painter.setFont(theme.font(theme.SMALL_SIZE))
        if not self._is_drawn:
            painter.setPen(QColor(colours.muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "The graph is too large to draw.")
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        is_named = self._has_room_for_names(reduction.formula.variables)
        boxes = self._boxes()
        styles = {
            "waiting": (theme.tint(colours.muted, 0.3), 1),
            "bought": (theme.tint(colours.muted, 0.85 if is_named else 0.45), 1),
            "latest": (QColor(colours.accent), 2),
            "cycle": (QColor(colours.sell), 2),
            "pointed": (QColor(colours.peak), 2),
        }
        for status, (colour, width) in styles.items():
            painter.setPen(pen(colour, width))
            painter.setBrush(colour)
            for (premise, conclusion), own in self.edges.items():
                if status == ("pointed" if self.pointed in (premise, conclusion) else own):
                    _arrow(painter, boxes[premise], boxes[conclusion], self.width() / 2)
        cycle = reduction.graph.contradiction()
        for literal, box in sorted(boxes.items(), key=lambda entry: entry[0] == self.pointed):
            is_true, name = literal in (reduction.witness or ()), reduction.formula.literal_text(literal)
            if literal == self.pointed and not is_named:
                reach = min(_metrics().horizontalAdvance(name), theme.scaled(LONGEST_NAME)) / 2 + 4
                box = box.adjusted(-reach, -theme.scaled(theme.SPACE), reach, theme.scaled(theme.SPACE))
            border = colours.sell if literal in cycle else colours.buy if is_true else colours.bars
            painter.setPen(pen(border))
            painter.setBrush(QColor(colours.buy if is_true else colours.raised))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            if not is_named and literal != self.pointed:
                continue
            painter.setPen(QColor(colours.on_colour if is_true else colours.text))
            text = _metrics().elidedText(name, Qt.TextElideMode.ElideRight, theme.scaled(LONGEST_NAME))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _has_room_for_names(self, variables: int) -> bool:
        is_crowded = theme.is_presenting() and variables * theme.scaled(theme.SMALL_SIZE + 2) > self.height()
        return variables <= MAX_NAMED and not is_crowded

    def _boxes(self) -> dict[int, QRectF]:
        """Place the literals on two facing arcs, each opposite its negation, so no arrow runs from right to left."""
        assert self._counted is not None
        formula, witness = self._counted.reduction.formula, self._counted.reduction.witness
        right = witness or range(1, formula.variables + 1)
        names = (_metrics().horizontalAdvance(formula.literal_text(-abs(literal))) for literal in right)
        width = min(max(names, default=0), theme.scaled(LONGEST_NAME)) + 2 * theme.SPACE
        pitch = (self.height() - 2) / max(len(right), 1)
        height = max(min(theme.scaled(NODE_HEIGHT), pitch - 3), theme.scaled(theme.SMALL_SIZE) + 1)
        if not self._has_room_for_names(formula.variables):  # Dots, which give their names when pointed at.
            width = height = theme.scaled(DOT)
        reach = min((self.width() - width) / 2 - 2 * theme.SPACE, self.height() * 0.9)
        columns = 1 if pitch > height else 2  # Too many to stack, so neighbours step aside.
        boxes = {}
        for index, literal in enumerate(right):
            down = (2 * index + 1) / len(right) - 1
            across = (reach - width * (index % columns)) * math.sqrt(1 - BOW * down**2)
            for sign in (1, -1):
                box = boxes[sign * literal] = QRectF(0, 0, width, height)
                box.moveCenter(
                    QPointF(
                        self.width() / 2 + sign * across,
                        self.height() / 2 + down * (self.height() - theme.scaled(NODE_HEIGHT) / 2) / 2,
                    )
                )
        return boxes


def _metrics() -> QFontMetrics:
    return QFontMetrics(theme.font(theme.SMALL_SIZE))


def _arrow(painter: QPainter, start: QRectF, end: QRectF, middle: float) -> None:
    """Draw an arrow. One within an arc bows towards the `middle`, to pass the literals in between."""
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
    barbs = [QLineF.fromPolar(theme.scaled(ARROW), last.angle() + 180 + turn).p2() + last.p2() for turn in (-20, 20)]
    painter.drawPolygon([last.p2(), *barbs])
