"""Reads and writes the notation for Boolean markets. The connectives are those of `core.kinds.grammar`.

atom = name | ("exactly" | "atleast" | "atmost") "(" count {"," any} ")"
"""

import re
from dataclasses import replace
from itertools import accumulate

from core.kinds.events.diagram import NEVER, Diagram
from core.kinds.events.expression import TRUE, Expression, any_of, gate, mentions, negation, substitute
from core.kinds.events.security import EventFormula, EventSecurity
from core.kinds.grammar import DEEPEST_NESTING, check_length
from core.kinds.name_list import NameGrammar, Names
from core.support.errors import MarketError, excerpt
from core.support.text import quote_name

COUNTERS = ("exactly", "atleast", "atmost")


def parse(text: str, events: Names) -> EventSecurity:
    """
    >>> parse("not (ga and PA)", Names().extended(["PA", "GA"])).text
    '!PA | !GA'
    """
    security = _security(read(text, events), events)
    if security is None:
        raise MarketError(f"{excerpt(text)} is true in no outcome, so it can never pay")
    if _depth(security.text) > DEEPEST_NESTING:  # The file holds this spelling, which must read back.
        security = replace(security, text=spell_formula(security.formula.expression, events, sparingly=True))
    if _depth(check_length(security.text)) > DEEPEST_NESTING:
        raise MarketError(f"with each 'not' moved inside, a security can be nested at most {DEEPEST_NESTING} deep")
    return security


def _depth(spelling: str) -> int:
    brackets = re.findall(r'"[^"]*"|([()])', spelling)
    return max(accumulate((bracket == "(") - (bracket == ")") for bracket in brackets), default=0)


def read(text: str, events: Names) -> Expression:
    return _Parser(text, events, "event").read()


def _security(expression: Expression, events: Names) -> EventSecurity | None:
    """None if it can never pay. An event that makes no difference is left out."""
    diagram = Diagram(expression)
    if diagram.root == NEVER:
        return None
    if idle := set(mentions(expression)) - diagram.support():
        expression = substitute(expression, dict.fromkeys(idle, False))
    return EventSecurity(diagram.fingerprint(), spell_formula(expression, events), EventFormula(expression))


def spell_formula(expression: Expression, events: Names, *, bracketed: bool = False, sparingly: bool = False) -> str:
    """`sparingly` leaves out the brackets round an "and" inside an "or", which only help the eye."""
    if isinstance(expression, int):
        return "!" * (expression < 0) + quote_name(events[abs(expression) - 1])
    if expression == TRUE:
        return "all" if events.find("all") is None else "all | !all"
    inputs, counts = expression
    if expression.is_and or expression.is_or:
        parts = (
            spell_formula(part, events, bracketed=expression.is_and or not sparingly, sparingly=sparingly)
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
    return f"{name}({count}, {', '.join(spell_formula(part, events, sparingly=sparingly) for part in inputs)})"


class _Parser(NameGrammar[Expression]):
    def either(self, parts: list[Expression]) -> Expression:
        return any_of(parts)

    def opposite(self, part: Expression) -> Expression:
        return negation(part)

    def atom(self, depth: int) -> Expression | None:
        for words in (1, 2):
            if self.peek(words) == "(" and (name := "".join(map(self.peek, range(words))).lower()) in COUNTERS:
                self.next += words + 1
                return self._counter(name, depth)
        index = self.name()
        return None if index is None else index + 1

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
