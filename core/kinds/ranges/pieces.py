"""A range's pieces as flat arrays, where every operation is one numpy pass over all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.kinds.ranges.known import RULED_OUT
from core.kinds.ranges.line import Prior
from core.kinds.ranges.security import Step
from core.makers.book import Part
from core.makers.rates import Floats, Integers
from core.makers.summary import Summary
from core.support.lazy_attribute import lazy
from core.support.units import Lots


@dataclass(frozen=True, eq=False)
class Pieces:
    """`values[i]` lots are sold on each outcome from `edges[i]` up to `edges[i + 1]`."""

    edges: Integers
    values: Integers

    def add(self, start: int, stop: int, lots: Lots) -> "Pieces":
        """Add one purchase in O(k). Like the tree, this keeps both end points even where the values agree."""
        edges, values = self.edges, self.values
        first, last = int(edges.searchsorted(start, "right")) - 1, int(edges.searchsorted(stop))
        before, after = first + int(edges[first] < start), last - int(edges[last] > stop)
        return Pieces(
            np.concatenate((edges[:before], [start], edges[first + 1 : last], [stop], edges[after + 1 :])),
            np.concatenate((values[:before], values[first:last] + lots, values[after:])),
        )

    def add_many(self, starts: Sequence[int], stops: Sequence[int], lots: Sequence[int]) -> "Pieces":
        """Add n purchases together in O(n log n). Neighbours of equal value become one piece."""
        keys = np.concatenate((self.edges[:-1], np.array(starts, np.int64), np.array(stops, np.int64)))
        amounts = np.array(lots, np.int64)
        jumps = np.concatenate((np.diff(self.values, prepend=0), amounts, -amounts))
        order = np.argsort(keys, kind="stable")
        keys, jumps = keys[order], jumps[order]
        del order
        # A running total may wrap around within one key, and is right again by that key's last jump.
        settled = np.flatnonzero(np.diff(keys, append=self.edges[-1]))
        keys, values = keys[settled], np.cumsum(jumps, out=jumps)[settled]
        changed = np.concatenate(([True], values[1:] != values[:-1]))
        return Pieces(np.append(keys[changed], self.edges[-1]), values[changed])

    @lazy
    def _floats(self) -> tuple[Floats, Floats]:
        """The values and widths as floats, since arithmetic with integers would convert them every time."""
        return self.values.astype(np.float64), (self.edges[1:] - self.edges[:-1]).astype(np.float64)

    def split(self, tiling: list[Step], *, exact_counts: bool) -> list[Part]:
        """Summarise the outcomes of each payoff in `tiling`, which covers the whole axis."""
        edges, values = self.edges, self._floats[0]
        widths: NDArray[Any] = np.diff(edges) if exact_counts else self._floats[1]
        groups: dict[int, list[tuple[Floats, NDArray[Any], float]]] = {}
        first = 0
        for start, stop, payoff in tiling:
            last = int(edges.searchsorted(stop))
            beyond = edges.item(last) > stop
            trimmed = widths[first:last].copy()
            trimmed[0] = min(stop, edges.item(first + 1)) - start
            trimmed[-1] = stop - max(start, edges.item(last - 1))
            groups.setdefault(payoff, []).append((values[first:last], trimmed, stop - start))
            first = last - beyond
        return [Part(payoff, _summary(stretches)) for payoff, stretches in groups.items() if payoff != RULED_OUT]

    def split_weighted(self, tiling: list[Step], prior: Prior) -> list[Part]:
        tile_starts, _, payoffs = zip(*tiling, strict=True)
        edges = np.union1d(self.edges, tile_starts)
        starts = edges[:-1]
        values, masses = (
            self._floats[0][self.edges.searchsorted(starts, "right") - 1],
            prior.masses(starts, np.diff(edges)),
        )
        bounds = [*starts.searchsorted(tile_starts).tolist(), len(starts)]
        groups: dict[int, list[tuple[Floats, NDArray[Any], float]]] = {}
        for payoff, (first, last) in zip(payoffs, pairwise(bounds), strict=True):
            groups.setdefault(payoff, []).append(
                (values[first:last], masses[first:last], float(masses[first:last].sum()))
            )
        return [Part(payoff, _summary(stretches)) for payoff, stretches in groups.items() if payoff != RULED_OUT]


def _summary(stretches: list[tuple[Floats, NDArray[Any], float]]) -> Summary:
    if len(stretches) == 1:
        return Summary.of_levels(*stretches[0])
    values, widths, masses = zip(*stretches, strict=True)
    return Summary.of_levels(np.concatenate(values), np.concatenate(widths), sum(masses))
