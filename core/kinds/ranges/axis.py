"""The value axis: exact decimals on a grid, numbered from 0."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.kinds.ranges.typed_numbers import value_of
from core.support.errors import MarketError, errors_about
from core.support.units import Number, decimal_places, exact, scaled_text

MAX_GRID_POINTS = 2**62
MAX_PLACES = 18
LARGEST_VALUE = 10**30
BRIEF_ZEROS = 7


@dataclass(frozen=True)
class Axis:
    """Grid point i has the value `(origin + i * stride) / 10**places`."""

    origin: int
    stride: int
    places: int
    size: int
    is_open_below: bool = False
    is_open_above: bool = False
    """An unbounded range has as many grid points as can be told apart, and the last stands for all beyond it."""

    @staticmethod
    def between(low: Number, high: Number, tick: Number) -> "Axis":
        step = checked_value(tick, "the tick", "tick")
        if step <= 0:
            raise MarketError(f"the tick must be above 0, not {tick}", field="tick")
        is_open_below, is_open_above = _is_infinite(low, "[-−]"), _is_infinite(high, "[+]?")
        reach = (MAX_GRID_POINTS - 1) * step
        last = MAX_GRID_POINTS // 2 * step if is_open_above else checked_value(high, "the high end", "high")
        first = last - reach if is_open_below else checked_value(low, "the low end", "low")
        last = first + reach if is_open_above else last
        if last <= first:
            raise MarketError(f"the high end ({high}) must be above the low end ({low})", field="high")
        places = max(decimal_places(first), decimal_places(step))
        ticks, leftover = divmod(last - first, step)
        axis = Axis(int(first * 10**places), int(step * 10**places), places, ticks + 1, is_open_below, is_open_above)
        if axis.size > MAX_GRID_POINTS:
            raise MarketError("the range has more than 2^62 grid points; use a larger tick", field="tick")
        if leftover:
            remedy = f"end it at {axis.text(max(ticks, 1))} or change the tick"
            raise MarketError(f"the range is not a whole number of ticks of {tick}; {remedy}", field="high")
        return axis

    @property
    def tick(self) -> Fraction:
        return Fraction(self.stride, 10**self.places)

    @property
    def is_bounded(self) -> bool:
        return not (self.is_open_below or self.is_open_above)

    @property
    def ends(self) -> tuple[str, str]:
        return "-inf" if self.is_open_below else self.text(0), "inf" if self.is_open_above else self.text(self.size - 1)

    def value(self, index: int) -> Fraction:
        return Fraction(self.origin + index * self.stride, 10**self.places)

    def text(self, index: int) -> str:
        return scaled_text(self.origin + index * self.stride, self.places)

    def brief(self, index: int) -> str:
        """As `text`, and as exact, but a long round number takes an exponent: 2.5e14."""
        text = self.text(index)
        if "." in text or not text.endswith("0" * BRIEF_ZEROS):
            return text
        sign, digits = "-" * text.startswith("-"), text.lstrip("-")
        return f"{sign}{(digits[0] + '.' + digits[1:]).rstrip('0').rstrip('.')}e{len(digits) - 1}"

    def label(self, index: int) -> str:
        """The value with its meaning: the two ends also stand for everything beyond them."""
        return self.text(index) + (" or less" if index == 0 else " or more" if index == self.size - 1 else "")

    def position(self, value: Fraction | int) -> Fraction:
        """Where `value` lies, counted in ticks from the low end."""
        return Fraction(value * 10**self.places - self.origin, self.stride)

    def count_below(self, value: Fraction) -> int:
        return min(max(math.ceil(self.position(value)), 0), self.size)

    def count_at_most(self, value: Fraction) -> int:
        return min(max(math.floor(self.position(value)) + 1, 0), self.size)

    def nearest(self, value: Fraction) -> int:
        """The grid point that a result counts as. A tie goes upward."""
        return min(max(math.floor(self.position(value) + Fraction(1, 2)), 0), self.size - 1)

    def describe(self) -> str:
        return f"{' to '.join(self.ends)} in steps of {scaled_text(self.stride, self.places)}"


def _is_infinite(value: Number, sign: str) -> bool:
    return isinstance(value, str | float | Decimal) and bool(
        re.fullmatch(sign + r"(inf|infinity|∞)", str(value).strip().lower())
    )


def checked_value(value: Number, what: str, field: str) -> Fraction:
    with errors_about(field):
        number = value_of(value, "", what) if isinstance(value, str) else exact(value, what)
        if abs(number) > LARGEST_VALUE or decimal_places(number) > MAX_PLACES:
            raise MarketError(f"{what} must be within 1e30 of zero, with at most {MAX_PLACES} decimal places")
        return number
