"""How many lots of each part a forecast buys, knowing the resting orders that it would meet. Quantities are lots.

With no order in reach, one solution of Kelly's rule is the answer. Otherwise the rule is solved again with the woken
orders' fills in the book, which wakes more of them, and so on. An order that holds a price still makes those rounds
creep, so each round's step is doubled for as long as that raises the trader's expected log wealth.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from core.kinds.space import Cells, HasEvents
from core.ledger.pricing.waking import Ending, Purchases, Waker
from core.ledger.state import State
from core.makers.book import MAX_LOTS, Book, Legs, Security
from core.makers.kelly import kelly_lots
from core.makers.maker import Root
from core.makers.rates import Floats
from core.makers.registry import curve_of
from core.makers.sampling import WideningBook
from core.makers.summary import Summary, union

MAX_ROUNDS = 12
LEAST_GAIN = 1e-6
"""A round that adds less than this to the expected log wealth is the last."""


class _Plan(NamedTuple):
    lots: Floats
    ending: Ending
    cost: float
    utility: float


class Sizer:
    """Sizes forecasts on a state from which the trader's last forecast has been taken."""

    def __init__(self, state: State, budget: float) -> None:
        self._state, self._budget, self._waker = state, budget, Waker(state)
        self._sale = self._waker.ending([], state.root)
        """Selling the last forecast can itself wake orders. The new one's cost is counted from there."""

    def legs_on_events(self, cells: Cells) -> Legs:
        """Move the prices of single events towards their probabilities."""

        def respond(purchases: Purchases) -> tuple[Book, Root, float]:
            ending, cost = self._ending(purchases)
            return ending.book, ending.root, cost

        space = cast(HasEvents, self._state.space)
        return space.legs_towards(respond, self._state.maker, cells, self._budget, has_steps=self._waker.has_orders)

    def legs_on_cells(self, cells: Cells) -> Legs:
        """Apply Kelly's rule to securities that share out the outcomes."""
        securities, chances = [security for security, _ in cells], np.array([chance for _, chance in cells])
        lots = self._on_the_curve(securities, chances)
        if self._waker.has_orders:
            plan = self._plan(securities, chances, lots)
            if plan.ending.fills or self._sale.fills:
                lots = self._among_orders(securities, chances, plan).lots
        return _legs(securities, lots)

    def _on_the_curve(self, securities: Sequence[Security], chances: Floats) -> Floats:
        maker, root = self._state.maker, self._state.root
        summaries = self._summaries(self._state.book, root, securities)
        wanted = kelly_lots(maker, root, summaries, chances, self._budget)
        while True:  # Its own error could leave the cost a hair over the budget.
            tops = [summary.top + int(own) for summary, own in zip(summaries, wanted, strict=True)]
            after = maker.solve(union(summaries, tops, maker.rates))
            if (cost := after.top - root.top + after.gap - root.gap) <= self._budget or wanted.max() < 1:
                return wanted
            wanted *= min(self._budget / cost, 1 - 1e-6)

    def _among_orders(self, securities: Sequence[Security], chances: Floats, best: _Plan) -> _Plan:
        for _ in range(MAX_ROUNDS):
            start, ending = best, best.ending
            summaries = self._summaries(ending.book, ending.root, securities)
            unbought = [own._replace(top=own.top - int(lots)) for own, lots in zip(summaries, best.lots, strict=True)]
            unpaid = Root(ending.root.top, ending.root.gap - best.cost, math.nan)
            step = kelly_lots(self._state.maker, unpaid, unbought, chances, self._budget) - start.lots
            while (plan := self._plan(securities, chances, start.lots + step)).utility > best.utility:
                best, step = plan, 2 * step
            if best.utility < start.utility + LEAST_GAIN:
                break
        return best

    def _plan(self, securities: Sequence[Security], chances: Floats, lots: Floats) -> _Plan:
        """Price some lots of each cell, cut down if need be to what the budget buys."""
        lots = np.minimum(lots - lots.min(), MAX_LOTS / 4)
        while True:
            ending, cost = self._ending(_legs(securities, lots))
            if cost <= self._budget or lots.max() < 1:
                break
            lots = lots * min(self._budget / cost, 1 - 1e-6)
        wealth = np.maximum(self._budget + np.floor(lots) - cost, 1e-300)
        return _Plan(lots, ending, cost, float(chances.dot(np.log(wealth))))

    def _ending(self, purchases: Purchases) -> tuple[Ending, float]:
        """Where some purchases leave the market, and what they cost."""
        state, sale = self._state, self._sale
        book = state.book.add(purchases)
        ending = self._waker.ending(purchases, state.maker.solve_book(book, state.root), book)
        rise = ending.true_root.top - sale.true_root.top + ending.root.gap - sale.root.gap
        return ending, rise - (ending.credit - sale.credit) / state.terms.lot

    def _summaries(self, book: Book, root: Root, securities: Sequence[Security]) -> list[Summary]:
        if isinstance(book, WideningBook):
            curves = (curve_of(self._state.maker, book, root, security) for security in securities)
            return [next(part.summary for part in curve.parts if part.payoff) for curve in curves]
        # Numbering the cells lets one split of the tree find them all.
        numbered = self._state.space.forecast(tuple((own, number) for number, own in enumerate(securities, 1)))
        return [part.summary for part in sorted(book.split(numbered), key=lambda part: part.payoff)]


def _legs(securities: Sequence[Security], lots: Floats) -> Legs:
    return tuple((security, int(own)) for security, own in zip(securities, lots, strict=True) if own >= 1)
