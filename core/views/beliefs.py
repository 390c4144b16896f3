"""How the names and percentages in a listed belief are written."""

import math
from collections.abc import Iterable, Sequence

from core import MarketError
from core.kinds import listed_items, unquote_name
from core.support import proportion
from core.views.plain.typed import as_belief

MOST_PLACES = 7


def plain_name(security: str) -> str:
    """Take the quotes off a lone name, which reads better without them."""
    return unquote_name(security) if security.count('"') == 2 and security[0] == security[-1] == '"' else security


def round_percentages(percents: Sequence[float], total: float | None = None) -> list[float]:
    """Round down to tenths, or to as many places as keep a long shot from 0, which would say that it cannot happen.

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


def listed_percentages(belief: str) -> list[tuple[str, float]]:
    """Read each security and its percentage from a belief. Anything but a sound list gives none."""
    try:
        listed = [(name, 100 * float(proportion(number, ""))) for name, number in listed_items(as_belief(belief), "")]
    except MarketError:
        return []
    return listed if all(0 <= percent <= 100 for _, percent in listed) else []


def listed_belief(names: Iterable[str], percents: Iterable[float]) -> str:
    """Write securities and their percentages as a belief."""
    return "; ".join(f"{name}: {percent:.10g}%" for name, percent in zip(names, percents, strict=True))


def with_percentage(listed: Sequence[tuple[str, float]], index: int, percent: float, *, can_overlap: bool) -> str:
    """Write the belief with one percentage changed. Unless the securities can overlap, the others make room."""
    names, percents = zip(*listed, strict=True)
    moved = [*percents[:index], percent, *percents[index + 1 :]]
    if not can_overlap:
        moved = _with_room_for(index, moved, is_complete=len(names) > 1 and math.isclose(sum(percents), 100))
    return listed_belief(names, moved)


def _with_room_for(index: int, percents: list[float], *, is_complete: bool) -> list[float]:
    """Shrink the other percentages to fit, since only one can happen. If the list came to 100, they also grow."""
    others, room = {at: own for at, own in enumerate(percents) if at != index}, 100 - percents[index]
    if not is_complete and sum(others.values()) <= room:
        return percents
    weights = others if any(others.values()) else dict.fromkeys(others, 1.0)
    shrunk = {at: room * own / sum(weights.values()) for at, own in weights.items()}
    rounded = dict(zip(shrunk, round_percentages(list(shrunk.values()), total=room), strict=True))
    return [rounded.get(at, own) for at, own in enumerate(percents)]
