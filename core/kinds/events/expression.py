"""Formulas over events. "And", "or" and the counting securities are all one gate: how many of its inputs are true."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Truths = NDArray[np.bool_]


class Gate(NamedTuple):
    """A formula that counts its true inputs. "And", "or", "at least" and ranges of a total are all gates."""

    inputs: "tuple[Expression, ...]"
    counts: frozenset[int]
    """The numbers of true inputs that make it true."""
    weights: tuple[int, ...] = ()
    """What each input of a total counts for. In any other gate each counts 1."""

    @property
    def steps(self) -> tuple[int, ...]:
        return self.weights or (1,) * len(self.inputs)

    @property
    def is_and(self) -> bool:
        return not self.weights and len(self.counts) == 1 and len(self.inputs) in self.counts

    @property
    def is_or(self) -> bool:
        return not self.weights and len(self.counts) == len(self.inputs) and 0 not in self.counts

    def counter(self) -> "tuple[tuple[Expression, ...], list[bool]]":
        """What to count, and the verdict on each count up to one past which nothing changes.

        It counts the false inputs where that stops sooner, so a long "and" needs two states, as a long "or" does.
        """
        forward = [count in self.counts for count in range(sum(self.steps) + 1)]
        backward = forward[::-1]
        for verdicts in (forward, backward):
            while len(verdicts) > 1 and verdicts[-1] == verdicts[-2]:
                verdicts.pop()
        return (
            (self.inputs, forward) if len(forward) <= len(backward) else (tuple(map(negation, self.inputs)), backward)
        )


Expression = int | Gate
"""Events are numbered from 1, and a negative number says that one does not happen."""

TRUE, FALSE = Gate((), frozenset({0})), Gate((), frozenset())


def gate(inputs: Iterable[Expression], counts: Iterable[int], weights: Sequence[int] = ()) -> Expression:
    """Make a gate in a tidy form: no constants, no "and" inside an "and", and the inputs in order."""
    given = list(inputs)
    if weights:
        return _total(given, counts, weights)
    parts, certain = [part for part in given if part not in (TRUE, FALSE)], given.count(TRUE)
    made = Gate(tuple(parts), frozenset(count - certain for count in counts if 0 <= count - certain <= len(parts)))
    if len(made.counts) in (0, len(parts) + 1):
        return TRUE if made.counts else FALSE
    if not (made.is_and or made.is_or):
        mirrored = Gate(made.inputs, frozenset(len(parts) - count for count in made.counts))
        if mirrored.is_and or mirrored.is_or:
            return gate(map(negation, parts), mirrored.counts)
        return made._replace(inputs=tuple(sorted(parts, key=sort_key)))
    flat: set[Expression] = set()
    for part in parts:
        is_alike = isinstance(part, Gate) and (part.is_and if made.is_and else part.is_or)
        flat.update(part.inputs if isinstance(part, Gate) and is_alike else [part])
    if len(flat) == 1:
        return flat.pop()
    return Gate(tuple(sorted(flat, key=sort_key)), frozenset([len(flat)] if made.is_and else range(1, len(flat) + 1)))


def _total(inputs: list[Expression], counts: Iterable[int], weights: Sequence[int]) -> Expression:
    pairs = list(zip(inputs, weights, strict=True))
    kept = [(part, weight) for part, weight in pairs if weight and part not in (TRUE, FALSE)]
    certain, possible = sum(weight for part, weight in pairs if part == TRUE), 1
    for _, weight in kept:  # A bit for each total that some outcome has.
        possible |= possible << weight
    left = frozenset(count - certain for count in counts if 0 <= count - certain < possible.bit_length())
    if (reached := sum(possible >> count & 1 for count in left)) in (0, possible.bit_count()):
        return TRUE if reached else FALSE
    return Gate(tuple(part for part, _ in kept), left, tuple(weight for _, weight in kept))


def has_total(expression: Expression) -> bool:
    return isinstance(expression, Gate) and (bool(expression.weights) or any(map(has_total, expression.inputs)))


def with_totals_merged(expression: Expression) -> Expression:
    """The ranges of a total in one "and" or "or" become one range, which is counted once however many there were."""
    if isinstance(expression, int) or expression.weights or not has_total(expression):
        return expression
    parts = list(map(with_totals_merged, expression.inputs))
    if not (expression.is_and or expression.is_or):
        return gate(parts, expression.counts)
    combine = frozenset.intersection if expression.is_and else frozenset.union
    totals: dict[tuple[tuple[Expression, ...], tuple[int, ...]], frozenset[int]] = {}
    others = []
    for part in parts:
        if isinstance(part, Gate) and part.weights:
            key = part.inputs, part.weights
            totals[key] = combine(totals.get(key, part.counts), part.counts)
        else:
            others.append(part)
    parts = [*others, *(gate(inputs, counts, weights) for (inputs, weights), counts in totals.items())]
    return gate(parts, [len(parts)]) if expression.is_and else any_of(parts)


def any_of(parts: list[Expression]) -> Expression:
    return gate(parts, range(1, len(parts) + 1))


def negation(expression: Expression) -> Expression:
    if isinstance(expression, int):
        return -expression
    return gate(expression.inputs, set(range(sum(expression.steps) + 1)) - expression.counts, expression.weights)


def substitute(expression: Expression, known: Mapping[int, bool]) -> Expression:
    if isinstance(expression, Gate):
        return gate((substitute(part, known) for part in expression.inputs), expression.counts, expression.weights)
    if abs(expression) not in known:
        return expression
    return TRUE if known[abs(expression)] == (expression > 0) else FALSE


def mentions(expression: Expression) -> Iterator[int]:
    """Yield a formula's events as they are written, with any repeats."""
    if isinstance(expression, int):
        yield abs(expression)
    else:
        for part in expression.inputs:
            yield from mentions(part)


def truth(expression: Expression, happens: Callable[[int], Any]) -> Truths:
    """Evaluate a formula in many outcomes. `happens` gives an event's truth in each, as arrays that broadcast."""
    value: Any
    if isinstance(expression, int):
        value = happens(expression) if expression > 0 else np.logical_not(happens(-expression))
    elif expression.is_and or expression.is_or:
        value, combine = np.bool_(expression.is_and), np.logical_and if expression.is_and else np.logical_or
        for part in expression.inputs:
            value = combine(value, truth(part, happens))
    else:
        verdicts = np.array([count in expression.counts for count in range(sum(expression.steps) + 1)])
        counted = zip(expression.inputs, expression.steps, strict=True)
        value = verdicts[sum((truth(part, happens) * np.int16(step) for part, step in counted), np.int16(0))]
    return np.asarray(value)


def sort_key(expression: Expression) -> tuple[Any, ...]:
    if isinstance(expression, int):
        return 0, abs(expression), expression < 0
    return 1, tuple(map(sort_key, expression.inputs)), sorted(expression.counts)
