"""Reads and writes the notation for Boolean markets. The connectives are those of `core.kinds.grammar`.

atom = name | ("exactly" | "atleast" | "atmost") "(" count {"," any} ")" | "total" "(" ranges ")"
"""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate

from core.kinds.events.diagram import ALWAYS, NEVER, Diagram, total_fingerprint
from core.kinds.events.expression import (
    TRUE,
    Expression,
    Gate,
    any_of,
    gate,
    has_total,
    mentions,
    negation,
    substitute,
    with_totals_merged,
)
from core.kinds.events.security import EventFormula, EventSecurity
from core.kinds.grammar import DEEPEST_NESTING, check_length
from core.kinds.name_list import NameGrammar, Names
from core.kinds.ranges.axis import Axis
from core.kinds.ranges.notation import parse as parse_range
from core.kinds.ranges.security import merge_spans
from core.support.errors import MarketError, errors_at, excerpt
from core.support.text import quote_name

COUNTERS = ("exactly", "atleast", "atmost")

Atoms = Callable[[int], str]
"""Spells an atom from its number, where atoms are not just the names."""


def parse(text: str, events: Names, weights: Sequence[int] = (), *, is_part: bool = False) -> EventSecurity:
    """
    >>> parse("not (ga and PA)", Names().extended(["PA", "GA"])).text
    '!PA | !GA'
    """
    security = _security(_read(check_length(text, is_part=is_part), events, weights), events, is_part)
    if security is None:
        raise MarketError(f"{excerpt(text)} is true in no outcome, so it can never pay")
    return security


def readable_spelling(expression: Expression, names: Names, atoms: Atoms | None = None, *, is_part: bool) -> str:
    """Spell a formula for the market's file, and refuse one whose spelling would not read back."""
    if _nesting(text := spell_formula(expression, names, atoms)) > DEEPEST_NESTING:
        text = spell_formula(expression, names, atoms, sparingly=True)
    if _nesting(check_length(text, is_part=is_part)) > DEEPEST_NESTING:
        raise MarketError(f"with each 'not' moved inside, a security can be nested at most {DEEPEST_NESTING} deep")
    return text


def _nesting(spelling: str) -> int:
    brackets = re.findall(r'"[^"]*"|([()])', spelling)
    return max(accumulate((bracket == "(") - (bracket == ")") for bracket in brackets), default=0)


def read(text: str, events: Names, weights: Sequence[int] = ()) -> Expression:
    """Read text as a formula. With no `weights`, each event adds 1 to a total."""
    return _read(check_length(text), events, weights)


def _read(text: str, events: Names, weights: Sequence[int]) -> Expression:
    return _Parser(text, events, weights or [1] * len(events)).read()


def _security(expression: Expression, events: Names, is_part: bool) -> EventSecurity | None:
    """Make a formula's security, without events that make no difference. Return None if it can never pay."""
    priced = with_totals_merged(expression)
    if isinstance(priced, Gate) and priced.weights:
        text = readable_spelling(expression, events, is_part=is_part)
        return EventSecurity(total_fingerprint(priced), text, EventFormula(priced))
    diagram = Diagram(priced)
    if diagram.root == NEVER:
        return None
    if diagram.root == ALWAYS:
        expression = priced = TRUE
    elif not has_total(expression) and (idle := set(mentions(expression)) - diagram.support()):
        expression = priced = substitute(expression, dict.fromkeys(idle, False))
    text = readable_spelling(expression, events, is_part=is_part)
    return EventSecurity(diagram.fingerprint(), text, EventFormula(priced))


