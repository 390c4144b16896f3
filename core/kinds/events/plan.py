"""Plans a variable elimination. A plan depends only on which formulas are held, so its cost is known before any work.

Say `A & B` and `B & C` are held. Each is a table over its two events. Summing A out of the first leaves a table over B.
Multiplying that into the second and summing B out leaves a table over C, and summing that out leaves the answer. No
table had more than four entries, however long the chain; the width measures the largest one.

A formula over many events would make a vast table, so it travels as a tally: a running count that each event adds to
as it is eliminated. `atleast(2, A, B, C)` is in state 0 or 1 after A, in 0, 1 or 2 after B, and pays or not after C.

So a step multiplies some tables and sums over its rows. A row is one value of the variable being eliminated, with one
state of the tallies from each table. Only the states that can occur are kept, so tallies that move together, as two
bets on the same count do, cost no more than one.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.events.security import EventFormula
from core.kinds.events.tallies import IMPOSSIBLE, Tally, table_tally, tallies_of, tallies_requiring
from core.makers.rates import Integers
from core.support.elimination_order import WIDEST_MEASURED, min_fill
from core.support.interruption import checkpoint

Scope = tuple[int, ...]

FIRST_HELPER = 10_000
ANSWER_BITS = 16
ROW_WORK = 3
"""Planning a row costs about as much as this many entries of a table."""
SLIGHT_WORK = 4000
STYLES = ((3, 4), (3, 12), (8, 8), (16, 16))
"""The ways to encode that are tried: the most events in a table, and in a tally whose variables are kept together."""


class Input(NamedTuple):
    step: int
    rows: Integers | None
    """Which row of that step's table each of ours reads. None when they line up as they are."""
    shape: tuple[int, ...]


class Step(NamedTuple):
    """One step of a plan: it multiplies the tables that have its variable, and sums that variable out."""

    variable: int
    """The variable to sum out, or 0 for a step that only multiplies."""
    values: Integers
    scope: Scope
    inputs: list[Input]
    tables: list[tuple[Scope, list[int], list[int]]]
    """The book's tables that enter here, each with the order and shape that line its axes up with ours."""
    paid: list[tuple[EventFormula, Integers]]
    """The formulas whose tallies end here, and what they pay in each row."""
    groups: Integers
    """The row of the result that each row is added to. They are in order."""
    starts: Integers

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.values), *(2,) * len(self.scope)


class Plan(NamedTuple):
    """An order in which to eliminate a book's variables. It does not depend on the lots."""

    steps: list[Step]
    payoffs: list[int]
    """What the query pays in each row of the last table."""
    work: int
    width: int

    @property
    def most_held(self) -> int:
        """The most entries that a pass holds at once: those of one step, and the sums that wait for later ones."""
        sums = [len(step.starts) << len(step.scope) for step in self.steps]
        waiting = most = 0
        for step, own in zip(self.steps, sums, strict=True):
            most = max(most, waiting + (len(step.values) << len(step.scope)))
            waiting += own - sum(sums[source.step] for source in step.inputs)
        return most

    def grouped_by(self, pays: Integers) -> "Plan":
        """Add a last step that sums the values of a total by what a range of it pays."""
        rows = np.argsort(paid := pays[self.payoffs], kind="stable")
        payoffs, starts, groups = np.unique(paid[rows], return_index=True, return_inverse=True)
        source = Input(len(self.steps) - 1, rows, (len(rows),))
        step = Step(0, np.zeros_like(rows), (), [source], [], [], groups, starts)
        return self._replace(steps=[*self.steps, step], payoffs=payoffs.tolist())


class _Piece(NamedTuple):
    """The table that a step leaves. Its states hold every open tally, side by side in one integer."""

    step: int
    scope: Scope
    near: frozenset[int]
    """Its scope, and the variables that it should meet soon so that its tallies end."""
    states: NDArray[Any]
    seen: Counter[int]


class _Layout(NamedTuple):
    """The rows of a step, whatever its scope. `Step` and `Input` explain the parts."""

    values: Integers
    reads: list[Integers | None]
    paid: list[tuple[EventFormula, Integers]]
    groups: Integers
    starts: Integers
    states: NDArray[Any]


_NO_TALLIES: Counter[int] = Counter()


class _OverBudgetError(Exception):
    pass


