"""A belief about a number, as a bell curve that may lean to one side."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from statistics import NormalDist

from core.kinds.ranges.axis import Axis, checked_value
from core.kinds.ranges.security import Span
from core.kinds.scale import NUMBERS, Scale, without_separators
from core.support.errors import MarketError, errors_about, excerpt

MAX_CELLS = 100
REACH = 3.3
"""Cells of their own reach this many standard deviations from the median. Each tail beyond is one cell."""
QUARTILE = NormalDist().inv_cdf(0.75)
MAX_SIGMA = 10
LEAST_SLOPE = 0.6
"""A leaning curve's slope is at least this part of that of a normal curve with its shorter gap. One more gap past
the quartile then leaves at least 3.5% of the belief beyond."""
_FORMS = {"normal": "MEAN,SD", "lognormal": "MEDIAN,SIGMA", "quartiles": "A,B,C"}


class BellCurve(ABC):
    """A belief in which the result is a rising function of a standard normal score."""

    @abstractmethod
    def value(self, score: float) -> Fraction: ...

    @abstractmethod
    def score(self, value: Fraction) -> float:
        """Invert `value`. The score is infinite for a value that the curve never reaches."""

    def chance_below(self, value: Fraction) -> float:
        return math.erfc(-self.score(value) / math.sqrt(2)) / 2

    def cells(self, axis: Axis) -> list[tuple[Span, float]]:
        """Divide the axis into spans, and give the chance of each."""
        edges = self._edges(axis)
        below = [0.0, *(self.chance_below(axis.value(edge) - axis.tick / 2) for edge in edges[1:-1]), 1.0]
        return [(span, high - low) for span, (low, high) in zip(pairwise(edges), pairwise(below), strict=True)]

    def _edges(self, axis: Axis) -> list[int]:
        return round_edges(axis, *(axis.nearest(self.value(score)) for score in (-REACH, REACH)))


@dataclass(frozen=True)
class _Normal(BellCurve):
    mean: Fraction
    deviation: float

    def value(self, score: float) -> Fraction:
        return self.mean + Fraction(self.deviation * score)

    def score(self, value: Fraction) -> float:
        return float(value - self.mean) / self.deviation


@dataclass(frozen=True)
class _Lognormal(BellCurve):
    median: Fraction
    scale: float
    """The median's distance from the scale's zero, times sigma, which is the slope at the median."""
    sigma: float

    def value(self, score: float) -> Fraction:
        return self.median + Fraction(self.scale * (math.expm1(self.sigma * score) / self.sigma))

    def score(self, value: Fraction) -> float:
        growth = self.sigma * (float(value - self.median) / self.scale)
        return math.log1p(growth) / self.sigma if growth > -1 else -math.inf


@dataclass(frozen=True)
class _Leaning(BellCurve):
    """A curve whose quartile gaps differ. Its slope climbs smoothly from one constant to another, so that each tail
    is a normal curve's. A shifted lognormal would meet the quartiles too, but it ends in a cliff on the short side.
    """

    median: Fraction
    side: int
    """1 if the upper gap is the wider, and -1 if the lower is."""
    slope: float
    bend: float
    sharpness: float

    @staticmethod
    def through(lower: Fraction, median: Fraction, upper: Fraction) -> "_Leaning":
        short, long = map(float, sorted((median - lower, upper - median)))
        straight = LEAST_SLOPE * short
        low, high = 1e-12, 200.0
        for _ in range(80):  # A sharper ramp puts more of its rise on the long side.
            sharpness = (low + high) / 2
            if _ramp(QUARTILE, sharpness) * (short - straight) < -_ramp(-QUARTILE, sharpness) * (long - straight):
                low = sharpness
            else:
                high = sharpness
        side = 1 if upper - median > median - lower else -1
        return _Leaning(median, side, straight / QUARTILE, (long - straight) / _ramp(QUARTILE, high), high)

    def value(self, score: float) -> Fraction:
        return self.median + self.side * Fraction(self._distance(self.side * score))

    def score(self, value: Fraction) -> float:
        """Invert `value` by Newton's method, which cannot fail here because the function is convex."""
        distance, score = self.side * float(value - self.median), QUARTILE
        for _ in range(200):
            rise = 1 / (1 + math.exp(min(self.sharpness * (QUARTILE - score), 500)))
            step = (self._distance(score) - distance) / (self.slope + self.bend * self.sharpness * rise)
            score -= step
            if abs(step) < 1e-10 * max(1, abs(score)):
                break
        return self.side * score

    def _distance(self, score: float) -> float:
        return self.slope * score + self.bend * _ramp(score, self.sharpness)

    def _edges(self, axis: Axis) -> list[int]:
        """Each stretch has cells of its own width, or one cell made for the long tail could swallow the short side."""
        scores = sorted(self.side * score for score in (-REACH, 0, QUARTILE, REACH))
        places = [axis.nearest(self.value(score)) for score in scores]
        edges = {0, axis.size}
        for index, (first, last) in enumerate(pairwise(places)):
            start, stop = first if index > 0 else 0, last if index < 2 else axis.size
            edges.update(edge for edge in round_edges(axis, first, last, MAX_CELLS // 3) if start <= edge <= stop)
        kept = sorted(edges)
        # An end takes a whole tail, and whole lots could not put that much of the price on a sliver.
        for end, inner, next_inner in ((0, 1, 2), (-1, -2, -3)):
            if len(kept) > 3 and 2 * abs(kept[end] - kept[inner]) < abs(kept[inner] - kept[next_inner]):
                del kept[inner]
        return kept


def _ramp(score: float, sharpness: float) -> float:
    """The softplus function, with its bend at the quartile and shifted to be 0 at 0. It is flat far to the left."""
    rise = sharpness * score
    curved = min(rise, 500)  # Beyond that the exponential would overflow, and the ramp is straight.
    return math.log1p(math.expm1(curved) / (1 + math.exp(sharpness * QUARTILE))) + (rise - curved)


def round_edges(axis: Axis, first: int, last: int, most: int = MAX_CELLS) -> list[int]:
    """Return the edges of cells that cover the axis. Their width is round, so that traders' edges meet."""
    least = (last - first) // (most - 4) + 1
    width = next(round_ for digit in (1, 2, 5, 10) if (round_ := digit * 10 ** (len(str(least)) - 1)) >= least)
    start = first - (first - axis.round_place) % width
    return [0, *(edge for edge in range(start, last + width + 1, width) if 0 < edge < axis.size), axis.size]


def read_curve(text: str, scale: Scale = NUMBERS) -> BellCurve | None:
    """Read a belief such as `normal:70,3`. Text that does not begin with the name of a curve gives None."""
    form, _, listed = (part.strip() for part in text.lower().partition(":"))
    if form not in _FORMS:
        return None
    with errors_about("belief"):
        listed = scale.respelled(listed)
    count = _FORMS[form].count(",") + 1
    if len(parts := listed.split(",")) != count and len(parts := re.split(r",\s+", listed)) != count:
        raise MarketError(f"write that belief as {form}:{_FORMS[form]}, not {excerpt(text)}")
    value = f"a {scale.NOUN} in the belief", scale.read
    width = "a number in the belief", scale.read_distance if form == "normal" else NUMBERS.read
    numbers = [
        checked_value(without_separators(part.strip()), what, "belief", read)
        for part, (what, read) in zip(parts, [value] * 3 if form == "quartiles" else [value, width], strict=True)
    ]
    if form == "quartiles":
        lower, median, upper = numbers
        if not lower < median < upper:
            raise MarketError("the quartiles are out of order; give the lower one, the median, and then the upper one")
        if upper - median == median - lower:
            return _Normal(median, float((upper - median) / Fraction(QUARTILE)))
        return _Leaning.through(lower, median, upper)
    centre, spread = numbers
    if spread <= 0:
        raise MarketError("the SD must be above 0" if form == "normal" else "the sigma must be above 0")
    if form == "lognormal" and centre <= scale.zero:
        raise MarketError(f"the median must be above {scale.text(scale.zero)}")
    if form == "normal":
        return _Normal(centre, float(spread))
    if spread > MAX_SIGMA:
        raise MarketError(f"a belief's sigma can be at most {MAX_SIGMA}; it is the SD of the logarithm, such as 0.2")
    return _Lognormal(centre, float((centre - scale.zero) * spread), float(spread))
