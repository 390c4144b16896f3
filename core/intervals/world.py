"""What simulated traders believe about a range. Positions here are fractions of the axis, from 0 to 1."""

import math
from random import Random
from statistics import NormalDist

from core.intervals.axis import Axis
from core.intervals.notation import covering
from core.intervals.security import RangeSecurity

SIGNAL_NOISE = 0.22
NARROWEST_BELIEF = 0.008


class RangeWorld:
    def __init__(self, axis: Axis, generator: Random, result: int | None) -> None:
        self.axis = axis
        self.generator = generator
        self.result = generator.randrange(axis.size // 5, axis.size - axis.size // 5) if result is None else result

    def opinion(self) -> "RangeOpinion":
        return RangeOpinion(self)

    def whim(self) -> str:
        return self.range_around(self.generator.random(), self.generator.uniform(0.03, 0.2))

    def range_around(self, centre: float, reach: float) -> str:
        """Its ends are round numbers of ticks, as people's are, so that traders meet in the same securities."""
        size = self.axis.size
        grain = 10 ** max(0, math.floor(math.log10(reach * size / 2)))
        start = min(max(round((centre - reach) * size / grain) * grain, 0), size - 1)
        stop = min(max(round((centre + reach) * size / grain) * grain, start + 1), size - (start == 0))
        return covering([(start, stop)], self.axis).text


class RangeOpinion:
    """A normal belief about the mean of the signals so far, which narrows as they add up."""

    def __init__(self, world: RangeWorld) -> None:
        self._world = world
        self._signals = 0
        self._mean = 0.0
        self.sharpen()

    def sharpen(self) -> None:
        truth = (self._world.result + 0.5) / self._world.axis.size
        self._signals += 1
        self._mean += (self._world.generator.gauss(truth, SIGNAL_NOISE) - self._mean) / self._signals

    def idea(self) -> str:
        belief, generator = self._belief(), self._world.generator
        centre = generator.gauss(belief.mean, belief.stdev / 3)
        return self._world.range_around(centre, belief.stdev * generator.uniform(0.4, 3.0))

    def value(self, security: RangeSecurity) -> float:
        belief, size = self._belief(), self._world.axis.size

        def below(edge: int) -> float:
            return edge / size if edge in (0, size) else belief.cdf(edge / size)

        return sum(lots * (below(stop) - below(start)) for start, stop, lots in security.steps) / security.bundle

    def _belief(self) -> NormalDist:
        return NormalDist(self._mean, max(SIGNAL_NOISE / math.sqrt(self._signals), NARROWEST_BELIEF))
