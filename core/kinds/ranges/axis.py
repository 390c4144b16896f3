"""The axis of a range: a grid of exact values, numbered from 0. Its scale does all the reading and writing."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.kinds.scale import NUMBERS, Scale, Value
from core.support.errors import MarketError, errors_about
from core.support.units import Number, decimal_places

MAX_GRID_POINTS = 2**62
MAX_PLACES = 18
LARGEST_VALUE = 10**30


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
    scale: Scale = NUMBERS

    @staticmethod
    def between(low: Value, high: Value, tick: Number, scale: Scale = NUMBERS) -> "Axis":
        """Check a range as a person gives it, and lay out its grid. Either end may be infinite."""
        step = checked_value(tick, "the tick", "tick", scale.read_distance)
        if step <= 0:
            raise MarketError(f"the tick must be above 0, not {tick}", field="tick")
        is_open_below, is_open_above = _is_infinite(low, "[-−]"), _is_infinite(high, "[+]?")
        reach = (MAX_GRID_POINTS - 1) * step
        last = MAX_GRID_POINTS // 2 * step if is_open_above else checked_value(high, "the high end", "high", scale.read)
        first = last - reach if is_open_below else checked_value(low, "the low end", "low", scale.read)
        last = first + reach if is_open_above else last
        if last <= first:
            raise MarketError(f"the high end ({high}) must be above the low end ({low})", field="high")
        places = max(decimal_places(first), decimal_places(step))
        ticks, leftover = divmod(last - first, step)
        origin, stride = int(first * 10**places), int(step * 10**places)
        axis = Axis(origin, stride, places, ticks + 1, is_open_below, is_open_above, scale)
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
    def round_place(self) -> int:
        """The place, perhaps off the axis, from which steps of a round number of grid points are counted."""
        return math.ceil(self.position(self.scale.zero))

    @property
    def is_bounded(self) -> bool:
        return not (self.is_open_below or self.is_open_above)

    @property
    def ends(self) -> tuple[str, str]:
        return "-inf" if self.is_open_below else self.text(0), "inf" if self.is_open_above else self.text(self.size - 1)

    def value(self, index: int) -> Fraction:
        return Fraction(self.origin + index * self.stride, 10**self.places)

    def text(self, index: int) -> str:
        whole, part = divmod(self.origin + index * self.stride, 10**self.places)
        return self.scale.text(self.value(index) if part else whole)  # A Fraction would slow the loading of files.

    def brief(self, index: int) -> str:
        return self.scale.brief(self.value(index))

    def label(self, index: int) -> str:
        """Spell a grid point, and say of the two ends that they also stand for everything beyond them."""
        if index in (0, self.size - 1):
            return f"{self.text(index)} {self.scale.BEYOND[index > 0]}"
        return self.text(index)

    def ticks(self, start: int, stop: int, most: int) -> list[int]:
        """Choose up to about `most` grid points from `start` up to `stop`, at round values if the grid has any."""
        if (chosen := self.scale.ticks(self.value(start), self.tick, stop - start, most)) is not None:
            return [start + offset for offset in chosen]
        spacing = -((start - stop) // most)
        return list(range(start + -start % spacing, stop, spacing))

    def tick_label(self, index: int, unit: str = "") -> str:
        """Label a grid point on a chart, with ≤ or ≥ at the ends of the range."""
        return {0: "≤", self.size - 1: "≥"}.get(index, "") + self.scale.shown_tick(self.value(index), unit)

    def position(self, value: Fraction | int) -> Fraction:
        """Return where `value` lies, counted in ticks from the low end."""
        return Fraction(value * 10**self.places - self.origin, self.stride)

    def count_below(self, value: Fraction) -> int:
        return min(max(math.ceil(self.position(value)), 0), self.size)

    def count_at_most(self, value: Fraction) -> int:
        return min(max(math.floor(self.position(value)) + 1, 0), self.size)

    def nearest(self, value: Fraction) -> int:
        """Return the grid point that a result counts as. A tie goes upward."""
        return min(max(math.floor(self.position(value) + Fraction(1, 2)), 0), self.size - 1)

    def describe(self) -> str:
        return self.scale.describe(*self.ends, self.tick)


def _is_infinite(value: Value, sign: str) -> bool:
    return isinstance(value, str | float | Decimal) and bool(
        re.fullmatch(sign + r"(inf|infinity|∞)", str(value).strip().lower())
    )


def checked_value(value: Value, what: str, field: str, read: Callable[[Any, str], Fraction] = NUMBERS.read) -> Fraction:
    """Read a value or a distance, and refuse one that is too large or too fine for any axis."""
    with errors_about(field):
        number = read(value, what)
        if abs(number) > LARGEST_VALUE or decimal_places(number) > MAX_PLACES:
            raise MarketError(f"{what} must be within 1e30 of zero, with at most {MAX_PLACES} decimal places")
        return number
