"""The picture of a draw, which the mouse and the keyboard can point at."""

from dataclasses import replace
from html import escape

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QScrollArea, QToolTip, QWidget

from clum_gui import theme
from clum_gui.kinds.brackets.layout import DrawLayout
from core.views.kinds.brackets.picture import Region
from core.views.kinds.brackets.scene import Box, Scene, Spot

ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
SMALLEST_TEXT, PADDING, CORNER = 10, 3, 3
LEFT, RIGHT = (
    Qt.AlignmentFlag.AlignVCenter | side for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


class DrawView(QScrollArea):
    """Fits a draw to the room that there is, and scrolls only if it would be too small to read."""

    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.canvas = DrawCanvas(self)
        self.setWidget(self.canvas)
        self.setWidgetResizable(True)
        self.setFocusProxy(self.canvas)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.canvas.lay_out()
        self.resized.emit()


class DrawCanvas(QWidget):
    clicked = Signal(object, object)
    """It carries the scene as it was shown, and the spot."""
    menu_asked = Signal(object, object, QPoint)

    def __init__(self, view: QScrollArea) -> None:
        super().__init__()
        self._view = view
        self.places: DrawLayout | None = None
        self._scene: Scene | None = None
        self._part: Region | None = None
        self._cursor: Spot | None = None
        self._pointed_team: int | None = None
        self._is_keyed = False
        self.setAccessibleName("The draw")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def scene(self) -> Scene | None:
        """The scene on show, in which the team that is pointed at is lit."""
        if self._scene is None or self._pointed_team is None:
            return self._scene
        return replace(self._scene, team=self._pointed_team)

    def display(self, scene: Scene | None, part: Region | None = None) -> None:
        is_same = scene and self._scene and scene.picture.draw is self._scene.picture.draw and part == self._part
        self._scene, self._part = scene, part
        if not is_same:
            self._cursor = self._pointed_team = None
            self.lay_out()
        self.update()

    def lay_out(self) -> None:
        self.places = None
        if self._scene is not None and self._part is not None:
            draw, room = self._scene.picture.draw, self._view.maximumViewportSize()
            self.places = DrawLayout(draw, self._part, room)
            if self.places.least_size.height() > room.height():
                room.setWidth(room.width() - self._view.verticalScrollBar().sizeHint().width())
                self.places = DrawLayout(draw, self._part, room)
            self.setMinimumSize(self.places.least_size)
        self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.StyleChange:
            self.lay_out()
        elif isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            if (scene := self.scene) and (spot := self._spot_at(QPointF(event.pos()))):
                title, *lines = map(escape, scene.description(spot))
                text = "<br>".join([f"<b>{title}</b>", *lines])
                QToolTip.showText(event.globalPos(), f"<p style='white-space: pre'>{text}</p>", self)
            else:
                QToolTip.hideText()
            return True
        return super().event(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (spot := self._spot_at(event.position())) != self._cursor:
            self._point_at(spot, is_keyed=False)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None, is_keyed=False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and self._cursor is not None:
            self.clicked.emit(self.scene, self._cursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignore the second click, which would take back the pick that the first one made."""

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.places is not None and self._cursor is not None:
            corner = self.places.boxes[self._cursor].bottomLeft().toPoint()
            self.menu_asked.emit(self.scene, self._cursor, self.mapToGlobal(corner))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (places := self.places) is not None and event.key() in ARROWS:
            spot = places.neighbour(self._cursor, *ARROWS[event.key()]) if self._cursor else next(iter(places.boxes))
            self._point_at(spot, is_keyed=True)
            centre = places.boxes[spot].center().toPoint()
            self._view.ensureVisible(centre.x(), centre.y())
        elif self._cursor is not None and event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clicked.emit(self.scene, self._cursor)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, scene, places = theme.colours(), self.scene, self.places
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.surface))
            if scene is None or places is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            boxes = {spot: scene.box(spot) for spot in places.boxes}
            lit = {spot for spot, box in boxes.items() if box.team is not None and box.team == scene.team}
            self._paint_headings(painter, scene, places)
            marked = []
            for link in places.links:
                if link.source.game is not None and link.source.game.number in scene.changed:
                    marked.append((link, colours.peak))
                elif link.source in lit and Spot(game=link.game) in lit:
                    marked.append((link, colours.accent))
                painter.setPen(QPen(QColor(colours.bars), 1))
                painter.drawPolyline(link.points)
            for link, colour in marked:
                painter.setPen(QPen(QColor(colour), 2))
                painter.drawPolyline(link.points)
            for spot, box in boxes.items():
                self._paint_box(painter, scene, spot, box, places.boxes[spot], is_lit=spot in lit)

    def _paint_headings(self, painter: QPainter, scene: Scene, places: DrawLayout) -> None:
        painter.setFont(theme.font(theme.SMALL_SIZE))
        painter.setPen(QColor(theme.colours().muted))
        for at, (spot, room) in enumerate(places.headings):
            painter.drawText(room, RIGHT if at % 2 else LEFT, scene.region_name(spot))
        for round, room in places.columns.items():
            painter.drawText(room, LEFT, scene.picture.round_names[round])
        if places.headings and (final := places.boxes.get(Spot(game=scene.picture.draw.final))):
            start = min(box.left() for box in places.boxes.values() if box.top() == final.top())
            label = "Champion" if start == final.left() else "Finalists and champion"
            painter.drawText(QRectF(0, final.top(), start - 2 * PADDING, final.height()), RIGHT, label)

    def _paint_box(self, painter: QPainter, scene: Scene, spot: Spot, box: Box, room: QRectF, *, is_lit: bool) -> None:
        colours, number = theme.colours(), spot.game.number if spot.game else None
        is_chosen = (box.team, number) in scene.chosen
        painter.setPen(Qt.PenStyle.NoPen)
        is_plain = box.team is None or (box.is_out and not is_lit)
        painter.setBrush(QColor(colours.surface if is_plain else colours.selected if is_lit else colours.raised))
        painter.drawRoundedRect(room, CORNER, CORNER)
        if box.chance:
            painter.setBrush(theme.tint(colours.payoff if box.is_picked else colours.accent, 0.28))
            painter.drawRoundedRect(room.adjusted(0, 0, (box.chance - 1) * room.width(), 0), CORNER, CORNER)
        edges = (
            (self._is_keyed and self.hasFocus() and spot == self._cursor, colours.text, 2),
            (is_chosen, colours.peak if number in scene.changed else colours.accent, 2),
            (box.is_picked, colours.sell if box.is_out and not box.is_won else colours.payoff, 1),
            (number in scene.changed, colours.peak, 1),
            (is_lit, colours.accent, 1),
            (is_plain or spot.game is not None, colours.line, 1),
        )
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if edge := next((QPen(QColor(colour), width) for applies, colour, width in edges if applies), None):
            painter.setPen(edge)
            painter.drawRoundedRect(room, CORNER, CORNER)
        is_roomy = room.width() >= theme.scaled(120) and room.height() >= theme.scaled(15)
        size = theme.TEXT_SIZE if is_roomy else SMALLEST_TEXT
        painter.setFont(theme.font(size, bold=spot.game is scene.picture.draw.final))
        inside, metrics = room.adjusted(PADDING, -PADDING, -PADDING, PADDING), painter.fontMetrics()
        painter.setPen(QColor(colours.buy_text if box.is_won else colours.text if box.chance else colours.muted))
        painter.drawText(inside, RIGHT, box.figure)
        width = round(inside.width()) - metrics.horizontalAdvance(box.figure) - PADDING
        painter.setPen(theme.ruled_out_text() if box.is_out else QColor(colours.text))
        painter.drawText(inside, LEFT, metrics.elidedText(box.name, Qt.TextElideMode.ElideRight, width))

    def _spot_at(self, point: QPointF) -> Spot | None:
        return self.places.spot_at(point) if self.places else None

    def _point_at(self, spot: Spot | None, *, is_keyed: bool) -> None:
        """Light the team in a box. The arrow keys carry it along its path, to reach any of its wins."""
        scene = self.scene if is_keyed else self._scene
        self._cursor, self._is_keyed = spot, is_keyed
        self._pointed_team = scene.box(spot).team if scene and spot else None
        if is_keyed and scene and spot:
            self.setAccessibleDescription(". ".join(scene.description(spot)))
        self.update()
