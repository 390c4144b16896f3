"""All that a maker needs to know about a set of outcomes, however many there are.

Say three outcomes have 7, 7 and 4 lots sold. Their summary is a top of 7, a mass of 2 at that peak, and a mass of 1 at
a drop of 3 below it. Buying 5 of all three moves the top to 12 and changes nothing else.

Where the levels are too many to list, they are folded into a tail: for each of the maker's rates t, the sum of
`mass * exp(-t * drop)`. Here that is `exp(-3 t)`. Every maker's utility is a weighted sum of such exponentials, so the
tail is enough to price with, and moving it d lower only multiplies it by `exp(-t d)`.

The same sums with the peak counted in are the set's vector. `union` takes disjoint sets together, and `product` pairs
every outcome of one set with every outcome of an independent one.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.makers.rates import Floats, Rates


class Summary(NamedTuple):
    """A non-empty set of outcomes, seen from its highest level.

    Masses are prior weights on any common scale. In an explicit summary of a range they are exact counts.
    """

    top: int
    """The most lots sold on an outcome of the set."""
    peak: float
    """The mass at `top`."""
    mass: float
    """The mass of the whole set."""
    drops: Floats
    """How far below `top` each other level lies: whole numbers, at least 1, in any order."""
    masses: NDArray[Any]
    """The mass at each of `drops`."""
    tail: Floats | None = None
    """Further levels below the peak, too many to list: the sum of `mass * exp(-rate * drop)` over them."""

    @staticmethod
    def of_levels(levels: Floats, masses: NDArray[Any], mass: float) -> "Summary":
        """Summarise listed levels. `mass` is the sum of `masses`, which the caller knows already."""
        highest = levels.argmax()
        top = levels.item(highest)
        below = levels != top
        drops = top - levels[below]
        peak = masses.item(highest) if len(drops) == len(levels) - 1 else masses[~below].sum().item()
        return Summary(int(top), peak, mass, drops, masses[below])

    @staticmethod
    def of_vector(top: int, peak: float, vector: Floats) -> "Summary":
        """Summarise a set from its vector. All that lies below the peak becomes the tail."""
        return Summary(top, peak, vector.item(0), np.zeros(0), np.zeros(0), np.maximum(vector - peak, 0))

    def whole_tail(self, rates: Rates) -> Floats:
        """Return the tail with the listed levels folded into it. With `peak` added, that is the set's vector."""
        listed: Floats = np.exp(np.outer(rates.values, -self.drops)) @ self.masses
        return listed if self.tail is None else self.tail + listed

    def merged(self) -> "Summary":
        """Return the same set with each drop listed once, in order."""
        if not len(self.drops):
            return self
        order = np.argsort(self.drops)
        drops = self.drops[order]
        firsts = np.flatnonzero(np.diff(drops, prepend=0.0))
        return self._replace(drops=drops[firsts], masses=np.add.reduceat(self.masses[order], firsts))


def union(summaries: Sequence[Summary], tops: Sequence[Any], rates: Rates) -> Summary:
    """Take disjoint sets together, after purchases have moved each one's highest level to `tops`.

    Those are whole lots, except while a forecast is being sized.
    """
    top = max(tops)
    peak: float = 0
    mass: float = 0
    tail = None
    drops, masses, lower_drops, lower_peaks = [], [], [], []
    for summary, own_top in zip(summaries, tops, strict=True):
        drop = top - own_top
        mass += summary.mass
        masses.append(summary.masses)
        if summary.tail is not None:
            lowered = summary.tail * rates.decay(drop) if drop else summary.tail
            tail = lowered if tail is None else tail + lowered
        if drop:
            drops.append(summary.drops + float(drop))
            lower_drops.append(drop)
            lower_peaks.append(summary.peak)
        else:
            drops.append(summary.drops)
            peak += summary.peak
    if lower_peaks:
        drops.append(np.array(lower_drops, np.float64))
        masses.append(np.array(lower_peaks, masses[0].dtype))
    return Summary(top, peak, mass, np.concatenate(drops), np.concatenate(masses), tail)


def product(top: Any, vector: Any, others: Iterable[tuple[Any, Any]]) -> tuple[Any, Any]:
    """Combine independent sets, each given as its top and its vector: tops add, and vectors multiply.

    Arrays hold many sets side by side, and the first two arguments are overwritten. The mass or the count at the peak
    multiplies too, so it can be one more column. To work out tops or vectors alone, give 1 or 0 for the other.

    >>> product(7, np.array([3.0, 2.5]), [(2, np.array([2.0, 1.5]))])
    (9, array([6.  , 3.75]))
    """
    for own_top, own_vector in others:
        top += own_top
        vector *= own_vector
    return top, vector
