"""Reads a closing time as a person at a screen types it, and offers the calendar to choose one from."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from core import MarketError
from core.kinds import DateScale
from core.support import errors_about, excerpt, today
from core.views.questions.calendar import Calendar

FORMS = "a day, a local time such as 2027-05-07 14:30, or a wait such as 2h or 3d"
YEARS_AHEAD = 30
_DAY_AND_HOUR = re.compile(r"(?P<day>.+?)(?:,? +(?:at )?|T)(?P<hour>[0-9]{1,2}(?::[0-9]{2}){1,2}(?:\.[0-9]+)?)")


class OpenCalendar(Calendar):
    """A calendar that is not a market's, and so whose ends stand for nothing beyond them."""

    @property
    def ends_note(self) -> str:
        return "You can also type a day, such as 7 May 2027."


def calendar_for(typed: str, years_back: int = 0) -> Calendar:
    """Offer the days from today on, or from some years before, with the day that has been typed as the chosen one."""
    first = date(today().year - years_back, 1, 1) if years_back else today()
    scale, day = DateScale(first, date(today().year + YEARS_AHEAD, 12, 31)), today()
    with suppress(MarketError):
        day = min(max(_last_day_of(typed), scale.first), scale.last)
    return OpenCalendar(scale, [(day, day)])


def closing_time(typed: str) -> str:
    """Respell a local day or time with its zone. A day, month or quarter means the end of it.

    Anything else, such as a wait or a time that has its zone, is returned for the engine to read.
    """
    timed = _DAY_AND_HOUR.fullmatch(text := typed.strip())
    if not (timed or ":" not in text) or not DateScale.is_meant_by(days := timed["day"] if timed else text):
        return text
    with errors_about("closes"):
        day = _last_day_of(days)
    try:
        hour = time.fromisoformat(timed["hour"].zfill(5)) if timed else time.max
        return datetime.combine(day, hour).astimezone().isoformat()
    except (ValueError, OverflowError, OSError):
        raise MarketError(f"write {FORMS}, not {excerpt(text)}", field="closes") from None


def _last_day_of(period: str) -> date:
    try:
        return DateScale.between(date.min, period).last
    except MarketError as error:
        raise MarketError(str(error).replace("the high end", "this")) from None
