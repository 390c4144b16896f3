"""A belief about a number, as a bell curve that may lean to one side."""

import math
import re
from fractions import Fraction
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

from core.kinds.ranges.axis import Axis, checked_value
from core.kinds.ranges.security import Span
from core.kinds.ranges.typed_numbers import without_separators
from core.support.errors import MarketError, excerpt

MAX_CELLS = 100
REACH = 3.3
"""Standard deviations that get cells of their own. Each tail beyond is one cell."""
QUARTILE = NormalDist().inv_cdf(0.75)
MAX_SKEW = 10
_FORMS = {"normal": "MEAN,SD", "lognormal": "MEDIAN,SIGMA", "quartiles": "A,B,C"}


class BellCurve(NamedTuple):
    """The result is `median + scale (exp(skew z) - 1) / skew` for a standard normal z, which covers all three forms."""

    median: Fraction
    scale: float
    skew: float = 0.0

    def value(self, score: float) -> Fraction:
        return self.median + Fraction(self.scale * (math.expm1(self.skew * score) / self.skew if self.skew else score))

    def chance_below(self, value: Fraction) -> float:
        score = float(value - self.median) / self.scale
        if self.skew * score <= -1:
            return float(score > 0)
        return math.erfc(-(math.log1p(self.skew * score) / self.skew if self.skew else score) / math.sqrt(2)) / 2

    def cells(self, axis: Axis) -> list[tuple[Span, float]]:
        edges = round_edges(axis, *(axis.nearest(self.value(score)) for score in (-REACH, REACH)))
        below = [0.0, *(self.chance_below(axis.value(edge) - axis.tick / 2) for edge in edges[1:-1]), 1.0]
        return [(span, high - low) for span, (low, high) in zip(pairwise(edges), pairwise(below), strict=True)]


def round_edges(axis: Axis, first: int, last: int) -> list[int]:
    """Of cells that cover the axis. Their width is round, so that traders' edges meet and leave no slivers."""
    least = (last - first) // (MAX_CELLS - 4) + 1
    width = next(round_ for digit in (1, 2, 5, 10) if (round_ := digit * 10 ** (len(str(least)) - 1)) >= least)
    start = first - (first - math.ceil(axis.position(0))) % width
    return [0, *(edge for edge in range(start, last + width + 1, width) if 0 < edge < axis.size), axis.size]


def read_curve(text: str) -> BellCurve | None:
    """None unless it begins with the name of one."""
    form, _, listed = (part.strip() for part in text.lower().partition(":"))
    if form not in _FORMS:
        return None
    count = _FORMS[form].count(",") + 1
    if len(parts := listed.split(",")) != count and len(parts := re.split(r",\s+", listed)) != count:
        raise MarketError(f"write that belief as {form}:{_FORMS[form]}, not {excerpt(text)}")
    numbers = [checked_value(without_separators(part.strip()), "a number in the belief", "belief") for part in parts]
    if form == "quartiles":
        lower, median, upper = numbers
        if not lower < median < upper:
            raise MarketError("the quartiles are out of order; give the lower one, the median, and then the upper one")
        skew = math.log((upper - median) / (median - lower)) / QUARTILE
        unit = BellCurve(Fraction(0), 1.0, skew).value(QUARTILE)
        curve = BellCurve(median, float((upper - median) / unit), skew)
    elif numbers[1] <= 0 or (form == "lognormal" and numbers[0] <= 0):
        raise MarketError("the SD must be above 0" if form == "normal" else "the median and sigma must be above 0")
    elif form == "normal":
        curve = BellCurve(numbers[0], float(numbers[1]))
    else:
        curve = BellCurve(numbers[0], float(numbers[0] * numbers[1]), float(numbers[1]))
    if abs(curve.skew) > MAX_SKEW:
        raise MarketError("that belief leans too far to one side; give it as a list of ranges and probabilities")
    return curve
