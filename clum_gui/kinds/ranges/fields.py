"""The parts of the New question form for a number, and for a date."""

from PySide6.QtCore import QObject

from clum_gui.kinds.fields import FormRow, KindFields, odds_field
from clum_gui.widgets.controls import Field, Label, row, set_tip
from clum_gui.widgets.day_calendar import DayCalendar
from core.views.questions.question_types import ADate, ANumber

YEARS_BACK = 10
LIKELY_TIP = "The result is as likely to be inside this range as outside it."
PRIORS_NOTE = "An end may be inf, and the odds may be normal:MEAN,SD or lognormal:MEDIAN,SIGMA."


class NumberFields(KindFields):
    TYPE = ANumber

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.low, self.high = Field("Lowest result", ANumber.low), Field("Highest result", ANumber.high)
        self.unit = Field("Unit", hint="Unit", tip="Such as mm, $ or goals.")
        self.odds = odds_field("a likely range, such as 60 to 90")
        self.tick = Field("Step", hint="Automatic", tip="A result is counted to the nearest step.")
        set_tip(self.odds, LIKELY_TIP)

    def rows(self) -> list[FormRow]:
        ends, inputs = row(self.low, Label("to"), self.high, self.unit), {"low": self.low, "high": self.high}
        return [
            FormRow("From", ends, inputs | {"unit": self.unit}, "A result beyond either end counts as that end."),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def rare_rows(self) -> list[FormRow]:
        return [FormRow("In steps of", self.tick, {"tick": self.tick}, PRIORS_NOTE)]

    def answers(self) -> ANumber:
        return ANumber(*(field.text() for field in (self.low, self.high, self.unit, self.odds, self.tick)))


class DateFields(KindFields):
    TYPE = ADate

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        usual = ADate()
        self.low, self.high = Field("First day", usual.low), Field("Last day", usual.high)
        self.calendars = [DayCalendar(field, YEARS_BACK) for field in (self.low, self.high)]
        self.odds = odds_field(f"likely days, such as March to May {usual.high[-4:]}")
        set_tip(self.odds, LIKELY_TIP)

    def rows(self) -> list[FormRow]:
        note = "These also mean “or earlier”, and “or later, or never”."
        return [
            FormRow("From", row(self.low, Label("to"), self.high), {"low": self.low, "high": self.high}, note),
            FormRow("Starting odds", self.odds, {"prior": self.odds}),
        ]

    def answers(self) -> ADate:
        return ADate(self.low.text(), self.high.text(), self.odds.text())
