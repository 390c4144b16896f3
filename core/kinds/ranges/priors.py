"""Normal and lognormal priors on an axis. A grid point weighs all the results that round to it."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from statistics import NormalDist

import numpy as np

from core.kinds.ranges.axis import Axis, checked_value
from core.kinds.scale import NUMBERS, without_separators
from core.kinds.space import LEAST_WEIGHT
from core.makers.rates import Floats, Integers
from core.support.errors import MarketError, excerpt
from core.support.lazy_attribute import lazy
from core.support.units import decimal_text

FURTHEST = 40.0
"""Past this many standard deviations, every weight is below the floor."""
LARGEST_SIGMA = 10
FORMS = "'uniform', 'normal:MEAN,SD' or 'lognormal:MEDIAN,SIGMA'"


@dataclass(frozen=True)
class NormalPrior:
    """A normal distribution of the result or, if `is_log`, of the logarithm of its distance from the scale's zero."""

    axis: Axis
    is_log: bool
    centre: Fraction
    spread: Fraction

    @property
    def text(self) -> str:
        form = "lognormal" if self.is_log else "normal"
        return f"{form}:{self.axis.scale.text(self.centre)},{decimal_text(self.spread)}"

    def masses(self, starts: Integers, widths: Integers) -> Floats:
        """Weigh each run. A narrow one has its density integrated, since a difference would cancel."""
        stops = starts + widths
        is_first, is_last = starts == 0, stops == self.axis.size
        lows, highs = self._scores(np.maximum(starts, 1)), self._scores(np.maximum(stops, 1))
        spans = self._spans(np.maximum(starts, 1), widths)
        lows[is_first], highs[is_last] = -FURTHEST, FURTHEST
        is_seen = (highs > -FURTHEST) & (lows < FURTHEST)
        is_narrow = is_seen & ~is_first & ~is_last & (spans * (1 + np.abs(lows)) <= 1)
        masses, is_wide = np.zeros(len(starts)), is_seen & ~is_narrow
        nodes, weights = _gauss_rule()
        scores = lows[is_narrow, None] + spans[is_narrow, None] * nodes
        masses[is_narrow] = np.exp(-0.5 * scores**2) @ weights * spans[is_narrow]
        masses[is_wide] = list(map(_between, lows[is_wide].tolist(), highs[is_wide].tolist()))
        return np.where(widths > 0, np.maximum(masses, LEAST_WEIGHT), 0.0)

    def quantile(self, fraction: float) -> int:
        distance = NormalDist().inv_cdf(fraction) * float(self.spread)
        if self.is_log:
            zero = self.axis.scale.zero
            return self.axis.nearest(zero + (self.centre - zero) * Fraction(math.exp(distance)))
        return self.axis.nearest(self.centre + Fraction(distance))

    @lazy
    def _frame(self) -> tuple[int, float, float]:
        """The grid point nearest the centre, its lower edge from the centre, and the first edge from 0, in ticks."""
        axis, anchor = self.axis, self.axis.nearest(self.centre)
        return (
            anchor,
            float(anchor - Fraction(1, 2) - axis.position(self.centre)),
            float((axis.value(0) - axis.scale.zero) / axis.tick) - 0.5,
        )

    def _scores(self, edges: Integers) -> Floats:
        """Return how many standard deviations from the centre each grid point begins, subtracting in integers."""
        anchor, offset, first = self._frame
        ticks = (edges - anchor) + offset
        if not self.is_log:
            return np.clip(ticks * float(self.axis.tick / self.spread), -FURTHEST, FURTHEST)
        scale = float(self.axis.tick / (self.centre - self.axis.scale.zero))
        logs = np.where(
            ticks * scale > -0.5, np.log1p(np.maximum(ticks * scale, -0.5)), np.log((edges + first) * scale)
        )
        return np.asarray(np.clip(logs / float(self.spread), -FURTHEST, FURTHEST), np.float64)

    def _spans(self, starts: Integers, widths: Integers) -> Floats:
        lengths = np.log1p(widths / (starts + self._frame[2])) if self.is_log else widths * float(self.axis.tick)
        return np.asarray(lengths / float(self.spread), np.float64)


def prior_from(text: str, axis: Axis) -> NormalPrior | None:
    """Read a prior such as `normal:70,3`. The uniform prior gives None."""
    if not isinstance(text, str):
        raise MarketError(f"the prior on a range is {FORMS}, not {excerpt(text)}")
    # Thousands can be told from the comma between the two numbers only if a space follows that.
    scale = axis.scale
    spaced = scale.respelled(text)
    spaced = without_separators(spaced) if re.search(r",\s", spaced) else spaced
    name, _, arguments = "".join(spaced.lower().split()).partition(":")
    if name == "uniform" and not arguments:
        if not axis.is_bounded:
            raise MarketError("an unbounded range cannot be uniform; give it a normal or lognormal prior (--prior)")
        return None
    if name not in ("normal", "lognormal") or arguments.count(",") != 1:
        raise MarketError(f"the prior on a range is {FORMS}, not {excerpt(text)}")
    is_log = name == "lognormal"
    words = ("the median", "sigma") if is_log else ("the mean", "the standard deviation")
    first, second = arguments.split(",")
    centre = checked_value(first, words[0], "prior", scale.read)
    spread = checked_value(second, words[1], "prior", NUMBERS.read if is_log else scale.read_distance)
    if spread <= 0:
        raise MarketError(f"{words[1]} must be above 0; for a result that is nearly certain, use a small one")
    if is_log and axis.value(0) < scale.zero:
        raise MarketError("a lognormal prior has no values below zero; start the range at 0, or use a normal prior")
    if is_log and (centre <= scale.zero or spread > LARGEST_SIGMA):
        needs = f"a median above {scale.text(scale.zero)}, and a sigma of at most {LARGEST_SIGMA}, such as 0.3"
        raise MarketError(f"a lognormal prior needs {needs}")
    bell = NormalPrior(axis, is_log, centre, spread)
    if (axis.is_open_below and bell.quantile(0.01) == 0) or (
        axis.is_open_above and bell.quantile(0.99) == axis.size - 1
    ):
        raise MarketError("this prior reaches past the 2^62 grid points that can be told apart; use a larger tick")
    return bell


def _between(low: float, high: float) -> float:
    """Return the chance between two scores, from the nearer tail, where the distribution function keeps its digits."""
    low, high = (-high, -low) if high <= 0 else (low, high)
    if low < 0:
        return (math.erf(high / math.sqrt(2)) - math.erf(low / math.sqrt(2))) / 2
    return (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2


@cache
def _gauss_rule() -> tuple[Floats, Floats]:
    """Return nodes and weights for the interval from 0 to 1, with the normal density's constant in the weights."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    return (nodes + 1) / 2, weights / 2 / math.sqrt(math.tau)
