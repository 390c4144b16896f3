"""Lots of formulas, and the level that they give each outcome."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from core.kinds.events.elimination import Elimination
from core.kinds.events.expression import TRUE, Expression, Truths, gate, substitute, truth
from core.kinds.events.messages import split_by_messages
from core.kinds.events.outcome_sets import OutcomeSets, Split
from core.kinds.events.plan import STYLES, Plan, Scope, make_plan
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula, axes
from core.makers.rates import Abridgement, Floats, Integers, Rates
from core.makers.sampling import TooWideError
from core.support.interruption import checkpoint
from core.support.lazy_attribute import lazy
from core.support.units import Lots

WIDEST = 16
"""A trade that would take a market past this width, or past `MAX_WORK`, ends its exact pricing."""
MAX_WORK = 2**20
QUERY_WORK = 2**22
"""A question about an exact market gets more room, since it adds its own tally."""
LARGEST_TABLE = 8
"""Messages are kept while every formula is on so few events that it can be a table."""


class _Sorted(NamedTuple):
    """The formulas as a plan wants them. A trade changes one entry, so thousands of others cost it nothing."""

    tables: dict[Scope, Integers]
    """For the formulas on few events: the lots in each outcome of those events."""
    formulas_in_table: dict[Scope, int]
    wide: dict[EventFormula, int]
    largest_drop: Lots = 0
    """No two outcomes differ by more than this, which is all the lots, long and short."""

    def changed(self, changes: Iterable[tuple[EventFormula, Lots, Lots]]) -> "_Sorted":
        """Apply changes, each a formula with the lots held before and after."""
        tables, counts, wide = self.tables.copy(), self.formulas_in_table.copy(), self.wide.copy()
        largest_drop = self.largest_drop
        for formula, before, after in changes:
            largest_drop += abs(after) - abs(before)
            if len(scope := formula.events) > STYLES[0][0] or formula.running_total is not None:
                wide[formula] = after
                if not after:
                    del wide[formula]
            else:
                tables[scope] = np.asarray(tables.get(scope, 0) + formula.table * (after - before))
                counts[scope] = counts.get(scope, 0) + bool(after) - bool(before)
                if not counts[scope]:
                    del tables[scope], counts[scope]
        return _Sorted(tables, counts, wide, largest_drop)


class SoldFormulas:
    """The lots of each formula, with the plans that eliminate them."""

    def __init__(
        self, lots: dict[EventFormula, int], prior: EventPrior, required: tuple[EventFormula, ...] = ()
    ) -> None:
        """Only the outcomes in which every formula in `required` is true count."""
        self.lots, self.prior, self.required = lots, prior, required

    @lazy
    def events(self) -> list[int]:
        return sorted({event for formula in (*self.lots, *self.required) for event in formula.events})

    @lazy
    def _sorted(self) -> _Sorted:
        return _Sorted({}, {}, {}).changed((formula, 0, lots) for formula, lots in self.lots.items() if lots)

    def plus(self, purchases: Iterable[tuple[EventFormula, Lots]]) -> "SoldFormulas":
        lots, changes = self.lots.copy(), []
        for formula, bought in purchases:
            before = lots.pop(formula, 0)
            if after := before + bought:
                lots[formula] = after
            if bought:
                changes.append((formula, before, after))
        sold = SoldFormulas(lots, self.prior, self.required)
        sold._sorted = self._sorted.changed(changes)
        return sold

    def plan(self, query: EventFormula | None = None, budget: int = QUERY_WORK) -> Plan | None:
        """Plan a query. Every range of a total is planned as the total itself, so that they share one plan."""
        scopes = frozenset(self._sorted.tables)
        tallied = frozenset(formula.running_total or formula for formula in self._sorted.wide)
        plan = make_plan(scopes, tallied, query and (query.running_total or query), budget, self.required)
        is_range_of_total = query is not None and query.running_total is not None and not query.is_running_total
        return plan.grouped_by(query.pays_by_total) if plan and query and is_range_of_total else plan

    @lazy
    def is_narrow(self) -> bool:
        plan = self.plan()
        return plan is not None and plan.width <= WIDEST and plan.work <= MAX_WORK

    def eliminated(self, query: EventFormula | None = None) -> Elimination:
        if (plan := self.plan(query)) is None:
            raise TooWideError(
                f"the market is too interconnected to work that out exactly, within the limit of {QUERY_WORK:,} table "
                "entries; a total takes about 4 times the number of events times the sum of their weights"
            )
        return Elimination(plan, self._sorted.tables, self._sorted.wide, self.prior)

    def abridged(self, rates: Rates) -> Abridgement:
        return rates.abridged(self._sorted.largest_drop)

    def split(self, query: EventFormula | None, rates: Rates) -> Split:
        """Summarise the outcomes by what a formula pays: from kept messages if that can be, or else by elimination."""
        abridgement = self.abridged(rates)
        if query is not None and query.running_total is not None:
            totals, sets = _by_total(self, query.running_total, abridgement)
            return sets.each(totals) if query.is_running_total else sets.split(query.pays_by_total[totals])
        tables = self._as_tables if query is None or len(query.events) <= LARGEST_TABLE else None
        if tables is not None and (split := split_by_messages(tables, query, self.prior, abridgement)):
            return split
        payoffs, sets = _by_payoff(self, query, abridgement)
        return sets.each(payoffs)

    @lazy
    def _as_tables(self) -> Mapping[Scope, Integers] | None:
        """The whole book as tables, unless some of it needs a tally."""
        tables, _, wide, _ = self._sorted
        if self.required or any(len(formula.events) > LARGEST_TABLE for formula in wide):
            return None
        tables = tables.copy() if wide else tables
        for formula, lots in wide.items():
            tables[formula.events] = tables.get(formula.events, 0) + formula.table * lots
        return tables

    def negated(self) -> "SoldFormulas":
        return SoldFormulas({formula: -lots for formula, lots in self.lots.items()}, self.prior, self.required)

    def given(self, known: Mapping[int, bool]) -> "SoldFormulas":
        left: dict[EventFormula, int] = {}
        for formula, lots in self.lots.items():
            rest = (
                formula
                if known.keys().isdisjoint(formula.events)
                else EventFormula(substitute(formula.expression, known))
            )
            left[rest] = left.get(rest, 0) + lots
        return SoldFormulas(left, self.prior)

    @property
    def requirement(self) -> Expression:
        return gate((formula.expression for formula in self.required), [len(self.required)])

    def levels(self, happens: Callable[[int], Truths]) -> Integers:
        """Find the levels of many outcomes. Taking formulas by their last event lets a grid grow gradually."""
        levels: Any = np.zeros((), np.int64)
        for formula in sorted(self.lots, key=lambda formula: formula.events[-1:]):
            checkpoint()
            levels = levels + truth(formula.expression, happens) * self.lots[formula]
        return np.asarray(levels)

    def at(self, outcome: int) -> Lots:
        return int(self.levels(lambda event: np.array(outcome >> event - 1 & 1, bool)))

    def enumerated(self, events: Sequence[int], query: EventFormula | None) -> tuple[Integers, Floats, Truths]:
        """The level, the prior weight and the query's truth in every outcome of `events`, which include all of ours.

        An outcome that is ruled out weighs nothing, and is put at the lowest level.
        """
        happens, shape, weights = axes(events), (2,) * len(events), self.prior.weights(events)
        inside = truth(query.expression if query else TRUE, happens)
        levels = self.levels(happens)
        if self.required:
            left = truth(self.requirement, happens)
            levels, weights = np.where(left, levels, levels.min()), weights * left
        return (
            np.broadcast_to(levels, shape).ravel(),
            weights.ravel(),
            np.broadcast_to(inside, shape).ravel(),
        )


def _by_payoff(
    sold: SoldFormulas, query: EventFormula | None, abridgement: Abridgement
) -> tuple[list[int], OutcomeSets]:
    """Return each payoff that a query can have, and the outcomes in which it has it."""
    elimination = sold.eliminated(query)
    tops, counts = np.array(elimination.tops), np.array(elimination.counts, object)
    return elimination.plan.payoffs, OutcomeSets(tops, counts, elimination.vectors(abridgement.with_peak), abridgement)


_by_total = lru_cache(maxsize=4)(_by_payoff)
"""Every range of a total is read from one elimination. Only the latest are kept, since they can be megabytes each."""
