"""What a calendar offers for a question about a date, and the text that each choice on it stands for."""

from collections.abc import Sequence
from datetime import date
from enum import Enum
from typing import NamedTuple

from core.kinds import DateScale
from core.support import today


class Choice(Enum):
    """The ways in which a day that is clicked can be meant."""

    BETWEEN = "Between"
    BY = "By"
    FROM = "From"


PROMPTS = {
    Choice.BETWEEN: "Choose the first day, then the last.",
    Choice.BY: "Choose the last day that counts.",
    Choice.FROM: "Choose the first day that counts.",
}
LAST_DAY_PROMPT = "Now the last day. It can be the same."


class Calendar(NamedTuple):
    """The days that can be chosen, and the runs of them that are chosen now, with both ends included."""

    scale: DateScale
    chosen: Sequence[tuple[date, date]] = ()

    @property
    def opening_day(self) -> date:
        """The first chosen day, or the last if they run from the start. With none, it is the nearest to today."""
        if not self.chosen:
            return min(max(today(), self.scale.first), self.scale.last)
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
