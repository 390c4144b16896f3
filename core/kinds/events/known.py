"""What news has left of a market on events.

An event that is decided is put into every formula as a constant, so the market gets narrower. Any other news is a
formula that the elimination requires, by dropping the rows in which it is false.
"""

from collections.abc import Iterator, Mapping
from random import Random

import numpy as np

from core.kinds.events.expression import TRUE, Expression, Gate, substitute
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula
from core.kinds.events.sold_formulas import SoldFormulas
from core.makers.rates import Floats
from core.support.lazy_attribute import lazy

NEARLY_SURE = 1 - 1e-9


class KnownEvents:
    """The events that are decided, and the formulas on the others that must be true."""

    def __init__(self, prior: EventPrior, facts: Mapping[int, bool], required: tuple[EventFormula, ...] = ()) -> None:
        self.prior, self.facts, self.required = prior, facts, required
        """The prior is already conditional on the facts."""
        self._reduced: dict[EventFormula, EventFormula] = {}

    def allows(self, outcome: int) -> bool:
        values = {event: bool(outcome >> event - 1 & 1) for event in range(1, len(self.prior) + 1)}
        return all(values[event] == happens for event, happens in self.facts.items()) and all(
            substitute(formula.expression, values) == TRUE for formula in self.required
        )

    def reduced(self, formula: EventFormula) -> EventFormula:
        """Return a formula with the decided events put in."""
        if self.facts.keys().isdisjoint(formula.events):
            return formula
        if formula not in self._reduced:
            self._reduced[formula] = EventFormula(substitute(formula.expression, self.facts))
        return self._reduced[formula]

    def after(self, news: Expression) -> "KnownEvents":
        """Add news that can be true. Whatever single events it decides, however indirectly, become facts."""
        parts = [*(formula.expression for formula in self.required), *_conjuncts(substitute(news, self.facts))]
        if facts := {abs(part): part > 0 for part in parts if isinstance(part, int)}:
            rest = [own for part in parts for own in _conjuncts(substitute(part, facts))]
            known = KnownEvents(self.prior.given(facts), {**self.facts, **facts}, tuple(map(EventFormula, rest)))
            return known.after(TRUE)
        known = KnownEvents(self.prior, self.facts, tuple(map(EventFormula, dict.fromkeys(parts))))
        implied = tuple(known._implied())
        return known.after(Gate(implied, frozenset([len(implied)]))) if implied else known

    @lazy
    def mass(self) -> float:
        """The part of `prior` in which the required formulas are true."""
        return self._unsold(self.prior).eliminated().peaks[0].mass if self.required else 1.0

    def chances(self, prior: EventPrior) -> Floats:
        """Return each event's chance under some prior, given the news."""
        chances = self._unsold(prior).eliminated().peak_shares(0) if self.required else prior.chances.copy()
        self.put_facts_in(chances)
        return chances

    def put_facts_in(self, chances: Floats) -> None:
        chances[[event - 1 for event in self.facts]] = list(self.facts.values())

    def drawn(self, generator: Random) -> int:
        """Draw one of the outcomes that are left, by its weight in the prior."""
        known = self
        while known.required:
            event = known.required[0].events[0]
            known = known.after(event if generator.random() < known.chances(known.prior)[event - 1] else -event)
        return known.prior.drawn(generator)

    def _unsold(self, prior: EventPrior) -> SoldFormulas:
        return SoldFormulas({}, prior, self.required)

    def _implied(self) -> Iterator[int]:
        """Yield the events, or their negations, that the required formulas leave no choice in."""
        if not self.required:
            return
        unsold = self._unsold(EventPrior(np.full((len(self.prior), 2, 1), 0.5), np.ones(1)))
        chances = unsold.eliminated().peak_shares(0)
        for event in unsold.events:
            if max(chances[event - 1], 1 - chances[event - 1]) > NEARLY_SURE:
                payoffs = unsold.eliminated(EventFormula(event)).plan.payoffs
                if len(payoffs) == 1:
                    yield event if payoffs[0] else -event


def _conjuncts(expression: Expression) -> tuple[Expression, ...]:
    """Split an "and" into its parts. A formula that is always true has none."""
    return expression.inputs if isinstance(expression, Gate) and expression.is_and else (expression,)
