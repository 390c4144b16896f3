"""The order in which to eliminate variables. It fixes the width, and so the cost, before any work starts."""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

from core.support.interruption import checkpoint

WIDEST_MEASURED = 40


class Ordering(NamedTuple):
    """The variables in the order of their elimination, with the width of each step."""

    variables: list[int]
    widths: list[int]
    """For each variable, how many others its table joins. The table has 2^(width + 1) entries."""

    @property
    def width(self) -> int:
        """The width of the widest step. If the ordering was abandoned, the true width may be greater."""
        return max(self.widths, default=0)


def min_fill(scopes: Iterable[Iterable[int]], widest: int = WIDEST_MEASURED) -> Ordering:
    """Order the variables, always taking the one whose neighbours lack the fewest links. Stop past `widest`."""
    neighbours: dict[int, set[int]] = {}
    for scope in map(set, scopes):
        if len(scope) > widest + 1:
            return Ordering([], [len(scope) - 1])
        for variable in scope:
            neighbours.setdefault(variable, set()).update(scope - {variable})

    def score(variable: int) -> tuple[int, int, int]:
        around = neighbours[variable]
        if len(around) > WIDEST_MEASURED:
            return WIDEST_MEASURED**2, len(around), variable
        return sum(len(around) - 1 - len(around & neighbours[other]) for other in around), len(around), variable

    scores = {variable: score(variable) for variable in neighbours}
    queue, ordering = sorted(scores.values()), Ordering([], [])
    while queue and not (ordering.widths and ordering.widths[-1] > widest):
        checkpoint()
        entry = heapq.heappop(queue)
        if scores.get(variable := entry[-1]) != entry:
            continue
        around = neighbours.pop(variable)
        del scores[variable]
        ordering.variables.append(variable)
        ordering.widths.append(len(around))
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {other, variable}
        for other in around:
            scores[other] = score(other)
            heapq.heappush(queue, scores[other])
    return ordering
