"""Logarithms and reciprocals as short sums of exponentials, which is what lets a subtree be summarised.

For x and y from 1 to `LARGEST`, to within about 1e-14 (absolute for the first, relative for the second):

    log(x / y) = sum of WEIGHTS * (exp(-RATES * y) - exp(-RATES * x))
    1 / x      = sum of WEIGHTS * RATES * exp(-RATES * x)

Both are integrals over the rate t, by the trapezoid rule in s, where log t = s - exp(FLOOR - s). Above FLOOR that is a
geometric grid. Below it the integrands only fade, so the grid can race to zero, which saves a third of the points.

>>> round(float(RECIPROCAL_WEIGHTS @ decay(8.0)), 12)
0.125
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

LARGEST = 4e15
"""Above any gap plus any depth that the limit on lots allows."""
STEP = 0.26
FLOOR = -math.log(LARGEST) - 1
DIGIT_BITS = 12
BASE = 2**DIGIT_BITS

_S = FLOOR + STEP * np.arange(math.floor(-3.6 / STEP), math.ceil((3.6 - FLOOR) / STEP))
RATES: NDArray[np.float64] = np.exp(_S - np.exp(FLOOR - _S))
WEIGHTS = STEP * (1 + np.exp(FLOOR - _S))
RECIPROCAL_WEIGHTS = WEIGHTS * RATES
FALLING_RATES = -RATES
EVERY_RATE = slice(None)


def decay(distance: float) -> NDArray[np.float64]:
    return np.exp(FALLING_RATES * distance)


def decays(depths: NDArray[np.int64], deepest: int, rates: slice = EVERY_RATE) -> NDArray[np.float64]:
    """`decay` of each whole number up to `deepest`, as rows. Looking up its digits is ten times quicker than exp."""
    shift = max(deepest.bit_length() - 1, 0) // DIGIT_BITS * DIGIT_BITS
    rows: NDArray[np.float64] = _digit_decays(shift)[:, rates].take(depths >> shift if shift else depths, 0)
    while shift:
        shift -= DIGIT_BITS
        rows *= _digit_decays(shift)[:, rates].take((depths >> shift if shift else depths) & (BASE - 1), 0)
    return rows


@cache
def _digit_decays(shift: int) -> NDArray[np.float64]:
    table: NDArray[np.float64] = np.exp(np.outer(np.arange(BASE, dtype=np.int64) << shift, FALLING_RATES))
    return table
