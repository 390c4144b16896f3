"""Summaries of any range in O(log k), from vectors cached on the tree's larger subtrees.

Say a subtree has pieces with 9, 4 and 4 lots sold. It caches the mass at its peak of 9, and the tail of the two pieces
that lie 5 below it. A range that covers the whole subtree takes those as they are, without visiting a piece, and any
range is covered by O(log k) whole subtrees and single pieces.

A node's `cached_tail` is measured down from its own `max_val`, so a lazy add leaves it valid. Nodes never change, so
nothing else can make it stale: a purchase only makes new nodes, which get their vectors when they are first needed.
"""

from bisect import bisect_left
from functools import cache
from operator import sub

import numpy as np

from core.kinds.ranges.known import RULED_OUT
from core.kinds.ranges.large_trees import Block
from core.kinds.ranges.line import Prior
from core.kinds.ranges.security import Step
from core.kinds.ranges.tree import Node, Tree
from core.makers.book import Part
from core.makers.rates import Floats, Rates
from core.makers.summary import Summary

PIECES_PER_VECTOR = 24
"""Smaller subtrees are listed piece by piece. A vector on every node would take gigabytes."""
VECTOR_COST = 4
"""Making a vector costs about as much as gathering this many."""


class SummaryBuilder:
    """Gathers part of the axis for one summary, as single pieces and as whole subtrees that have a vector."""

    __slots__ = ("caching_threshold", "keys", "levels", "mass", "peaks", "prior", "rates", "tails", "tops", "widths")

    def __init__(self, caching_threshold: int, prior: Prior | None, rates: Rates) -> None:
        self.caching_threshold, self.prior, self.rates = caching_threshold, prior, rates
        self.keys: list[int] = []
        self.levels: list[int] = []
        self.widths: list[int] = []
        self.tops: list[int] = []
        self.peaks: list[float] = []
        self.tails: list[Floats] = []
        self.mass = 0

    def take(self, node: Node, owed: int) -> None:
        """Add a whole subtree, whose ancestors owe it `owed` lots."""
        if node.cached_tail is None and type(node) is Block:
            (edges, levels), pieces_before = node.listed(owed), len(self.levels)
            self.keys += edges[:-1]
            self.widths += map(sub, edges[1:], edges)
            self.levels += levels
            node.cached_tail = self._fold(node, owed, pieces_before, len(self.tails))
        if node.cached_tail is None:
            if node.size < PIECES_PER_VECTOR:
                _list_pieces(node, owed, self.keys, self.widths, self.levels)
                return
            pieces_before, vectors_before = len(self.levels), len(self.tails)
            self.levels.append(node.value + owed)
            self.keys.append(node.key)
            self.widths.append(node.width)
            if node.left is not None:
                self.take(node.left, owed + node.lazy_add)
            if node.right is not None:
                self.take(node.right, owed + node.lazy_add)
            # The next purchase may replace this node, so it gets a vector only once going without has cost as much.
            node.uncached_cost += len(self.tails) - vectors_before
            if node.uncached_cost < self.caching_threshold and len(self.levels) - pieces_before < PIECES_PER_VECTOR:
                return
            node.cached_tail = self._fold(node, owed, pieces_before, vectors_before)
        self.tops.append(node.max_val + owed)
        self.peaks.append(node.cached_tail[0])
        self.tails.append(node.cached_tail[1])

    def _masses(self, first_piece: int) -> list[float]:
        if self.prior is None:
            return self.widths[first_piece:]  # type: ignore[return-value]
        runs = (np.array(own[first_piece:], np.int64) for own in (self.keys, self.widths))
        return self.prior.masses(*runs).tolist()  # type: ignore[no-any-return]

    def _fold(self, node: Node, owed: int, first_piece: int, first_vector: int) -> tuple[float, Floats]:
        """Remove everything gathered from those two places on, which is all of `node`, and fold it up."""
        drops = node.max_val + owed - np.array(self.tops[first_vector:] + self.levels[first_piece:], np.int64)
        masses = np.array(self.peaks[first_vector:] + self._masses(first_piece), np.float64)
        peak = node.max_count if self.prior is None else float(masses[drops == 0].sum())
        tails = self.tails[first_vector:]
        del self.keys[first_piece:], self.levels[first_piece:], self.widths[first_piece:]
        del self.tops[first_vector:], self.peaks[first_vector:], self.tails[first_vector:]
        masses *= np.sign(drops)  # The peak is no part of a tail.
        shifts = self.rates.decays(drops, node.max_val - node.min_val)
        tail: Floats = masses.dot(shifts)
        if tails:
            tail += _shifted_sum(shifts[: len(tails)], tails)
        return peak, tail

    def summary(self) -> Summary:
        """Single pieces and the subtrees' peaks stay as explicit levels; only the vectors are added up."""
        levels, masses = self.tops + self.levels, self.peaks + self._masses(0)
        top, tail = max(levels), None
        peak: float = 0
        if self.tails:
            lowered = [top - own for own in self.tops]
            tail = _shifted_sum(self.rates.decays(np.array(lowered, np.int64), max(lowered)), self.tails)
        while top in levels:
            peak += masses.pop(at := levels.index(top))
            del levels[at]
        drops = float(top) - np.array(levels, np.float64)
        mass = self.mass if self.prior is None else peak + sum(masses) + (0 if tail is None else tail.item(0))
        return Summary(top, peak, mass, drops, np.array(masses, np.float64), tail)


