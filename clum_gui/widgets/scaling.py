"""Adapts the few things that the style sheet cannot change when a presentation starts or ends."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget

from clum_gui import theme


class _Follower(QObject):
    def __init__(self, widget: QWidget, adapt: Callable[[], object]) -> None:
        super().__init__(widget)
        self._adapt, self._scale = adapt, theme.scale()
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.StyleChange and self._scale != theme.scale():
            self._scale = theme.scale()
            self._adapt()
        return False


def follow_scale(widget: QWidget, adapt: Callable[[], object]) -> None:
    """Call `adapt` now, and whenever `theme.scaled` changes its answers."""
    _Follower(widget, adapt)
    adapt()


def hide_while_presenting(panel: QWidget, *details: QWidget) -> None:
    """Hide parts of a panel during a presentation. Nothing else may hide or show these `details`."""

    def adapt() -> None:
        for detail in details:
            detail.setHidden(theme.is_presenting())

    follow_scale(panel, adapt)
