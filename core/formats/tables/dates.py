"""Reads times and days as people and spreadsheets spell them. A time with no zone is in UTC, and a day is in none."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from core.formats.tables.numbers import plain_text
from core.formats.tables.table import Typed
from core.kinds.date_scale import DateScale
from core.kinds.typed_dates import AmbiguousDateError
from core.support.arguments import checked_choice
from core.support.errors import MarketError, excerpt
from core.support.times import time_text

DATE_ORDERS = {"day-first": True, "month-first": False}
LONGEST_TIME = 100

_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([/.-])\s?([0-9]{1,2})\2\s?[0-9]{2,4}\b")
_IN_FIGURES = re.compile(r"(?<![0-9])[0-9]{1,4}(?:[/.-]\s?[0-9]{1,4}){2}")
_COUNT = re.compile(r"[0-9]{5,19}([.,][0-9]+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Only names that mean one thing. CST, IST and BST each name several zones.
_ZONE_HOURS = {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CET": 1, "CEST": 2, "JST": 9}


class MonthCell(Typed):
    """A date that its spreadsheet shows as a month. Typing `March 2027` into a cell stores that month's first day."""


class DayReader:
    """Reads the dates in a file's securities. Its other dates, or the user, decide what `05/06/2025` means."""

    def __init__(self, scale: DateScale, cells: Iterable[str], times: Iterable[str], order: str | None) -> None:
        self._scale = scale
        self._day_first = _day_first(order, _dates_in(cells), times)

    def plain(self, cell: str) -> str:
        """Respell a cell's dates as the notation has them."""
        if isinstance(cell, MonthCell):
            return cell[: len("2027-03")]
        text = plain_text(cell)
        if (day := self._bare_day(text)) is not None:
            return day.isoformat()
        try:
            return self._scale.respelled(text, self._day_first)
        except AmbiguousDateError as error:
            raise MarketError(f"{error}, or set the order of dates (--dates)", field="dates") from None

    def _bare_day(self, text: str) -> date | None:
        """Read 20270315, or the count of days that is left when a cell loses its format, if it is in the range."""
        with suppress(ValueError):
            if re.fullmatch("[0-9]{5}|[0-9]{8}", text):
                day = date.fromisoformat(text) if len(text) == 8 else _counted(int(text)).date()
                return day if self._scale.first <= day <= self._scale.last else None
        return None


class TimeReader:
    """Reads a column of times. Its other dates, or the user, decide what `05/06/2025` means; it is never guessed."""

    def __init__(self, cells: Iterable[str], order: str | None, securities: Iterable[str] = ()) -> None:
        self._day_first = _day_first(order, cells, _dates_in(securities))

    def text(self, cell: str) -> str | None:
        """Return the time in the journal's spelling, or None for an empty cell."""
        if not cell:
            return None
        if len(cell) > LONGEST_TIME:  # dateutil would take seconds over a long one.
            raise MarketError(f"the time {excerpt(cell)} is longer than {LONGEST_TIME} characters")
        try:
            moment = self._moment(plain_text(cell))
            return time_text(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
        except MarketError:
            raise
        except (ValueError, ArithmeticError):
            raise MarketError(f"the time {excerpt(cell)} is not a whole date, such as 2025-05-07 14:30") from None

    def _moment(self, text: str) -> datetime:
        if _COUNT.fullmatch(text) and len(text.replace(",", ".").partition(".")[0]) not in (8, 14):
            return _counted(float(text.replace(",", ".")))
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        from dateutil import parser  # Slow to load, and most files never get this far.

        day_first = False
        if (match := _DAY_AND_MONTH.search(text)) and not text[match.start() - 1 : match.start()].isdigit():
            if self._day_first is None and int(match[1]) != int(match[3]):
                cause = "could have the day or the month first; set the order of dates (--dates)"
                raise MarketError(f"the time {excerpt(text)} {cause}", field="dates")
            day_first = bool(self._day_first)
            if int(match[3 if day_first else 1]) > 12:
                raise ValueError
        # dateutil reads UTC+2 as POSIX does, two hours behind; people mean ahead.
        text = re.sub(r"(?:UTC|GMT)(?=[-+][0-9])", "", text)
        # It also fills whatever is missing from a default, which two different defaults bring to light.
        first, second = (
            parser.parse(text, default=default, dayfirst=day_first, tzinfos=_zone)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
        )
        if first != second:
            raise ValueError
        return first


def _dates_in(securities: Iterable[str]) -> Iterable[str]:
    return (found for cell in securities for found in _IN_FIGURES.findall(cell))


def _day_first(order: str | None, cells: Iterable[str], other_dates: Iterable[str]) -> bool | None:
    """Say whether days come first: as was chosen, as the cells show, or else as the file's other dates show."""
    if (chosen := checked_choice(order, DATE_ORDERS, "dates")) is not None:
        return chosen
    for dates in (cells, other_dates):
        if shown := {found for cell in dates if (found := _shows_day_first(cell)) is not None}:
            return shown.pop() if len(shown) == 1 else None
    return None


def _shows_day_first(cell: str) -> bool | None:
    match = _DAY_AND_MONTH.search(cell, 0, LONGEST_TIME)
    if match is None or cell[match.start() - 1 : match.start()].isdigit():
        return None
    if int(match[3]) > 12:
        return False
    return True if int(match[1]) > 12 or match[2] == "." else None


def _counted(number: float) -> datetime:
    """Read a spreadsheet's days, or Unix time in seconds down to nanoseconds, telling them apart by size."""
    if number < 100_000:
        return _SPREADSHEET_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
    if number < 10**8:
        raise ValueError
    while number >= 10**11:
        number /= 1000
    return _UNIX_EPOCH + timedelta(seconds=number)


def _zone(name: str | None, offset: int | None) -> int | None:
    if name is None or offset is not None:
        return offset
    if name not in _ZONE_HOURS:
        raise MarketError(f"the time zone {excerpt(name)} is unknown or has several meanings; write it as +02:00")
    return _ZONE_HOURS[name] * 3600
