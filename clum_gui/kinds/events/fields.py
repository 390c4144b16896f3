"""The events' part of the New market form."""

from typing import Any

from PySide6.QtCore import QObject

from clum_gui.kinds.fields import FormRow, KindFields, NamesField, odds_field


class EventFields(KindFields):
    NAME, INTRODUCTION = "Events", "Any of the events may happen. Traders buy formulas, such as A & !B."

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.events, self.odds = NamesField("Events", ("A", "B", "C")), odds_field()
        self.events.textChanged.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [
            FormRow("Events", self.events, {"events": self.events}, "One on each line, or just how many."),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def specification(self) -> dict[str, Any]:
        names = self.events.names
        events = names[0] if len(names) == 1 and names[0].strip().isdecimal() else names
        return {"space": {"kind": "events", "events": events, "prior": self.odds.text()}}
