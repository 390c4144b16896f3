"""What simulated traders believe about named outcomes, and the names that they make up."""

import math
from random import Random
from typing import Any

import numpy as np

from core.kinds.names.notation import OutcomeList, covering
from core.kinds.names.weights import Weights
from core.kinds.ranges.security import RangeSecurity

SIGNAL_STRENGTH = 0.3
MAX_FOLLOWED = 24
NEW_NAME_CHANCE = 0.07
RESULT_NAMED_CHANCE = 0.3
"""While the result is still unlisted, the chance that the next new name is it."""
_FIRST_WORDS = "quiet velvet neon slow tiny cosmic pickled retro feral polite midnight crunchy".split()  # noqa: SIM905
_SECOND_WORDS = "toast pigeon yoga commute noodle picnic robot cardigan karaoke moss pebble nap".split()  # noqa: SIM905


class NamedWorld:
    """Traders follow a few contenders: the likeliest names, the result, Other, and the latest inventions."""

    least_gap = 0.0

    def __init__(self, listing: OutcomeList, weights: Weights, generator: Random, result: int | None) -> None:
        self.listing, self.weights, self.generator = listing, weights, generator
        chances = weights.each()
        if result is None:
            [result] = generator.choices(range(listing.size), chances.tolist())
        self._place = min(result, listing.size - 1)
        likeliest = np.argsort(-chances, kind="stable")[:MAX_FOLLOWED].tolist()
        self.followed: list[int] = list(dict.fromkeys([*likeliest, self._place, listing.size - 1]))

    @property
    def result(self) -> int:
        return self.listing.span(self._place, self._place)[1] - 1

    def opinion(self) -> "NamedOpinion":
        return NamedOpinion(self)

    def random_security(self) -> str:
        return self.bet([self.generator.choice(self.followed)])

    def new_name(self, space: Any) -> str | None:
        if space.listing is not self.listing:
            self._follow(space.listing, space.prior)
        if not self.listing.is_open or self.generator.random() >= NEW_NAME_CHANCE:
            return None
        name = f"{self.generator.choice(_FIRST_WORDS)} {self.generator.choice(_SECOND_WORDS)}"
        return name if self.listing.find(name) is None else f"{name} {self.listing.size}"

    def bet(self, places: list[int]) -> str:
        return " | ".join(covering([self.listing.span(place, place)], self.listing).text for place in places)

    def signal(self, place: int) -> float:
        """The logarithm of a likelihood ratio for `place` being the result."""
        return SIGNAL_STRENGTH * self.generator.gauss(SIGNAL_STRENGTH * ((place == self._place) - 0.5), 1)

    def _follow(self, listing: OutcomeList, weights: Weights) -> None:
        if self._place == self.listing.size - 1 and self.generator.random() >= RESULT_NAMED_CHANCE:
            self._place = listing.size - 1
        self.listing, self.weights, self._place = listing, weights, min(self._place, listing.size - 1)
        kept = [place for place in self.followed if place < listing.size]
        self.followed = list(dict.fromkeys([*kept[:MAX_FOLLOWED], self._place, *kept[-6:], listing.size - 1]))


class NamedOpinion:
    """The prior, with each followed name tilted by the evidence for it."""

    def __init__(self, world: NamedWorld) -> None:
        self._world = world
        self._evidence: dict[int, float] = {}
        self.observe_signal()

    def observe_signal(self) -> None:
        world = self._world
        self._evidence = {
            place: min(self._evidence.get(place, 0) + world.signal(place), 600) for place in world.followed
        }

    def likely_security(self) -> str:
        beliefs = self._beliefs()
        count = self._world.generator.choice((1, 1, 1, 2))
        return self._world.bet(self._world.generator.choices(list(beliefs), list(beliefs.values()), k=count))

    def value(self, security: RangeSecurity) -> float:
        beliefs = self._beliefs()
        return sum(belief * security.payoff(place) for place, belief in beliefs.items()) / sum(beliefs.values())

    def _beliefs(self) -> dict[int, float]:
        places, most = np.array(list(self._evidence)), max(self._evidence.values())
        weights = self._world.weights.masses(places, np.ones_like(places)).tolist()
        tilted = zip(self._evidence.items(), weights, strict=True)
        return {place: weight * math.exp(evidence - most) for (place, evidence), weight in tilted}
