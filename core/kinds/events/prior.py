"""The prior on events: each has its own chance, and a swing makes them tend to happen together.

Under a swing of rho there is one hidden factor z, a standard normal taken at 15 points. Given z the events are
independent, with `P(event | z) = Phi((Phi^-1(p) + sqrt(rho) z) / sqrt(1 - rho))`. So every sum over outcomes is done
once for each z, side by side, and mixed at the end. z is no outcome: nobody trades it, or settles it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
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
    def has_swing(self) -> bool:
        return len(self.mixture) > 1

    @lazy
    def is_even(self) -> bool:
        return bool((self.odds == 0.5).all())

    @lazy
    def chances(self) -> Floats:
        """The chance that each event happens."""
        return self.odds[:, 1] @ self.mixture

    @lazy
    def rarest(self) -> float:
        """The least weight of an outcome or, under a swing, a little less."""
        return float(self.odds.min(1).prod(0) @ self.mixture)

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