@lru_cache(maxsize=32)
def make_plan(
    scopes: frozenset[Scope],
    wide: frozenset[EventFormula],
    query: EventFormula | None,
    budget: int,
    required: tuple[EventFormula, ...] = (),
) -> Plan | None:
    """The cheapest plan for tables over `scopes` and the formulas in `wide`, or None if all take more than `budget`.

    It covers only the outcomes in which every formula in `required` is true. There must be some.
    """
    formulas = sorted(wide, key=lambda formula: (formula.events, repr(formula.expression)))
    best, tried = None, set()
    for largest_table, largest_group in STYLES:
        tables = {
            formula.events
            for formula in formulas
            if len(formula.events) <= largest_table and not formula.is_running_total
        }
        helpers = count(FIRST_HELPER)
        tallies: list[tuple[EventFormula | None, Tally]] = [
            (formula, tally)
            for formula in formulas
            if formula.events not in tables or formula.is_running_total
            for tally in tallies_of(formula, helpers)
        ]
        tallies += ((None, tally) for formula in required for tally in tallies_requiring(formula, helpers))
        asked = [] if query is None else tallies_of(query, helpers)
        if query is not None and len(asked) > 1 and len(query.events) <= largest_table and not query.is_running_total:
            asked = [table_tally(query)]
        # The query's own tally rides along the book's order, which can add only its own few states.
        kept = [tally for _, tally in tallies] + asked[:-1]
        groups = frozenset(tuple(tally.adds) for tally in kept if len(tally.adds) <= largest_group)
        if (style := (len(tables), len(asked), groups)) in tried:
            continue
        tried.add(style)
        every = [*tallies, *((None, tally) for tally in asked)]
        # The book's own plan decides when exact pricing ends, so only a query may be planned in a second way.
        for lightest_first in (True, False) if query is not None and query.is_running_total else (False,):
            with suppress(_OverBudgetError):
                best = _Planner(every, best.work - 1 if best else budget, lightest_first).plan(scopes | tables, groups)
                break
        if best and best.work <= SLIGHT_WORK:
            break
    return best


@lru_cache(maxsize=32)
def order_for(scopes: frozenset[Scope]) -> list[int] | None:
    """Return the order in which to eliminate the variables of some tables, or None if it is hopelessly wide."""
    ordering = min_fill(sorted(scopes))
    return ordering.variables if ordering.width <= WIDEST_MEASURED else None


