"""Times as the journal spells them, and as people give a deadline."""

import re
from datetime import UTC, date, datetime, timedelta

from core.support.errors import MarketError, excerpt

When = str | date
"""ISO 8601 text, a datetime, or a wait such as "90m". With no zone it is UTC."""

_WAIT = re.compile(r"(?:in|\+)?\s*([0-9]{1,9}(?:\.[0-9]+)?)\s*(s|m|min|h|d)", re.IGNORECASE)
_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


def time_text(moment: datetime) -> str:
    """ISO 8601 in UTC, at one width, so that the text sorts as the times do."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def now() -> str:
    return time_text(datetime.now(UTC))


def readable_time(time: str) -> str:
    return f"{time[:10]} {time[11:19]} UTC"


def checked_time(when: When, field: str) -> str:
    """
    >>> checked_time("2030-01-05 14:30+02:00", "closes")
    '2030-01-05T12:30:00.000000Z'
    """
    try:
        text = when.isoformat() if isinstance(when, date) else when.strip().removesuffix("UTC").strip()
        if wait := _WAIT.fullmatch(text):
            return time_text(
                datetime.fromisoformat(now()) + timedelta(seconds=float(wait[1]) * _SECONDS[wait[2].lower()])
            )
        moment = datetime.fromisoformat(text)
        return time_text(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError, AttributeError, TypeError):
        forms = "2027-05-07 14:30 (UTC, unless you add a zone), or a wait such as 90m, 2h or 3d"
        raise MarketError(f"a time is written as {forms}, not {excerpt(when)}", field=field) from None
