"""The prior on events: each has its own chance, and a swing makes them tend to happen together.

Under a swing of rho there is one hidden factor z, a standard normal taken at 15 points. Given z the events are
independent, with `P(event | z) = Phi((Phi^-1(p) + sqrt(rho) z) / sqrt(1 - rho))`. So every sum over outcomes is done
once for each z, side by side, and mixed at the end. z is no outcome: nobody trades it, or settles it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from random import Random
from statistics import NormalDist

import numpy as np

from core.makers.rates import Floats
from core.support.lazy_attribute import lazy

SWING_POINTS = 15
RARE = 0.001


@dataclass(frozen=True, eq=False)
class EventPrior:
    """The events' chances before any trade. They are independent, given a common factor z if there is a swing."""

    odds: Floats
    """The chances, indexed by event, then by whether it happens, then by z."""
    mixture: Floats
    """The weight of each z. With no swing there is only one."""
    settled: int = 0
    """The number of events that news has decided. Their chances are 0 and 1, and no formula mentions them."""
    evidence: float = 1.0
    """The chance that the opening prior gave to that news."""

    @staticmethod
    def of(chances: Sequence[Fraction], swing: Fraction) -> "EventPrior":
        if not swing:
            return EventPrior(np.array(list(map(_odds, chances)))[..., None], np.ones(1))
        points, weights = np.polynomial.hermite_e.hermegauss(SWING_POINTS)
        rarer = np.array([NormalDist().inv_cdf(float(min(chance, 1 - chance))) for chance in chances])
        scores = np.where([chance > 0.5 for chance in chances], -rarer, rarer)[:, None]
        scores = (scores + math.sqrt(swing) * points) / math.sqrt(1 - swing)
        below = np.vectorize(lambda score: math.erfc(-score / math.sqrt(2)) / 2)
        return EventPrior(np.stack((below(-scores), below(scores)), 1), weights / weights.sum())

    def __len__(self) -> int:
        return len(self.odds)

    @property
    def open_events(self) -> int:
        return len(self.odds) - self.settled

    def given(self, facts: Mapping[int, bool]) -> "EventPrior":
        """Return the prior once some more events are decided. Under a swing, that tells of all the others too."""
        odds, mixture, evidence = self.odds.copy(), self.mixture.copy(), self.evidence
        for event, happens in facts.items():
            mixture *= odds[event - 1, int(happens)]
            evidence *= float(mixture.sum())
            mixture /= mixture.sum()
            odds[event - 1] = [[not happens], [happens]]
        return EventPrior(odds, mixture, self.settled + len(facts), evidence)

    @property
    def has_swing(self) -> bool:
        return len(self.mixture) > 1

    @lazy
    def is_even(self) -> bool:
        return np.count_nonzero(self.odds != 0.5) == 2 * self.settled and not (self.has_swing and self.settled)

    @lazy
    def chances(self) -> Floats:
        """The chance that each event happens."""
        return self.odds[:, 1] @ self.mixture

    @lazy
    def rarest(self) -> float:
        """The least weight of an outcome or, under a swing, a little less."""
        return float(self.odds.min(1).prod(0) @ self.mixture)

    def drawn(self, generator: Random) -> int:
        """Draw an outcome by its weight."""
        [z] = generator.choices(range(len(self.mixture)), self.mixture.tolist())
        return sum((generator.random() < chance) << at for at, chance in enumerate(self.odds[:, 1, z].tolist()))

    def weights(self, events: Sequence[int]) -> Floats:
        """Return the prior weight of every outcome of some events, with an axis for each event."""
        mixed = np.zeros((2,) * len(events))
        for z, weight in enumerate(self.mixture):
            mixed += reduce(np.multiply.outer, (self.odds[event - 1, :, z] for event in events), np.array(weight))
        return mixed


def _odds(chance: Fraction) -> tuple[float, float]:
    """Make the chances of no and yes add up to exactly 1, unless that blurs a rare one. 500 events show rounding."""
    rarer = min(chance, 1 - chance)
    likelier = float(1 - rarer)
    pair = (1 - likelier if rarer > RARE else float(rarer)), likelier
    return pair if chance > 0.5 else pair[::-1]
