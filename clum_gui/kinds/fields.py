"""A type of question's own part of the New question form."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLayout, QWidget

from clum_gui.widgets.controls import Field, TextBox
from core.views.questions.question_types import QuestionType

LONGEST_TEXT = 2**30
NAMES_SHOWN = 4


class FormRow(NamedTuple):
    label: str
    content: QWidget | QLayout
    inputs: Mapping[str, QWidget]
    """The row's fields, by the names that refusals give them."""
    note: str = ""


class KindFields(QObject):
    """The fields that one type of question adds to the New question form."""

    TYPE: ClassVar[type[QuestionType]]

    edited = Signal()
    """Something other than a `Field` has been edited. The form finds and follows those itself."""

    def rows(self) -> list[FormRow]:
        raise NotImplementedError

    def rare_rows(self) -> list[FormRow]:
        """Return the rows that wait behind More."""
        return []

    def answers(self) -> QuestionType:
        """Return what has been typed, unchecked."""
        raise NotImplementedError


class NamesBox(TextBox):
    """A box for a list of names. Each line is one name, whatever is in it."""

    def __init__(self, name: str, hint: str) -> None:
        super().__init__(name, hint=hint, lines=NAMES_SHOWN)

    @property
    def names(self) -> list[str]:
        return [line for line in self.toPlainText().splitlines() if line.strip()]


def odds_field(example: str) -> Field:
    field = Field("Starting odds", hint=f"Even. Or {example}")
    field.setMaxLength(LONGEST_TEXT)
    return field
