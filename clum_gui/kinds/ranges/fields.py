"""A range's part of the New market form."""

from typing import Any

from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QWidget

from clum_gui.kinds.fields import FormRow, KindFields
from clum_gui.widgets.controls import Field, Label, choice, named, row
from core import MarketError
from core.kinds.ranges import without_units
from core.support import exact

PRIORS = {"Uniform": ("", ""), "Normal": ("Mean", "SD"), "Lognormal": ("Median", "Sigma")}
ENDS_NOTE = "Each end also stands for anything beyond it, and may be inf."


class RangeFields(KindFields):
    NAME, INTRODUCTION = "A number", "Traders buy ranges of a number. A share pays 1 if the result is in its range."
    QUESTION = "Rainfall in March"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.low, self.high = Field("Lowest result", "0"), Field("Highest result", "100")
        self.tick, self.unit = Field("Tick", "1"), Field("Unit", hint="Such as: mm")
        self.prior, self.centre, self.spread = choice("Prior", list(PRIORS)), Field("Centre"), Field("Spread")
        self._parameter_names, self._parameters = (Label(), Label()), QWidget()
        self._parameters.setLayout(row(self._parameter_names[0], self.centre, self._parameter_names[1], self.spread))
        self.prior.currentIndexChanged.connect(self._follow_prior)

    def rows(self) -> list[FormRow]:
        priors = QWidget()
        priors.setLayout(row(self.prior, self._parameters))
        self._parameters.hide()
        return [
            FormRow("Results", row(self.low, Label("to"), self.high), {"low": self.low, "high": self.high}, ENDS_NOTE),
            FormRow("In ticks of", row(self.tick, Label("Unit"), self.unit), {"tick": self.tick, "unit": self.unit}),
            FormRow("Prior", priors, {"prior": self.prior}),
        ]

    def specification(self) -> dict[str, Any]:
        low, high, tick, centre, spread = map(self._number, (self.low, self.high, self.tick, self.centre, self.spread))
        prior = self.prior.currentText().lower()
        space = {
            "low": low,
            "high": high,
            "tick": tick,
            "prior": prior if prior == "uniform" else f"{prior}:{centre}, {spread}",
        }
        return {"space": {"kind": "range", **space}, "unit": self.unit.text()}

    def _number(self, field: Field) -> str:
        return without_units(field.text(), self.unit.text().strip())

    @Slot()
    def _follow_prior(self) -> None:
        try:
            low, high = (float(exact(self._number(end), "")) for end in (self.low, self.high))
        except MarketError:
            low, high = 0, 100
        self.centre.setText(f"{(low + high) / 2:g}")
        self.spread.setText(f"{(high - low) / 8:g}" if self.prior.currentText() == "Normal" else "0.25")
        names = PRIORS[self.prior.currentText()]
        for label, field, name in zip(self._parameter_names, (self.centre, self.spread), names, strict=True):
            label.setText(name)
            named(field, name)
        self._parameters.setVisible(any(names))
        self.edited.emit()
