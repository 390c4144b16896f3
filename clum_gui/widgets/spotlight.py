"""Points at part of a page, by drawing a ring round it and dimming the rest."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from clum_gui import theme

DIMMING = 0.5
RING_WIDTH = 3
RADIUS = 6
_MOVES = (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide)


class Spotlight(QWidget):
    """An overlay that rings some widgets. It lets the mouse through, so everything under it can still be used."""

    def __init__(self, stage: QWidget) -> None:
        super().__init__(stage)
        self._stage, self._dims = stage, False
        self._targets: Sequence[QWidget] = ()
        self._watched: list[QWidget] = []
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    @property
    def rings(self) -> list[QRect]:
        """Return where the visible targets are on the stage."""
        shown = (target for target in self._targets if target.isVisible() and target.window() is self.window())
        return [QRect(target.mapTo(self._stage, QPoint()), target.size()) for target in shown]

    def point_at(self, targets: Sequence[QWidget], *, dims: bool = True) -> None:
        """Ring these widgets, which are on the stage, wherever they move. With none, put the light out."""
        while self._watched:
            self._watched.pop().removeEventFilter(self)
        self._targets, self._dims = targets, dims
        for target in targets:
            holder: QWidget | None = target
            while holder is not None:
                holder.installEventFilter(self)
                self._watched.append(holder)
                holder = holder.parentWidget()
        self.setVisible(bool(targets))
        self._follow()

    def stop_dimming(self) -> None:
        """Keep only the rings."""
        self._dims = False
        self.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _MOVES:
            self._follow()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (rings := self.rings):
            return
        lit, room = QPainterPath(), QRectF(self.rect()).adjusted(2, 2, -2, -2)
        for ring in rings:
            lit.addRoundedRect(QRectF(ring).adjusted(-4, -3, 4, 3).intersected(room), RADIUS, RADIUS)
        painter, colours = QPainter(self), theme.colours()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._dims:
            rest = QPainterPath(lit)
            rest.addRect(self.rect())
            painter.fillPath(rest, theme.tint(colours.window, DIMMING))
        painter.strokePath(lit, QPen(QColor(colours.peak), RING_WIDTH))

    def _follow(self) -> None:
        self.setGeometry(self._stage.rect())
        self.raise_()
        self.update()
