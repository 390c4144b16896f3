"""What charts ask of the tree: one value for each column of pixels, at a cost that depends on the columns alone."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.ranges import summaries
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.line import prior_masses
from core.kinds.ranges.security import RangeSecurity
from core.kinds.ranges.tree import Node, Tree
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers
from core.support.lazy_attribute import lazy

STRETCHES_PER_ZOOM = 16


class Forecast(NamedTuple):
    """The market's probabilities for the columns of a chart."""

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
        walk = _Walk(edges, [*cuts, *(book.known.edges if book.known else ()), book.line.extent], levels_only)
        walk.visit(book.root, 0, book.line.extent, 0)
        self.starts, self._highs = np.array(walk.starts, np.int64), np.array(walk.highs, np.int64)
        self.widths = np.diff(self.starts, append=book.line.extent)
        self._subtrees, lows = np.array(walk.subtrees, np.int64).reshape(-1, 2).T
        self._lows = self._highs.copy()
        self._lows[self._subtrees] = lows
        self._prior, self._subtree_peaks = book.line.prior, walk.peaks
        self._tails = np.array(walk.tails)
        self._ruled_out = np.flatnonzero(~book.known.allowed(self.starts) if book.known else [])
        # Slices are what is left when the visible stretches are cut at the columns' edges.
        inside = self.starts[(self.starts > edges[0]) & (self.starts < edges[-1])]
        slices = np.sort(np.concatenate((self.edges, inside)), kind="stable")
        slices = slices[np.diff(slices, prepend=-1) > 0]
        self._slices = slices
        self._stretch_of_slice = self.starts.searchsorted(slices[:-1], "right") - 1
        self._first_slices = slices.searchsorted(self.edges[:-1])

    def highs(self) -> Integers:
        return np.maximum.reduceat(self._highs[self._stretch_of_slice], self._first_slices)

    def lows(self) -> Integers:
        return np.minimum.reduceat(self._lows[self._stretch_of_slice], self._first_slices)

    def forecast(self, maker: Maker, root: Root, purchase: tuple[RangeSecurity, int] | None = None) -> Forecast:
        """Price each column under `root`, which is the book's own or the one after `purchase`."""
        prices = self.prices(maker, root, purchase)
        stretches, first = self._stretch_of_slice, self._stretch_of_slice[0]
        shares = prior_masses(self._prior, self._slices[:-1], np.diff(self._slices)) / self._masses[stretches]
        mass = np.add.reduceat(prices[stretches] * shares, self._first_slices)
        before = prices[:first].sum() + prices[first] * self.share(first, self.edges[:1] - self.starts[first])[0]
        return Forecast(mass, before + np.cumsum(mass))

    def prices(self, maker: Maker, root: Root, purchase: tuple[RangeSecurity, int] | None = None) -> Floats:
        """Return the price of each stretch. A purchase's end points must have been among the cuts."""
        drops = root.top - self._highs
        if purchase is not None:
            security, bundles = purchase
            for start, stop, payoff in security.steps:
                drops[self.starts.searchsorted(start) : self.starts.searchsorted(stop)] -= payoff * bundles
        drops[self._ruled_out] = 0  # They may stand above the peak.
        weights = np.exp(maker.log_weights(root, drops))
        peaks = self._masses.astype(np.float64)
        peaks[self._subtrees] = self._subtree_peaks
        weights *= peaks
        if len(self._tails):
            subtrees = self._subtrees
            lowered = maker.rates.decays(drops[subtrees], int(drops.max()))
            lowered *= self._tails
            log_scale, tail_weights = maker.tail_weights(root)
            weights[subtrees] += math.exp(log_scale) * np.einsum("ij,j", lowered, tail_weights)
        weights[self._ruled_out] = 0
        weights /= weights.sum()
        return weights

    def share(self, stretch: int, widths: Integers) -> Floats:
        """Return the part of a stretch's prior weight that its first so many outcomes have."""
        shares: Floats = (
            prior_masses(self._prior, np.full(len(widths), self.starts[stretch]), widths) / self._masses[stretch]
        )
        return shares

    @lazy
    def _masses(self) -> NDArray[Any]:
        return prior_masses(self._prior, self.starts, self.widths)

    def is_piece(self, stretch: int) -> bool:
        return stretch not in self._subtrees


