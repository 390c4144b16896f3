"""The book of a range market."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from core.collector import collector_paused
from core.errors import MarketError
from core.intervals import notation, tree
from core.intervals.axis import Axis
from core.intervals.pieces import Pieces
from core.intervals.security import RangeSecurity, Step
from core.intervals.summaries import summarise
from core.intervals.trace import Purchase
from core.pricing.book import TOO_MANY_LOTS, Part
from core.pricing.summary import Summary

# One purchase on the tree costs about as much as building this many nodes afresh.
NODES_PER_PURCHASE = 100
# Up to this many pieces, one numpy pass over them all is quicker than a descent of the tree.
FEW_PIECES = 4096


class _Pending(NamedTuple):
    """A purchase that the flat pieces have not been given yet."""

    start: int
    stop: int
    lots: int
    earlier: "_Pending | Pieces"


class IntervalBook:
    """The tree answers the oracle, and gives a large book's summaries in O(log k).

    The same pieces as flat arrays serve a small book, the paper's search, and a knife edge. A large book brings them
    up to date only when they are asked for.
    """

    def __init__(self, axis: Axis, root: tree.Node, flat: Pieces | _Pending, latest: Purchase | None = None) -> None:
        self.axis = axis
        self.root = root
        self.latest = latest
        """The last purchase on the tree, unless it was built in bulk since."""
        self._flat = flat

    @staticmethod
    def of_pieces(axis: Axis, pieces: Pieces) -> "IntervalBook":
        with collector_paused():
            return IntervalBook(axis, tree.build(pieces.edges.tolist(), pieces.values.tolist()), pieces)

    @staticmethod
    def empty(axis: Axis) -> "IntervalBook":
        return IntervalBook.of_pieces(axis, Pieces(np.array([0, axis.size], np.int64), np.zeros(1, np.int64)))

    @property
    def top(self) -> int:
        return self.root.max_val

    @property
    def top_count(self) -> int:
        return self.root.max_count

    @property
    def bottom(self) -> int:
        return self.root.min_val

    @property
    def is_small(self) -> bool:
        return self.root.size <= FEW_PIECES

    @property
    def pieces(self) -> Pieces:
        flat, purchases = self._flat, []
        while isinstance(flat, _Pending):
            purchases.append(flat[:3])
            flat = flat.earlier
        if purchases:
            self._flat = flat = flat.add_many(*zip(*purchases, strict=True))
        return flat

    def at(self, outcome: int) -> int:
        return tree.piece_at(self.root, outcome)[2]

    def add(self, purchases: Iterable[tuple[RangeSecurity, int]]) -> "IntervalBook":
        """One purchase at a time on the tree, or a bulk build where that is quicker."""
        starts, stops, amounts = [], [], []
        for security, lots in purchases:
            bundles = lots // security.bundle
            for start, stop, payoff in security.steps:
                starts.append(start)
                stops.append(stop)
                amounts.append(payoff * bundles)
        _refuse_overflow(starts, stops, amounts)
        if len(starts) > 2 + self.root.size // NODES_PER_PURCHASE:
            return IntervalBook.of_pieces(self.axis, self.pieces.add_many(starts, stops, amounts))
        root, flat, latest = self.root, self._flat, self.latest
        for start, stop, amount in zip(starts, stops, amounts, strict=True):
            latest = Purchase(root, start, stop, amount)
            root = tree.purchase(*latest)
            if isinstance(flat, Pieces) and root.size <= FEW_PIECES:
                flat = flat.add(start, stop, amount)
            else:
                flat = _Pending(start, stop, amount, flat)
        return IntervalBook(self.axis, root, flat, latest)

    def contents(self) -> Iterator[tuple[str, int]]:
        for key, width, value in tree.pieces(self.root):
            if value:
                yield notation.covering([(key, key + width)], self.axis).text, value

    def summary(self, *, explicit: bool = False) -> Summary:
        return self._parts([(0, self.axis.size, 0)], explicit, eagerly=self.latest is None)[0].summary

    def split(self, security: RangeSecurity, *, explicit: bool = False) -> list[Part]:
        return self._parts(security.tiling(self.axis.size), explicit, eagerly=False)

    def _parts(self, tiling: list[Step], explicit: bool, *, eagerly: bool) -> list[Part]:
        if explicit or self.is_small:
            return self.pieces.split(tiling, exact_counts=explicit)
        return summarise(self.root, tiling, eagerly=eagerly)


def _refuse_overflow(starts: list[int], stops: list[int], amounts: list[int]) -> None:
    """Thousands of huge purchases could wrap 64 bits and land on a plausible total; floats show when they would."""
    if sum(map(abs, amounts)) < 2**62:
        return
    jumps = np.array(amounts + [-amount for amount in amounts], np.float64)
    if np.abs(np.cumsum(jumps[np.argsort(starts + stops, kind="stable")])).max() >= 2.0**62:
        raise MarketError(TOO_MANY_LOTS)
