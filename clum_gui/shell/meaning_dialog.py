"""Asks what is meant by files that can be read in more than one way."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Label, column, named
from clum_gui.widgets.form import FormDialog


class Meaning(NamedTuple):
    """One way to read some files, with what would follow and the action that does it."""

    title: str
    consequence: str
    act: Callable[[], object]


class MeaningDialog(FormDialog):
    """Offers the meanings with none chosen at first, so that a stray Enter cannot replace the open market."""

    def __init__(self, parent: QWidget, question: str, introduction: str, meanings: Sequence[Meaning]) -> None:
        super().__init__(parent, question, "Continue", introduction)
        self.choices = {meaning.title: named(QRadioButton(meaning.title), meaning.title) for meaning in meanings}
        group = QButtonGroup(self)
        for number, meaning in enumerate(meanings):
            group.addButton(self.choices[meaning.title], number)
            consequence = Label(meaning.consequence, "muted", wraps=True)
            consequence.setIndent(theme.scaled(theme.TEXT_SIZE) + theme.SPACE)
            self.body.addLayout(column(self.choices[meaning.title], consequence, spacing=2))
        self.confirm.setEnabled(False)
        group.idToggled.connect(lambda: self.confirm.setEnabled(True))
        self.accepted.connect(lambda: meanings[group.checkedId()].act())

    def commit(self) -> bool:
        return self.confirm.isEnabled()
