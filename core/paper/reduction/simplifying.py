"""Unit propagation, which can make a formula much narrower without changing its models, and a quick test of width."""

from collections import defaultdict

from core.paper.reduction.formula import Clause


def propagate_units(clauses: list[Clause]) -> list[Clause]:
    """Make each forced literal a clause, and take it out of the others. A contradiction leaves one empty clause."""
    remaining = [set(clause) for clause in clauses]
    holders = defaultdict(list)
    for clause in remaining:
        for literal in clause:
            holders[literal].append(clause)
    pending = [clause[0] for clause in clauses if len(clause) == 1]
    forced: dict[int, None] = {}
    while pending:
        if (literal := pending.pop()) in forced:
            continue
        forced[literal] = None
        for clause in holders[-literal]:
            clause.discard(-literal)
            if not clause:
                return [()]
            if len(clause) == 1:
                pending.extend(clause)
    others = (
        tuple(sorted(clause, key=abs)) for clause in remaining if not any(literal in forced for literal in clause)
    )
    return [*((literal,) for literal in forced), *dict.fromkeys(others)]


def is_surely_wider(clauses: list[Clause], width: int) -> bool:
    """Say whether some variables each share clauses with over `width` of the rest, so no order of elimination helps.

    A set of variables is the bits of an integer, which keeps even the densest formula small.
    """
    met: dict[int, int] = defaultdict(int)
    for clause in clauses:
        scope = sum(1 << abs(literal) for literal in clause)
        for literal in clause:
            met[abs(literal)] |= scope
    left, pending = sum(1 << variable for variable in met), list(met)
    while pending:
        variable = pending.pop()
        if left >> variable & 1 and (met[variable] & left).bit_count() <= width + 1:
            left ^= 1 << variable
            others = met[variable] & left
            while others:
                pending.append(others.bit_length() - 1)
                others ^= 1 << pending[-1]
    return left != 0
