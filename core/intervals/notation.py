"""Reads and writes the notation for ranges.

security = spread | any
spread   = ("callspread" | "putspread" | "butterfly") "(" number {"," number} ")"
any      = every {("|" | "or") every}
every    = single {("&" | "and") single}
single   = ("not" | "!") single | "all" | "(" any ")" | range
range    = number [".." number] | ("<" | "<=" | ">" | ">=") number | ("[" | "(") number "," number ("]" | ")")
"""

import re
from fractions import Fraction

from core.errors import MarketError, excerpt
from core.intervals.axis import Axis
from core.intervals.security import RangeSecurity, Span, complement, united
from core.intervals.spreads import SPREADS, spread
from core.units import exact

LONGEST_SECURITY = 10_000
MOST_RANGES = 100
DEEPEST_NESTING = 50

_NUMBER = r"[-+]?\s*(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|[-+]?\s*inf(?:inity)?"
_TOKEN = re.compile(rf"(\.\s*\.|[<>]\s*=?)|({_NUMBER})|(not|and|or|all|(?:call|put)\s*spread|[a-z]+|\S)")
_WHOLE_RANGE = re.compile(r"(-?[0-9]{1,30})\.\.(-?[0-9]{1,30})")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">=", "…": ".."})
_BEYOND_ANY_AXIS = Fraction(10**400)
_EXAMPLES = "74, 68..69, <68 or [68, 70)"


