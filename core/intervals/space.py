"""A range market's outcomes and notation, as the seam asks for them."""

from dataclasses import dataclass
from random import Random

from core.intervals import notation
from core.intervals.axis import Axis
from core.intervals.book import IntervalBook
from core.intervals.security import RangeSecurity
from core.intervals.world import RangeWorld
from core.units import decimal_text, exact


@dataclass(frozen=True)
class RangeSpace:
    axis: Axis

    KIND = "range"

    @staticmethod
    def from_specification(specification: dict[str, str]) -> "RangeSpace":
        return RangeSpace(Axis.between(specification["low"], specification["high"], specification["tick"]))

    def specification(self) -> dict[str, str]:
        axis = self.axis
        return {
            "kind": self.KIND,
            "low": axis.text(0),
            "high": axis.text(axis.size - 1),
            "tick": decimal_text(axis.tick),
        }

    @property
    def size(self) -> int:
        return self.axis.size

    def empty_book(self) -> IntervalBook:
        return IntervalBook.empty(self.axis)

    def security(self, text: str) -> RangeSecurity:
        return notation.parse(text, self.axis)

    def label(self, security: RangeSecurity) -> str:
        return notation.label(security, self.axis)

    def outcome(self, text: str) -> int:
        return self.axis.nearest(exact(text, "the result"))

    def outcome_text(self, outcome: int) -> str:
        return self.axis.label(outcome)

    def world(self, generator: Random, result: int | None) -> RangeWorld:
        return RangeWorld(self.axis, generator, result)

    def describe(self) -> str:
        return self.axis.describe()
