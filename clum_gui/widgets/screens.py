"""Keeps a window where it can be reached."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

TITLE_BAR_HEIGHT = 32
"""A window has no frame to measure until it is shown."""


def keep_on_screen(window: QWidget) -> None:
    """Qt restores a window's place as long as some of it shows, and the screen may be smaller than last time."""
    screen = QGuiApplication.screenAt(window.geometry().center()) or window.screen()
    room, box = screen.availableGeometry().adjusted(0, TITLE_BAR_HEIGHT, 0, 0), window.geometry()
    if window.isMaximized() or window.isFullScreen() or screen.availableGeometry().contains(box):
        return
    box.setSize(box.size().boundedTo(room.size()).expandedTo(window.minimumSize()))
    box.moveLeft(max(min(box.left(), room.right() + 1 - box.width()), room.left()))
    box.moveTop(max(min(box.top(), room.bottom() + 1 - box.height()), room.top()))
    window.setGeometry(box)