def parse(text: str, axis: Axis) -> RangeSecurity:
    """The grid points that satisfy `text`.

    >>> parse("not [62, 84)", Axis.between(60, 85, 1)).text
    '60..61 | 84..85'
    """
    if match := _WHOLE_RANGE.fullmatch(text):  # Large files are mostly this, so it skips the fractions.
        scale = 10**axis.places
        start = -((axis.origin - int(match[1]) * scale) // axis.stride)
        stop = (int(match[2]) * scale - axis.origin) // axis.stride + 1
        if 0 < start < stop <= axis.size:
            return RangeSecurity(_span_text(start, stop, axis), ((start, stop, 1),), (0, 1))
    if len(text) > LONGEST_SECURITY:
        raise MarketError(f"a security can be at most {LONGEST_SECURITY:,} characters long")
    return _Parser(text, axis).security()


def covering(spans: list[Span], axis: Axis) -> RangeSecurity:
    """The security that pays 1 on `spans`, which are in order and do not touch."""
    steps = tuple((start, stop, 1) for start, stop in spans)
    if spans == [(0, axis.size)]:
        return RangeSecurity("all", steps, (1, 1))
    return RangeSecurity(" | ".join(_span_text(start, stop, axis) for start, stop in spans), steps, (0, 1))


def label(security: RangeSecurity, axis: Axis) -> str:
    """As `security.text`, but the two ends of the axis read as the open ends that they are."""
    if security.text[0].isalpha():
        return security.text
    spans = security.spans
    if len(spans) == 2 and spans[0][0] == 0 and spans[1][1] == axis.size:
        return "not " + _span_label(spans[0][1], spans[1][0], axis)
    return " | ".join(_span_label(start, stop, axis) for start, stop in spans)


def _span_text(start: int, stop: int, axis: Axis) -> str:
    return axis.text(start) if stop == start + 1 else f"{axis.text(start)}..{axis.text(stop - 1)}"


def _span_label(start: int, stop: int, axis: Axis) -> str:
    if stop == axis.size:
        return "≥" + axis.brief(start)
    if "e" in axis.brief(stop) and stop > start + 1:  # Or the last point would be a long row of nines.
        return f"[{axis.brief(start)}, {axis.brief(stop)})" if start else "<" + axis.brief(stop)
    if start == 0:
        return "≤" + axis.brief(stop - 1)
    return axis.brief(start) if stop == start + 1 else f"{axis.brief(start)}..{axis.brief(stop - 1)}"


class _Parser:
    def __init__(self, text: str, axis: Axis) -> None:
        self._text = text
        self._axis = axis
        found = list(_TOKEN.finditer(text.lower().translate(_TYPOGRAPHY)))
        self._tokens = ["".join(match[0].split()) for match in found]
        self._numbers = {index for index, match in enumerate(found) if match[2]}
        self._next = 0

    def security(self) -> RangeSecurity:
        if not self._tokens:
            raise MarketError(f"name a security, such as {_EXAMPLES}")
        if name := self._take(*SPREADS):
            return self._spread(name)
        spans = self._any(depth=0)
        if self._peek():
            raise self._unexpected("'..' between two numbers, or '|' between two ranges")
        if not spans:
            raise MarketError(
                f"{excerpt(self._text)} holds no grid point; this market runs from {self._axis.describe()}"
            )
        if len(spans) > MOST_RANGES:
            raise MarketError(f"a security can have at most {MOST_RANGES} separate ranges")
        return covering(spans, self._axis)

    def _spread(self, name: str) -> RangeSecurity:
        self._require("'('", "(")
        arguments = [self._number()]
        while self._take(","):
            arguments.append(self._number())
        self._require("',' or ')'", ")")
        if self._peek():
            raise self._unexpected("to end, because a spread cannot be combined with anything")
        return spread(name, arguments, self._axis)

    def _any(self, depth: int) -> list[Span]:
        spans = self._every(depth)
        while self._take("|", "or"):
            spans = spans + self._every(depth)
        return united(spans)

    def _every(self, depth: int) -> list[Span]:
        spans, size = self._single(depth), self._axis.size
        while self._take("&", "and"):
            spans = complement(united(complement(spans, size) + complement(self._single(depth), size)), size)
        return spans

    def _single(self, depth: int) -> list[Span]:
        if depth > DEEPEST_NESTING:
            raise MarketError(f"a security can be nested at most {DEEPEST_NESTING} deep")
        if self._take("not", "!"):
            return complement(self._single(depth + 1), self._axis.size)
        if self._take("all"):
            return [(0, self._axis.size)]
        if self._peek(2) != "," and self._take("("):
            spans = self._any(depth + 1)
            self._require("')'", ")")
            return spans
        return united([self._range()])

    def _range(self) -> Span:
        axis = self._axis
        if relation := self._take("<", "<=", ">", ">="):
            edge = (axis.count_below if relation in ("<", ">=") else axis.count_at_most)(self._number())
            return (0, edge) if relation[0] == "<" else (edge, axis.size)
        opening, closing = self._take("[", "("), ""
        low = high = self._number()
        if opening:
            self._require("','", ",")
            high = self._number()
            closing = self._require("']' or ')'", "]", ")")
        elif self._take(".."):
            high = self._number()
        if high < low:
            raise MarketError(f"the range in {excerpt(self._text)} is reversed; write the lower end first")
        return (
            axis.count_at_most(low) if opening == "(" else axis.count_below(low),
            axis.count_below(high) if closing == ")" else axis.count_at_most(high),
        )

    def _number(self) -> Fraction:
        if self._next not in self._numbers:
            raise self._unexpected(f"a number, as in {_EXAMPLES}")
        token = self._tokens[self._next]
        self._next += 1
        if "inf" in token:
            return -_BEYOND_ANY_AXIS if token[0] == "-" else _BEYOND_ANY_AXIS
        return exact(token, "a value")

    def _peek(self, ahead: int = 0) -> str:
        index = self._next + ahead
        return self._tokens[index] if index < len(self._tokens) else ""

    def _take(self, *choices: str) -> str:
        token = self._peek()
        if token not in choices:
            return ""
        self._next += 1
        return token

    def _require(self, expected: str, *choices: str) -> str:
        if token := self._take(*choices):
            return token
        raise self._unexpected(expected)

    def _unexpected(self, expected: str) -> MarketError:
        found = f"has {excerpt(self._peek())}" if self._peek() else "ends"
        return MarketError(f"{excerpt(self._text)} {found} where it needs {expected}")
