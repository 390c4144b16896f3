"""What simulated traders learn about a range. A signal is a reading of the result, with a normal error."""

import math
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import ClassVar, cast

import numpy as np

from core.kinds.evidence import OPEN_MIND, evidence_in, posterior
from core.kinds.ranges.axis import MAX_PLACES, Axis
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.curves import round_edges
from core.kinds.ranges.known import KnownSpans
from core.kinds.ranges.line import prior_masses
from core.kinds.ranges.notation import covering
from core.kinds.ranges.priors import NormalPrior
from core.kinds.ranges.security import RangeSecurity, Span
from core.kinds.ranges.survey import Survey, column_edges
from core.kinds.scale import Value
from core.kinds.space import LEAST_WEIGHT
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers
from core.support.bisection import largest_passing
from core.support.lazy_attribute import lazy
from core.support.units import decimal_text

READING_ERROR = 0.2
"""The usual error of a reading, as a part of the span of the likely values."""
FINE_CELLS = 400
TAIL = 0.0005
FEWEST_SPREAD_TICKS = 20
READINGS_SHOWN = 6


class RangeWorld:
    """A hidden result on a range, and the source of readings of it."""

    SCORED: ClassVar[str] = "the chance of the result's percentile"
    DOUBTFUL_NOISE: ClassVar[float] = 1
    questions = 1

    def __init__(
        self, axis: Axis, prior: NormalPrior | None, likely: Span, generator: Random, result: int | None, noise: float
    ) -> None:
        self.axis, self._prior = axis, prior
        self.start, self.length = likely[0], likely[1] - likely[0]
        self.error = READING_ERROR * noise * self.length
        """The standard deviation of one reading, in ticks."""
        if result is None:
            result = prior.quantile(generator.random() or 0.5) if prior else generator.randrange(axis.size)
        self.result = result
        self.cell_edges = round_edges(axis, *likely)
        """Everyone forecasts on the same cells, so that no slivers form between their edges."""
        self.percentiles = [
            min(max(prior.quantile(part / 100) if prior else axis.size * part // 100, 1), axis.size - 1)
            for part in range(1, 100)
        ]
        self._generator = generator
        self._lay_out(None)

    def _lay_out(self, known: KnownSpans | None) -> None:
        """Cut the axis into fine cells, of which any that news has ruled out weigh nothing."""
        self._known, fine = known, column_edges(self.start, self.start + self.length, FINE_CELLS)
        self.edges = edges = np.unique([*self.cell_edges, *self.percentiles, *fine, *(known.edges if known else ())])
        self.masses = prior_masses(self._prior, edges[:-1], np.diff(edges)).astype(np.float64)
        if known is not None:
            self.masses *= known.allowed(edges[:-1])
        self.masses /= self.masses.sum()
        inner = np.clip(edges - self.start, -1, self.length + 1).astype(np.float64)
        self.middles = (inner[:-1] + inner[1:] - 1) / 2
        """The middle of each fine cell, in ticks from `start`. A tail is taken to lie just past the likely values."""

    def follow(self, space: object) -> None:
        """A range has no outcomes to add."""

    def heed(self, known: KnownSpans | None) -> None:
        if known is not self._known:
            self._lay_out(known)
            if known is not None and not known.allows(self.result):
                self.result = self._drawn()

    def _drawn(self) -> int:
        [cell] = self._generator.choices(range(len(self.masses)), self.masses.tolist())
        start, stop = self.edges[cell : cell + 2].tolist()

        def mass(width: int) -> float:
            return float(prior_masses(self._prior, np.array([start]), np.array([width]))[0])

        target = self._generator.random() * mass(stop - start)
        return int(start + largest_passing(lambda width: mass(width) <= target, below=stop - start))

    def new_name(self) -> None:
        return None

    def signal(self, generator: Random) -> float:
        return generator.gauss(self.result - self.start, self.error)

    def read_signal(self, given: object) -> float:
        value = self.axis.scale.read(cast(Value, given), "a reading")
        return float((value - self.axis.value(self.start)) / self.axis.tick)

    def opinion(self) -> "RangeOpinion":
        return RangeOpinion(self)

    def chances(self, book: IntervalBook, maker: Maker, root: Root) -> Floats:
        edges = self.edges.tolist()
        return Survey(book, edges, cuts=edges).forecast(maker, root).mass

    def chances_from(self, cells: Sequence[tuple[RangeSecurity, float]]) -> Floats:
        chances = np.zeros(len(self.masses))
        for security, chance in cells:
            cut = (self.edges.clip(*span) for span in security.spans)
            masses = sum(self._masses_between(edges) for edges in cut)
            chances += chance * masses / max(np.sum(masses), LEAST_WEIGHT)
        return chances

    def _masses_between(self, edges: Integers) -> Floats:
        masses, widths = np.zeros(len(edges) - 1), np.diff(edges)
        masses[widths > 0] = prior_masses(self._prior, edges[:-1][widths > 0], widths[widths > 0])
        return masses

    def evidence(self, chances: Floats) -> Floats:
        return evidence_in(chances, self.masses)

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        bounds = np.unique([0, *self.percentiles, self.axis.size])
        own = bounds.searchsorted(self.result, "right")
        first, stop = self.edges.searchsorted(bounds[own - 1 : own + 1])
        below = np.cumsum(chances)[self.edges.searchsorted(self.percentiles) - 1]
        truths = (self.result < np.array(self.percentiles)).astype(np.float64)
        return below, truths, chances[first:stop].sum(keepdims=True)

    def random_security(self, generator: Random) -> str:
        """Pick a security whose ends are round, as people's are, so that traders meet in the same ones."""
        axis, size, centre, reach = self.axis, self.axis.size, generator.random(), generator.uniform(0.04, 0.2)
        grain = 10 ** max(0, math.floor(math.log10(reach * self.length / 2)))
        zero = int(axis.position(0)) if axis.is_open_below else 0
        low, high = (self.start - zero + int(edge * self.length) for edge in (centre - reach, centre + reach))
        start = min(max(zero + (low + grain // 2) // grain * grain, 0), size - 1)
        stop = min(max(zero + (high + grain // 2) // grain * grain, start + 1), size - (start == 0))
        if self._prior is None or stop - start < FEWEST_SPREAD_TICKS or generator.random() < 0.3:
            return covering([(start, stop)], axis).text
        name, half = generator.choice(("callspread", "putspread", "butterfly", "butterfly")), (stop - start) // 2
        strikes = (start, start + half, start + 2 * half) if name == "butterfly" else (start, stop)
        return f"{name}({', '.join(map(axis.text, strikes))})"

    def value(self, ticks: float) -> Fraction:
        return self.axis.value(self.start) + Fraction(ticks) * self.axis.tick

    @lazy
    def cells(self) -> list[RangeSecurity]:
        return [covering([span], self.axis) for span in pairwise(self.cell_edges)]


class RangeOpinion:
    """What one simulated trader believes about the result, after the readings that they have had."""

    def __init__(self, world: RangeWorld) -> None:
        self._world = world
        self._readings: list[float] = []
        self._sum = 0.0

    @property
    def signals(self) -> list[float | date]:
        return [self._world.axis.scale.native(self._world.value(reading)) for reading in self._readings]

    def observe(self, signal: float) -> None:
        self._readings.append(signal)
        self._sum += signal

    def chances(self, hearsay: Floats | float = 0.0) -> Floats:
        world, count = self._world, len(self._readings)
        misfit = count * ((world.middles - self._sum / max(count, 1)) / world.error) ** 2 / 2
        return posterior(world.masses, -misfit, hearsay)

    def cells(self, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND) -> list[tuple[RangeSecurity, float]]:
        """Give a chance to each of the world's cells.

        A tail that the signals rule out becomes one cell, unless there is hearsay. A learner keeps its parts apart, and
        so can sell just those that someone has bid up.
        """
        world, edges = self._world, self._world.cell_edges
        firsts = world.edges.searchsorted(edges[:-1])
        believed, prior = (np.add.reduceat(masses, firsts) for masses in (self.chances(hearsay), world.masses))
        first, last = np.cumsum(believed).searchsorted([TAIL, 1 - TAIL]).tolist()
        if np.any(hearsay):
            first, last = 0, len(believed)
        starts = sorted({0, *range(first, min(last + 2, len(believed)))})
        chances = np.add.reduceat((1 - doubt) * believed + doubt * prior, starts).tolist()
        return [
            (world.cells[start] if stop == start + 1 else covering([(edges[start], edges[stop])], world.axis), chance)
            for (start, stop), chance in zip(pairwise([*starts, len(believed)]), chances, strict=True)
        ]

    def belief(self) -> str:
        world, chances = self._world, self.chances()
        mean = float(chances @ world.middles)
        spread = max(math.sqrt(chances @ (world.middles - mean) ** 2), world.length / FINE_CELLS, 0.2)
        centre, deviation = self._rounded(world.value(mean)), self._rounded(Fraction(spread) * world.axis.tick)
        return f"normal:{world.axis.scale.text(centre)}, {decimal_text(deviation)}"

    def summary(self) -> str:
        world, scale = self._world, self._world.axis.scale
        values = (self._rounded(world.value(own)) for own in self._readings[: -READINGS_SHOWN - 1 : -1])
        latest = " · ".join(scale.shown(scale.text(value)) for value in values)
        error = scale.shown_distance(self._rounded(Fraction(world.error) * world.axis.tick))
        return f"Readings, each off by about {error}, latest first: {latest}"

    def _rounded(self, value: Fraction) -> Fraction:
        span = self._world.length * self._world.axis.tick
        return round(value, min(2 - math.floor(math.log10(span)), MAX_PLACES))
