"""Reads times as people and spreadsheets spell them. A time with no zone is taken as UTC."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from core.formats.tables.numbers import plain_text
from core.support.arguments import checked_choice
from core.support.errors import MarketError, excerpt
from core.support.times import time_text

DATE_ORDERS = {"day-first": True, "month-first": False}
LONGEST_TIME = 100

_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([/.-])\s?([0-9]{1,2})\2\s?[0-9]{2,4}\b")
_COUNT = re.compile(r"[0-9]{5,19}([.,][0-9]+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Only names that mean one thing. CST, IST and BST each name several zones.
_ZONE_HOURS = {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CET": 1, "CEST": 2, "JST": 9}


class TimeReader:
    """Reads a column of times. Its other dates, or the user, decide what `05/06/2025` means; it is never guessed."""

    def __init__(self, cells: Iterable[str], order: str | None) -> None:
        chosen = checked_choice(order, DATE_ORDERS, "dates")
        shown = {found for cell in cells if (found := _shows_day_first(cell)) is not None}
        self._day_first = chosen if chosen is not None else shown.pop() if len(shown) == 1 else None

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
