"""Lets a message that any widget shows follow its window's choice of plain words."""

from PySide6.QtWidgets import QWidget

from core.views.plain.words import plainly

PLAIN = "plain"
"""The property that a window sets while it does not show the mathematics."""


def is_plain(widget: QWidget) -> bool:
    while (parent := widget.parentWidget()) is not None:
        widget = parent
    return bool(widget.property(PLAIN))


def worded(widget: QWidget, message: str) -> str:
    return plainly(message) if message and is_plain(widget) else message
