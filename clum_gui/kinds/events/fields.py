"""The part of the New question form for several related events."""

from PySide6.QtCore import QObject

from clum_gui.kinds.fields import LONGEST_TEXT, FormRow, KindFields, NamesBox, odds_field
from clum_gui.widgets.controls import Field, Label, row
from core.views.questions.question_types import SeveralEvents


class EventFields(KindFields):
    TYPE = SeveralEvents

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.events = NamesBox("Events", "One on each line, or just how many")
        self.odds = odds_field("one for each, such as 80%, 50%, 35%")
        self.weights = Field("Weights", hint="1 each", tip="What each event adds to total(…), such as its seats.")
        self.weights.setMaxLength(LONGEST_TEXT)
        self.swing = Field("Swing", "0", tip="From 0 to 0.8: how strongly the events go the same way.", letters=4)
        self.events.textChanged.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [
            FormRow("Events", self.events, {"events": self.events}),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def rare_rows(self) -> list[FormRow]:
        content = row(self.weights, Label("Swing"), self.swing)
        return [FormRow("Weights", content, {"weights": self.weights, "swing": self.swing})]

    def answers(self) -> SeveralEvents:
        return SeveralEvents(self.events.names, self.odds.text(), self.weights.text(), self.swing.text())
