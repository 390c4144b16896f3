"""Counts the models of a formula that is too wide to eliminate, by branching on its busiest variable.

Setting a variable forces others, and what is left often falls into components that share no variable. Their counts
multiply, and the same component turns up in many branches, so each is counted once. A set of variables, or of clauses,
is the bits of an integer. A component is known by its variables, and by those of its longer clauses that are not yet
satisfied: a clause of two literals is in play exactly when both its variables are.
"""

from collections.abc import Iterator, Sequence

from core.paper.reduction.elimination import failure_levels
from core.paper.reduction.formula import Clause
from core.support.elimination_order import min_fill
from core.support.errors import MarketError
from core.support.interruption import checkpoint

Component = tuple[int, int]
"""A component is a set of variables and a set of long clauses, each as the bits of an integer."""

MAX_LITERALS = 200_000
MAX_STEPS = 60_000_000
TRIAL_STEPS = 3_000_000
HOPELESS_DEPTH = 16
"""A count is given up after its trial, unless a branch this near to the top has been finished."""
MAX_DEPTH = 600
STEPS_BETWEEN_CHECKS = 20_000
FEWEST_TO_ELIMINATE = 100
SPARSE_DEGREE = 4
NARROW = 10


class TooHardError(MarketError):
    def __init__(self) -> None:
        super().__init__("the formula is too large and too interconnected to count in reasonable time")