class _Planner:
    def __init__(self, tallies: Sequence[tuple[EventFormula | None, Tally]], budget: int, lightest_first: bool) -> None:
        """With `lightest_first`, a total takes its small weights first, which usually leaves it fewer states."""
        self._lightest_first = lightest_first
        self._formulas, self._tallies = [formula for formula, _ in tallies], [tally for _, tally in tallies]
        bits = [
            (3 * len(tally.verdicts) + max(map(max, tally.adds.values()), default=0)).bit_length()
            for tally in self._tallies
        ]
        self._masks, self._shifts = [(1 << size) - 1 for size in bits], list(accumulate(bits, initial=0))
        # Past 62 bits, with room for the query's answer, numpy must hold the states as Python's own integers.
        self._kind = np.int64 if self._shifts[-1] + ANSWER_BITS <= 62 else object
        self._counted_by = defaultdict(list)
        for index, tally in enumerate(self._tallies):
            for variable in tally.adds:
                self._counted_by[variable].append(index)
        self._budget, self._work, self._largest = budget, 0, 1
        self._steps: list[Step] = []
        self._plain_layouts: dict[Hashable, _Layout] = {}
        self._place: dict[int, int] = {}

    def plan(self, scopes: frozenset[Scope], groups: frozenset[Scope]) -> Plan:
        if (order := order_for(scopes | groups)) is None:
            raise _OverBudgetError
        order = order + sorted(self._counted_by.keys() - set(order))
        self._place = {variable: index for index, variable in enumerate(order)}
        tables: dict[int, list[Scope]] = defaultdict(list)
        near: dict[int, set[int]] = defaultdict(set)
        waiting: dict[int, list[_Piece]] = defaultdict(list)
        for scope in sorted(scopes | groups):
            near[first := self._first(scope)].update(scope)
            if scope in scopes:
                tables[first].append(scope)
        lone = []
        for variable in order:
            is_unlinked = not waiting[variable] and near[variable] <= {variable}
            if self._lightest_first and is_unlinked and self._counted_by.get(variable) == [len(self._tallies) - 1]:
                lone.append(variable)
                continue
            piece = self._eliminate(variable, waiting[variable], tables[variable])
            piece = piece._replace(near=(piece.near | near[variable]) - {variable})
            waiting[self._first(piece.near)].append(piece)
        last = self._eliminate(0, waiting[0], tables[0])
        # An event that only the total links to the others joins it directly, with no table of its own.
        for variable in sorted(lone, key=lambda variable: max(self._tallies[-1].adds[variable])):
            last = self._eliminate(variable, [last], tables[variable])
        payoffs = [state >> self._shifts[-1] for state in last.states.tolist()]
        return Plan(self._steps, payoffs, self._work, max(0, math.ceil(math.log2(self._largest)) - 1))

    def _first(self, variables: Scope | frozenset[int]) -> int:
        return min(variables, key=self._place.__getitem__, default=0)

    def _eliminate(self, variable: int, pieces: list[_Piece], tables: list[Scope]) -> _Piece:
        """Tables with tallies meet two at a time, those of the shortest tallies first, so that few are open at once."""
        counting = [piece for piece in pieces if len(piece.states) > 1]
        if self._lightest_first:
            counting.sort(key=lambda piece: (-len(piece.states), piece.states[-1]))
        counting.sort(key=lambda piece: sorted((len(self._tallies[index].adds), index) for index in piece.seen))
        while len(counting) > 2:
            counting[:2] = [self._step(0, counting[:2], [])]
        return self._step(variable, [piece for piece in pieces if len(piece.states) == 1] + counting, tables)

    def _step(self, variable: int, pieces: list[_Piece], tables: list[Scope]) -> _Piece:
        checkpoint()
        joined = set().union(*tables, *(piece.scope for piece in pieces)) - {variable}
        scope, values = tuple(sorted(joined, key=self._place.__getitem__)), (0, 1) if variable else (0,)
        self._charge(len(values) * math.prod(len(piece.states) for piece in pieces), len(scope))
        rows, seen = self._layout(variable, values, pieces)

        def shape(own: Scope) -> list[int]:
            return [-1, *(1 + (other in own) for other in scope)]

        inputs = [
            Input(piece.step, read, (len(piece.states) * (1 + (variable in piece.scope)), *shape(piece.scope)[1:]))
            for piece, read in zip(pieces, rows.reads, strict=True)
        ]
        aligned = [
            (own, sorted(range(len(own)), key=lambda axis: self._place[own[axis]]), shape(own)) for own in tables
        ]
        self._steps.append(Step(variable, rows.values, scope, inputs, aligned, rows.paid, rows.groups, rows.starts))
        near = frozenset().union(*(piece.near for piece in pieces))
        return _Piece(len(self._steps) - 1, scope, near, rows.states, seen)

    def _layout(self, variable: int, values: Scope, pieces: list[_Piece]) -> tuple[_Layout, Counter[int]]:
        """Lay out a step's rows, and say how far each open tally has got. Most steps reuse earlier rows."""
        if variable not in self._counted_by and not any(piece.seen for piece in pieces):
            key = values, *((variable in piece.scope, *piece.states.tolist()) for piece in pieces)
            if key not in self._plain_layouts:
                self._plain_layouts[key] = self._new_layout(variable, values, pieces, [], [])
            return self._plain_layouts[key], _NO_TALLIES
        sources = [Counter(self._counted_by.get(variable, ())), *(piece.seen for piece in pieces)]
        seen = sum(filter(None, sources), Counter[int]())
        ended = [index for index in seen if seen[index] == len(self._tallies[index].adds)]
        grown = [index for index in seen if index in sources[0] or sum(index in own for own in sources) > 1]
        for index in ended:
            del seen[index]
        return self._new_layout(variable, values, pieces, grown, ended), seen

    def _new_layout(
        self, variable: int, values: Scope, pieces: list[_Piece], grown: list[int], ended: list[int]
    ) -> _Layout:
        reached, row_values, picks, verdicts = self._rows(variable, values, pieces, grown, ended)
        is_new = np.append(True, reached[1:] != reached[:-1])
        states, groups = reached[is_new], np.cumsum(is_new) - 1
        reads: list[Integers | None] = []
        for piece, picked in zip(pieces, picks, strict=True):
            read = picked * 2 + row_values if variable in piece.scope else picked
            size = len(piece.states) * (1 + (variable in piece.scope))
            lines_up = size == 1 or (len(read) == size and bool((read == np.arange(size)).all()))
            reads.append(None if lines_up else read)
        paid = [
            (formula, pays) for index, pays in zip(ended, verdicts, strict=True) if (formula := self._formulas[index])
        ]
        return _Layout(row_values, reads, paid, groups, groups.searchsorted(np.arange(len(states))), states)

    def _rows(
        self, variable: int, values: Scope, pieces: list[_Piece], grown: list[int], ended: list[int]
    ) -> tuple[NDArray[Any], Integers, list[Integers], list[Integers]]:
        """For each row: the state it leads to, the variable's value, each piece's state, and ended verdicts."""
        tallies, shifts, sizes = self._tallies, self._shifts, [len(values), *(len(piece.states) for piece in pieces)]
        numbers = np.arange(math.prod(sizes))
        row_values, *picks = (numbers // math.prod(sizes[at + 1 :]) % size for at, size in enumerate(sizes))
        counting = self._counted_by.get(variable, ())
        added = [sum(tallies[index].adds[variable][value] << shifts[index] for index in counting) for value in values]
        states = np.array(added, self._kind)[row_values]
        for piece, picked in zip(pieces, picks, strict=True):
            states += piece.states[picked]
        for index in grown:
            totals = states >> shifts[index] & self._masks[index]
            states -= totals - tallies[index].capped(totals) << shifts[index]
        verdicts = []
        for index in ended:
            totals = states >> shifts[index] & self._masks[index]
            verdicts.append(np.array(tallies[index].verdicts, np.int64)[totals.astype(np.int64)])
            states -= totals << shifts[index]
            if self._formulas[index] is None:  # The query's answer is kept to the end.
                states += np.maximum(verdicts[-1], 0).astype(self._kind) << shifts[-1]
        rows = np.argsort(states, kind="stable")
        for verdict in verdicts:
            rows = rows[verdict[rows] != IMPOSSIBLE]
        return states[rows], row_values[rows], [own[rows] for own in picks], [own[rows] for own in verdicts]

    def _charge(self, rows: int, variables: int) -> None:
        self._largest = max(self._largest, rows << variables)
        self._work += (rows << variables) + rows * ROW_WORK
        if self._work > self._budget:
            raise _OverBudgetError
