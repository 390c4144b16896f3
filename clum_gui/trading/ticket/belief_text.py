"""How the names and percentages in a listed belief are written."""

import math
from collections.abc import Sequence

from core.kinds import unquote_name

MOST_PLACES = 7


def plain_name(security: str) -> str:
    """A lone name reads better without its quotes."""
    return unquote_name(security) if security.count('"') == 2 and security[0] == security[-1] == '"' else security


def round_percentages(percents: Sequence[float], total: float | None = None) -> list[float]:
    """Down to tenths, or to as many places as keep a long shot from 0, which would say that it cannot happen.

    With a `total`, the largest are rounded up instead until they add up to it.
    """
    least = min((gap for own in percents for gap in (own, 100 - own) if gap > 0), default=1)
    grain = 10 ** min(max(1, 1 - math.floor(math.log10(least) + 1e-9)), MOST_PLACES)
    parts = [math.floor(own * grain + 1e-6) for own in percents]
    if total is not None:
        largest_first = sorted(range(len(parts)), key=percents.__getitem__, reverse=True)
        for index in largest_first[: max(round(total * grain) - sum(parts), 0)]:
            parts[index] += 1
    return [part / grain for part in parts]
