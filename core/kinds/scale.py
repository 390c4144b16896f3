"""Scales: how ordered values are read, written and marked on a chart. The engine computes only with exact numbers."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.support.errors import MarketError
from core.support.units import CURRENCY_SIGNS, GROUPED_DIGITS, MINUS, Number, decimal_text, exact, shown_number

Value = Number | date
"""A value on some scale, as a person or a program gives it."""

BRIEF_ZEROS = 7
_GROUPED = re.compile(rf"(?<![0-9.])(?<![0-9],){GROUPED_DIGITS}|(?<=\.\.){GROUPED_DIGITS}")
_CURRENCY = re.compile(f"[{CURRENCY_SIGNS}]")


class Scale(ABC):
    """A way of writing values. A distance between two of them, such as a tick or an SD, is always a plain number."""

    PATTERN: str
    """A regular expression, with no groups, that finds one value in a security written in lower case."""
    NOUN: str
    EXAMPLES: str
    BEYOND: tuple[str, str]
    """The words that follow the lowest and the highest value of a range, which also stand for all beyond them."""

    @property
    def zero(self) -> int:
        """The value from which round steps, and a lognormal curve, are measured."""
        return 0

    def respelled(self, text: str) -> str:
        """Put any other ways of typing values, in a security or a list of them, into the forms of `PATTERN`."""
        return text

    @abstractmethod
    def read(self, typed: Value, what: str, unit: str = "") -> Fraction:
        """Read one value as a person or a program gives it. A refusal calls it `what`."""

    @abstractmethod
    def read_bounds(self, token: str) -> tuple[Fraction, Fraction]:
        """Return the first and last value that a match of `PATTERN` names, which differ if it names a period."""

    def read_distance(self, typed: Number, what: str) -> Fraction:
        return NUMBERS.read(typed, what)

    def shown_distance(self, distance: Fraction) -> str:
        return shown_number(decimal_text(distance))

    @abstractmethod
    def text(self, value: Fraction | int) -> str:
        """Spell a value exactly, as files and the notation hold it."""

    def brief(self, value: Fraction | int) -> str:
        """Spell a value exactly, in a shorter form if it has one."""
        return self.text(value)

    @abstractmethod
    def shown(self, text: str, unit: str = "") -> str:
        """Dress the value at the start of `text` for a screen, and keep any words that follow it."""

    def describe(self, low: str, high: str, tick: Fraction) -> str:
        """Describe a grid in a few words, which can follow "runs from"."""
        return f"{low} to {high} in steps of {decimal_text(tick)}"

    def shown_tick(self, value: Fraction, unit: str = "") -> str:
        """Label a value on a chart's axis."""
        return self.shown(self.brief(value), unit)

    @abstractmethod
    def native(self, value: Fraction) -> float | date:
        """Return a value as a program should be given it."""

    @abstractmethod
    def cell(self, value: Fraction) -> Decimal | date:
        """Return a value as a spreadsheet should hold it."""

    @abstractmethod
    def ticks(self, first: Fraction, step: Fraction, count: int, most: int) -> list[int] | None:
        """Pick up to about `most` round values, by index, of `count` that are `step` apart. None if none fit."""


@dataclass(frozen=True)
class NumberScale(Scale):
    """Exact decimals, which may be typed as the charts print them: `250,000`, `$90,000`, `75 °F`."""

    PATTERN = r"[-+]?\s*(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
    NOUN, EXAMPLES, BEYOND = "number", "74, 68..69, <68 or [68, 70)", ("or less", "or more")

    def read(self, typed: Value, what: str, unit: str = "") -> Fraction:
        if isinstance(typed, date):
            raise MarketError(f"{what} must be a number, not the date {typed}")
        return exact(without_units(typed, unit) if isinstance(typed, str) else typed, what)

    def read_bounds(self, token: str) -> tuple[Fraction, Fraction]:
        value = exact(token, "a value")
        return value, value

    def text(self, value: Fraction | int) -> str:
        return decimal_text(value)

    def brief(self, value: Fraction | int) -> str:
        """Give a long round number an exponent, as in 2.5e14."""
        text = decimal_text(value)
        if "." in text or not text.endswith("0" * BRIEF_ZEROS):
            return text
        sign, digits = "-" if value < 0 else "", text.lstrip("-")
        return f"{sign}{(digits[0] + '.' + digits[1:]).rstrip('0').rstrip('.')}e{len(digits) - 1}"

    def shown(self, text: str, unit: str = "") -> str:
        number, _, words = shown_number(text).partition(" ")
        if unit in ("$", "£", "¥") and not number.startswith(MINUS):
            return f"{unit}{number} {words}".strip()
        return " ".join(filter(None, (number + unit, words) if unit in ("°", "%") else (number, unit, words)))

    def native(self, value: Fraction) -> float:
        return float(value)

    def cell(self, value: Fraction) -> Decimal:
        return Decimal(decimal_text(value))

    def ticks(self, first: Fraction, step: Fraction, count: int, most: int) -> list[int] | None:
        least_gap = step * Fraction(count, most)
        power = math.floor(math.log10(least_gap))
        for gap in (digit * Fraction(10) ** exponent for exponent in (power, power + 1) for digit in (1, 2, 5)):
            start, stride = -first % gap / step, gap / step
            if gap >= least_gap and start.denominator == stride.denominator == 1:
                return list(range(int(start), count, int(stride)))
        return None


NUMBERS = NumberScale()


def without_units(text: str, unit: str) -> str:
    """Remove the market's unit from each number in `text`. A market that has no currency of its own takes any.

    >>> without_units("70 °F..75°f", "°F"), without_units("-$5..$5", "")
    ('70..75', '-5..5')
    """
    if unit:
        spelled = r"\s*".join(map(re.escape, unit.split()))
        text = re.sub(rf"(?<=[0-9])\s*{spelled}(?!\w)", "", text, flags=re.IGNORECASE)
    signs = "".join(_CURRENCY.findall(unit)) or CURRENCY_SIGNS
    return re.sub(rf"[{signs}]\s*(?=[-−.0-9])|(?<=[0-9])\s*[{signs}]", "", text)


def without_separators(text: str) -> str:
    """Remove the commas between thousands from each number in `text`.

    >>> without_separators("[90,000, 110,000.5)")
    '[90000, 110000.5)'
    """
    return _GROUPED.sub(lambda found: found[0].replace(",", ""), text)
