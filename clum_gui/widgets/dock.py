"""A dock whose title does not repeat its tab."""

from PySide6.QtCore import QSize, Qt, Slot
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from clum_gui import theme

GRIP_HEIGHT = 7
GRIP_WIDTH = 24


class _Handle(QWidget):
    """The dock's name, or just a grip to drag it by when a tab already names it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.is_tabbed = name, False
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setToolTip("Drag to move this panel. The View menu hides it, or resets the layout.")

    def sizeHint(self) -> QSize:
        return QSize(GRIP_WIDTH, GRIP_HEIGHT if self.is_tabbed else theme.scaled(theme.ROW_HEIGHT))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours = QPainter(self), theme.colours()
        painter.fillRect(self.rect(), QColor(colours.surface))
        painter.fillRect((self.width() - GRIP_WIDTH) // 2, 3, GRIP_WIDTH, 2, QColor(colours.line))
        if not self.is_tabbed:
            painter.setFont(theme.font(bold=True))
            painter.setPen(QColor(colours.text))
            painter.drawText(self.rect().adjusted(theme.SPACE, 0, 0, 0), Qt.AlignmentFlag.AlignBottom, self.name)


class Dock(QDockWidget):
    """A movable frame round one of the Market page's panels."""

    def __init__(self, name: str, panel: QWidget, area: QMainWindow) -> None:
        super().__init__(name, area)
        self._area, self._panel, self._handle = area, panel, _Handle(name)
        policy = panel.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        panel.setSizePolicy(policy)
        self.setObjectName(name)
        self.setTitleBarWidget(self._handle)
        self.setWidget(panel)
        self.visibilityChanged.connect(self._follow_visibility)
        self.dockLocationChanged.connect(self._retitle_all)
        self.topLevelChanged.connect(self._frame)

    @Slot(bool)
    def _frame(self, floating: bool) -> None:
        """A floating panel gets an outline, or it would melt into whatever is behind it."""
        self.setContentsMargins(*[int(floating)] * 4)
        self._retitle_all()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.isFloating():
            QPainter(self).fillRect(self.rect(), QColor(theme.colours().muted))

    @Slot(bool)
    def _follow_visibility(self, visible: bool) -> None:
        """Qt only moves a dock behind another tab off screen, where its panel would still redraw and take focus."""
        self._panel.setVisible(visible)
        self._retitle_all()

    @Slot()
    def _retitle_all(self) -> None:
        for dock in self._area.findChildren(Dock):
            is_tabbed = any(not other.isHidden() for other in self._area.tabifiedDockWidgets(dock))
            if is_tabbed != dock._handle.is_tabbed:
                dock._handle.is_tabbed = is_tabbed
                dock._handle.updateGeometry()
                dock._handle.update()
