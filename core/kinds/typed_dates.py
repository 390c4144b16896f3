"""Finds dates in text as people type them, and respells each as `2027-03-15`, `2027-03` or `2027-q2`.

Nothing here asks the system for its time zone or its language, so text names the same day on every computer.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache

from core.support.errors import MarketError, excerpt

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
PERIOD = r"[0-9]{4}(?:-q[1-4]|-[0-9]{2}(?:-[0-9]{2})?)?(?![0-9])"
"""A year, a quarter, a month or a day, once it has been respelled."""


def _any_name(names: Iterable[str], *short_forms: str) -> str:
    spellings = [*(own.lower() for name in names for own in (name, name[:3])), *short_forms]
    return rf"(?<![a-z])(?:{'|'.join(spellings)})(?![a-z])(?:\.(?!\.))?"


_MONTH = _any_name(MONTHS, "sept")
_NAME, _YEAR = f"(?P<month>{_MONTH})", "(?P<year>[0-9]{4})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.(?!\.))?"
_GAP = "(?:[-/]|,? ?)"
_FORMS = (
    rf"{_YEAR}[-/.年](?P<month>[0-9]{{1,2}}|{_MONTH})[-/.月](?P<day>[0-9]{{1,2}})日?",
    r"(?P<first>[0-9]{1,2})[-/.] ?(?P<second>[0-9]{1,2})[-/.] ?(?P<year>[0-9]{4}|[0-9]{2})",
    rf"{_DAY}{_GAP}(?:of )?{_NAME}{_GAP}{_YEAR}",
    rf"(?P<day>[0-9]{{1,2}})[-/]{_NAME}[-/](?P<year>[0-9]{{2}})",
    rf"{_NAME}{_GAP}{_DAY}(?:[-/ ]|, ?){_YEAR}",
    rf"{_NAME}{_GAP}{_YEAR}",
    rf"{_YEAR}[-/](?P<month>[0-9]{{1,2}})",
    rf"(?P<month>[0-9]{{1,2}})/{_YEAR}",
    rf"{_YEAR}[- ]?q(?P<quarter>[0-9])",
    rf"q(?P<quarter>[0-9])[-/ ]{_YEAR}",
)
_TIME = (
    r"(?:t|,? | at )(?P<time>[0-9]{1,2}:[0-9]{2}[0-9:]*(?:\.[0-9]+)?(?: ?[ap]m)?)(?: ?(?:z|utc|[-+][0-9]{2}:[0-9]{2}))?"
)
_MIDNIGHT = r"[0:.]+|12:[0:.]+ ?am"
_UP_TO = r"(?: ?(?:\.\.|-) ?| (?:to|through|until|till) )"
_TYPOGRAPHY = str.maketrans({**dict.fromkeys("−–—‒‐‑", "-"), "…": ".."})


class AmbiguousDateError(MarketError):
    """A date in figures that could be read in more than one order."""


def long_date(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def has_date(text: str) -> bool:
    """Say whether text holds something that is meant as a date, even an impossible one or one with no year."""
    return bool(_any_date().search(text := _tidied(text)) or re.search(_MONTH, text))


def in_iso(text: str, years: range = range(0), day_first: bool | None = None) -> str:
    """Respell every date in `text`, and refuse one that is impossible or could be read in two ways.

    A year of two digits must be one of `years`. `day_first` settles the order of a date such as 03/04/2027.

    >>> in_iso("Before March 15th, 2027, or 3 May to 9 June 2027, or Q4 2027")
    'before 2027-03-15, or 2027-05-03..2027-06-09, or 2027-q4'
    """
    text = _any_date().sub(lambda found: _respelled(found, years, day_first), _tidied(text))
    # The first end of a range may leave its month and its year to the second.
    for start in (f"{_DAY} ?{_NAME}", f"{_NAME} ?{_DAY}", _NAME, _DAY):
        text = re.sub(rf"(?<![-/0-9a-z]){start}{_UP_TO}(?P<end>{PERIOD})", _completed, text)
    if yearless := re.search(rf"(?:(?<![-0-9])[0-9]{{1,2}}[a-z]* )?{_MONTH}(?:[- ][0-9]{{1,2}}(?![0-9]))?", text):
        raise MarketError(f"{excerpt(yearless[0])} needs its year in full, as in 15 March 2027")
    return text


def with_symbols(text: str) -> str:
    """Replace the words around respelled dates with the notation's symbols.

    >>> with_symbols("before 2027-03 | between 2027-05 and 2027-06 | 2027-q4 or later, or never")
    '<2027-03 | 2027-05..2027-06 | >=2027-q4'
    """
    for words, symbols in (
        (rf"\bbetween ({PERIOD}) and ({PERIOD})", r"\1..\2"),
        (rf"(?:\bfrom )?(?<![-0-9])({PERIOD}){_UP_TO}({PERIOD})", r"\1..\2"),
        (rf"({PERIOD}) or earlier\b(?! than)", r"<=\1"),
        (rf"({PERIOD}) or later\b(?! than)(?:(?:,? or |/)never\b)?", r">=\1"),
        (r"\b(?:on or before|no later than|by|until|till|through|up to)\b ?", "<="),
        (r"\b(?:on or after|no earlier than|from|since)\b ?", ">="),
        (r"\b(?:before|earlier than)\b ?", "<"),
        (r"\b(?:after|later than)\b ?", ">"),
        (r"\b(?:on|in|during) (?=[0-9])", ""),
    ):
        text = re.sub(words, symbols, text)
    return text


def _tidied(text: str) -> str:
    return " ".join(text.lower().split()).translate(_TYPOGRAPHY)


@cache
def _any_date() -> re.Pattern[str]:
    """Match any of the forms, with any weekday and time. It is compiled late, since most markets have no dates."""
    forms = "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _FORMS)
    weekday = _any_name(WEEKDAYS, "tues", "thur", "thurs")
    return re.compile(rf"(?:(?P<weekday>{weekday}),? )?(?<![0-9])(?P<date>{forms})(?![0-9])(?:{_TIME})?")


def _respelled(found: re.Match[str], years: range, day_first: bool | None) -> str:
    typed = found["date"]
    parts = next(match for form in _FORMS if (match := re.fullmatch(form, typed))).groupdict()
    if found["time"] and not re.fullmatch(_MIDNIGHT, found["time"]):  # Spreadsheets give every day its midnight.
        raise MarketError(f"{excerpt(found[0])} has a time of day, but the outcomes are whole days; give the day alone")
    if "quarter" in parts:
        if not 1 <= int(parts["quarter"]) <= 4:
            raise MarketError(f"there is no {excerpt(typed)}; the quarters are Q1 to Q4")
        return f"{parts['year']}-q{parts['quarter']}"
    if "day" not in parts and "first" not in parts:
        return real_day(typed, [(int(parts["year"]), _month_number(parts["month"]), 1)]).isoformat()[:7]
    day = real_day(typed, _readings(typed, parts, years, day_first))
    if found["weekday"] and not WEEKDAYS[day.weekday()].lower().startswith(found["weekday"][:3]):
        raise MarketError(f"{long_date(day)} is a {WEEKDAYS[day.weekday()]}, not {excerpt(found['weekday'])}")
    return day.isoformat()


def _readings(typed: str, parts: dict[str, str], years: range, day_first: bool | None) -> list[tuple[int, int, int]]:
    """List each year, month and day that the parts of a date could mean."""
    year = int(parts["year"])
    if "day" in parts:
        first, second = int(parts["day"]), _month_number(parts["month"])
        readings = [(year, second, first)]
    else:
        first, second = int(parts["first"]), int(parts["second"])
        orders = {True: (year, second, first), False: (year, first, second)}
        readings = list(orders.values()) if day_first is None else [orders[day_first]]
    if len(parts["year"]) == 4:
        return readings
    if day_first is None and "first" in parts:
        readings.append((first, second, year))
    if not (full := [(own, month, day) for short, month, day in readings for own in years if own % 100 == short]):
        raise MarketError(f"{excerpt(typed)} needs its year in full, as in 2027-03-15")
    return full


def real_day(typed: str, readings: list[tuple[int, int, int]]) -> date:
    """Return the one year, month and day among `readings` that the calendar has, or refuse what was `typed`."""
    days: list[date] = []
    for reading in dict.fromkeys(readings):
        with suppress(ValueError):
            days.append(date(*reading))
    if not days:
        raise MarketError(f"there is no such date as {excerpt(typed)}: {_why_impossible(readings)}")
    if len(days) > 1:
        options = " or ".join(f"{long_date(day)} ({day})" for day in days[:3])
        raise AmbiguousDateError(f"{excerpt(typed)} could be {options}; write the one that you mean")
    return days[0]


def _why_impossible(readings: list[tuple[int, int, int]]) -> str:
    year, month, _ = min(readings, key=lambda reading: not 1 <= reading[1] <= 12)
    if not year:
        return "the years begin at 1"
    if not 1 <= month <= 12:
        return f"there is no month {month}"
    return f"{MONTHS[month - 1]} {year} has {last_of_month(year, month).day} days"


def last_of_month(year: int, month: int) -> date:
    return date(year, 12, 31) if month == 12 else date.fromordinal(date(year, month + 1, 1).toordinal() - 1)


def _month_number(month: str) -> int:
    return int(month) if month.isdigit() else [name[:3].lower() for name in MONTHS].index(month[:3]) + 1


def _completed(found: re.Match[str]) -> str:
    parts, end = found.groupdict(), found["end"]
    if "month" not in parts and len(end) < len("2027-03-15"):
        return found[0]
    month = _month_number(parts.get("month") or end[5:7])
    start = real_day(found[0], [(int(end[:4]), month, int(parts.get("day", 1)))]).isoformat()
    return f"{start if 'day' in parts else start[:7]}..{end}"
