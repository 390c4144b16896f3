"""Counts a formula's models directly, with no market, to check the reduction's count."""

from collections import Counter
from functools import cache

from core.paper.reduction.branching import Brancher
from core.paper.reduction.elimination import failure_levels
from core.paper.reduction.enumeration import MAX_ENUMERATED
from core.paper.reduction.formula import Clause, Formula
from core.paper.reduction.simplifying import propagate_units
from core.support.elimination_order import min_fill
from core.support.interruption import checkpoint


def count_directly(formula: Formula, *, is_too_wide: bool = False) -> int:
    """A small formula is counted by branching, which shares nothing with the reduction.

    A large one is counted as the reduction's peak is: by elimination or, if too wide, with its variables reversed.
    """
    if is_too_wide:
        last = formula.variables + 1
        mirrored = [
            tuple(last - own if own > 0 else -last - own for own in clause) for clause in formula.distinct_clauses()
        ]
        return Brancher(formula.variables, mirrored).count()
    if formula.variables > MAX_ENUMERATED:
        clauses = propagate_units(formula.distinct_clauses())
        ordering = min_fill(map(abs, clause) for clause in clauses)
        return 0 if () in clauses else failure_levels(formula.variables, clauses, ordering, 1).get(0, 0)

    @cache
    def models(clauses: frozenset[Clause]) -> int:
        """Count the assignments to all the formula's variables that satisfy `clauses`."""
        checkpoint()
        if not clauses:
            return 1 << formula.variables
        shortest = min(clauses, key=len)
        if not shortest:
            return 0
        uses = Counter(abs(literal) for clause in clauses for literal in clause)
        variable = abs(shortest[0]) if len(shortest) == 1 else uses.most_common(1)[0][0]
        # Each branch no longer mentions the variable, and so counts every one of its models twice.
        return (models(_given(clauses, variable)) + models(_given(clauses, -variable))) // 2

    return models(frozenset(formula.distinct_clauses()))


def _given(clauses: frozenset[Clause], true: int) -> frozenset[Clause]:
    return frozenset(tuple(other for other in clause if other != -true) for clause in clauses if true not in clause)
