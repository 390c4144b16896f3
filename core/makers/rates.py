"""The rates at which a summary's tail decays. Each maker chooses its own; see `summary.py`."""

import numpy as np
from numpy.typing import NDArray

from core.support.lazy_attribute import lazy

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LARGEST_DROP = 4e15
"""No gap plus drop is as large as this, given the limit on lots."""
DIGIT_BITS = 12
BASE = 2**DIGIT_BITS
EVERY_RATE = slice(None)
NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2
"""Chebyshev's points from 0 to 1. For any x from 0 to 1, the polynomial through them meets exp(-t x) to 1e-17."""
PEAK_RATE = 1000.0
"""At this rate a drop of one lot decays to exactly 0, which leaves only the peak."""
KEPT_ABRIDGEMENTS = 16
FEW_DROPS = 32
"""For so few, `exp` is as quick as the digit tables, and spares making them."""


class Rates:
    """A maker's rates, in rising order. Nothing decays at the first, so a tail's first entry is the tail's mass."""

    def __init__(self, values: Floats) -> None:
        self.values, self._falling = values, -values
        self._tables: dict[int, Floats] = {}
        self._abridgements: dict[int, Abridgement] = {}

    def __len__(self) -> int:
        return len(self.values)

    def decay(self, drop: float) -> Floats:
        """Return `exp(-rate * drop)` at each rate."""
        return np.exp(self._falling * drop)

    def decays(self, drops: Integers, largest: int, which: slice = EVERY_RATE) -> Floats:
        """Return the `decay` of whole numbers up to `largest`, as rows. Digit tables are ten times quicker than exp."""
        if drops.size <= FEW_DROPS:
            return np.exp(drops[..., None] * self._falling[which])
        shift = max(largest.bit_length() - 1, 0) // DIGIT_BITS * DIGIT_BITS
        rows: Floats = self._digit_decays(shift)[:, which].take(drops >> shift if shift else drops, 0)
        while shift:
            shift -= DIGIT_BITS
            rows *= self._digit_decays(shift)[:, which].take((drops >> shift if shift else drops) & (BASE - 1), 0)
        return rows

    def abridged(self, largest_drop: int) -> "Abridgement":
        """Return fewer rates that say as much about a set whose drops are at most `largest_drop`."""
        bits = largest_drop.bit_length()
        if (abridgement := self._abridgements.get(bits)) is None:
            if len(self._abridgements) >= KEPT_ABRIDGEMENTS:
                self._abridgements = {}
            abridgement = self._abridgements[bits] = Abridgement(self.values, 2.0**-bits)
        return abridgement

    def _digit_decays(self, shift: int) -> Floats:
        if shift not in self._tables:
            self._tables[shift] = np.exp(np.outer(np.arange(BASE, dtype=np.int64) << shift, self._falling))
        return self._tables[shift]


class Abridgement:
    """A maker's rates, with the slow ones replaced by a few from which they can be interpolated.

    Most rates are there for drops far larger than a book has. At those below 1 over its largest drop, a vector is as
    smooth as exp(-t) between 0 and 1, so 13 points give them all to the last digit.

    >>> rates = Rates(np.geomspace(1e-18, 10, 170))
    >>> fewer = rates.abridged(1000)
    >>> len(fewer.rates), bool(np.allclose(fewer.restored(fewer.rates.decay(1000)), rates.decay(1000), 1e-15, 0))
    (49, True)
    """

    def __init__(self, values: Floats, slow_limit: float) -> None:
        slow = values[values <= slow_limit] / slow_limit
        self._basis: Floats | None = None
        """Lagrange's polynomial for each node but the first, at each slow rate."""
        if len(slow) > len(NODES):
            others = [np.delete(NODES, at)[:, None] for at in range(len(NODES))]
            basis = [((slow - rest) / (node - rest)).prod(0) for node, rest in zip(NODES, others, strict=True)]
            self._basis, values = np.array(basis[1:]), np.append(NODES * slow_limit, values[len(slow) :])
        self.rates = Rates(values)

    @lazy
    def with_peak(self) -> Rates:
        """The same rates and one more, at which a vector is the mass of its peak."""
        return Rates(np.append(self.rates.values, PEAK_RATE))

    def restored(self, vectors: Floats) -> Floats:
        """Turn vectors at these rates, along the last axis, into vectors at the maker's."""
        if self._basis is None:
            return vectors
        # Interpolating only the fall from the mass lets the rounding errors vanish as the rate does.
        mass = vectors[..., :1]
        slow = mass + (vectors[..., 1 : len(NODES)] - mass) @ self._basis
        return np.concatenate((slow, vectors[..., len(NODES) :]), -1)


NO_RATES = Rates(np.zeros(1))
"""The rates of a book that is never priced, such as what one trader holds."""
