"""Encodes a formula over many events as running counts, where a table of it would have 2^events entries."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.events.expression import Expression, Gate
from core.kinds.events.security import EventFormula

IMPOSSIBLE = -1


class Tally(NamedTuple):
    """A total that grows as its variables are eliminated, and gives a verdict once they all have been."""

    adds: dict[int, tuple[int, int]]
    """What each variable adds when it is false, and when it is true."""
    verdicts: list[int]
    """For each total: 1 if the formula pays, 0 if it does not, or `IMPOSSIBLE`. A running total gives itself."""
    stride: int = 1
    """2 for a gate inside another. Its lowest bit then holds a helper variable, which must equal the gate's value."""

    def capped(self, totals: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.minimum(totals, len(self.verdicts) - self.stride + totals % self.stride))


def tallies_of(formula: EventFormula, helpers: Iterator[int]) -> list[Tally]:
    """Make a tally for each gate of a formula, the outermost last. `helpers` gives unused variables."""
    made: list[Tally] = []

    def encode(expression: Expression, output: int | None) -> None:
        inputs, verdicts = expression.counter() if isinstance(expression, Gate) else ((expression,), [False, True])
        stride, adds = (1, {}) if output is None else (2, {output: (0, 1)})
        steps = expression.steps if isinstance(expression, Gate) else (1,)
        if output is None and formula.is_running_total:
            assert isinstance(expression, Gate)
            inputs, verdicts = expression.inputs, range(sum(steps) + 1)  # type: ignore[assignment]
        for part, step in zip(inputs, steps, strict=True):
            literal = part if isinstance(part, int) else next(helpers)
            if isinstance(part, Gate):
                encode(part, literal)
            if_false, if_true = adds.get(abs(literal), (0, 0))
            adds[abs(literal)] = if_false + stride * step * (literal < 0), if_true + stride * step * (literal > 0)
        agreements = [0 if guess == verdict else IMPOSSIBLE for verdict in verdicts for guess in (False, True)]
        made.append(Tally(adds, list(map(int, verdicts)) if output is None else agreements, stride))

    encode(formula.expression, None)
    return made


def tallies_requiring(formula: EventFormula, helpers: Iterator[int]) -> list[Tally]:
    """Make tallies that pay nothing, and leave out every outcome in which the formula is false."""
    *inner, outermost = tallies_of(formula, helpers)
    return [*inner, outermost._replace(verdicts=[0 if holds else IMPOSSIBLE for holds in outermost.verdicts])]


def table_tally(formula: EventFormula) -> Tally:
    """A total that remembers every event, for a formula whose gates are more tangled than its table."""
    adds = {event: (0, 1 << place) for place, event in enumerate(reversed(formula.events))}
    return Tally(adds, formula.table.ravel().astype(int).tolist())
