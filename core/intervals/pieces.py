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

    def within(self, start: int, stop: int) -> tuple[Integers, Integers]:
        """The values and widths of the pieces between two points, with the outer two trimmed to fit."""
        first, last = int(self.edges.searchsorted(start, "right")) - 1, int(self.edges.searchsorted(stop))
        edges = self.edges[first : last + 1].copy()
        edges[0], edges[-1] = start, stop
        return self.values[first:last], edges[1:] - edges[:-1]

    def summary(self) -> Summary:
        return Summary.of_levels(self.values, np.diff(self.edges))

    def split(self, tiling: list[Step]) -> list[Part]:
        stretches = defaultdict(list)
        for start, stop, payoff in tiling:
            stretches[payoff].append(self.within(start, stop))
        return [
            Part(payoff, Summary.of_levels(*map(np.concatenate, zip(*group, strict=True))))
            for payoff, group in stretches.items()
        ]
