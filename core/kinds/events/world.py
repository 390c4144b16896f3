"""What simulated traders believe about events."""

import math
from itertools import pairwise
from random import Random

from core.kinds.events.book import BooleanBook
from core.kinds.events.diagram import Diagram
from core.kinds.events.expression import gate
from core.kinds.events.notation import spell_formula
from core.kinds.events.security import EventSecurity
from core.kinds.name_list import Names

SIGNAL_STRENGTH = 0.12
SUREST_LOG_ODDS = 4.0
FEW_EVENTS = 6
LEAST_GAP = 0.2


class EventWorld:
    """Traders bet on single events, and on pairs that the book already links, or else neighbours in the list.

    So however long they trade, they do not widen the book. Where there is a total they keep to single events, since
    every link multiplies the work of pricing it.
    """

    def __init__(
        self, events: Names, book: BooleanBook, generator: Random, result: int | None, *, bets_on_pairs: bool
    ) -> None:
        self.events, self.generator = events, generator
        self.chances: list[float] = book.prior.chances.tolist()
        mixture = book.prior.mixture.tolist()
        [z] = generator.choices(range(len(mixture)), mixture) if book.prior.has_swing else [0]
        drawn = sum(
            (generator.random() < chance) << index for index, chance in enumerate(book.prior.odds[:, 1, z].tolist())
        )
        self._result = drawn if result is None else result
        linked = sorted({formula.events for formula in book.sold.lots if len(formula.events) in (2, 3)})
        self._topics = [
            *((event,) for event in range(1, len(events) + 1)),
            *((linked or pairwise(range(1, len(events) + 1))) if bets_on_pairs else ()),
        ]
        variances = [chance * (1 - chance) for chance in self.chances]
        self._interest = [min(variances[event - 1] for event in topic) ** 2 + 1e-9 for topic in self._topics]

    @property
    def result(self) -> int:
        return self._result

    def new_name(self, space: object) -> None:
        """A market's events are fixed."""

    @property
    def least_gap(self) -> float:
        """Among many events the peak is so light that the price leaps onto it, all at once, as the gap closes."""
        return LEAST_GAP if len(self.events) > FEW_EVENTS else 0.0

    def opinion(self) -> "EventOpinion":
        return EventOpinion(self)

    def random_security(self) -> str:
        return self.bet(self.chances)

    def bet(self, beliefs: list[float]) -> str:
        [topic] = self.generator.choices(self._topics, self._interest)
        literals = [event if self.generator.random() < beliefs[event - 1] else -event for event in topic]
        return spell_formula(gate(literals, range(self.generator.choice((1, len(topic))), len(topic) + 1)), self.events)


class EventOpinion:
    """Independent beliefs about the events, each updated by Bayes' rule."""

    def __init__(self, world: EventWorld) -> None:
        self._world = world
        self._log_odds = [math.log(chance / max(1 - chance, 1e-16)) for chance in world.chances]
        self.observe_signal()

    def observe_signal(self) -> None:
        for index, log_odds in enumerate(self._log_odds):
            truth = SIGNAL_STRENGTH if self._world.result >> index & 1 else -SIGNAL_STRENGTH
            moved = log_odds + 2 * SIGNAL_STRENGTH * self._world.generator.gauss(truth, 1)
            self._log_odds[index] = min(max(moved, -SUREST_LOG_ODDS), SUREST_LOG_ODDS)

    def likely_security(self) -> str:
        return self._world.bet([self._belief(event) for event in range(1, len(self._log_odds) + 1)])

    def value(self, security: EventSecurity) -> float:
        return Diagram(security.formula.expression).chance(self._belief)

    def _belief(self, event: int) -> float:
        return 1 / (1 + math.exp(-self._log_odds[event - 1]))
