"""The rates at which a summary's tail decays. Each maker chooses its own; see `summary.py`."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LARGEST_DROP = 4e15
"""No gap plus drop is as large as this, given the limit on lots."""
DIGIT_BITS = 12
BASE = 2**DIGIT_BITS
EVERY_RATE = slice(None)


class Rates:
    """A maker's rates, in rising order. Nothing decays at the first, so a tail's first entry is the tail's mass."""

    def __init__(self, values: Floats) -> None:
        self.values, self._falling = values, -values
        self._tables: dict[int, Floats] = {}

    def __len__(self) -> int:
        return len(self.values)

    def decay(self, drop: float) -> Floats:
        """Return `exp(-rate * drop)` at each rate."""
        return np.exp(self._falling * drop)

    def decays(self, drops: Integers, largest: int, which: slice = EVERY_RATE) -> Floats:
        """Return the `decay` of whole numbers up to `largest`, as rows. Digit tables are ten times quicker than exp."""
        shift = max(largest.bit_length() - 1, 0) // DIGIT_BITS * DIGIT_BITS
        rows: Floats = self._digit_decays(shift)[:, which].take(drops >> shift if shift else drops, 0)
        while shift:
            shift -= DIGIT_BITS
            rows *= self._digit_decays(shift)[:, which].take((drops >> shift if shift else drops) & (BASE - 1), 0)
        return rows

    def _digit_decays(self, shift: int) -> Floats:
        if shift not in self._tables:
            self._tables[shift] = np.exp(np.outer(np.arange(BASE, dtype=np.int64) << shift, self._falling))
        return self._tables[shift]


NO_RATES = Rates(np.zeros(1))
"""The rates of a book that is never priced, such as what one trader holds."""
