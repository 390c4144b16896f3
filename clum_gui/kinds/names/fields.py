"""The parts of the New question form for a yes-or-no question, and for a list of answers."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QCheckBox

from clum_gui.kinds.fields import FormRow, KindFields, NamesBox, odds_field
from clum_gui.widgets.controls import STRETCH, Field, Label, named, row
from core.views.questions.question_types import OneOfSeveral, YesOrNo


class YesOrNoFields(KindFields):
    TYPE = YesOrNo

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.odds = Field("Starting odds", YesOrNo.odds, letters=6)

    def rows(self) -> list[FormRow]:
        content = row(self.odds, Label("chance of Yes", "muted"), STRETCH)
        return [FormRow("Starting odds", content, {"prior": self.odds})]

    def answers(self) -> YesOrNo:
        return YesOrNo(self.odds.text())


class NameFields(KindFields):
    TYPE = OneOfSeveral

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcomes = NamesBox("Answers", "One on each line")
        self.odds = odds_field("one for each, such as 50%, 30%, 20%")
        self.is_open = named(QCheckBox("End with Other, to add answers later"), "Open list")
        self.outcomes.textChanged.connect(self.edited)
        self.is_open.toggled.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [
            FormRow("Answers", self.outcomes, {"outcomes": self.outcomes}),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def rare_rows(self) -> list[FormRow]:
        return [FormRow("Open list", self.is_open, {})]

    def answers(self) -> OneOfSeveral:
        return OneOfSeveral(self.outcomes.names, self.odds.text(), self.is_open.isChecked())
