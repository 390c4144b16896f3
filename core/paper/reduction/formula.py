"""Formulas in conjunctive normal form, and the notation for typing one."""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass

from core.support.errors import MarketError, excerpt

Clause = tuple[int, ...]
"""Literals as DIMACS numbers them: variable v is `v`, and its negation is `-v`."""

MAX_VARIABLES = 10_000
MAX_CLAUSES = 100_000
LONGEST_TYPED = 4_000_000

_TOKEN = re.compile(r"->|=>|&&|\|\||[^\W\d]\w*|\S")
_SPELLINGS = {
    **dict.fromkeys(("|", "||", "or", "∨"), "|"),
    **dict.fromkeys(("&", "&&", "and", "∧", ",", ";"), "&"),
    **dict.fromkeys(("!", "~", "-", "not", "¬"), "!"),
    **dict.fromkeys(("->", "=>", "→"), "->"),
}


@dataclass(frozen=True)
class Formula:
    """A conjunction of clauses over variables that are numbered from 1."""

    variables: int
    clauses: tuple[Clause, ...]
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """These tell the user how the formula's text was understood."""

    def distinct_clauses(self) -> list[Clause]:
        """Return the clauses without repeats, repeated literals, or any clause that is always true."""
        tidied = (tuple(sorted(set(clause), key=lambda literal: (abs(literal), literal))) for clause in self.clauses)
        return [clause for clause in dict.fromkeys(tidied) if len({abs(literal) for literal in clause}) == len(clause)]

    def literal_text(self, literal: int) -> str:
        name = self.names[abs(literal) - 1] if self.names else f"x{abs(literal)}"
        return name if literal > 0 else "!" + name

    def clause_text(self, clause: Clause) -> str:
        return " | ".join(map(self.literal_text, clause))


def parse_typed(text: str) -> Formula:
    """Parse clauses joined by `&` or by line breaks, such as `(a | !b) & (b -> c)`. Letter case does not matter.

    >>> parse_typed("(a | !b) & (b -> c)").clauses
    ((1, -2), (-2, 3))
    """
    if len(text) > LONGEST_TYPED:
        raise MarketError(f"a formula with names can be at most {LONGEST_TYPED:,} characters long; write it as DIMACS")
    names: dict[str, str] = {}
    written: list[list[tuple[str, int]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        tokens = [_SPELLINGS.get(token.lower(), token) for token in _TOKEN.findall(line.partition("#")[0])]
        for clause in _clauses_of_line(tokens, f"line {number}"):
            written.append([(names.setdefault(name.casefold(), name), sign) for name, sign in clause])
            if len(names) > MAX_VARIABLES or len(written) > MAX_CLAUSES:
                raise MarketError(f"a formula can have at most {MAX_VARIABLES:,} variables and {MAX_CLAUSES:,} clauses")
    if not written:
        raise MarketError("type a formula, such as (a | !b) & (b | c)")
    ordered = sorted(names.values(), key=_natural_order)
    numbers = {name: number for number, name in enumerate(ordered, 1)}
    clauses = tuple(tuple(sign * numbers[name] for name, sign in clause) for clause in written)
    return Formula(len(ordered), clauses, tuple(ordered))


def _clauses_of_line(tokens: list[str], place: str) -> Iterator[list[tuple[str, int]]]:
    pending = ["", *reversed(tokens)]

    def take(symbol: str) -> bool:
        return pending[-1] == symbol and bool(pending.pop())

    def unexpected(expected: str) -> MarketError:
        return MarketError(
            f"{place} {f'has {excerpt(pending[-1])}' if pending[-1] else 'ends'} where it needs {expected}"
        )

    def literal() -> tuple[str, int]:
        sign = 1
        while take("!"):
            sign = -sign
        if not pending[-1].isidentifier():
            raise unexpected("a variable's name")
        return pending.pop(), sign

    clauses, bare = 0, False
    take("&")
    while pending[-1]:
        bracketed = take("(")
        clause = [literal()]
        if take("->"):
            clause = [(clause[0][0], -clause[0][1]), literal()]
        while take("|"):
            clause.append(literal())
        if bracketed and not take(")"):
            raise unexpected("'|' or ')'")
        if not take("&") and pending[-1]:
            raise unexpected("'&' between two clauses")
        bare = bare or (len(clause) > 1 and not bracketed)
        clauses += 1
        yield clause
    if bare and clauses > 1:  # By the usual precedence, a | b & c is not (a | b) & c.
        raise MarketError(f"{place} mixes '|' and '&'; put each clause in brackets")


def _natural_order(name: str) -> tuple[str, int, str]:
    stem = name.rstrip("0123456789")
    return stem.casefold(), len(name), name


def random_two_sat(variables: int, clauses: int, generator: random.Random) -> Formula:
    """Make a formula of distinct clauses, each over two different variables with random signs."""
    most = min(2 * variables * (variables - 1), MAX_CLAUSES)
    if not 1 <= clauses <= most:
        raise MarketError(f"{variables} variables allow from 1 to {most:,} different clauses")
    chosen: dict[Clause, None] = {}
    while len(chosen) < clauses:
        pair = sorted(generator.sample(range(1, variables + 1), 2))
        chosen[tuple(variable * generator.choice((1, -1)) for variable in pair)] = None
    return Formula(variables, tuple(chosen))
