"""A range's pieces as flat arrays, where every operation is one numpy pass over all of them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.intervals.security import Step
from core.pricing.book import Part
from core.pricing.summary import Integers, Summary


class Pieces(NamedTuple):
    """`values[i]` lots are sold on each outcome from `edges[i]` up to `edges[i + 1]`."""

    edges: Integers
    values: Integers

    def add(self, start: int, stop: int, lots: int) -> "Pieces":
        """O(k). Like the tree, it keeps both end points even where the values on either side agree."""
        edges, values = self
        first, last = int(edges.searchsorted(start, "right")) - 1, int(edges.searchsorted(stop))
        before, after = first + int(edges[first] < start), last - int(edges[last] > stop)
        return Pieces(
            np.concatenate((edges[:before], [start], edges[first + 1 : last], [stop], edges[after + 1 :])),
            np.concatenate((values[:before], values[first:last] + lots, values[after:])),
        )

    def add_many(self, starts: Sequence[int], stops: Sequence[int], lots: Sequence[int]) -> "Pieces":
        """O(n log n) for all n purchases together. Neighbours of equal value become one piece."""
        keys = np.concatenate((self.edges[:-1], np.array(starts, np.int64), np.array(stops, np.int64)))
        amounts = np.array(lots, np.int64)
        jumps = np.concatenate((np.diff(self.values, prepend=0), amounts, -amounts))
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        # A running total may wrap around within one key, and is right again by that key's last jump.
        settled = np.flatnonzero(np.diff(keys, append=self.edges[-1]))
        keys, values = keys[settled], np.cumsum(jumps[order])[settled]
        changed = np.concatenate(([True], values[1:] != values[:-1]))
        return Pieces(np.append(keys[changed], self.edges[-1]), values[changed])

    def summary(self) -> Summary:
        return Summary.of_levels(self.values, self.edges[1:] - self.edges[:-1], self.edges.item(-1))

    def split(self, tiling: list[Step]) -> list[Part]:
        """One summary for each payoff. `tiling` covers the whole axis."""
        edges, values = self
        widths = edges[1:] - edges[:-1]
        holders = edges.searchsorted([start for start, _, _ in tiling], "right").tolist()
        groups: dict[int, list[tuple[Integers, Integers, int]]] = defaultdict(list)
        for (start, stop, payoff), after_first, after_last in zip(
            tiling, holders, [*holders[1:], len(edges)], strict=True
        ):
            first, last = after_first - 1, after_last - (edges.item(after_last - 1) == stop)
            trimmed = widths[first:last].copy()
            trimmed[0] = min(stop, edges.item(first + 1)) - start
            trimmed[-1] = stop - max(start, edges.item(last - 1))
            groups[payoff].append((values[first:last], trimmed, stop - start))
        return [Part(payoff, _summary(stretches)) for payoff, stretches in groups.items()]


def _summary(stretches: list[tuple[Integers, Integers, int]]) -> Summary:
    if len(stretches) == 1:
        return Summary.of_levels(*stretches[0])
    values, widths, masses = zip(*stretches, strict=True)
    return Summary.of_levels(np.concatenate(values), np.concatenate(widths), sum(masses))
