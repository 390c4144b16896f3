"""What news has left of a range, or of a list of names. The tree keeps every piece, and readers skip the rest."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.kinds.ranges.security import Span, Step
from core.kinds.ranges.tree import Tree
from core.makers.rates import Integers
from core.support.lazy_attribute import lazy
from core.support.units import Lots

RULED_OUT = -(2**63)
"""In a tiling, this stands in for the payoff of a stretch that news has ruled out."""


@dataclass(frozen=True, eq=False)
class KnownSpans:
    """The result lies in one of these spans, which are in order and do not touch."""

    spans: Sequence[Span]

    @lazy
    def edges(self) -> list[int]:
        return [edge for span in self.spans for edge in span]

    def allows(self, outcome: int) -> bool:
        return bisect_right(self.edges, outcome) % 2 == 1

    def allowed(self, outcomes: Integers) -> NDArray[np.bool_]:
        return np.asarray(np.searchsorted(self.edges, outcomes, "right") % 2 == 1)

    def within(self, spans: Sequence[Span]) -> "KnownSpans":
        return KnownSpans([tile[:2] for tile in self.masked([(*span, 1) for span in spans]) if tile[2] == 1])

    def masked(self, tiling: Sequence[Step]) -> list[Step]:
        """Cut the tiles at the ends of the spans, and mark the stretches that are ruled out."""
        edges, tiles = self.edges, []
        for start, stop, payoff in tiling:
            place = bisect_right(edges, start)
            while start < stop:
                end = min(edges[place], stop) if place < len(edges) else stop
                tiles.append((start, end, payoff if place % 2 else RULED_OUT))
                start, place = end, place + 1
        return tiles

    def extremes(self, root: Tree, extent: int) -> tuple[Lots, int, Lots]:
        """Find the top, the places at it, and the bottom of what is left, in O(log k) for each span."""
        found = [own for span in self.spans for own in _covering(root, 0, extent, 0, span)]
        top = max(high for high, _, _ in found)
        return top, sum(count for high, count, _ in found if high == top), min(low for _, _, low in found)


def _covering(node: Tree, low: int, high: int, owed: Lots, span: Span) -> Iterator[tuple[Lots, int, Lots]]:
    """Yield the extremes of the subtrees and pieces that make up a span, in a subtree from `low` up to `high`."""
    start, stop = span
    if node is None or stop <= low or high <= start:
        return
    if start <= low and high <= stop:
        yield node.max_val + owed, node.max_count, node.min_val + owed
        return
    end = node.key + node.width
    if (width := min(stop, end) - max(start, node.key)) > 0:
        yield node.value + owed, width, node.value + owed
    yield from _covering(node.left, low, node.key, owed + node.lazy_add, span)
    yield from _covering(node.right, end, high, owed + node.lazy_add, span)
