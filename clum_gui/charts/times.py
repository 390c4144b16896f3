"""Ticks for an axis of Unix times, in local time."""

import math

from clum_gui.charts.plot import Ticks
from core.views.formatting import local_moment, moment_of

MINUTE, HOUR, DAY = 60, 3600, 86_400
STEPS = (1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY)


def time_ticks(start: float, stop: float, most: int) -> Ticks:
    wanted = (stop - start) / max(most, 1)
    step = next((step for step in STEPS if step >= wanted), math.ceil(wanted / DAY) * DAY)
    ahead = _seconds_ahead(start)
    rounds = [n * step for n in range(math.ceil((start + ahead) / step), math.floor((stop + ahead) / step) + 1)]
    return [(local - _seconds_ahead(local - ahead), _text(local, step)) for local in rounds]


def _seconds_ahead(seconds: float) -> float:
    """Say how far the local clock was ahead of UTC at a Unix time."""
    offset = local_moment(seconds).utcoffset()
    return offset.total_seconds() if offset else 0


def _text(seconds: int, step: int) -> str:
    """Spell a time that is counted in seconds on the local clock."""
    moment = moment_of(seconds)
    if step >= 31 * DAY:
        return f"{moment:%b %Y}"
    if not seconds % DAY:
        return f"{moment.day} {moment:%b}"
    return f"{moment:%H:%M}" if step >= MINUTE else f"{moment:%H:%M:%S}"
