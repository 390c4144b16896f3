"""A kind of market's own part of the New market form."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLayout, QPlainTextEdit, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Field, named

LONGEST_TEXT = 2**30


class FormRow(NamedTuple):
    label: str
    content: QWidget | QLayout
    inputs: Mapping[str, QWidget]
    """The row's fields, by the names that refusals give them."""
    note: str = ""


class KindFields(QObject):
    """The fields that one kind of market adds to the New market form."""

    NAME: ClassVar[str]
    INTRODUCTION: ClassVar[str]
    QUESTION: ClassVar[str]
    """An example of a question that suits the kind."""

    edited = Signal()

    def rows(self) -> list[FormRow]:
        raise NotImplementedError

    def specification(self) -> dict[str, Any]:
        """Return the kind's `space`, as a market file holds it, and any other terms that these fields set."""
        raise NotImplementedError


class NamesField(QPlainTextEdit):
    """A box for a list of names. Each line is one name, whatever is in it."""

    def __init__(self, name: str, names: Sequence[str]) -> None:
        super().__init__("\n".join(names))
        named(self, name, "One on each line.")
        self.setTabChangesFocus(True)
        self.setFixedHeight(theme.scaled(10 * theme.SPACE))

    @property
    def names(self) -> list[str]:
        return [line for line in self.toPlainText().splitlines() if line.strip()]


def odds_field() -> Field:
    field = Field("Starting odds", hint="Even. Or one for each, such as 0.5, 0.3, 0.2")
    field.setMaxLength(LONGEST_TEXT)
    return field
