"""What simulated traders learn about events. A signal reports on every event, and is right more often than not."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from random import Random
from statistics import NormalDist
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from core.kinds.events.book import BooleanBook
from core.kinds.events.evidence import evidence_for, weighed
from core.kinds.events.expression import gate
from core.kinds.events.known import KnownEvents
from core.kinds.events.notation import spell_formula
from core.kinds.events.security import EventSecurity
from core.kinds.evidence import OPEN_MIND
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.support.errors import MarketError, excerpt

if TYPE_CHECKING:
    from core.kinds.events.space import EventSpace

SIGNAL_STRENGTH = 0.3
"""A signal's strength in standard deviations. At the usual noise a report is right 62% of the time."""
SUREST = 0.99
EVENTS_SHOWN = 6


class EventWorld:
    """A hidden outcome of events. Noise traders bet on single ones, and on linked or else neighbouring pairs.

    So however long they trade, they do not widen the book. Where there is a total they keep to single events, since
    every link multiplies the work of pricing it.
    """

    SCORED: ClassVar[str] = "the typical chance of an event's true answer"
    DOUBTFUL_NOISE: ClassVar[float] = 5

    def __init__(
        self, space: "EventSpace", book: BooleanBook, generator: Random, result: int | None, noise: float
    ) -> None:
        self.events, self.prior, self.questions = space.events, space.prior, len(space.events)
        self.accuracy = min(NormalDist().cdf(SIGNAL_STRENGTH / noise), 1 - 1e-9)
        self._generator, self._opening_prior, drawn = generator, self.prior, self.prior.drawn(generator)
        self.known: KnownEvents | None = None
        self.result: int = drawn if result is None else result
        numbers = range(1, self.questions + 1)
        self.securities = [space.formula(spell_formula(event, self.events)) for event in numbers]
        linked = sorted({formula.events for formula in book.sold.lots if len(formula.events) in (2, 3)})
        self._topics = [*((event,) for event in numbers), *(() if space.weights else linked or pairwise(numbers))]
        self._take_stock()

    def _take_stock(self) -> None:
        self._happened = np.array([bool(self.result >> at & 1) for at in range(self.questions)])
        variances = self.prior.chances * (1 - self.prior.chances)
        self._interest = [min(variances[event - 1] for event in topic) ** 2 + 1e-9 for topic in self._topics]

    def follow(self, space: object) -> None:
        """Do nothing, since a market's events are fixed."""

    def heed(self, known: KnownEvents | None) -> None:
        if known is not self.known:
            self.known, self.prior = known, known.prior if known else self._opening_prior
            if known is not None and not known.allows(self.result):
                self.result = known.drawn(self._generator)
            self._take_stock()

    def new_name(self) -> None:
        return None

    def signal(self, generator: Random) -> list[bool]:
        return [happened == (generator.random() < self.accuracy) for happened in self._happened.tolist()]

    def read_signal(self, given: object) -> list[bool | None]:
        if not isinstance(given, Mapping) or not all(
            event in self.events and report in (True, False) for event, report in given.items()
        ):
            raise MarketError(f"a report is a dict of events, each with True or False, not {excerpt(given)}")
        return [bool(given[event]) if event in given else None for event in self.events]

    def opinion(self) -> "EventOpinion":
        return EventOpinion(self)

    def random_security(self, generator: Random) -> str:
        [topic] = generator.choices(self._topics, self._interest)
        literals = [event if generator.random() < self.prior.chances[event - 1] else -event for event in topic]
        return spell_formula(gate(literals, range(generator.choice((1, len(topic))), len(topic) + 1)), self.events)

    def chances(self, book: BooleanBook, maker: Maker, root: Root) -> Floats:
        return np.array([price.value for price in book.event_prices(maker, root)])

    def chances_from(self, cells: Sequence[tuple[EventSecurity, float]]) -> Floats:
        given = {security.key: chance for security, chance in cells}
        if not all(security.key in given for security in self.securities):
            raise MarketError("give the probability of every event")
        return np.array([given[security.key] for security in self.securities])

    def evidence(self, chances: Floats) -> Floats:
        opening = self.prior.chances if self.known is None else self.known.chances(self.prior)
        return evidence_for(self.prior, chances) - evidence_for(self.prior, opening)

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        return chances, self._happened * 1.0, np.where(self._happened, chances, 1 - chances)


class EventOpinion:
    def __init__(self, world: EventWorld) -> None:
        self._world = world
        self._reports: list[list[bool | None]] = []
        self._lead = np.zeros(world.questions)
        """For each event, the reports of yes less those of no."""

    @property
    def signals(self) -> list[dict[str, bool]]:
        events = self._world.events
        return [
            {event: said for event, said in zip(events, report, strict=True) if said is not None}
            for report in self._reports
        ]

    def observe(self, signal: list[bool | None]) -> None:
        self._reports.append(signal)
        self._lead += [0 if said is None else 2 * said - 1 for said in signal]

    def chances(self, hearsay: Floats | float = 0.0) -> Floats:
        """Infer each event's chance. Under a swing, the reports on one also tell of all the others."""
        world = self._world
        believed = weighed(world.prior, self._lead * math.log(world.accuracy / (1 - world.accuracy)) + hearsay)
        return believed.chances if world.known is None else world.known.chances(believed)

    def cells(self, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND) -> list[tuple[EventSecurity, float]]:
        prior, surest = self._world.prior.chances, 1 - doubt
        chances = np.clip(self.chances(hearsay), np.minimum(prior, 1 - surest), np.maximum(prior, surest))
        if (known := self._world.known) is not None:
            known.put_facts_in(chances)
        return list(zip(self._world.securities, chances.tolist(), strict=True))

    def belief(self) -> str:
        cells = self.cells()
        return "; ".join(
            f"{cells[at][0].text}: {min(max(cells[at][1], 0.01), SUREST):.0%}" for at in self._newsworthy()
        )

    def summary(self) -> str:
        world, count = self._world, len(self._reports)
        yeses = " · ".join(f"{world.events[at]} ({int(count + self._lead[at]) // 2})" for at in self._newsworthy())
        return f"Reports, each right {world.accuracy:.0%} of the time. Yeses out of {count}: {yeses}"

    def _newsworthy(self) -> list[int]:
        news = np.abs(self.chances() - self._world.prior.chances)
        decided = self._world.known.facts if self._world.known else {}
        return sorted([at for at in np.argsort(-news, kind="stable").tolist() if at + 1 not in decided][:EVENTS_SHOWN])