class Brancher:
    """Counts a formula's models by branching, and raises `TooHardError` if that would take too long."""

    def __init__(self, variables: int, clauses: Sequence[Clause]) -> None:
        """Lists that go by literal use Python's negative indices for the negative ones."""
        if sum(map(len, clauses)) > MAX_LITERALS:
            raise TooHardError
        self._variables, self._long = variables, [clause for clause in clauses if len(clause) > 2]
        self._units = [clause[0] for clause in clauses if len(clause) == 1]
        self._implies: list[list[int]] = [[] for _ in range(2 * variables + 1)]
        self._partners, self._holding = [0] * (variables + 1), [0] * (2 * variables + 1)
        for one, other in (clause for clause in clauses if len(clause) == 2):
            for literal, implied in ((one, other), (other, one)):
                self._implies[-literal].append(implied)
                self._partners[abs(literal)] |= 1 << abs(implied)
        for number, clause in enumerate(self._long):
            for literal in clause:
                self._holding[literal] |= 1 << number
        self._mentioning = [self._holding[v] | self._holding[-v] for v in range(variables + 1)]
        self._scopes = [sum(1 << abs(literal) for literal in clause) for clause in self._long]
        self._counts: dict[Component, int] = {}
        self._steps, self._next_check, self._highest_finished = 0, 0, MAX_DEPTH
        self._step_cost = 1 + (variables + len(self._long)) // 1000  # Long integers are slower.

    def count(self) -> int:
        left = self._assigned(self._units, *self._whole)
        return 0 if left is None else self._count(*left, 0)

    def model(self) -> tuple[int, ...] | None:
        """Find one model, or None, by taking a side with a nonzero count at each branch."""
        true: set[int] = set()
        if not self.count() or (start := self._assigned(self._units, *self._whole, true)) is None:
            return None
        pending = [start]
        while pending:
            for component, variable, _ in self._components(*pending.pop()):
                for literal in (variable, -variable):
                    forced: set[int] = set()
                    left = self._assigned([literal], *component, forced)
                    if left is not None and self._count(*left, 0):
                        true |= forced
                        pending.append(left)
                        break
        return tuple(v if v in true else -v for v in range(1, self._variables + 1))

    @property
    def _whole(self) -> Component:
        return (2 << self._variables) - 2, (1 << len(self._long)) - 1

    def _count(self, free: int, clauses: int, depth: int) -> int:
        if self._steps >= self._next_check or depth > MAX_DEPTH:
            self._check_effort(depth)
        product = 1
        for component, variable, degrees in self._components(free, clauses):
            if (count := self._counts.get(component)) is None:
                if (count := self._without_branching(component, degrees)) is None:
                    sides = [self._assigned([literal], *component) for literal in (variable, -variable)]
                    count = 0
                    for left in sorted(filter(None, sides), key=lambda left: -left[0].bit_count()):
                        count += self._count(*left, depth + 1)
                self._counts[component] = count
            if not (product := product * count):
                break
        self._highest_finished = min(self._highest_finished, depth)
        return product

    def _components(self, free: int, clauses: int) -> Iterator[tuple[Component, int, int]]:
        """Yield each component with its busiest variable, and the sum of its variables' numbers of clauses."""
        partners, mentioning, scopes = self._partners, self._mentioning, self._scopes
        self._steps += free.bit_count() * self._step_cost
        unreached = free
        while unreached:
            before, frontier = unreached, unreached & -unreached
            unreached ^= frontier
            own = busiest = degrees = 0
            most = -1
            while frontier:
                variable = frontier.bit_length() - 1
                frontier ^= 1 << variable
                near = partners[variable] & free
                degree = near.bit_count()
                if clauses and (held := mentioning[variable] & clauses):
                    degree += held.bit_count()
                    for number in _bits(held & ~own):
                        near |= scopes[number]
                        self._steps += self._step_cost
                    own |= held
                if degree > most:
                    most, busiest = degree, variable
                degrees += degree
                if near := near & unreached:
                    frontier |= near
                    unreached ^= near
            yield (before ^ unreached, own), busiest, degrees

    def _assigned(self, literals: list[int], free: int, clauses: int, true: set[int] | None = None) -> Component | None:
        """Set the literals and all that they force, adding them to `true`. Return the rest, or None on a conflict."""
        true, pending = set() if true is None else true, list(literals)
        while pending:
            literal = pending.pop()
            if -literal in true:
                return None
            if not free >> abs(literal) & 1:
                continue
            true.add(literal)
            free ^= 1 << abs(literal)
            pending += self._implies[literal]
            if clauses:
                clauses &= ~self._holding[literal]
                for number in _bits(self._holding[-literal] & clauses):
                    if not (rest := self._scopes[number] & free):
                        return None
                    if not rest & rest - 1:
                        last = rest.bit_length() - 1
                        pending.append(last if self._holding[last] >> number & 1 else -last)
        return free, clauses

    def _without_branching(self, component: Component, degrees: int) -> int | None:
        """Count a lone variable or clause, or a large component that has become narrow. Otherwise return None."""
        (free, clauses), size = component, component[0].bit_count()
        if size == 1 or (degrees == size and clauses.bit_count() == 1):
            return (1 << size) - (size > 1)
        if size < FEWEST_TO_ELIMINATE or degrees > SPARSE_DEGREE * size:
            return None
        pairs = (
            (-one, other) for v in _bits(free) for one in (v, -v) for other in self._implies[one] if abs(other) > v
        )
        left = [own for own in pairs if free >> abs(own[1]) & 1] + [
            tuple(literal for literal in self._long[number] if free >> abs(literal) & 1) for number in _bits(clauses)
        ]
        self._steps += 50 * size
        ordering = min_fill((map(abs, clause) for clause in left), widest=NARROW)
        return failure_levels(size, left, ordering, 1).get(0, 0) if ordering.width <= NARROW else None

    def _check_effort(self, depth: int) -> None:
        is_hopeless = self._steps > TRIAL_STEPS and self._highest_finished > HOPELESS_DEPTH
        if is_hopeless or self._steps > MAX_STEPS or depth > MAX_DEPTH:
            raise TooHardError
        self._next_check = self._steps + STEPS_BETWEEN_CHECKS
        checkpoint(self._steps, MAX_STEPS)


def _bits(number: int) -> Iterator[int]:
    while number:
        yield (place := number.bit_length() - 1)
        number ^= 1 << place