class _Skipper(SummaryBuilder):
    """Stands for what news has ruled out. It takes no subtree, and is never summarised."""

    __slots__ = ()

    def take(self, node: Node, owed: int) -> None:
        pass


def _shifted_sum(shifts: Floats, tails: list[Floats]) -> Floats:
    """Add up the tails, each multiplied by its row of `shifts`, which is overwritten."""
    shifts *= np.concatenate(tails).reshape(shifts.shape)
    total: Floats = _ones(len(tails)).dot(shifts)  # Several times quicker than sum, on arrays this small.
    return total


@cache
def _ones(length: int) -> Floats:
    return np.ones(length)


def _list_pieces(node: Tree, owed: int, keys: list[int], widths: list[int], levels: list[int]) -> None:
    while node is not None:
        levels.append(node.value + owed)
        keys.append(node.key)
        widths.append(node.width)
        owed += node.lazy_add
        if node.left is not None:
            _list_pieces(node.left, owed, keys, widths, levels)
        node = node.right


def summarise(root: Node, tiling: list[Step], prior: Prior | None, rates: Rates, *, eagerly: bool) -> list[Part]:
    """Summarise the outcomes of each payoff in `tiling`, which covers the whole axis, in a single descent.

    `eagerly` gives every large subtree its vector at once, which suits a tree that has just been built.
    """
    groups: dict[int, SummaryBuilder] = {}
    tiles = []
    for start, stop, payoff in reversed(tiling):
        group = groups.get(payoff) or groups.setdefault(
            payoff, (_Skipper if payoff == RULED_OUT else SummaryBuilder)(0 if eagerly else VECTOR_COST, prior, rates)
        )
        group.mass += stop - start
        tiles.append((stop, group))
    _visit(root, tiling[-1][1], 0, tiles)
    return [Part(payoff, gathered.summary()) for payoff, gathered in groups.items() if payoff != RULED_OUT]


def _visit(node: Node, stop: int, owed: int, tiles: list[tuple[int, SummaryBuilder]]) -> None:
    """Share out a subtree that ends at `stop`. Tiles are popped as they are passed, so it begins in the last one."""
    edge, group = tiles[-1]
    if stop <= edge:
        group.take(node, owed)
        return
    if type(node) is Block:
        _share_out(*node.listed(owed), tiles)
        return
    if node.left is not None:
        _visit(node.left, node.key, owed + node.lazy_add, tiles)
        edge, group = tiles[-1]
    reached, piece_stop = node.key, node.key + node.width
    while edge <= piece_stop and edge < stop:
        if reached < edge:
            group.levels.append(node.value + owed)
            group.keys.append(reached)
            group.widths.append(edge - reached)
        reached = tiles.pop()[0]
        edge, group = tiles[-1]
    if reached < piece_stop:
        group.levels.append(node.value + owed)
        group.keys.append(reached)
        group.widths.append(piece_stop - reached)
    if node.right is not None:
        _visit(node.right, stop, owed + node.lazy_add, tiles)


def _share_out(edges: list[int], levels: list[int], tiles: list[tuple[int, SummaryBuilder]]) -> None:
    """Share out listed pieces among the tiles, as `_visit` does a subtree."""
    first, reached = 0, edges[0]
    while True:
        edge, group = tiles[-1]
        if reached < (stop := min(edge, edges[-1])):
            last = bisect_left(edges, stop)
            keys = [reached, *edges[first + 1 : last]]
            group.keys += keys
            group.widths += map(sub, [*keys[1:], stop], keys)
            group.levels += levels[first:last]
            first, reached = last - (edges[last] > stop), stop
        if stop == edges[-1]:
            return
        tiles.pop()
