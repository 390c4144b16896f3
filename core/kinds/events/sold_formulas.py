"""Lots of formulas, and the level that they give each outcome."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from core.kinds.events.elimination import Elimination
from core.kinds.events.expression import TRUE, Truths, substitute, truth
from core.kinds.events.plan import STYLES, Plan, make_plan
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula, axes
from core.makers.rates import Floats, Integers
from core.makers.sampling import TooWideError
from core.support.interruption import checkpoint
from core.support.lazy_attribute import lazy
from core.support.units import Lots

WIDEST = 16
"""A trade that would take a market past this width, or past `MAX_WORK`, ends its exact pricing."""
MAX_WORK = 2**20
QUERY_WORK = 2**22
"""A question about an exact market gets more room, since it adds its own tally."""


class SoldFormulas:
    def __init__(self, lots: Mapping[EventFormula, int], prior: EventPrior) -> None:
        self.lots, self.prior = lots, prior

    @lazy
    def events(self) -> list[int]:
        return sorted({event for formula in self.lots for event in formula.events})

    def plan(self, query: EventFormula | None = None, budget: int = QUERY_WORK) -> Plan | None:
        """Every range of a total is planned as the total itself, so that they all share one tally, and one plan."""
        held = {formula.running_total or formula for formula in self.lots}
        tallied = frozenset(
            formula for formula in held if len(formula.events) > STYLES[0][0] or formula.is_running_total
        )
        scopes = frozenset(formula.events for formula in held - tallied)
        plan = make_plan(scopes, tallied, query and (query.running_total or query), budget)
        is_range_of_total = query is not None and query.running_total is not None and not query.is_running_total
        return plan.grouped_by(query.pays_by_total) if plan and query and is_range_of_total else plan

    @lazy
    def is_narrow(self) -> bool:
        plan = self.plan()
        return plan is not None and plan.width <= WIDEST and plan.work <= MAX_WORK

    def eliminated(self, query: EventFormula | None = None) -> Elimination:
        if (plan := self.plan(query)) is None:
            raise TooWideError("the market is too interconnected to work that out exactly")
        return Elimination(plan, self.lots, self.prior)

    def negated(self) -> "SoldFormulas":
        return SoldFormulas({formula: -lots for formula, lots in self.lots.items()}, self.prior)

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

    def levels(self, happens: Callable[[int], Truths]) -> Integers:
        """In many outcomes at once. Taking the formulas by their last event lets a grid of outcomes grow gradually."""
        levels: Any = np.zeros((), np.int64)
        for formula in sorted(self.lots, key=lambda formula: formula.events[-1:]):
            checkpoint()
            levels = levels + truth(formula.expression, happens) * self.lots[formula]
        return np.asarray(levels)

    def at(self, outcome: int) -> Lots:
        return int(self.levels(lambda event: np.array(outcome >> event - 1 & 1, bool)))

    def enumerated(self, events: Sequence[int], query: EventFormula | None) -> tuple[Integers, Floats, Truths]:
        """The level, the prior weight and the query's truth in every outcome of `events`, which include all of ours."""
        happens, shape, weights = axes(events), (2,) * len(events), self.prior.weights(events)
        inside = truth(query.expression if query else TRUE, happens)
        return (
            np.broadcast_to(self.levels(happens), shape).ravel(),
            weights.ravel(),
            np.broadcast_to(inside, shape).ravel(),
        )
