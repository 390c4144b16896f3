"""The names' part of the New market form."""

from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QCheckBox

from clum_gui.kinds.fields import FormRow, KindFields, NamesField, odds_field
from clum_gui.widgets.controls import named


class NameFields(KindFields):
    NAME, INTRODUCTION = "Names", "Exactly one of the names wins. Traders buy one name, or several."
    QUESTION = "Who wins the cup?"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcomes, self.odds = NamesField("Outcomes", ("Red", "Green", "Blue")), odds_field()
        self.is_open = named(QCheckBox("End with Other, so that names can be added later"), "Open list")
        self.outcomes.textChanged.connect(self.edited)
        self.is_open.toggled.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [
            FormRow("Outcomes", self.outcomes, {"outcomes": self.outcomes}, "One on each line."),
            FormRow("", self.is_open, {}),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def specification(self) -> dict[str, Any]:
        names, is_open = self.outcomes.names, self.is_open.isChecked()
        return {"space": {"kind": "names", "outcomes": names, "open": is_open, "prior": self.odds.text()}}
