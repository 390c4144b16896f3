"""The types of question that a person can ask, each with the plain answers that make its outcomes.

Every answer is text, as it was typed. A refusal names the field of the answer that caused it.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from statistics import NormalDist
from typing import Any, ClassVar

from core import MarketError
from core.kinds import DateScale
from core.kinds.scale import NUMBERS, Scale, without_units
from core.support import decimal_text, errors_about, excerpt, proportion, today
from core.views.formatting import count

FEWEST_STEPS = 3
USUAL_DAYS = 365
MIDDLE_HALF = 2 * NormalDist().inv_cdf(0.75)
"""The width of the middle half of a bell curve, in standard deviations."""
_BETWEEN = re.compile(r"\s+(?:to|and|-)\s+|\s*(?:\.\.|–)\s*", re.IGNORECASE)


class QuestionType(ABC):
    """The answers that are one type's own."""

    NAME: ClassVar[str]
    INTRODUCTION: ClassVar[str]
    EXAMPLE: ClassVar[str]
    """A question of this type."""
    MAKER: ClassVar[str] = "clum"
    """The maker that it has, unless one is chosen or an outcome is rare."""

    def notes(self) -> list[str]:
        """List whatever had to be mended or assumed to read the answers."""
        return []

    @abstractmethod
    def specification(self) -> dict[str, Any]:
        """Return the market's `space`, as a market file holds it, and any other terms that the answers set."""


@dataclass(frozen=True)
class YesOrNo(QuestionType):
    NAME, EXAMPLE = "Yes or no", "Will we ship by March?"
    INTRODUCTION = "It either happens or it does not. People back Yes or No."

    odds: str = "50%"

    def specification(self) -> dict[str, Any]:
        prior = [decimal_text(own) for yes in _chances(self.odds, 1, "Yes") for own in (yes, 1 - yes)]
        return {"space": {"kind": "names", "outcomes": ["Yes", "No"], "prior": prior or "uniform"}}


@dataclass(frozen=True)
class OneOfSeveral(QuestionType):
    NAME, EXAMPLE = "One of several", "Who wins the cup?"
    INTRODUCTION = "Exactly one of the answers comes true."

    outcomes: Sequence[str] = ()
    odds: str = ""
    is_open: bool = False
    """Whether the list ends with Other, from which more answers can be added."""

    def specification(self) -> dict[str, Any]:
        if (size := len(self.outcomes) + self.is_open) < 2:
            raise MarketError("list at least two answers, one on each line", field="outcomes")
        chances = _chances(self.odds, size, "each answer, with Other last" if self.is_open else "each answer")
        if chances and not math.isclose(total := Fraction(sum(chances)), 1):
            raise MarketError(f"the chances add up to {float(100 * total):.10g}%; make them 100%", field="prior")
        prior = list(map(decimal_text, chances)) or "uniform"
        return {"space": {"kind": "names", "outcomes": list(self.outcomes), "open": self.is_open, "prior": prior}}


@dataclass(frozen=True)
class ANumber(QuestionType):
    NAME, EXAMPLE = "A number", "How much rain will fall in March?"
    INTRODUCTION = "People back the range in which they expect the number."

    low: str = "0"
    high: str = "100"
    unit: str = ""
    odds: str = ""
    """The range in which the result is as likely as not, or a prior in the notation of `clum new`."""
    tick: str = ""

    def specification(self) -> dict[str, Any]:
        unit = self.unit.strip()
        low, high, odds, tick = (
            without_units(own, unit).strip() for own in (self.low, self.high, self.odds, self.tick)
        )
        first, last = _end(low, "the lowest result", "low"), _end(high, "the highest result", "high")
        if first is not None and last is not None and last <= first:
            raise MarketError(f"the highest result ({high}) must be above the lowest ({low})", field="high")
        if None in (first, last) and not odds:
            raise MarketError("a range with no end needs starting odds, such as 60 to 90", field="prior")
        if not tick:
            step = Fraction(1, 10 ** max(map(_places, (low, high))))
            while first is not None and last is not None and last - first < FEWEST_STEPS * step:
                step /= 10
            tick = decimal_text(step)
        prior = _bell_curve(odds, NUMBERS, (first, last), "60 to 90")
        return {"space": {"kind": "range", "low": low, "high": high, "tick": tick, "prior": prior}, "unit": unit}


