"""Times as the journal spells them, and as people give a deadline."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from core.support.errors import MarketError, excerpt

When = str | date
"""ISO 8601 text, a datetime, or a wait such as "90m". With no zone it is UTC, and a date is that day's end."""

_WAIT = re.compile(r"(?:in|\+)?\s*([0-9]{1,9}(?:\.[0-9]+)?)\s*(s|m|min|h|d)", re.IGNORECASE)
_AGO = re.compile(
    r"([0-9]{1,9}(?:\.[0-9]+)?)\s*(s|secs?|seconds?|m|mins?|minutes?|h|hours?|d|days?|w|weeks?)\s+ago", re.IGNORECASE
)
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
"""The length of each unit of time, by its first letter."""


def time_text(moment: datetime) -> str:
    """Write a moment as ISO 8601 in UTC, at one width, so that the text sorts as the times do."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def now() -> str:
    return time_text(datetime.now(UTC))


def today() -> date:
    """Return the date where this computer is."""
    return datetime.fromisoformat(now()).astimezone().date()


def readable_time(time: str) -> str:
    """Spell one of the journal's times for a person: in local time, with its zone."""
    moment = datetime.fromisoformat(time)
    with suppress(OverflowError, OSError, ValueError):  # The system's clock may not reach that far.
        moment = moment.astimezone()
    return f"{moment.replace(tzinfo=None).isoformat(' ', 'seconds')} {moment.tzname()}"


def checked_time(when: When, field: str) -> str:
    """Read a deadline as a person gives it, or as `readable_time` spelled it.

    >>> checked_time("2030-01-05 14:30+02:00", "closes"), checked_time("2030-01-05", "closes")
    ('2030-01-05T12:30:00.000000Z', '2030-01-05T23:59:59.999999Z')
    """
    try:
        text = when.isoformat() if isinstance(when, date) else when.strip().removesuffix("UTC").strip()
        if wait := _WAIT.fullmatch(text):
            return time_text(datetime.fromisoformat(now()) + _length(wait))
        moment = _moment(text)
        return time_text(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError, AttributeError, TypeError):
        forms = "2027-05-07 14:30 (UTC, unless you add a zone), or a wait such as 90m, 2h or 3d"
        raise MarketError(f"a time is written as {forms}, not {excerpt(when)}", field=field) from None


def past_time(when: When, field: str) -> str:
    """Read the time at which something happened: as a deadline is written, or as "2h ago", "yesterday" or "now".

    Like any date, yesterday means the end of that day in UTC.
    """
    text, present = when.strip().lower() if isinstance(when, str) else "", datetime.fromisoformat(now())
    if wait := _WAIT.fullmatch(text):
        raise MarketError(f"{excerpt(when)} is in the future; for the past, write {wait[1]}{wait[2]} ago", field=field)
    try:
        if ago := _AGO.fullmatch(text):
            return time_text(present - _length(ago))
        named: dict[str, When] = {"now": present, "yesterday": present.date() - timedelta(days=1)}
        return checked_time(named.get(text, when), field)
    except (MarketError, OverflowError):
        forms = "2027-05-07 14:30 (UTC, unless you add a zone), 90m ago, 2h ago, 3d ago or yesterday"
        raise MarketError(f"a past time is written as {forms}, not {excerpt(when)}", field=field) from None


def _length(wait: re.Match[str]) -> timedelta:
    return timedelta(seconds=float(wait[1]) * _SECONDS[wait[2][0].lower()])


def _moment(text: str) -> datetime:
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(text), datetime.max.time())
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    day, hour, zone = text.split(maxsplit=2)
    # When the clocks go back an hour comes twice, and only the zone's name tells which is meant.
    readings = (datetime.fromisoformat(f"{day} {hour}").replace(fold=fold).astimezone() for fold in (0, 1))
    if moment := next((reading for reading in readings if reading.tzname() == zone), None):
        return moment
    raise ValueError(text)
