"""Finds the share levels of a market in which every clause is bought equally, by visiting every outcome."""

from collections.abc import Iterable

import numpy as np
from sortedcontainers import SortedDict

from core.paper.reduction.formula import Clause
from core.support.interruption import checkpoint

MAX_ENUMERATED = 24


def first_model(variables: int, clauses: Iterable[Clause]) -> tuple[int, ...] | None:
    """Find the first model, or None, by striking out the assignments that fail each clause."""
    allowed = np.ones((2,) * variables, bool)
    for clause in clauses:
        checkpoint()
        failing = {abs(literal): int(literal < 0) for literal in clause}
        allowed[tuple(failing.get(variable, slice(None)) for variable in range(1, variables + 1))] = False
    values = np.unravel_index(allowed.argmax(), allowed.shape)
    if not allowed[values]:
        return None
    return tuple(variable if value else -variable for variable, value in enumerate(values, 1))


class FailureCounts:
    """Counts the clauses so far that each assignment fails. A variable takes memory once a clause uses it."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._failed = np.zeros((), np.uint32)
        self._used: list[int] = []
        self._histogram = np.ones(1, np.int64)

    def add(self, clause: Clause) -> None:
        for variable in map(abs, clause):
            if variable not in self._used:
                self._used.insert(0, variable)
                self._failed = np.stack((self._failed, self._failed))
                self._histogram *= 2
        failing = {abs(literal): slice(0, 1) if literal > 0 else slice(1, 2) for literal in clause}
        block = self._failed[tuple(failing.get(variable, slice(None)) for variable in self._used)]
        moved = np.bincount(block.ravel(), minlength=len(self._histogram))
        block += 1
        histogram = np.append(self._histogram - moved, 0) + np.append(0, moved)
        self._histogram = histogram if histogram[-1] else histogram[:-1]

    def levels(self) -> "SortedDict[int, int]":
        """Return the number of assignments that fail each number of clauses."""
        unused = self._variables - len(self._used)
        return SortedDict({failed: count << unused for failed, count in enumerate(self._histogram.tolist()) if count})
