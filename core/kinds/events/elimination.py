"""Carries out a plan: exact summaries of 2^n outcomes in about 2^width vector operations.

The first pass is the paper's oracle. It finds the highest level behind every entry, and so how far below that each
row lies. Every later pass adds up some function of those drops which turns sums into products: `exp(-rate * drop)`
for a tail, "is it zero" for the peak, or a polynomial for the levels themselves.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.events.plan import FIRST_HELPER, Input, Plan, Scope, Step
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula
from core.makers.rates import Floats, Integers, Rates
from core.makers.summary import product
from core.support.interruption import checkpoint
from core.support.lazy_attribute import lazy

Table = NDArray[Any]
Measure = Callable[[Step, Integers], Table]
"""Turns a step and its drops into an array with one more axis: the things being added up, side by side."""

ENTRIES_AT_ONCE = 2**22
ENTRIES_IN_HAND = 2**19
"""A pass that keeps no tables is quickest with about this many entries at a time, which the processor can cache."""
FEWEST_RATES_AT_ONCE = 8
FEW_STRETCHES = 16


class Peak(NamedTuple):
    top: int
    mass: float
    outcomes: int


class Elimination:
    """A plan carried out on one book. Making it finds the tops, and each further pass is made on demand."""

    def __init__(
        self, plan: Plan, small: Mapping[Scope, Integers], lots: Mapping[EventFormula, int], prior: EventPrior
    ) -> None:
        """`small` has the lots of the formulas on few events, added up by their events, and `lots` all the others."""
        self.plan, self._prior = plan, prior
        tallied = {formula for step in plan.steps for formula, _ in step.paid}
        tables: dict[Scope, Any] = defaultdict(int, small)
        by_total: dict[EventFormula, Any] = defaultdict(int)
        for formula, amount in lots.items():
            if formula.running_total is not None:
                by_total[formula.running_total] = by_total[formula.running_total] + formula.pays_by_total * amount
            elif formula not in tallied:
                tables[formula.events] = tables[formula.events] + formula.table * amount
        tops: dict[int, Integers] = {}
        self._drops: list[Integers] = []
        for number, step in enumerate(plan.steps):
            checkpoint()
            earlier = ((_read(tops.pop(source.step), source), 1) for source in step.inputs)
            levels, _ = product(np.zeros(step.shape, np.int64), 1, earlier)
            for scope, order, shape in step.tables:
                levels += np.asarray(tables[scope]).transpose(order).reshape(shape)[step.values]
            for formula, pays in step.paid:
                levels += _by_row(by_total[formula][pays] if formula.is_running_total else pays * lots[formula], levels)
            tops[number] = _grouped(np.maximum, levels, step.starts)
            self._drops.append(_spread(tops[number], step) - levels)
        self.tops: list[int] = tops[len(plan.steps) - 1].tolist()

    @lazy
    def counts(self) -> list[int]:
        """The number of outcomes at the peak of each of the plan's payoffs."""
        events = sum(0 < step.variable < FIRST_HELPER for step in self.plan.steps)
        kind = np.int64 if events < 63 else object
        counts = self.total(lambda step, drops: (drops == 0).astype(np.int64).astype(kind)[..., None])[:, 0].tolist()
        return [count << self._prior.open_events - events for count in counts]

    @lazy
    def peaks(self) -> list[Peak]:
        """The peak of each of the plan's payoffs."""
        masses = (
            [count / 2**self._prior.open_events for count in self.counts]
            if self._prior.is_even
            else self._mixed(self.total(self._at_peak))[:, 0].tolist()
        )
        return [Peak(*own) for own in zip(self.tops, masses, self.counts, strict=True)]

    def vectors(self, rates: Rates) -> Floats:
        """Return the vector of each of the plan's payoffs."""
        measures = self._decays(rates, ENTRIES_IN_HAND // self.plan.most_held)
        return np.hstack([self._mixed(self.total(measure)) for measure in measures])

    def peak_shares(self, row: int) -> Floats:
        """The part of one payoff's peak in which each event happens."""
        return self._shares(self._at_peak, row)[0][:, 0]

    def vector_shares(self, row: int, rates: Rates) -> tuple[Floats, Floats]:
        """Return the part of each rate's sum in which each event happens, and then those sums."""
        measures = self._decays(rates, ENTRIES_AT_ONCE // self.plan.work)
        shares, vectors = zip(*(self._shares(measure, row) for measure in measures), strict=True)
        return np.hstack(shares), np.hstack(vectors)

    def total(self, measure: Measure, fractions: list[Table] | None = None) -> Table:
        """Add up a measure for each payoff. `fractions` is given each row's part of the sum that it went into."""
        sums: dict[int, Table] = {}
        for number, (step, drops) in enumerate(zip(self.plan.steps, self._drops, strict=True)):
            checkpoint()
            terms = measure(step, drops)
            if step.inputs:
                earlier = ((0, _read(sums.pop(source.step), source, terms.shape[-1])) for source in step.inputs)
                _, terms = product(0, terms, earlier)
            sums[number] = _grouped(np.add, terms, step.starts)
            if fractions is not None:
                np.divide(terms, _spread(sums[number], step), out=terms, where=terms > 0)
                fractions.append(terms)
        return sums[len(self.plan.steps) - 1]

    def weighted(self, step: Step, terms: Table) -> Table:
        """Multiply by the prior's chance of the step's variable. A swing repeats the columns for each z."""
        is_event = 0 < step.variable < FIRST_HELPER
        if not self._prior.has_swing:
            if is_event:
                terms *= _by_row(self._prior.odds[step.variable - 1, step.values, 0], terms)
            return terms
        if not is_event:
            return terms[..., None, :].repeat(len(self._prior.mixture), -2).reshape(*terms.shape[:-1], -1)
        odds = self._prior.odds[step.variable - 1, step.values].reshape(len(terms), *(1,) * len(step.scope), -1, 1)
        return np.asarray((terms[..., None, :] * odds).reshape(*terms.shape[:-1], -1))

    def _mixed(self, table: Floats) -> Floats:
        """Average over z the rows that have columns for each z."""
        return self._prior.mixture @ table.reshape(len(table), len(self._prior.mixture), -1)

    def _at_peak(self, step: Step, drops: Integers) -> Table:
        return self.weighted(step, (drops == 0).astype(np.float64)[..., None])

    def _decays(self, rates: Rates, columns: int) -> Iterator[Measure]:
        """Measure a few rates at a time, in about so many columns, which bounds the memory at any width."""

        def decayed(which: slice, step: Step, drops: Integers) -> Table:
            return self.weighted(step, rates.decays(drops, int(drops.max()), which))

        batches = math.ceil(len(rates) / max(columns // len(self._prior.mixture), FEWEST_RATES_AT_ONCE))
        stride = math.ceil(len(rates) / batches)
        return (partial(decayed, slice(first, first + stride)) for first in range(0, len(rates), stride))

    def _shares(self, measure: Measure, row: int) -> tuple[Floats, Floats]:
        """One pass down and one back up give every event at once: each sum is handed back to the rows that made it."""
        fractions: list[Table] = []
        totals = self.total(measure, fractions)
        columns, steps = totals.shape[-1], self.plan.steps
        shares = self._prior.odds[:, 1].repeat(columns // len(self._prior.mixture), 1)
        beliefs = {len(steps) - 1: np.zeros_like(totals)}
        beliefs[len(steps) - 1][row] = 1
        for number, step in reversed(list(enumerate(steps))):
            checkpoint()
            belief = fractions.pop()
            belief *= _spread(beliefs.pop(number), step)
            if 0 < step.variable < FIRST_HELPER:
                shares[step.variable - 1] = step.values @ belief.reshape(len(belief), -1, columns).sum(1)
            for source in step.inputs:
                beliefs[source.step] = _handed_back(belief, source).reshape(-1, *steps[source.step].shape[1:], columns)
        mixed = self._mixed(totals[row : row + 1])[0]
        return self._mixed(shares * totals[row]) / np.where(mixed > 0, mixed, 1), mixed


def _read(table: Table, source: Input, *columns: int) -> Table:
    aligned = table.reshape(*source.shape, *columns)
    return aligned if source.rows is None else aligned.take(source.rows, 0)


def _handed_back(belief: Table, source: Input) -> Table:
    summed: Table = belief.sum(tuple(axis for axis, size in enumerate(source.shape) if size == 1), keepdims=True)
    if source.rows is None:
        return summed
    gathered, order = np.zeros((source.shape[0], *summed.shape[1:])), np.argsort(source.rows, kind="stable")
    rows, starts = np.unique(source.rows[order], return_index=True)
    gathered[rows] = _grouped(np.add, summed[order], starts)
    return gathered


def _by_row(values: Table, like: Table) -> Table:
    return values.reshape(-1, *(1,) * (like.ndim - 1))


def _grouped(combine: np.ufunc, table: Table, starts: Integers) -> Table:
    """Combine each run of rows. `reduceat` is quick on short rows, and many times slower than a loop on long ones."""
    if len(starts) == len(table):
        return table.copy()
    if len(table) == 2 * len(starts) and (len(starts) == 1 or starts.tolist() == list(range(0, len(table), 2))):
        # There is one row for each value of the variable.
        return np.asarray(combine(table[::2], table[1::2]))
    if table[0].size < 16 or table.dtype == object:
        return np.asarray(combine.reduceat(table, starts))
    lengths = np.append(starts[1:], len(table)) - starts
    stretches = [0, *(np.flatnonzero(lengths[1:] != lengths[:-1]) + 1).tolist(), len(starts)]
    if len(stretches) <= FEW_STRETCHES and lengths.max() <= 2:
        # An event that joins a total pairs nearly all its rows. Those can be combined where they lie, with no copies.
        combined = np.empty((len(starts), *table.shape[1:]), table.dtype)
        for first, stop in pairwise(stretches):
            rows = table[starts[first] : starts[stop - 1] + lengths[first]]
            if lengths[first] == 1:
                combined[first:stop] = rows
            else:
                combine(rows[::2], rows[1::2], out=combined[first:stop])
        return combined
    if len(starts) <= lengths.max():
        return np.stack([reduce(combine, rows) for rows in np.split(table, starts[1:])])
    combined = table[starts]
    for place in range(1, lengths.max()):
        longer = np.flatnonzero(lengths > place)
        combined[longer] = combine(combined[longer], table[starts[longer] + place])
    return combined


def _spread(grouped: Table, step: Step) -> Table:
    return grouped if len(grouped) == 1 else grouped[step.groups]
