"""What a formula means, apart from how it is spelled, through a binary decision diagram."""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from core.kinds.events.expression import Expression, Gate, mentions
from core.support.errors import MarketError
from core.support.interruption import checkpoint

MAX_STEPS = 150_000
PRIME = 2**127 - 1
NEVER, ALWAYS = 0, 1

Value = TypeVar("Value", int, float)


class Diagram:
    """A formula's decision diagram. It tests events in the order first named, which suits what people write."""

    def __init__(self, expression: Expression) -> None:
        self._events = list(dict.fromkeys(mentions(expression)))
        self._places = {event: place for place, event in enumerate(self._events)}
        self._nodes = [(len(self._events), end, end) for end in (NEVER, ALWAYS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self.root = self._built(expression)

    def support(self) -> set[int]:
        """The events that the formula really depends on."""
        return {self._events[self._nodes[number][0]] for number in self._reached()}

    def chance(self, probability: Callable[[int], float]) -> float:
        """Return the chance that the formula is true, if the events are independent."""
        return self._folded(0.0, 1.0, lambda event, low, high: low + (high - low) * probability(event))

    def fingerprint(self) -> int:
        """The formula's polynomial at a fixed random point. Different meanings agree with a chance below 1e-35."""
        points = {event: _point(event) for event in self._events}
        return self._folded(0, 1, lambda event, low, high: (low + (high - low) * points[event]) % PRIME)

    def _folded(self, never: Value, always: Value, mix: Callable[[int, Value, Value], Value]) -> Value:
        values = {NEVER: never, ALWAYS: always}
        for number in self._reached():
            place, low, high = self._nodes[number]
            values[number] = mix(self._events[place], values[low], values[high])
        return values[self.root]

    def _reached(self) -> list[int]:
        """The tests that the root leads to, each after those below it."""
        reached = {self.root}
        for number in range(self.root, ALWAYS, -1):
            if number in reached:
                reached.update(self._nodes[number][1:])
        return sorted(reached - {NEVER, ALWAYS})

    def _built(self, expression: Expression) -> int:
        if isinstance(expression, int):
            return self._node(self._places[abs(expression)], int(expression < 0), int(expression > 0))
        inputs, verdicts = expression.counter()
        by_count, steps = list(map(int, verdicts)), expression.steps
        for before in reversed(range(len(inputs))):
            checkpoint()
            test, last, step = self._built(inputs[before]), len(by_count) - 1, steps[before]
            by_count = [
                self._choice(test, by_count[min(count + step, last)], by_count[count])
                for count in range(min(sum(steps[:before]), last) + 1)
            ]
        return by_count[0]

    def _choice(self, test: int, then: int, otherwise: int) -> int:
        if test in (NEVER, ALWAYS) or then == otherwise:
            return otherwise if test == NEVER else then
        if (key := (test, then, otherwise)) not in self._choices:
            if len(self._choices) >= MAX_STEPS:
                raise MarketError(
                    f"the formula is too intricate: comparing it with others takes more than the limit of "
                    f"{MAX_STEPS:,} steps; trade it in simpler parts, with any total on its own"
                )
            nodes = [self._nodes[number] for number in key]
            place = min(nodes)[0]
            lows, highs = zip(
                *(node[1:] if node[0] == place else (number, number) for number, node in zip(key, nodes, strict=True)),
                strict=True,
            )
            self._choices[key] = self._node(place, self._choice(*lows), self._choice(*highs))
        return self._choices[key]

    def _node(self, place: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (number := self._numbers.setdefault((place, low, high), len(self._nodes))) == len(self._nodes):
            self._nodes.append((place, low, high))
        return number


def total_fingerprint(total: Gate) -> int:
    """Return the fingerprint of a total without its diagram, which would take ten thousand nodes."""
    by_total = _total_polynomials(total.inputs, total.weights)
    return sum(by_total[count] for count in total.counts) % PRIME


@lru_cache(maxsize=8)
def _total_polynomials(events: tuple[int, ...], weights: tuple[int, ...]) -> list[int]:
    by_total = [1]
    for event, weight in zip(events, weights, strict=True):
        point, padding = _point(event), [0] * weight
        pairs = zip(by_total + padding, padding + by_total, strict=True)
        by_total = [(without + (having - without) * point) % PRIME for without, having in pairs]
    return by_total


def _point(event: int) -> int:
    return int.from_bytes(hashlib.sha256(b"%d" % event).digest()) % PRIME
