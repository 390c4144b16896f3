"""Labels, fields, buttons and layouts in the house style."""

from collections.abc import Callable, Sequence
from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from clum_gui import theme
from clum_gui.widgets.wording import worded

Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)

STRETCH = None
"""Among the items of a `row` or `column`, this marks the place that takes up the spare room."""


def as_tip(text: str) -> str:
    """Escape text as an HTML tooltip, so that it wraps and Qt need not guess whether it is HTML."""
    return f"<p>{escape(text)}</p>" if text else ""


def set_tip(widget: QWidget, text: str) -> None:
    widget.setToolTip(as_tip(text))


def named(widget: Widget, name: str, tip: str = "") -> Widget:
    """Give a widget its accessible name and its tooltip, and return it."""
    widget.setAccessibleName(name)
    set_tip(widget, tip)
    return widget


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Label(QLabel):
    """A label that never reads its text as HTML. Its `role` picks a style from the theme."""

    def __init__(self, text: str = "", role: str = "", tip: str = "", *, wraps: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)
        self.setWordWrap(wraps)
        set_tip(self, tip)


class Line(Label):
    """One line that takes the room it is given, and so can change often without moving anything around it."""

    def __init__(self, text: str = "", role: str = "", tip: str = "", *, right: bool = False) -> None:
        super().__init__(text, role, tip)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
        self.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        QPainter(self).drawText(self.rect(), self.alignment(), text)


class ErrorLabel(Label):
    """A refusal, shown under the field that caused it."""

    def __init__(self) -> None:
        super().__init__(role="error", wraps=True)
        self._field: QWidget | None = None
        self.hide()

    def report(self, message: str, field: QWidget | None = None) -> None:
        """Show a message and mark its field as wrong. An empty message clears both."""
        field = field if message else None
        for marked, wrong in ((self._field, self._field is field), (field, True)):
            if marked is not None:
                restyle(marked, "wrong", wrong)
        self._field = field
        self.setText(worded(self, message))
        self.setVisible(bool(message))


class Figure(QWidget):
    """A number under its caption."""

    def __init__(self, caption: str, tip: str) -> None:
        super().__init__()
        self.caption, self.value = Label(caption, "caption"), Label(role="figure")
        self.beside = row(self.value)
        self.setLayout(column(self.caption, self.beside, spacing=0))
        self._tip = tip
        named(self, caption, tip)

    def display(self, value: str, detail: str = "") -> None:
        self.value.setText(value)
        set_tip(self, f"{detail} {self._tip}".strip())


class Segments(QWidget):
    """A row of buttons of which one is chosen."""

    chosen = Signal(int)

    def __init__(self, name: str, choices: Sequence[str]) -> None:
        super().__init__()
        self.buttons = [named(button(choice, role="segment"), f"{name}: {choice}") for choice in choices]
        self._group = QButtonGroup(self)
        for index, segment in enumerate(self.buttons):
            segment.setCheckable(True)
            self._group.addButton(segment, index)
        self._group.idClicked.connect(self.chosen)
        self.setLayout(row(*self.buttons, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.choose(0)

    @property
    def index(self) -> int:
        return self._group.checkedId()

    def choose(self, index: int) -> None:
        self.buttons[index].setChecked(True)


class Card(QFrame):
    """A panel's surface."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")

    def fill(self, layout: QLayout, margin: int = theme.SPACE) -> None:
        layout.setContentsMargins(theme.SPACE, margin, theme.SPACE, margin)
        self.setLayout(layout)


class Field(QLineEdit):
    """A one-line input. Numbers too are typed as text, because Qt's spin boxes stop at 2^31."""

    def __init__(self, name: str, text: str = "", *, tip: str = "", hint: str = "", letters: int = 0) -> None:
        super().__init__(text)
        named(self, name, tip)
        self.setPlaceholderText(hint)
        self._letters = letters
        if letters:
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        hint = super().sizeHint()
        return (
            QSize(self.fontMetrics().horizontalAdvance("0" * self._letters) + 20, hint.height())
            if self._letters
            else hint
        )

    def event(self, event: QEvent) -> bool:
        """Ctrl+Z undoes typing only until it is entered. After that it is the window's, and undoes the trade."""
        if isinstance(event, QKeyEvent):
            if (
                event.type() == QEvent.Type.ShortcutOverride
                and event.matches(QKeySequence.StandardKey.Undo)
                and not self.isModified()
            ):
                return False
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self.setModified(False)
        return super().event(event)

    def follow(self, text: str) -> None:
        """Show a model's text, without moving the cursor of someone who has just typed it."""
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)
            if self.hasFocus() or self is self.window().focusWidget():
                self.selectAll()


class TextBox(QPlainTextEdit):
    """An input for several lines of text. Tab leaves it, as it does a `Field`."""

    def __init__(self, name: str, text: str = "", *, hint: str = "", lines: int) -> None:
        super().__init__(text)
        named(self, name)
        self.setPlaceholderText(hint)
        self.setTabChangesFocus(True)
        self.setFixedHeight(theme.scaled((2 * lines + 3) * theme.SPACE))


class Scrubber(QSlider):
    """A slider that follows a drag from anywhere along it, not only from its handle."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(True)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            along = (event.position().x() - theme.HANDLE_SIZE / 2) / (self.width() - theme.HANDLE_SIZE)
            self.setValue(round(along * self.maximum()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)


def button(text: str, action: Callable[[], object] | None = None, *, role: str = "", tip: str = "") -> QPushButton:
    made = named(QPushButton(text), text, tip)
    made.setAutoDefault(False)
    if role:
        made.setProperty("role", role)
    if action is not None:
        made.clicked.connect(action)
    return made


def choice(name: str, options: Sequence[str], chosen: str = "", tip: str = "") -> QComboBox:
    box = named(QComboBox(), name, tip or name)
    box.addItems(options)
    box.setCurrentText(chosen)
    return box


def row(*items: QWidget | QLayout | None, spacing: int = theme.SPACE) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, spacing)


def column(*items: QWidget | QLayout | None, spacing: int = theme.SPACE) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing)


def _filled(box: Box, items: Sequence[QWidget | QLayout | None], spacing: int) -> Box:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item, int(isinstance(item, Line) and isinstance(box, QHBoxLayout)))
    return box
