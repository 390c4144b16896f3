"""The events' part of the New market form."""

from typing import Any

from PySide6.QtCore import QObject

from clum_gui.kinds.fields import LONGEST_TEXT, FormRow, KindFields, NamesField, odds_field
from clum_gui.widgets.controls import Field, Label, row


class EventFields(KindFields):
    NAME, INTRODUCTION = "Events", "Any of the events may happen. Traders buy formulas, such as A & !B."
    QUESTION = "What happens next year?"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.events, self.odds = NamesField("Events", ("A", "B", "C")), odds_field()
        self.weights = Field("Weights", hint="1 each", tip="What each event adds to total(…), such as its seats.")
        self.weights.setMaxLength(LONGEST_TEXT)
        self.swing = Field("Swing", "0", tip="From 0 to 0.8: how strongly the events go the same way.", letters=4)
        self.events.textChanged.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [
            FormRow("Events", self.events, {"events": self.events}, "One on each line, or just how many."),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
            FormRow(
                "Weights", row(self.weights, Label("Swing"), self.swing), {"weights": self.weights, "swing": self.swing}
            ),
        ]

    def specification(self) -> dict[str, Any]:
        names = self.events.names
        events = names[0] if len(names) == 1 and names[0].strip().isdecimal() else names
        totals = {"weights": self.weights.text().strip() or None, "swing": self.swing.text().strip() or 0}
        return {"space": {"kind": "events", "events": events, "prior": self.odds.text(), **totals}}
