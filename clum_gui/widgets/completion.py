"""Completes the name that is being typed inside a security."""

import re
from collections.abc import Callable

from PySide6.QtCore import QEvent, QStringListModel, Qt, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter

from clum_gui.widgets.controls import Field
from core.kinds import unquote_name
from core.support import fold_name

MAX_OFFERED = 13
_NAME_START = re.compile(r"(?:^|[|&!(,]|\.\.|\b(?:and|or|not)\s)\s*", re.IGNORECASE)


class CompletingField(Field):
    """A field that offers the market's names as a security is typed."""

    def __init__(self, name: str, completions: Callable[[str], list[str]]) -> None:
        super().__init__(name)
        self._completions, self._start = completions, 0
        self._offered = QStringListModel(self)
        self.suggestions = QCompleter(self._offered, self)
        self.suggestions.setWidget(self)
        self.suggestions.setMaxVisibleItems(MAX_OFFERED)
        self.suggestions.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.suggestions.activated.connect(self._complete)
        self.textEdited.connect(self._offer)

    def event(self, event: QEvent) -> bool:
        """While names are offered, Enter and Tab choose one. Enter must not also trade."""
        is_choosing = isinstance(event, QKeyEvent) and event.key() in (
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
            Qt.Key.Key_Tab,
        )
        if is_choosing and (popup := self.suggestions.popup()) and popup.isVisible():
            event.ignore()
            return False
        return super().event(event)

    @Slot()
    def _offer(self) -> None:
        before, names = self._before_cursor(), []
        self._start = max(match.end() for match in _NAME_START.finditer(before))
        if typed := fold_name(before[self._start :].lstrip("\"'")):
            names = self._completions(typed)
        is_whole = any(fold_name(unquote_name(name)) == typed for name in names)
        self._offered.setStringList([] if is_whole else names)
        if names and not is_whole:
            if popup := self.suggestions.popup():
                popup.ensurePolished()  # Or its height is worked out in the wrong font.
                self.suggestions.complete()
                popup.setCurrentIndex(self.suggestions.completionModel().index(0, 0))
        elif popup := self.suggestions.popup():
            popup.hide()

    @Slot(str)
    def _complete(self, name: str) -> None:
        before = self._before_cursor()
        self.setSelection(self.cursorPosition(), -_units(before[self._start :]))
        self.insert(name)

    def _before_cursor(self) -> str:
        return self.text().encode("utf-16-le", "replace")[: 2 * self.cursorPosition()].decode("utf-16-le", "replace")


def _units(text: str) -> int:
    """Measure text as Qt does, in UTF-16 units, of which an emoji takes two."""
    return len(text.encode("utf-16-le")) // 2
