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

import numpy as np
from numpy.typing import NDArray

LARGEST = 4e15
"""Above any gap plus any depth that the limit on lots allows."""
STEP = 0.26
FLOOR = -math.log(LARGEST) - 1

_S = FLOOR + STEP * np.arange(math.floor(-3.6 / STEP), math.ceil((3.6 - FLOOR) / STEP))
RATES: NDArray[np.float64] = np.exp(_S - np.exp(FLOOR - _S))
WEIGHTS = STEP * (1 + np.exp(FLOOR - _S))
RECIPROCAL_WEIGHTS = WEIGHTS * RATES
FALLING_RATES = -RATES


def decay(distance: float) -> NDArray[np.float64]:
    return np.exp(FALLING_RATES * distance)


def decays(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """One row for each distance."""
    exponents: NDArray[np.float64] = distances[:, None] * FALLING_RATES
    np.exp(exponents, out=exponents)
    return exponents
