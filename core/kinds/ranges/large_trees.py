"""Short cuts for a tree of many pieces. They give trees that `tree.py` works on like any other.

Most of a large tree's nodes are near its leaves, and nothing ever visits most of those. So a bulk build stops at blocks
of a few dozen pieces, and works out the tails that `summaries.py` caches a whole level of the tree at a time.
"""

from typing import TYPE_CHECKING, cast

import numpy as np

from core.kinds.ranges.line import Prior, prior_masses
from core.kinds.ranges.pieces import Pieces
from core.kinds.ranges.tree import Node, Tree, build, join, with_lazy_add
from core.makers.rates import Floats, Integers, Rates
from core.support.interruption import checkpoint
from core.support.units import Lots

LARGEST_BLOCK = 64
ROWS_AT_ONCE = 16
"""Rows are folded a few at a time, so that their decays stay in the processor's cache."""


class Block(Node):
    """A subtree whose nodes are made from the flat pieces only when someone goes down into it."""

    __slots__ = ("_first", "_pieces")

    def __init__(self, pieces: Pieces, first: int, size: int, top: Lots, top_count: int, bottom: Lots) -> None:
        self._pieces, self._first, middle = pieces, first, first + size // 2
        self.key, self.value = pieces.edges.item(middle), pieces.values.item(middle)
        self.width, self.size, self.height = pieces.edges.item(middle + 1) - self.key, size, size.bit_length()
        self.max_val, self.max_count, self.min_val = top, top_count, bottom
        self.lazy_add, self.cached_tail, self.uncached_cost = 0, None, 0

    def listed(self, owed: Lots) -> tuple[list[int], list[Lots]]:
        """Return the edges and levels of the block's pieces, given the lots that its ancestors owe it."""
        own = self._own(owed)
        return own.edges.tolist(), own.values.tolist()

    def with_lazy_add(self, lots: Lots) -> "Block":
        copy = Block(self._pieces, self._first, self.size, self.max_val + lots, self.max_count, self.min_val + lots)
        copy.lazy_add, copy.value, copy.cached_tail = self.lazy_add + lots, self.value + lots, self.cached_tail
        return copy

    def purchased(self, start: int, stop: int, lots: Lots) -> "Block":
        pieces = self._own(0).add(start, stop, lots)
        top = int(pieces.values.max())
        count = int((pieces.edges[1:] - pieces.edges[:-1])[pieces.values == top].sum())
        return Block(pieces, 0, len(pieces.values), top, count, int(pieces.values.min()))

    def _own(self, owed: Lots) -> Pieces:
        first, stop = self._first, self._first + self.size
        return Pieces(self._pieces.edges[first : stop + 1], self._pieces.values[first:stop] + (self.lazy_add + owed))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Node | None:
            """Python calls this only while `left` and `right` have not been set."""
            if name not in ("left", "right"):
                raise AttributeError(name)
            whole = build(*self.listed(-self.lazy_add))
            self.left, self.right = whole.left, whole.right
            return getattr(whole, name)


def build_large(pieces: Pieces, prior: Prior | None, rates: Rates) -> Node:
    """Build a tree of the shape that `tree.build` gives, with blocks for leaves and every tail cached."""
    values, widths = pieces.values, np.diff(pieces.edges)
    masses = prior_masses(prior, pieces.edges[:-1], widths).astype(np.float64)
    firsts, stops, pivots_by_level = np.array([0]), np.array([len(values)]), []
    while (stops - firsts).max() > LARGEST_BLOCK:
        pivots_by_level.append(pivots := (firsts + stops) // 2)
        firsts, stops = np.column_stack((firsts, pivots + 1)).ravel(), np.column_stack((pivots, stops)).ravel()

    nodes, tops, peaks, tails = _blocks(pieces, masses, firsts, stops, rates)
    while True:
        for node, peak, tail in zip(nodes, peaks.tolist(), tails, strict=True):
            node.cached_tail = node.max_count if prior is None else peak, tail
        if not pivots_by_level:
            return nodes[0]
        pivots = pivots_by_level.pop()
        middles = (column[pivots].tolist() for column in (pieces.edges, widths, values))
        nodes = list(map(Node, nodes[::2], *middles, nodes[1::2]))
        levels, weights = (
            np.column_stack((below[::2], below[1::2], own[pivots])) for below, own in ((tops, values), (peaks, masses))
        )
        tops, peaks, tails = _folded(levels, weights, tails.reshape(len(nodes), 2, -1), rates)


def _blocks(
    pieces: Pieces, masses: Floats, firsts: Integers, stops: Integers, rates: Rates
) -> tuple[list[Node], Integers, Floats, Floats]:
    """Make the blocks, with their tops, peaks and tails. Each is a row of a table, padded with massless pieces."""
    places = np.minimum(firsts[:, None] + np.arange((stops - firsts).max()), stops[:, None] - 1)
    levels, is_own = pieces.values[places], np.diff(places, prepend=-1) > 0
    counts = np.diff(pieces.edges)[places].sum(1, where=is_own & (levels == levels.max(1, keepdims=True)))
    tops, peaks, tails = _folded(levels, masses[places] * is_own, None, rates)
    columns = (column.tolist() for column in (firsts, stops - firsts, tops, counts, levels.min(1)))
    return [Block(pieces, *facts) for facts in zip(*columns, strict=True)], tops, peaks, tails


def _folded(levels: Integers, masses: Floats, tails: Floats | None, rates: Rates) -> tuple[Integers, Floats, Floats]:
    """Return the top, the peak and the tail of each row of levels. `tails` hang from each row's first two."""
    tops, folded = levels.max(1), np.empty((len(levels), len(rates)))
    peaks = masses.sum(1, where=levels == tops[:, None])
    for first in range(0, len(levels), ROWS_AT_ONCE):
        checkpoint()
        rows = slice(first, first + ROWS_AT_ONCE)
        drops = tops[rows, None] - levels[rows]
        decays = rates.decays(drops, int(drops.max()))
        folded[rows] = ((masses[rows] * (drops > 0))[:, None] @ decays)[:, 0]
        if tails is not None:
            folded[rows] += (decays[:, :2] * tails[rows]).sum(1)
    return tops, peaks, folded


def purchase_by_descent(node: Node, low: int, high: int, start: int, stop: int, lots: Lots) -> Node:
    """Give the same pieces as `tree.purchase` would, on a subtree that runs from `low` up to `high`.

    It goes down to each end point once, with no split or merge, so far fewer nodes lose their cached tails.
    """
    if start <= low and high <= stop:
        return cast(Node, _owing(node, lots))
    if type(node) is Block and node.size < 2 * LARGEST_BLOCK:
        return node.purchased(max(start, low), min(stop, high), lots)
    left, right = _owing(node.left, node.lazy_add), _owing(node.right, node.lazy_add)
    key, end, value = node.key, node.key + node.width, node.value
    if left is not None and start < key:
        left = purchase_by_descent(left, low, key, start, stop, lots)
    if right is not None and stop > end:
        right = purchase_by_descent(right, end, high, start, stop, lots)
    if stop <= key or start >= end:
        return join(left, key, node.width, value, right)
    if key < start:
        left, key = join(left, key, start - key, value, None), start
    if stop < end:
        right, end = join(None, stop, end - stop, value, right), stop
    return join(left, key, end - key, value + lots, right)


def _owing(node: Tree, lots: Lots) -> Tree:
    if not lots:
        return node
    return node.with_lazy_add(lots) if type(node) is Block else with_lazy_add(node, lots)
