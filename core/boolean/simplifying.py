"""Unit propagation, which can make a formula much narrower without changing its models."""

from collections import defaultdict

from core.boolean.formula import Clause


def propagated(clauses: list[Clause]) -> list[Clause]:
    """Each forced literal as a clause of its own, and the others without them. A contradiction leaves an empty one."""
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
