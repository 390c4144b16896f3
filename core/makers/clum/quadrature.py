"""Logarithms and reciprocals as short sums of exponentials, which is what lets CLUM price from a summary's tail.

For x and y from 1 to `LARGEST_DROP`, to within about 1e-14 (absolute for the first, relative for the second):

    log(x / y) = sum of WEIGHTS * (exp(-rate * y) - exp(-rate * x))
    1 / x      = sum of RECIPROCAL_WEIGHTS * exp(-rate * x)

Both are integrals over the rate t, by the trapezoid rule in s, where log t = s - exp(FLOOR - s). Above FLOOR that is a
geometric grid. Below it the integrands only fade, so the grid can race to zero, which saves a third of the points.

>>> round(float(RECIPROCAL_WEIGHTS @ RATES.decay(8.0)), 12)
0.125
"""

import math

import numpy as np

from core.makers.rates import LARGEST_DROP, Rates

STEP = 0.26
FLOOR = -math.log(LARGEST_DROP) - 1

_S = FLOOR + STEP * np.arange(math.floor(-3.6 / STEP), math.ceil((3.6 - FLOOR) / STEP))
RATES = Rates(np.exp(_S - np.exp(FLOOR - _S)))
WEIGHTS = STEP * (1 + np.exp(FLOOR - _S))
RECIPROCAL_WEIGHTS = WEIGHTS * RATES.values
