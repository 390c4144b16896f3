"""Summaries of any range in O(log k), from vectors cached on the tree's larger subtrees.

A node's `tail` is measured down from its own `max_val`, so a lazy add leaves it valid. Nodes never change, so nothing
else can make it stale: a purchase only makes new nodes, which get their vectors when they are first needed.
"""

from collections import defaultdict

import numpy as np

from core.intervals.security import Step
from core.intervals.tree import Node
from core.pricing.book import Part
from core.pricing.quadrature import decays
from core.pricing.summary import Floats, Summary

# A subtree gets a vector once that replaces this many pieces, or this many smaller vectors. Lower numbers make a quote
# quicker, at the price of memory and of more vectors to remake after each purchase.
PIECES_PER_VECTOR = 48
VECTORS_PER_VECTOR = 4


class Gathered:
    """Part of the axis, as single pieces and as whole subtrees that have a vector."""

    __slots__ = ("levels", "mass", "peaks", "tails", "tops", "widths")

    def __init__(self) -> None:
        self.levels: list[int] = []
        self.widths: list[int] = []
        self.tops: list[int] = []
        self.peaks: list[int] = []
        self.tails: list[Floats] = []
        self.mass = 0

    def take(self, node: Node, owed: int) -> None:
        """Add a whole subtree, whose ancestors owe it `owed` lots."""
        if node.tail is None:
            pieces_before, vectors_before = len(self.levels), len(self.tails)
            self.levels.append(node.value + owed)
            self.widths.append(node.width)
            if node.left is not None:
                self.take(node.left, owed + node.lazy_add)
            if node.right is not None:
                self.take(node.right, owed + node.lazy_add)
            few_pieces = len(self.levels) - pieces_before < PIECES_PER_VECTOR
            if few_pieces and len(self.tails) - vectors_before < VECTORS_PER_VECTOR:
                return
            node.tail = self._fold(node.max_val + owed, pieces_before, vectors_before)
        self.tops.append(node.max_val + owed)
        self.peaks.append(node.max_count)
        self.tails.append(node.tail)

    def _fold(self, top: int, first_piece: int, first_vector: int) -> Floats:
        """Remove everything gathered from those two places on, and return it as one vector."""
        levels = self.tops[first_vector:] + self.levels[first_piece:]
        masses = self.peaks[first_vector:] + self.widths[first_piece:]
        tails = self.tails[first_vector:]
        del self.levels[first_piece:], self.widths[first_piece:]
        del self.tops[first_vector:], self.peaks[first_vector:], self.tails[first_vector:]
        depths = top - np.array(levels, np.float64)
        shifts = decays(depths)
        tail: Floats = (np.array(masses, np.float64) * np.sign(depths)) @ shifts
        if tails:
            tail += np.einsum("ij,ij->j", shifts[: len(tails)], np.array(tails))
        return tail

    def summary(self) -> Summary:
        """Single pieces and the subtrees' peaks stay as explicit levels; only the vectors are added up."""
        levels, masses = self.tops + self.levels, self.peaks + self.widths
        top = max(levels)
        depths = top - np.array(levels, np.float64)
        tail = None
        if self.tails:
            tail = np.einsum("ij,ij->j", decays(depths[: len(self.tails)]), np.array(self.tails))
        peak = 0
        for _ in range(levels.count(top)):
            peak += masses.pop(at := levels.index(top))
            del levels[at]
        return Summary(top, peak, self.mass, depths[depths > 0], np.array(masses, np.int64), tail)


def summarise(root: Node, tiling: list[Step]) -> list[Part]:
    """One summary for each payoff, in a single descent. `tiling` covers the whole axis."""
    groups: dict[int, Gathered] = defaultdict(Gathered)
    for start, stop, payoff in tiling:
        groups[payoff].mass += stop - start
    tiles = iter([(stop, groups[payoff]) for _, stop, payoff in tiling])
    edge, group = next(tiles)

    def visit(node: Node, stop: int, owed: int) -> None:
        """In order, so that `group` is always the tile in which this subtree begins. The subtree ends at `stop`."""
        nonlocal edge, group
        if stop <= edge:
            group.take(node, owed)
            return
        if node.left is not None:
            visit(node.left, node.key, owed + node.lazy_add)
        reached, piece_stop = node.key, node.key + node.width
        while True:
            if reached == edge < stop:
                edge, group = next(tiles)
            if reached == piece_stop:
                break
            cut = min(edge, piece_stop)
            group.levels.append(node.value + owed)
            group.widths.append(cut - reached)
            reached = cut
        if node.right is not None:
            visit(node.right, stop, owed + node.lazy_add)

    visit(root, tiling[-1][1], 0)
    return [Part(payoff, gathered.summary()) for payoff, gathered in groups.items()]
