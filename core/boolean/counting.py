"""A direct model count, which shares nothing with the reduction and so can check it."""

from collections import Counter
from functools import cache

from core.boolean.formula import Clause, Formula


def count_directly(formula: Formula) -> int:
    """Branch on the busiest variable, and remember each remaining formula that has been counted."""

    @cache
    def models(clauses: frozenset[Clause]) -> int:
        """Assignments to all the formula's variables that satisfy `clauses`."""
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
