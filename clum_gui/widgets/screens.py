"""Keeps a window where it can be reached."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

TITLE_BAR_HEIGHT = 32
"""This height is assumed, since a window has no frame to measure until it is shown."""


def keep_on_screen(window: QWidget) -> None:
    """Move and shrink a window to fit its screen, which may be smaller than when its place was saved."""
    screen = QGuiApplication.screenAt(window.geometry().center()) or window.screen()
    room, box = screen.availableGeometry().adjusted(0, TITLE_BAR_HEIGHT, 0, 0), window.geometry()
    if window.isMaximized() or window.isFullScreen() or screen.availableGeometry().contains(box):
        return
    box.setSize(box.size().boundedTo(room.size()).expandedTo(window.minimumSize()))
    box.moveLeft(max(min(box.left(), room.right() + 1 - box.width()), room.left()))
    box.moveTop(max(min(box.top(), room.bottom() + 1 - box.height()), room.top()))
    window.setGeometry(box)
