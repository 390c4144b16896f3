"""Keeps the window's shortcuts working while a text field has the focus."""

from PySide6.QtCore import QEvent, QObject, Slot
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPlainTextEdit, QWidget


class ShortcutKeeper(QObject):
    """On X11 a field takes Ctrl+E, Ctrl+K and Ctrl+D for editing, as Emacs does. Here the menus have them."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    @Slot(QWidget, QWidget)
    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if isinstance(new, QLineEdit | QPlainTextEdit | QComboBox) and self._window.isAncestorOf(new):
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Swallowing a field's claim on a key lets the shortcut have it. Undo is the field's to claim."""
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        pressed = QKeySequence(event.keyCombination())
        is_ours = any(pressed in action.shortcuts() for action in self._window.actions())
        return is_ours and not event.matches(QKeySequence.StandardKey.Undo)
