"""The calendar for a day that is no market's outcome, such as a closing time."""

from functools import partial

from clum_gui.widgets.calendar import FieldCalendar
from clum_gui.widgets.controls import Field
from core.views.questions.closing import calendar_for


class DayCalendar(FieldCalendar):
    """A calendar for a field that holds one day of the question's terms."""

    def __init__(self, field: Field, years_back: int = 0) -> None:
        super().__init__(field, partial(calendar_for, years_back=years_back), one_day=True)

    def open(self) -> None:
        super().open()
        if self.menu is not None:
            self.menu.never.hide()  # That is a result, and no day.
