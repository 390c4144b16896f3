"""A formula as something to trade."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from core.kinds.events.expression import TRUE, Expression, Gate, Truths, mentions, sort_key, truth
from core.makers.book import Legs
from core.makers.rates import Integers
from core.support.lazy_attribute import lazy
from core.support.units import Lots


@dataclass(frozen=True)
class EventFormula:
    """A formula, with what pricing keeps asking about it."""

    expression: Expression

    @lazy
    def events(self) -> tuple[int, ...]:
        return tuple(sorted(set(mentions(self.expression))))

    @lazy
    def running_total(self) -> "EventFormula | None":
        """The total that this is a range of, if any, as a gate with no counts. Its ranges share a tally."""
        total = self.expression
        return EventFormula(total._replace(counts=frozenset())) if isinstance(total, Gate) and total.weights else None

    @property
    def is_running_total(self) -> bool:
        return isinstance(self.expression, Gate) and bool(self.expression.weights) and not self.expression.counts

    @lazy
    def pays_by_total(self) -> Integers:
        assert isinstance(self.expression, Gate)
        return np.isin(np.arange(sum(self.expression.weights) + 1), list(self.expression.counts)).astype(np.int64)

    @lazy
    def table(self) -> Truths:
        """The formula's truth table, with one axis for each of `events`."""
        return truth(self.expression, axes(self.events))


@dataclass(frozen=True)
class EventSecurity:
    """A security that pays 1 if its formula is true."""

    key: int
    text: str = field(compare=False)
    formula: EventFormula = field(compare=False)

    @property
    def bundle(self) -> int:
        return 1

    @property
    def legs(self) -> Legs:
        return ()

    @property
    def payoff_range(self) -> tuple[int, int]:
        return int(self.formula.expression == TRUE), 1

    @property
    def order(self) -> Any:
        return sort_key(self.formula.expression)

    def payoff(self, outcome: int) -> int:
        """An outcome has one bit for each event, the first event lowest."""
        return int(truth(self.formula.expression, lambda event: bool(outcome >> event - 1 & 1)))


def axes(events: Sequence[int]) -> Callable[[int], Truths]:
    """Gives each event an axis of its own, so that together they run through all their outcomes."""
    return lambda event: np.array([False, True]).reshape([1 + (other == event) for other in events])


class EventForecast(NamedTuple):
    """Formulas held as one. They may overlap, so it has too many payoffs to split a book by."""

    text: str
    legs: Legs
    most: Lots
    """The most that the forecast pays in any outcome."""
    bundle: int = 1

    @property
    def key(self) -> Hashable:
        return tuple(sorted((leg.key, lots) for leg, lots in self.legs))

    @property
    def payoff_range(self) -> tuple[int, int]:
        return 0, self.most

    @property
    def order(self) -> Any:
        return self.legs[0][0].order

    def payoff(self, outcome: int) -> int:
        return sum(leg.payoff(outcome) * lots for leg, lots in self.legs)
