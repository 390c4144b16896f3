"""Reads and writes the notation for ranges. The connectives are those of `core.kinds.grammar`, and an atom is a range.

security = spread | any
spread   = ("callspread" | "putspread" | "butterfly" | "call" | "put") "(" value {"," value} ")"
range    = value [".." value] | ("<" | "<=" | ">" | ">=") value | ("[" | "(") value "," value ("]" | ")")
"""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from core.kinds.date_scale import DateScale
from core.kinds.grammar import Grammar, check_length
from core.kinds.ranges.axis import Axis
from core.kinds.ranges.security import RangeSecurity, Span, complement, merge_spans
from core.kinds.ranges.spreads import SPREADS, option, spread
from core.kinds.scale import without_separators, without_units
from core.support.errors import MarketError, excerpt

MAX_RANGES = 100

_WHOLE_RANGE = re.compile(r"(0|-?[1-9][0-9]{0,29})\.\.(0|-?[1-9][0-9]{0,29})")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">=", "…": ".."})
_BEYOND_ANY_AXIS = Fraction(10**400)


def parse(text: str, axis: Axis, unit: str = "", *, is_part: bool = False) -> RangeSecurity:
    """Read a security. As a part of a forecast or a formula, it may have any number of ranges.

    >>> parse("not [62, 84)", Axis.between(60, 85, 1)).text
    '60..61 | 84..85'
    """
    if isinstance(axis.scale, DateScale):
        if days := axis.scale.tidy_bounds(text):  # Large files hold little else.
            start, stop = -((axis.origin - days[0]) // axis.stride), (days[1] - axis.origin) // axis.stride + 1
            if 0 <= start < stop <= axis.size:
                return covering([(start, stop)], axis)
        return _Parser(text, axis.scale.respelled(check_length(text, is_part=is_part)), axis).security(is_part)
    # Large files are mostly ranges of whole numbers, so those skip the fractions.
    if match := _WHOLE_RANGE.fullmatch(text):
        factor = 10**axis.places
        start = -((axis.origin - int(match[1]) * factor) // axis.stride)
        stop = (int(match[2]) * factor - axis.origin) // axis.stride + 1
        if 0 < start < stop <= axis.size:
            # A file holds tidy spellings, and where every whole number is a grid point, this one is tidy already.
            is_tidy = axis.stride == factor == 1 and start + 1 < stop < axis.size
            text = text if is_tidy else _span_text(start, stop, axis)
            return RangeSecurity(text, ((start, stop, 1),), (0, 1), text)
    as_shown = without_units(without_separators(check_length(text, is_part=is_part)), unit)
    if as_shown == text:
        return _Parser(text, text, axis).security(is_part)
    # A comma may also separate two numbers, as in [100,200). Then only one of the readings usually makes sense.
    try:
        plain = _Parser(text, without_units(text, unit), axis).security(is_part)
    except MarketError:
        plain = None
    try:
        with_thousands = _Parser(text, as_shown, axis).security(is_part)
    except MarketError:
        if plain is None:
            raise
        return plain
    if plain is not None and plain.key != with_thousands.key and not re.search("[0-9],0[0-9]{2}", text):
        if not (plain.is_spread and ", " in text):
            return plain
        raise MarketError(f"{excerpt(text)} could be {plain.text} or {with_thousands.text}; write one of those")
    return with_thousands


def covering(spans: list[Span], axis: Axis) -> RangeSecurity:
    """Make the security that pays 1 on `spans`, which are in order and do not touch."""
    steps = tuple((start, stop, 1) for start, stop in spans)
    is_all = spans == [(0, axis.size)]
    text = "all" if is_all else " | ".join(_span_text(start, stop, axis) for start, stop in spans)
    return RangeSecurity(text, steps, (int(is_all), 1), text)


def label(security: RangeSecurity, size: int, span_label: Callable[[int, int], str]) -> str:
    """Write a security on `size` grid points for a person to read, given how to write each of its spans."""
    if security.text[0].isalpha():
        return security.text
    spans = security.spans
    if len(spans) == 2 and spans[0][0] == 0 and spans[1][1] == size:
        return "not " + span_label(spans[0][1], spans[1][0])
    return " | ".join(span_label(start, stop) for start, stop in spans)


def _span_text(start: int, stop: int, axis: Axis) -> str:
    if stop == axis.size and axis.is_open_above:
        return ">=" + axis.text(start)
    if start == 0 and axis.is_open_below:
        return "<=" + axis.text(stop - 1)
    return axis.text(start) if stop == start + 1 else f"{axis.text(start)}..{axis.text(stop - 1)}"


def span_label(start: int, stop: int, axis: Axis) -> str:
    """Write a span of numbers, with the two ends of the axis as the open ends that they are."""
    if stop == axis.size:
        return "≥" + axis.brief(start)
    if axis.brief(stop) != axis.text(stop) and stop > start + 1:  # The last point would be a long row of nines.
        return f"[{axis.brief(start)}, {axis.brief(stop)})" if start else "<" + axis.brief(stop)
    if start == 0:
        return "≤" + axis.brief(stop - 1)
    return axis.brief(start) if stop == start + 1 else f"{axis.brief(start)}..{axis.brief(stop - 1)}"


@cache
def _tokens(value: str) -> re.Pattern[str]:
    symbol, word = r"\.\s*\.|\|\||&&|[<>]\s*=?", r"not|and|or|all|(?:call|put)\s*spread|[a-z]+|\S"
    return re.compile(rf"({symbol})|({value}|[-+]?\s*inf(?:inity)?)|({word})")


class _Parser(Grammar[list[Span]]):
    def __init__(self, typed: str, text: str, axis: Axis) -> None:
        """`text` is read, and messages quote what was `typed`."""
        self._axis = axis
        found = list(_tokens(axis.scale.PATTERN).finditer(" ".join(text.lower().split()).translate(_TYPOGRAPHY)))
        super().__init__(typed, ["".join(match[0].split()) for match in found])
        self._values = {index for index, match in enumerate(found) if match[2]}

    def security(self, is_part: bool) -> RangeSecurity:
        if not self.tokens:
            raise MarketError(f"name a security, such as {self._axis.scale.EXAMPLES}")
        if name := self.take(*SPREADS, "call", "put"):
            return self._spread(name)
        spans = self.whole(f"'..' between two {self._axis.scale.NOUN}s, or '|' between two ranges")
        if not spans:
            raise MarketError(
                f"{excerpt(self.text)} holds no grid point; this market runs from {self._axis.describe()}"
            )
        if len(spans) > MAX_RANGES and not is_part:
            raise MarketError(f"a security can have at most {MAX_RANGES} separate ranges")
        return covering(spans, self._axis)

    def _spread(self, name: str) -> RangeSecurity:
        self.require("'('", "(")
        arguments = [self._bounds()[0]]
        strikes = SPREADS[name].strikes if name in SPREADS else 1
        while self.take(","):
            arguments.append(self._bounds()[0] if len(arguments) < strikes else self._step())
        self.require("',' or ')'", ")")
        if self.peek():
            raise self.unexpected("to end, because a spread cannot be combined with anything")
        return (spread if name in SPREADS else option)(name, arguments, self._axis)

    def _step(self) -> Fraction:
        if self.next not in self._values:
            raise self.unexpected("a number, for the step between rungs")
        self.next += 1
        return self._axis.scale.read_distance(self.tokens[self.next - 1], "the step between rungs")

    def either(self, parts: list[list[Span]]) -> list[Span]:
        return merge_spans(span for spans in parts for span in spans)

    def opposite(self, part: list[Span]) -> list[Span]:
        return complement(part, self._axis.size)

    def atom(self, depth: int) -> list[Span] | None:
        is_range = (
            self.next in self._values
            or self.peek() in ("<", "<=", ">", ">=", "[")
            or (self.peek(), self.peek(2)) == ("(", ",")
        )
        return merge_spans([self._range()]) if is_range else None

    def missing_atom(self) -> MarketError:
        return self.unexpected(f"a {self._axis.scale.NOUN}, as in {self._axis.scale.EXAMPLES}")

    def _range(self) -> Span:
        axis = self._axis
        if relation := self.take("<", "<=", ">", ">="):
            first, last = self._bounds()
            edge = axis.count_below(first) if relation in ("<", ">=") else axis.count_at_most(last)
            return (0, edge) if relation[0] == "<" else (edge, axis.size)
        opening, closing = self.take("[", "("), ""
        low = high = self._bounds()
        if opening:
            self.require("','", ",")
            high = self._bounds()
            closing = self.require("']' or ')'", "]", ")")
        elif self.take(".."):
            high = self._bounds()
        if high[1] < low[0]:
            raise MarketError(f"the range in {excerpt(self.text)} is reversed; write the lower end first")
        return (
            axis.count_at_most(low[1]) if opening == "(" else axis.count_below(low[0]),
            axis.count_below(high[0]) if closing == ")" else axis.count_at_most(high[1]),
        )

    def _bounds(self) -> tuple[Fraction, Fraction]:
        """Read the next token as the first and the last value that it names."""
        if self.next not in self._values:
            raise self.missing_atom()
        token = self.tokens[self.next]
        self.next += 1
        if "inf" in token:
            beyond = -_BEYOND_ANY_AXIS if token[0] == "-" else _BEYOND_ANY_AXIS
            return beyond, beyond
        return self._axis.scale.read_bounds(token)
