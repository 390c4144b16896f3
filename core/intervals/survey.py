"""What charts ask of the tree: one value for each column of pixels, at a cost that depends on the columns alone."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.intervals import summaries
from core.intervals.book import IntervalBook
from core.intervals.security import RangeSecurity
from core.intervals.tree import Node, Tree
from core.pricing.quadrature import RECIPROCAL_WEIGHTS, decay, decays
from core.pricing.solver import Root
from core.pricing.summary import Floats, Integers

STRETCHES_PER_ZOOM = 16


class Forecast(NamedTuple):
    mass: Floats
    """The probability of each column."""
    cumulative: Floats
    """The probability of each column and of everything before it."""


class Survey:
    """The whole axis as stretches, each a single piece or a subtree that is off screen or narrower than a column.

    A subtree counts in both columns that it touches, so a spike may be drawn a pixel too wide but is never lost.
    """

    def __init__(
        self, book: IntervalBook, edges: Sequence[int], *, cuts: Sequence[int] = (), levels_only: bool = False
    ) -> None:
        """`edges` bound the columns. No stretch straddles any of `cuts`. With `levels_only` there is no forecast."""
        self.edges = np.array(edges, np.int64)
        starts, highs, subtrees, tails = _stretches(book, edges, sorted(cuts), levels_only)
        self.starts, self._highs = np.array(starts, np.int64), np.array(highs, np.int64)
        self.widths = np.diff(self.starts, append=book.axis.size)
        self._subtrees, lows, peaks = np.array(subtrees, np.int64).reshape(-1, 3).T
        self._lows, self._peaks = self._highs.copy(), self.widths.copy()
        self._lows[self._subtrees], self._peaks[self._subtrees] = lows, peaks
        self._tails = np.array(tails)
        # Slices are what is left when the visible stretches are cut at the columns' edges.
        inside = self.starts[(self.starts > edges[0]) & (self.starts < edges[-1])]
        slices = np.sort(np.concatenate((self.edges, inside)), kind="stable")
        slices = slices[np.diff(slices, prepend=-1) > 0]
        self._slice_widths = np.diff(slices)
        self._stretch_of_slice = self.starts.searchsorted(slices[:-1], "right") - 1
        self._first_slices = slices.searchsorted(self.edges[:-1])

    def highs(self) -> Integers:
        return np.maximum.reduceat(self._highs[self._stretch_of_slice], self._first_slices)

    def lows(self) -> Integers:
        return np.minimum.reduceat(self._lows[self._stretch_of_slice], self._first_slices)

    def forecast(self, root: Root, purchase: tuple[RangeSecurity, int] | None = None) -> Forecast:
        """Prices under `root`: the book's own, or the one after buying so many bundles of a security."""
        prices = self.prices(root, purchase)
        densities = prices / self.widths
        mass = np.add.reduceat(densities[self._stretch_of_slice] * self._slice_widths, self._first_slices)
        first = self._stretch_of_slice[0]
        before = prices[:first].sum() + densities[first] * (self.edges[0] - self.starts[first])
        return Forecast(mass, before + np.cumsum(mass))

    def prices(self, root: Root, purchase: tuple[RangeSecurity, int] | None = None) -> Floats:
        """Of each stretch. A purchase's end points must have been among the cuts."""
        drops = root.top - self._highs
        if purchase is not None:
            security, bundles = purchase
            for start, stop, payoff in security.steps:
                drops[self.starts.searchsorted(start) : self.starts.searchsorted(stop)] -= payoff * bundles
        weights: Floats = np.divide(root.gap, root.gap + drops, out=np.ones(len(drops)), where=drops > 0)
        weights *= self._peaks
        if len(self._tails):
            subtrees = self._subtrees
            lowered = decays(drops[subtrees], int(drops.max()))
            lowered *= self._tails
            weights[subtrees] += root.gap * np.einsum("ij,j", lowered, decay(root.gap) * RECIPROCAL_WEIGHTS)
        weights /= weights.sum()
        return weights

    def is_piece(self, stretch: int) -> bool:
        return stretch not in self._subtrees


def column_edges(start: int, stop: int, columns: int) -> list[int]:
    """Even columns of whole outcomes: one outcome each when there are few enough."""
    columns = min(columns, stop - start)
    return [start + (stop - start) * column // columns for column in range(columns + 1)]


def quantiles(book: IntervalBook, root: Root, fractions: Sequence[float]) -> list[int]:
    """The first outcome at which the cumulative price reaches each fraction, by surveying ever more closely."""

    def surveyed(start: int, stop: int) -> tuple[Survey, Floats]:
        survey = Survey(book, column_edges(start, stop, STRETCHES_PER_ZOOM))
        return survey, survey.prices(root)

    def locate(fraction: float, survey: Survey, prices: Floats) -> int:
        while True:
            reached = np.cumsum(prices)
            stretch = min(int(reached.searchsorted(fraction)), len(prices) - 1)
            start, width = int(survey.starts[stretch]), int(survey.widths[stretch])
            if survey.is_piece(stretch):
                unneeded = int((reached[stretch] - fraction) / prices[stretch] * width)
                return start + min(max(width - 1 - unneeded, 0), width - 1)
            survey, prices = surveyed(start, start + width)

    whole = surveyed(0, book.axis.size)
    return [locate(fraction, *whole) for fraction in fractions]


def _stretches(
    book: IntervalBook, edges: Sequence[int], cuts: list[int], levels_only: bool
) -> tuple[list[int], list[int], list[int], list[Floats]]:
    """Each stretch's start and highest level; each subtree's place among them, lowest level and peak; their vectors."""
    first, last = edges[0], edges[-1]
    column = (last - first) // (len(edges) - 1)
    cuts = [*cuts, book.axis.size]
    next_cut = cuts[bisect_right(cuts, 0)]
    starts: list[int] = []
    highs: list[int] = []
    subtrees: list[int] = []
    tails: list[Floats] = []

    def list_pieces(node: Tree, owed: int) -> None:
        while node is not None:
            if node.left is not None:
                list_pieces(node.left, owed + node.lazy_add)
            starts.append(node.key)
            highs.append(node.value + owed)
            owed += node.lazy_add
            node = node.right

    def visit(node: Node, start: int, stop: int, owed: int) -> None:
        nonlocal next_cut
        if start == next_cut:
            next_cut = cuts[bisect_right(cuts, start)]
        if stop <= next_cut:
            if (levels_only or node.tail is not None) and (stop - start <= column or stop <= first or start >= last):
                subtrees.extend((len(starts), node.min_val + owed, node.max_count))
                starts.append(start)
                highs.append(node.max_val + owed)
                if not levels_only:
                    tails.append(node.tail)
                return
            if node.size < 2 * summaries.PIECES_PER_VECTOR:
                list_pieces(node, owed)
                return
        key, piece_stop = node.key, node.key + node.width
        if node.left is not None:
            visit(node.left, start, key, owed + node.lazy_add)
        starts.append(key)
        highs.append(node.value + owed)
        while next_cut < piece_stop:
            if key < next_cut:
                starts.append(next_cut)
                highs.append(node.value + owed)
            next_cut = cuts[bisect_right(cuts, next_cut)]
        if node.right is not None:
            visit(node.right, piece_stop, stop, owed + node.lazy_add)

    visit(book.root, 0, book.axis.size, 0)
    del visit, list_pieces  # Each refers to itself, which would leave these lists to the cycle collector.
    return starts, highs, subtrees, tails
