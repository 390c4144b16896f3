"""A range market's outcomes and notation, as the seam asks for them."""

import math
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import ClassVar, cast

import numpy as np

from core.kinds.date_scale import DateScale
from core.kinds.forecasts import label_legs, read_legs
from core.kinds.ranges import notation
from core.kinds.ranges.axis import Axis
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.curves import read_curve
from core.kinds.ranges.priors import NormalPrior, prior_from
from core.kinds.ranges.security import RangeSecurity, Span, forecast_of
from core.kinds.ranges.survey import Survey, column_edges, quantiles
from core.kinds.ranges.world import RangeWorld
from core.kinds.scale import Scale, Value
from core.makers.book import Count, Legs
from core.makers.maker import Maker, Root
from core.makers.rates import Rates
from core.support.arguments import number_or_text
from core.support.errors import MarketError, errors_about, excerpt
from core.support.times import today
from core.support.units import Number, decimal_text

UNLIKELY = 0.001


@dataclass(frozen=True)
class RangeSpace:
    """The outcomes of a market on a range: the grid points of an axis, weighed by a prior."""

    axis: Axis
    prior: NormalPrior | None

    KIND: ClassVar[str] = "range"

    @staticmethod
    def checked(low: Value, high: Value, tick: Number = 1, prior: str = "uniform") -> "RangeSpace":
        """Make a range of numbers, or of days if either end is a date. A file tells them apart in the same way."""
        if DateScale.is_meant_by(low) or DateScale.is_meant_by(high):
            return DateSpace.of_days(DateScale.between(low, high), tick, prior)
        axis = Axis.between(low, high, tick)
        with errors_about("prior"):
            return RangeSpace(axis, prior_from(prior, axis))

    def specification(self) -> dict[str, str]:
        (low, high), prior = self.axis.ends, self.prior.text if self.prior else "uniform"
        return {"kind": self.KIND, "low": low, "high": high, "tick": decimal_text(self.axis.tick), "prior": prior}

    @property
    def scale(self) -> Scale:
        return self.axis.scale

    @property
    def extent(self) -> int:
        return self.axis.size

    @property
    def size(self) -> Count:
        return self.axis.size if self.axis.is_bounded else math.inf

    @property
    def rarest(self) -> float:
        if self.prior is None:
            return 1 / self.extent
        # The ends take the tails, so the points next to them may be lighter.
        places = np.clip([0, 1, self.extent - 2, self.extent - 1], 0, self.extent - 1)
        return float(self.prior.masses(places, np.ones(4, np.int64)).min())

    @property
    def likely(self) -> Span:
        """The span that holds nearly all of the prior."""
        if self.prior is None:
            return 0, self.extent
        start = min(self.prior.quantile(UNLIKELY), self.extent - 2)
        return start, max(self.prior.quantile(1 - UNLIKELY) + 1, start + 2)

    def counted(self, places: int, *, has_first: bool, has_last: bool) -> Count:
        return math.inf if (has_first and self.axis.is_open_below) or (has_last and self.axis.is_open_above) else places

    def empty_book(self, rates: Rates) -> IntervalBook:
        return IntervalBook.empty(self, rates)

    def security(self, text: str, unit: str = "") -> RangeSecurity:
        if "(" in text and (legs := read_legs(text, lambda part: self.part(part, unit))):
            return self.forecast(legs)
        return notation.parse(text, self.axis, unit)

    def part(self, text: str, unit: str = "") -> RangeSecurity:
        return notation.parse(text, self.axis, unit, is_part=True)

    def forecast(self, legs: Legs) -> RangeSecurity:
        return forecast_of(legs, self.extent)

    def cells(self, belief: str) -> list[tuple[RangeSecurity, float]] | None:
        curve = read_curve(belief, self.scale)
        return None if curve is None else [(self.covering([span]), chance) for span, chance in curve.cells(self.axis)]

    def covering(self, spans: list[Span]) -> RangeSecurity:
        return notation.covering(spans, self.axis)

    def spelling(self, security: RangeSecurity) -> str:
        return security.text

    def label(self, security: RangeSecurity) -> str:
        return label_legs(security.legs) if security.legs else notation.label(security, self.extent, self.span_label)

    def span_label(self, start: int, stop: int) -> str:
        return notation.span_label(start, stop, self.axis)

    def outcome(self, text: str, unit: str = "") -> int:
        return self.axis.nearest(self.scale.read(text, "the result", unit))

    def result_text(self, result: object) -> str:
        return number_or_text(result, "the result")

    def report(self, outcome: int) -> str:
        return self.axis.text(outcome)

    def outcome_text(self, outcome: int) -> str:
        return self.axis.label(outcome)

    def place_text(self, place: int) -> str:
        return "-inf" if place == 0 and self.axis.is_open_below else self.axis.brief(place)

    def world(self, generator: Random, result: int | None, book: IntervalBook, noise: float) -> RangeWorld:
        return RangeWorld(self.axis, self.prior, self.likely, generator, result, noise)

    def describe(self) -> str:
        return self.axis.describe() + (f", with the prior {self.prior.text}" if self.prior else "")

    def worth_showing(self, book: IntervalBook, maker: Maker, root: Root) -> Span:
        """Return the span that holds both what the prior finds likely and the middle 90% of the forecast."""
        start, stop = self.likely
        low, high = quantiles(book, maker, root, (0.05, 0.95)) if self.prior else (start, start)
        return min(start, low), max(stop, high + 1)

    def distribution(
        self, book: IntervalBook, maker: Maker, root: Root, bins: int
    ) -> tuple[list[float | date], list[float]]:
        """Each bin is given by its middle value. The first and last take in everything beyond them."""
        edges = column_edges(*self.worth_showing(book, maker, root), bins)
        middles = [
            self.scale.native((self.axis.value(start) + self.axis.value(stop - 1)) / 2)
            for start, stop in pairwise(edges)
        ]
        edges[0], edges[-1] = 0, self.extent
        return middles, Survey(book, edges, cuts=edges).forecast(maker, root).mass.tolist()


class DateSpace(RangeSpace):
    """A range whose grid points are days. The first also stands for earlier ones, and the last for later, or never."""

    @staticmethod
    def of_days(scale: DateScale, tick: Number, prior: str) -> "DateSpace":
        with errors_about("tick"):
            if scale.read_distance(tick, "the tick").denominator != 1:
                raise MarketError(f"the tick must be a whole number of days, not {excerpt(tick)}")
        axis = Axis.between(scale.first, scale.last, tick, scale)
        with errors_about("prior"):
            return DateSpace(axis, prior_from(prior, axis))

    @property
    def scale(self) -> DateScale:
        return cast(DateScale, self.axis.scale)

    def day_at(self, place: int) -> date:
        return self.scale.native(self.axis.value(place))

    def place_of(self, day: date) -> int:
        """Return the grid point that a day counts as, which is an end for a day beyond the range."""
        return self.axis.nearest(Fraction(day.toordinal()))

    def place_today(self) -> int | None:
        """Return the grid point of today, by this computer's calendar, or None if today is outside the range."""
        day = today()
        return self.place_of(day) if self.scale.first <= day <= self.scale.last else None

    def span_label(self, start: int, stop: int) -> str:
        return self.scale.shown_span(self.day_at(start), self.day_at(stop - 1))

    def result_text(self, result: object) -> str:
        if isinstance(result, str):
            return result
        return self.scale.text(self.scale.read(cast(Value, result), "the result"))