def spell_formula(
    expression: Expression,
    events: Names,
    atoms: Atoms | None = None,
    *,
    bracketed: bool = False,
    sparingly: bool = False,
) -> str:
    """Write a formula as text. `sparingly` leaves out the brackets round an "and" inside an "or"."""
    if isinstance(expression, int):
        atom = atoms(abs(expression)) if atoms else quote_name(events[abs(expression) - 1])
        return f"!{atom}" if expression < 0 else atom
    if expression == TRUE:
        return "all" if events.find("all") is None else "all | !all"
    inputs, counts, weights = expression
    if weights:
        return f"total({_spell_totals(counts, sum(weights))})"
    if expression.is_and or expression.is_or:
        parts = (
            spell_formula(part, events, atoms, bracketed=expression.is_and or not sparingly, sparingly=sparingly)
            for part in inputs
        )
        text = (" & " if expression.is_and else " | ").join(parts)
        return f"({text})" if bracketed else text
    if len(counts) == 1:
        name, count = "exactly", min(counts)
    elif 0 in counts and len(inputs) in counts:
        name, count = "!exactly", min(set(range(len(inputs))) - counts)
    else:
        name, count = ("atmost", max(counts)) if 0 in counts else ("atleast", min(counts))
    return f"{name}({count}, {', '.join(spell_formula(part, events, atoms, sparingly=sparingly) for part in inputs)})"


def _spell_totals(counts: frozenset[int], most: int) -> str:
    def spell(start: int, stop: int) -> str:
        if stop == start + 1:
            return str(start)
        return f">={start}" if stop > most else f"{start}..{stop - 1}" if start else f"<={stop - 1}"

    return " | ".join(spell(*span) for span in merge_spans((count, count + 1) for count in counts))


class FormulaGrammar(NameGrammar[Expression]):
    """A notation with connectives and counts, whose meaning is an `Expression`."""

    def either(self, parts: list[Expression]) -> Expression:
        return any_of(parts)

    def opposite(self, part: Expression) -> Expression:
        return negation(part)

    def count(self, depth: int) -> Expression | None:
        """Read a count, such as `atleast(2, A, B, C)`, if one comes next."""
        for words in (1, 2):
            if self.peek(words) == "(" and (name := "".join(map(self.peek, range(words))).lower()) in COUNTERS:
                self.next += words + 1
                return self._counter(name, depth)
        return None

    def _counter(self, name: str, depth: int) -> Expression:
        if not (self.peek().isdecimal() and len(self.peek()) < 10):
            raise self.unexpected(f"a whole number, as in {name}(2, A, B, C)")
        count = int(self.take(self.peek()))
        self.require("',' and then the events to count", ",")
        inputs = [self.any(depth + 1)]
        while self.take(","):
            inputs.append(self.any(depth + 1))
        self.require("',' or ')'", ")")
        least, most = 0 if name == "atmost" else count, len(inputs) if name == "atleast" else count
        return gate(inputs, range(least, min(most, len(inputs)) + 1))


class _Parser(FormulaGrammar):
    def __init__(self, text: str, events: Names, weights: Sequence[int]) -> None:
        super().__init__(text, events, "event")
        self._weights = weights

    def atom(self, depth: int) -> Expression | None:
        if (self.peek().lower(), self.peek(1)) == ("total", "("):
            return self._total()
        if (count := self.count(depth)) is not None:
            return count
        index = self.name()
        return None if index is None else index + 1

    def _total(self) -> Expression:
        """Read a total's range, which is written between its brackets as on a range market."""
        self.next += 2
        start, depth = self.next, 1
        while depth := depth + sum(map(self.peek().count, "([")) - sum(map(self.peek().count, ")]")):
            if not self.peek():
                raise self.unexpected("')'")
            self.next += 1
        written, most = " ".join(self.tokens[start : self.next]).replace(" , ", ","), sum(self._weights)
        self.require("')'", ")")
        if not written:
            raise MarketError(f"give the total a range, such as total(>={most // 2 + 1})")
        with errors_at("in total(...)"):
            ranges = parse_range(written, Axis.between(0, most, 1), is_part=True)
        if ranges.is_spread:
            raise MarketError("a total takes ranges, and not a spread")
        counts = (count for span in ranges.spans for count in range(*span))
        return gate(range(1, len(self._weights) + 1), counts, self._weights)
