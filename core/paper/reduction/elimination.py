"""Variable elimination over a formula's clauses, in exact integers. Separate components never meet in a table."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sortedcontainers import SortedDict

from core.paper.reduction.formula import Clause
from core.support.elimination_order import Ordering
from core.support.interruption import checkpoint

Table = NDArray[Any]


class Factor(NamedTuple):
    """A value for each assignment to `scope`, whose variables are in the order of their elimination."""

    scope: tuple[int, ...]
    table: Table


def failure_levels(variables: int, clauses: Sequence[Clause], ordering: Ordering, kept: int) -> "SortedDict[int, int]":
    """Count the assignments that fail each number of clauses. All that fail `kept` or more are counted at `kept`.

    The counts are a polynomial's coefficients, packed side by side in one integer. A failed clause multiplies by x, so
    adding and multiplying polynomials are Python's own arithmetic.
    """
    size = variables // 8 + 1
    x, mask = 1 << 8 * size, (1 << 8 * size * kept) - 1

    def times(one: Any, other: Any) -> Any:
        return one * other & mask

    products = [1 << variables - len(ordering.variables)]
    for _, table, is_last in _buckets(clauses, ordering, object, x & mask, times, np.add):
        checkpoint()
        if is_last:
            products.append(table[0] + table[1])
    while len(products) > 1:  # In pairs, since one long product times many short ones is quadratic.
        checkpoint()
        products = [reduce(times, products[at : at + 2]) for at in range(0, len(products), 2)]
    packed = products[0].to_bytes(size * kept, "little")
    counts = [int.from_bytes(packed[at : at + size], "little") for at in range(0, len(packed), size)]
    return SortedDict({failed: count for failed, count in enumerate([*counts, 2**variables - sum(counts)]) if count})


def find_model(variables: int, clauses: Sequence[Clause], ordering: Ordering) -> tuple[int, ...] | None:
    """Find one model, or None, by eliminating with true and false and then choosing the variables in reverse."""
    buckets = []
    for scope, table, _ in _buckets(clauses, ordering, bool, False, np.logical_and, np.logical_or):
        checkpoint()
        buckets.append(Factor(scope, table))
    values = [0] * (variables + 1)
    for scope, table in reversed(buckets):
        allowed = np.moveaxis(table, 0, -1)[tuple(values[other] for other in scope[1:])]
        if not allowed.any():
            return None
        values[scope[0]] = int(allowed.argmax())
    return tuple(variable if values[variable] else -variable for variable in range(1, variables + 1))


def _buckets(
    clauses: Sequence[Clause],
    ordering: Ordering,
    kind: type,
    failed: object,
    times: Callable[[Any, Any], Any],
    plus: Callable[[Any, Any], Any],
) -> Iterator[tuple[tuple[int, ...], Table, bool]]:
    """Yield, for each variable, the product of all that still mentions it, and whether that ends a component."""
    place = {variable: index for index, variable in enumerate(ordering.variables)}
    waiting: dict[int, list[Factor]] = {variable: [] for variable in place}
    for clause in clauses:
        literals = sorted(clause, key=lambda literal: place[abs(literal)])
        table: Table = np.ones((2,) * len(clause), kind)
        table[tuple(int(literal < 0) for literal in literals)] = failed
        waiting[abs(literals[0])].append(Factor(tuple(map(abs, literals)), table))
    for variable in ordering.variables:
        factors = sorted(waiting.pop(variable), key=lambda factor: len(factor.scope))
        scope = tuple(sorted({variable}.union(*(factor.scope for factor in factors)), key=place.__getitem__))
        aligned = (factor.table.reshape([1 + (other in factor.scope) for other in scope]) for factor in factors)
        table = reduce(times, aligned) if factors else np.ones(2, kind)
        yield scope, table, len(scope) == 1
        if len(scope) > 1:
            waiting[scope[1]].append(Factor(scope[1:], plus(table[0], table[1])))
