"""What simulated traders believe about a range. Positions here run from 0 to 1 across its likely values."""

import math
from random import Random
from statistics import NormalDist

from core.kinds.ranges.axis import Axis
from core.kinds.ranges.notation import covering
from core.kinds.ranges.security import RangeSecurity, Span

SIGNAL_NOISE = 0.22
NARROWEST_BELIEF = 0.008
FEWEST_SPREAD_TICKS = 20


class RangeWorld:
    least_gap = 0.0

    def __init__(self, axis: Axis, likely: Span, generator: Random, result: int | None, *, has_spreads: bool) -> None:
        self.axis, self.generator, self._has_spreads = axis, generator, has_spreads
        self.start, self.length = likely[0], likely[1] - likely[0]
        margin = self.length // 5
        self._result = self.start + generator.randrange(margin, self.length - margin) if result is None else result

    @property
    def result(self) -> int:
        return self._result

    def new_name(self, space: object) -> None:
        """A range has no outcomes to add."""

    def opinion(self) -> "RangeOpinion":
        return RangeOpinion(self)

    def random_security(self) -> str:
        return self.bet_around(self.generator.random(), self.generator.uniform(0.03, 0.2))

    def bet_around(self, centre: float, reach: float) -> str:
        """Its ends are round numbers of ticks, as people's are, so that traders meet in the same securities."""
        axis, size = self.axis, self.axis.size
        grain = 10 ** max(0, math.floor(math.log10(reach * self.length / 2)))
        zero = int(axis.position(0)) if axis.is_open_below else 0
        low, high = (self.start - zero + int(edge * self.length) for edge in (centre - reach, centre + reach))
        start = min(max(zero + (low + grain // 2) // grain * grain, 0), size - 1)
        stop = min(max(zero + (high + grain // 2) // grain * grain, start + 1), size - (start == 0))
        if not self._has_spreads or stop - start < FEWEST_SPREAD_TICKS or self.generator.random() < 0.3:
            return covering([(start, stop)], axis).text
        name = self.generator.choice(("callspread", "putspread", "butterfly", "butterfly"))
        strikes = (
            (start, start + (stop - start) // 2, start + (stop - start) // 2 * 2)
            if name == "butterfly"
            else (start, stop)
        )
        return f"{name}({', '.join(map(axis.text, strikes))})"


class RangeOpinion:
    """A normal belief about the mean of the signals so far, which narrows as they add up."""

    def __init__(self, world: RangeWorld) -> None:
        self._world = world
        self._signals = 0
        self._mean = 0.0
        self.observe_signal()

    def observe_signal(self) -> None:
        world = self._world
        truth = (world.result - world.start + 0.5) / world.length
        self._signals += 1
        self._mean += (world.generator.gauss(truth, SIGNAL_NOISE) - self._mean) / self._signals

    def likely_security(self) -> str:
        belief, generator = self._belief(), self._world.generator
        centre = generator.gauss(belief.mean, belief.stdev / 3)
        return self._world.bet_around(centre, belief.stdev * generator.uniform(0.4, 3.0))

    def value(self, security: RangeSecurity) -> float:
        belief, world = self._belief(), self._world

        def below(edge: int) -> float:
            return (
                edge / world.axis.size
                if edge in (0, world.axis.size)
                else belief.cdf((edge - world.start) / world.length)
            )

        return sum(lots * (below(stop) - below(start)) for start, stop, lots in security.steps) / security.bundle

    def _belief(self) -> NormalDist:
        return NormalDist(self._mean, max(SIGNAL_NOISE / math.sqrt(self._signals), NARROWEST_BELIEF))
