"""The book of a range market, or of a named one."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.kinds.ranges import tree
from core.kinds.ranges.known import KnownSpans
from core.kinds.ranges.large_trees import build_large, purchase_by_descent
from core.kinds.ranges.line import Line, prior_masses
from core.kinds.ranges.pieces import Pieces
from core.kinds.ranges.security import RangeSecurity, Step
from core.kinds.ranges.summaries import summarise
from core.kinds.ranges.trace import Purchase
from core.makers.book import TOO_MANY_LOTS, Count, Part
from core.makers.rates import NO_RATES, Rates
from core.makers.rounding import scaled_lots
from core.makers.summary import Summary
from core.support.collector import collector_paused
from core.support.errors import MarketError
from core.support.lazy_attribute import lazy
from core.support.units import Lots

# One purchase on the tree costs about as much as building this many nodes afresh.
NODES_PER_PURCHASE = 100
# Up to this many pieces, one numpy pass over them all is quicker than a descent of the tree.
FEW_PIECES = 4096
# Weighing a piece by a prior makes that pass so many times dearer.
WEIGHING_COST = 16


class _Pending(NamedTuple):
    """A purchase that the flat pieces have not been given yet."""

    start: int
    stop: int
    lots: Lots
    earlier: "_Pending | Pieces"


class IntervalBook:
    """The lots sold on each outcome of a line. Its tree answers the oracle, and gives summaries in O(log k).

    The same pieces as flat arrays serve a small book, the paper's search, and a knife edge. A large book brings them
    up to date only when they are asked for.
    """

    def __init__(
        self,
        line: Line,
        rates: Rates,
        root: tree.Node,
        flat: Pieces | _Pending,
        latest: Purchase | None = None,
        known: KnownSpans | None = None,
    ) -> None:
        self.line, self.rates, self.known = line, rates, known
        self.root = root
        self.latest = latest
        """The last purchase on the tree, unless it was built in bulk since."""
        self._flat = flat

    @staticmethod
    def of_pieces(line: Line, rates: Rates, pieces: Pieces, known: KnownSpans | None = None) -> "IntervalBook":
        with collector_paused():
            if len(pieces.values) > FEW_PIECES:
                prior = None if rates is NO_RATES else line.prior  # An account's line may lack the latest names.
                return IntervalBook(line, rates, build_large(pieces, prior, rates), pieces, None, known)
            return IntervalBook(
                line, rates, tree.build(pieces.edges.tolist(), pieces.values.tolist()), pieces, None, known
            )

    @staticmethod
    def empty(line: Line, rates: Rates) -> "IntervalBook":
        return IntervalBook.of_pieces(line, rates, Pieces(np.array([0, line.extent], np.int64), np.zeros(1, np.int64)))

    @property
    def top(self) -> Lots:
        return self.root.max_val if self.known is None else self._extremes[0]

    @property
    def top_count(self) -> Count:
        has_first, has_last = (self._allows(end) and self.at(end) == self.top for end in (0, self.line.extent - 1))
        places = self.root.max_count if self.known is None else self._extremes[1]
        return self.line.counted(places, has_first=has_first, has_last=has_last)

    @property
    def bottom(self) -> Lots:
        return self.root.min_val if self.known is None else self._extremes[2]

    @property
    def floor(self) -> Lots:
        return self.root.min_val

    @lazy
    def _extremes(self) -> tuple[Lots, int, Lots]:
        assert self.known is not None
        return self.known.extremes(self.root, self.line.extent)

    def _allows(self, outcome: int) -> bool:
        return self.known is None or self.known.allows(outcome)

    @property
    def only_outcome(self) -> int | None:
        if self.known is None or len(self.known.spans) > 1:
            return None
        [(start, stop)] = self.known.spans
        count = self.line.counted(stop - start, has_first=start == 0, has_last=stop == self.line.extent)
        return stop - 1 if count == 1 else None

    @property
    def prior_left(self) -> float:
        starts, stops = np.array([(0, self.line.extent), *(self.known.spans if self.known else ())], np.int64).T
        whole, *left = prior_masses(self.line.prior, starts, stops - starts).tolist()
        return float(sum(left) / whole) if left else 1.0

    def given(self, security: RangeSecurity) -> "IntervalBook":
        return self.knowing((self.known or KnownSpans([(0, self.line.extent)])).within(security.spans))

    def knowing(self, known: KnownSpans | None) -> "IntervalBook":
        if known is self.known:
            return self
        return IntervalBook(self.line, self.rates, self.root, self._flat, self.latest, known)

    def scaled(self, factor: Fraction, rates: Rates) -> "IntervalBook":
        """Each piece is rounded on its own. What is ruled out stays as it is, since no limit watches it."""
        edges, values = self.pieces.edges, self.pieces.values
        if self.known is None:
            values = scaled_lots(values, factor)
        else:
            edges = np.union1d(edges, self.known.edges)
            values = values[self.pieces.edges.searchsorted(edges[:-1], "right") - 1]
            left = self.known.allowed(edges[:-1])
            values[left] = scaled_lots(values[left], factor)
        return IntervalBook.of_pieces(self.line, rates, Pieces(edges, values), self.known)

    def minus(self, other: "IntervalBook") -> "IntervalBook":
        edges, values = other.pieces.edges.tolist(), other.pieces.values
        pieces = self.pieces.add_many(edges[:-1], edges[1:], (-values).tolist())
        return IntervalBook.of_pieces(self.line, NO_RATES, pieces, self.known)

    @property
    def is_small(self) -> bool:
        return self.root.size <= (FEW_PIECES if self.line.prior is None else FEW_PIECES // WEIGHING_COST)

    @property
    def pieces(self) -> Pieces:
        flat, purchases = self._flat, []
        while isinstance(flat, _Pending):
            purchases.append(flat[:3])
            flat = flat.earlier
        if purchases:
            self._flat = flat = flat.add_many(*zip(*purchases, strict=True))
        return flat

    def on(self, line: Line, *, rebuilt: bool) -> "IntervalBook":
        """Put the same lots in the same places of another line. Rebuilding drops every cut that marks no change."""
        if rebuilt:
            return IntervalBook.of_pieces(line, self.rates, self.pieces.add_many([], [], []), self.known)
        if line is self.line:
            return self
        return IntervalBook(line, self.rates, self.root, self._flat, self.latest, self.known)

    def at(self, outcome: int) -> Lots:
        return tree.piece_at(self.root, outcome)[2]

    def add(self, purchases: Iterable[tuple[RangeSecurity, Lots]]) -> "IntervalBook":
        """Return the book after some purchases, made one at a time on the tree or, where quicker, in bulk."""
        starts, stops, amounts = [], [], []
        for security, lots in purchases:
            bundles = lots // security.bundle
            for start, stop, payoff in security.steps:
                starts.append(start)
                stops.append(stop)
                amounts.append(payoff * bundles)
        _refuse_overflow(starts, stops, amounts)
        if len(starts) > 2 + self.root.size // NODES_PER_PURCHASE:
            pieces = self.pieces.add_many(starts, stops, amounts)
            del starts, stops, amounts
            return IntervalBook.of_pieces(self.line, self.rates, pieces, self.known)
        root, flat, latest = self.root, self._flat, self.latest
        for start, stop, amount in zip(starts, stops, amounts, strict=True):
            latest = Purchase(root, start, stop, amount)
            if root.size <= FEW_PIECES:
                root = tree.purchase(*latest)
            else:
                root = purchase_by_descent(root, 0, self.line.extent, start, stop, amount)
            if isinstance(flat, Pieces) and root.size <= FEW_PIECES:
                flat = flat.add(start, stop, amount)
            else:
                flat = _Pending(start, stop, amount, flat)
        return IntervalBook(self.line, self.rates, root, flat, latest, self.known)

    def contents(self) -> Iterator[tuple[str, Lots]]:
        for key, width, value in tree.list_pieces(self.root):
            if value:
                yield self.line.covering([(key, key + width)]).text, value

    def summary(self, *, explicit: bool = False) -> Summary:
        return self._parts([(0, self.line.extent, 0)], explicit, eagerly=self.latest is None)[0].summary

    def split(self, security: RangeSecurity, *, explicit: bool = False) -> list[Part]:
        return self._parts(security.tiling(self.line.extent), explicit, eagerly=False)

    def list_levels(self, draws: int, generator: "np.random.Generator") -> tuple[Summary, bool]:
        return self.summary(explicit=True), True

    def for_rates(self, rates: Rates) -> "IntervalBook":
        """The tree's vectors hold only at this book's rates, so a book for other rates lists its levels."""
        return self if rates is self.rates else _ListingBook(self.line, rates, self.root, self.pieces, None, self.known)

    def _parts(self, tiling: list[Step], explicit: bool, *, eagerly: bool) -> list[Part]:
        prior = self.line.prior
        if self.known is not None:
            tiling = self.known.masked(tiling)
        if not (explicit or self.is_small):
            return summarise(self.root, tiling, prior, self.rates, eagerly=eagerly)
        if prior is None:
            return self.pieces.split(tiling, exact_counts=explicit)
        return self.pieces.split_weighted(tiling, prior)


class _ListingBook(IntervalBook):
    def _parts(self, tiling: list[Step], explicit: bool, *, eagerly: bool) -> list[Part]:
        return super()._parts(tiling, True, eagerly=False)


def _refuse_overflow(starts: list[int], stops: list[int], amounts: list[int]) -> None:
    """Refuse purchases whose total would wrap around 64 bits, and so might land on a plausible number."""
    if sum(map(abs, amounts)) < 2**62:
        return
    jumps = np.array(amounts + [-amount for amount in amounts], np.float64)
    if np.abs(np.cumsum(jumps[np.argsort(starts + stops, kind="stable")])).max() >= 2.0**62:
        raise MarketError(TOO_MANY_LOTS)
