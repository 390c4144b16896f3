"""What a calendar offers for a question about a date, and the text that each choice on it stands for."""

from collections.abc import Sequence
from datetime import date
from enum import Enum
from typing import NamedTuple

from core.kinds import DateScale


class Choice(Enum):
    """The ways in which a day that is clicked can be meant."""

    BETWEEN = "Between"
    BY = "By"
    FROM = "From"


PROMPTS = {
    Choice.BETWEEN: "Choose the first day, then the last.",
    Choice.BY: "Choose a day. It counts, and so does any earlier.",
    Choice.FROM: "Choose a day. It counts, and so does any later, or never.",
}
LAST_DAY_PROMPT = "Now choose the last day, or the same one again."


class Calendar(NamedTuple):
    """The days that can be chosen, and the runs of them that are chosen now, with both ends included."""

    scale: DateScale
    chosen: Sequence[tuple[date, date]] = ()

    @property
    def opening_day(self) -> date:
        """The day to open on: where the choice begins, or where it ends if it runs from the start."""
        if not self.chosen:
            return self.scale.first
        first, last = self.chosen[0]
        return last if first == self.scale.first and last < self.scale.last else first

    @property
    def ends_note(self) -> str:
        first, last = (self.scale.shown(day.isoformat()) for day in (self.scale.first, self.scale.last))
        return f"{first} also means “{self.scale.BEYOND[0]}”, and {last} “{self.scale.BEYOND[1]}”."

    def run(self, choice: Choice, one: date, other: date) -> tuple[date, date]:
        """Return the run that two days mean, in either order, without any part that is outside the range."""
        first = self.scale.first if choice is Choice.BY else max(min(one, other), self.scale.first)
        last = self.scale.last if choice is Choice.FROM else min(max(one, other), self.scale.last)
        return first, last
