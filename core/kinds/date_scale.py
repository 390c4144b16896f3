"""The scale of dates. A value is a day's number in the calendar, so no clock or time zone ever touches it."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

import numpy as np

from core.kinds.scale import Scale, Value
from core.kinds.typed_dates import MONTHS, PERIOD, has_date, in_iso, last_of_month, real_day, with_symbols
from core.support.errors import MarketError, errors_about, excerpt
from core.support.units import Number, decimal_text, exact, group_digits

NEVER = "never"
DAYS_IN_A_MONTH = Fraction(487, 16)
MONTHS_BETWEEN_TICKS = (1, 2, 3, 6, *(12 * digit * 10**power for power in range(4) for digit in (1, 2, 5)))
DAYS_OF_TICKS = {2: range(1, 30, 2), 7: (1, 8, 15, 22), 15: (1, 15)}
"""The days of each month that are marked, by the usual gap between them."""

_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIDY = re.compile(rf"({_DAY})(?:\.\.({_DAY}))?")


@dataclass(frozen=True)
class DateScale(Scale):
    """The days of a market that runs from `first` to `last`. Distances are in days."""

    first: date
    last: date

    PATTERN = rf"{PERIOD}|[0-9]+(?:\.[0-9]+)?|{NEVER}"
    NOUN, BEYOND = "date", ("or earlier", "or later, or never")
    EXAMPLES = "2027-03-15, March 2027, 2027-Q2 or before 2027-04-01"

    @staticmethod
    def is_meant_by(end: object) -> bool:
        """Say whether an end of a range is given as a date. No number is, so 2027 alone is a number."""
        return isinstance(end, date | np.datetime64) or (isinstance(end, str) and has_date(end))

    @staticmethod
    def between(low: Value, high: Value) -> "DateScale":
        """Make the scale for a range. An end that is a month, a quarter or a year is taken in whole."""
        with errors_about("low"):
            first, _ = _end(low, "the low end")
        with errors_about("high"):
            _, last = _end(high, "the high end")
        if last <= first:
            raise MarketError(f"the last day ({last}) must come after the first ({first})", field="high")
        return DateScale(first, last)

    @property
    def zero(self) -> int:
        """The eve of the first day, so that the days count from 1."""
        return self.first.toordinal() - 1

    def respelled(self, text: str, day_first: bool | None = None) -> str:
        return with_symbols(in_iso(text, range(self.first.year, self.last.year + 1), day_first))

    @staticmethod
    def tidy_bounds(text: str) -> tuple[int, int] | None:
        """Quickly read a day or a run of days as a market file spells it. Anything else gives None."""
        with suppress(ValueError):
            if found := _TIDY.fullmatch(text):
                return date.fromisoformat(found[1]).toordinal(), date.fromisoformat(found[2] or found[1]).toordinal()
        return None

    def read(self, typed: Value, what: str, unit: str = "") -> Fraction:
        text = self.respelled(_as_text(typed))
        first, last = (self.last, self.last) if text == NEVER else _period(text, typed, what)
        if first != last:
            raise MarketError(f"{what} must be one day, such as {first}, and {excerpt(typed)} is more than that")
        return Fraction(first.toordinal())

    def read_bounds(self, token: str) -> tuple[Fraction, Fraction]:
        first, last = (self.last, self.last) if token == NEVER else _period(token, token, "a value here")
        return Fraction(first.toordinal()), Fraction(last.toordinal())

    def read_distance(self, typed: Number, what: str) -> Fraction:
        """Read a number of days, which may also be written as `30 days`, `30d` or `2 weeks`."""
        if isinstance(typed, str) and (found := re.fullmatch(r"(.*[0-9]) ?(d|days?|w|weeks?)", typed.strip().lower())):
            return exact(found[1], what) * (7 if found[2].startswith("w") else 1)
        return exact(typed, f"{what}, in days,")

    def shown_distance(self, distance: Fraction) -> str:
        return f"{group_digits(decimal_text(distance))} {'day' if distance == 1 else 'days'}"

    def text(self, value: Fraction | int) -> str:
        return self.native(value).isoformat()

    def native(self, value: Fraction | int) -> date:
        """Return the nearest day that the calendar has."""
        number = value if isinstance(value, int) else math.floor(value + Fraction(1, 2))
        return date.fromordinal(min(max(number, 1), date.max.toordinal()))

    def cell(self, value: Fraction) -> date:
        return self.native(value)

    def shown(self, text: str, unit: str = "") -> str:
        day, _, words = text.partition(" ")
        return f"{_short_date(date.fromisoformat(day))} {words}".strip()

    def describe(self, low: str, high: str, tick: Fraction) -> str:
        steps = "" if tick == 1 else f" in steps of {self.shown_distance(tick)}"
        return f"{low} ({self.BEYOND[0]}) to {high} ({self.BEYOND[1]}){steps}"

    def shown_tick(self, value: Fraction, unit: str = "") -> str:
        """Label the first day of a month with the month alone."""
        day = self.native(value)
        return _short_month(day) if day.day == 1 and self.first < day < self.last else _short_date(day)

    def shown_span(self, first: date, last: date) -> str:
        """Write a run of days briefly, in words that read back, and say what an end of the range also stands for.

        >>> year = DateScale.between("2027-01", "2027-12")
        >>> year.shown_span(date(2027, 3, 1), date(2027, 5, 31)), year.shown_span(date(2027, 3, 9), year.last)
        ('Mar – May 2027', '9 Mar 2027 or later/never')
        """
        starts_month, ends_month = first.day == 1, last == last_of_month(last.year, last.month)
        if last >= self.last:
            return f"{_short_month(first) if starts_month else _short_date(first)} or later/never"  # Short, for tables.
        if first <= self.first:
            return f"{_short_month(last) if ends_month else _short_date(last)} {self.BEYOND[0]}"
        start, end = (
            (_short_month if starts_month and ends_month else _short_date)(day).split() for day in (first, last)
        )
        for word in reversed(end):  # The year, the month and the day are said once if the ends share them.
            if start[-1] != word:
                break
            start.pop()
        return " ".join([*start, "–", *end] if start else end)

    def ticks(self, first: Fraction, step: Fraction, count: int, most: int) -> list[int] | None:
        if step != 1:
            return None
        if count <= most:
            return list(range(count))
        start = int(first)
        marked = _round_days(self.native(start), self.native(start + count - 1), Fraction(count, most))
        return [offset for day in marked if 0 <= (offset := day.toordinal() - start) < count] or None


def _round_days(first: date, last: date, least_gap: Fraction) -> Iterator[date]:
    """Yield evenly spread days of the months from `first` to `last`, or the first days of evenly spread months."""
    days = next((own for gap, own in DAYS_OF_TICKS.items() if gap >= least_gap), (1,))
    stride = next((own for own in MONTHS_BETWEEN_TICKS if own * DAYS_IN_A_MONTH >= least_gap), 12 * date.max.year)
    start, stop = 12 * first.year + first.month - 1, 12 * last.year + last.month
    for months in range(start + -start % stride, stop, stride):
        year, month = months // 12, months % 12 + 1
        yield from (date(year, month, day) for day in days if day < last_of_month(year, month).day)


def _short_month(day: date) -> str:
    return f"{MONTHS[day.month - 1][:3]} {day.year:04d}"


def _short_date(day: date) -> str:
    return f"{day.day} {_short_month(day)}"


def _as_text(typed: object) -> str:
    """Spell a program's date. A `datetime` keeps the day that it shows, and is not moved to any other zone."""
    return (
        typed.isoformat() if isinstance(typed, date) else str(typed) if isinstance(typed, str | np.datetime64) else ""
    )