@dataclass(frozen=True)
class ADate(QuestionType):
    NAME, EXAMPLE = "A date", "When will version 2 ship?"
    INTRODUCTION = "People back the days on which they expect it to happen."

    low: str = field(default_factory=lambda: _shown_day(today()))
    high: str = field(default_factory=lambda: _shown_day(today() + timedelta(USUAL_DAYS)))
    odds: str = ""
    """The days on which the result is as likely as not, or a prior in the notation of `clum new`."""

    def specification(self) -> dict[str, Any]:
        try:
            scale = DateScale.between(self.low, self.high)
        except MarketError as error:
            message = str(error).replace("the low end", "the first day").replace("the high end", "the last day")
            raise MarketError(message, field=error.field) from None
        ends = Fraction(scale.first.toordinal()), Fraction(scale.last.toordinal())
        low, high = map(scale.text, ends)
        prior = _bell_curve(self.odds.strip(), scale, ends, f"{low} to {high}")
        return {"space": {"kind": "range", "low": low, "high": high, "prior": prior}}


@dataclass(frozen=True)
class SeveralEvents(QuestionType):
    NAME, EXAMPLE = "Several related events", "Which features ship this year?"
    INTRODUCTION = "Any number of the events may happen, or none."

    events: Sequence[str] = ()
    """The events' names, or only how many there are."""
    odds: str = ""
    weights: str = ""
    swing: str = ""

    def specification(self) -> dict[str, Any]:
        if not self.events:
            raise MarketError("list the events, one on each line", field="events")
        is_count = len(self.events) == 1 and re.fullmatch("[0-9]{1,9}", self.events[0].strip())
        size = int(self.events[0]) if is_count else len(self.events)
        space = {
            "kind": "events",
            "events": size if is_count else list(self.events),
            "prior": list(map(decimal_text, _chances(self.odds, size, "each event"))) or "uniform",
            "weights": self.weights.strip() or None,
            "swing": self.swing.strip() or 0,
        }
        return {"space": space}


def _shown_day(day: date) -> str:
    return DateScale(date.min, date.max).shown(day.isoformat())


def _chances(text: str, wanted: int, whom: str) -> list[Fraction]:
    """Read a list of percentages, which is empty for even odds. `45` is 45%."""
    typed = re.sub(r"\s*/\s*", "/", re.sub(r"\s+%", "%", text)).replace(",", " ").replace(";", " ").split()
    if typed and len(typed) != wanted:
        given = f"give one chance for {whom}" if wanted == 1 else f"give a chance for {whom}: {wanted:,} in all"
        raise MarketError(f"{given}, not {count(len(typed))}", field="prior")
    chances = []
    with errors_about("prior"):
        for item in typed:
            chance = proportion(item, "a chance")
            if not re.search("[%/]", item):
                if 0 < chance < 1:
                    raise MarketError(f"{item} could mean {decimal_text(100 * chance)}% or {item}%; write one of those")
                chance /= 100
            if not 0 < chance < 1:
                raise MarketError(f"a chance must be above 0% and below 100%, not {excerpt(item)}")
            chances.append(chance)
    return chances


def _end(text: str, what: str, name: str) -> Fraction | None:
    """Read one end of a range of numbers, or give None for one that is infinite."""
    if re.fullmatch(r"[-+−]?(inf|infinity|∞)", text.lower()):
        return None
    with errors_about(name):
        return NUMBERS.read(text, what)


def _places(number: str) -> int:
    """Count a number's decimal places, with any zeros that were typed at its end."""
    typed = re.fullmatch(r"[^.]*\.([0-9]+)", number)
    value = _end(number, "", "")
    return len(typed[1] if typed else decimal_text(value or 0).partition(".")[2])


def _bell_curve(odds: str, scale: Scale, ends: Sequence[Fraction | None], example: str) -> str:
    """Turn a likely range into the prior whose middle half it is."""
    if not odds or odds.lower().startswith(("normal:", "lognormal:")):
        return odds or "uniform"
    with errors_about("prior"):
        if len(parts := _BETWEEN.split(odds)) != 2:
            raise MarketError(f"write where the result is likely to be, such as {example}, or leave this empty")
        if isinstance(scale, DateScale):  # Its ends may be months, and may share a year.
            parts = scale.respelled(" to ".join(parts)).split("..")
            low, high = scale.read_bounds(parts[0])[0], scale.read_bounds(parts[-1])[1]
        else:
            low, high = (scale.read(part, "each end") for part in parts)
        if high <= low:
            raise MarketError(f"write the lower end first, as in {example}")
        first, last = ends
        if (first is not None and low < first) or (last is not None and high > last):
            raise MarketError("this goes beyond the possible results; narrow it, or widen those")
    return f"normal:{scale.text((low + high) / 2)}, {float(high - low) / MIDDLE_HALF:.3g}"


def suggested_type(title: str) -> type[QuestionType]:
    """Guess the type of a question from its first words."""
    words = title.casefold().replace("?", " ").split()
    if words[:1] == ["when"]:
        return ADate
    return ANumber if words[:2] in (["how", "many"], ["how", "much"]) else YesOrNo
