"""Ticks for an axis of Unix times, in UTC."""

import math

from clum_gui.charts.plot import Ticks
from core.views.formatting import moment_of

MINUTE, HOUR, DAY = 60, 3600, 86_400
STEPS = (1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY)


def time_ticks(start: float, stop: float, most: int) -> Ticks:
    wanted = (stop - start) / max(most, 1)
    step = next((step for step in STEPS if step >= wanted), math.ceil(wanted / DAY) * DAY)
    return [(n * step, _text(n * step, step)) for n in range(math.ceil(start / step), math.floor(stop / step) + 1)]


def _text(seconds: int, step: int) -> str:
    moment = moment_of(seconds)
    if step >= 31 * DAY:
        return f"{moment:%b %Y}"
    if not seconds % DAY:
        return f"{moment.day} {moment:%b}"
    return f"{moment:%H:%M}" if step >= MINUTE else f"{moment:%H:%M:%S}"
