"""Disjoint sets of outcomes side by side, and the parts that a security makes of them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.events.elimination import Peak
from core.makers.book import Part
from core.makers.rates import Abridgement, Floats, Integers
from core.makers.summary import Summary


class Split(NamedTuple):
    """The outcomes of a book, grouped by what a formula pays."""

    parts: list[Part]
    peaks: list[Peak]


class OutcomeSets(NamedTuple):
    """Sets that share out the outcomes of a book. Each has one row in every array."""

    tops: Integers
    counts: NDArray[Any]
    """The number of outcomes at each top, leaving out the `unused` events."""
    vectors: Floats
    """Each set's vector at the rates of `abridgement.with_peak`."""
    abridgement: Abridgement
    unused: int = 0

    def split(self, pays: NDArray[Any]) -> Split:
        """Take together the sets in which a formula pays 0, and those in which it pays 1."""
        payoffs, tops, counts, vectors = [], [], [], []
        for payoff in (0, 1):
            if len(rows := (pays == payoff).nonzero()[0]):
                levels = self.tops[rows]
                drops = (top := int(levels.max())) - levels
                terms = self.abridgement.with_peak.decays(drops, int(drops.max())) * self.vectors.take(rows, 0)
                payoffs.append(payoff)
                tops.append(top)
                counts.append(self.counts[rows[drops == 0]].sum())
                # Only along a contiguous axis does numpy add in pairs, which keeps thousands of sets accurate.
                vectors.append(terms.T.copy().sum(1))
        return self._labelled(payoffs, tops, counts, np.array(vectors))

    def each(self, payoffs: list[int]) -> Split:
        """Make a part of each set, with its own payoff."""
        return self._labelled(payoffs, self.tops.tolist(), self.counts, self.vectors)

    def _labelled(self, payoffs: list[int], tops: list[int], counts: Iterable[Any], vectors: Floats) -> Split:
        masses, whole = vectors[:, -1].tolist(), self.abridgement.restored(vectors[:, :-1])
        peaks = [
            Peak(top, mass, int(count) << self.unused) for top, mass, count in zip(tops, masses, counts, strict=True)
        ]
        parts = [
            Part(payoff, Summary.of_vector(peak.top, peak.mass, vector))
            for payoff, peak, vector in zip(payoffs, peaks, whole, strict=True)
        ]
        return Split(parts, peaks)