def _end(typed: Value, what: str) -> tuple[date, date]:
    if re.fullmatch(rf"[-+−]?(inf|infinity|∞)|{NEVER}", str(typed).strip().lower()):
        cause = "the first day also stands for any earlier one, and the last for any later one, or never"
        raise MarketError(f"{what} must be a date; {cause}")
    return _period(in_iso(_as_text(typed)), typed, what)


def _period(text: str, typed: object, what: str) -> tuple[date, date]:
    """Return the first and last day of a respelled year, quarter, month or day. A refusal quotes what was `typed`."""
    if re.match(f"{_DAY}[t ][0-9]", text):  # A result with a time in it was cut at its colon, as if it were a split.
        raise MarketError(f"{what} must be a whole day, such as {text[:10]}, with no time of day")
    if not re.fullmatch(PERIOD, text) or text.startswith("0000"):
        raise MarketError(f"{what} must be a date such as 2027-03-15, not {excerpt(typed)}")
    year, *rest = text.split("-")
    if len(rest) == 2:
        return (day := real_day(text, [(int(year), int(rest[0]), int(rest[1]))])), day
    if not rest:
        first, last = 1, 12
    elif rest[0].startswith("q"):
        first, last = 3 * int(rest[0][1]) - 2, 3 * int(rest[0][1])
    else:
        first = last = int(rest[0])
    return date(int(year), first, 1), last_of_month(int(year), last)