def column_edges(start: int, stop: int, columns: int) -> list[int]:
    """Divide a span into even columns of whole outcomes, with one outcome each when there are few enough."""
    columns = min(columns, stop - start)
    return [start + (stop - start) * column // columns for column in range(columns + 1)]


def quantiles(book: IntervalBook, maker: Maker, root: Root, fractions: Sequence[float]) -> list[int]:
    """Find the first outcome at which the cumulative price reaches each fraction, by surveying ever more closely."""

    def surveyed(start: int, stop: int) -> tuple[Survey, Floats]:
        survey = Survey(book, column_edges(start, stop, STRETCHES_PER_ZOOM))
        return survey, survey.prices(maker, root)

    def locate(fraction: float, survey: Survey, prices: Floats) -> int:
        while True:
            reached = np.cumsum(prices)
            stretch = min(int(reached.searchsorted(fraction)), len(prices) - 1)
            start, width = int(survey.starts[stretch]), int(survey.widths[stretch])
            if survey.is_piece(stretch):
                needed = 1 - (reached[stretch] - fraction) / prices[stretch]
                if book.line.prior is None:
                    return start + min(max(width - 1 - int((1 - needed) * width), 0), width - 1)
                return start + _fewest(survey, stretch, needed) - 1
            survey, prices = surveyed(start, start + width)

    whole = surveyed(0, book.line.extent)
    return [locate(fraction, *whole) for fraction in fractions]


def _fewest(survey: Survey, stretch: int, share: float) -> int:
    """Count how many of a stretch's first outcomes it takes to make up that share of it."""
    short, enough = 0, int(survey.widths[stretch])
    while enough - short > 1:
        tried = column_edges(short, enough, 4 * STRETCHES_PER_ZOOM)
        reached = min(int(survey.share(stretch, np.array(tried[1:])).searchsorted(share)), len(tried) - 2)
        short, enough = tried[reached : reached + 2]
    return enough


class _Walk:
    """Gathers a survey's stretches in order."""

    def __init__(self, edges: Sequence[int], cuts: list[int], levels_only: bool) -> None:
        self.starts: list[int] = []
        self.highs: list[int] = []
        self.subtrees: list[int] = []
        """Two numbers for each stretch that is a subtree: its place among the stretches, and its lowest level."""
        self.peaks: list[float] = []
        self.tails: list[Floats] = []
        self._first, self._last = edges[0], edges[-1]
        self._column = (edges[-1] - edges[0]) // (len(edges) - 1)
        self._cuts = sorted(set(cuts), reverse=True)
        self._levels_only = levels_only

    def visit(self, node: Node, start: int, stop: int, owed: int) -> None:
        cuts = self._cuts
        if start == cuts[-1]:
            cuts.pop()
        if stop <= cuts[-1]:
            is_unseen = stop - start <= self._column or stop <= self._first or start >= self._last
            if is_unseen and (self._levels_only or node.cached_tail is not None):
                self.subtrees += (len(self.starts), node.min_val + owed)
                self.starts.append(start)
                self.highs.append(node.max_val + owed)
                if not self._levels_only:
                    self.peaks.append(node.cached_tail[0])
                    self.tails.append(node.cached_tail[1])
                return
            if node.size < 2 * summaries.PIECES_PER_VECTOR:
                _list_pieces(node, owed, self.starts, self.highs)
                return
        piece_stop = node.key + node.width
        if node.left is not None:
            self.visit(node.left, start, node.key, owed + node.lazy_add)
        self.starts.append(node.key)
        self.highs.append(node.value + owed)
        while cuts[-1] < piece_stop:
            if (cut := cuts.pop()) > node.key:
                self.starts.append(cut)
                self.highs.append(node.value + owed)
        if node.right is not None:
            self.visit(node.right, piece_stop, stop, owed + node.lazy_add)


def _list_pieces(node: Tree, owed: int, starts: list[int], levels: list[int]) -> None:
    while node is not None:
        if node.left is not None:
            _list_pieces(node.left, owed + node.lazy_add, starts, levels)
        starts.append(node.key)
        levels.append(node.value + owed)
        owed += node.lazy_add
        node = node.right
