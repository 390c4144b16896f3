"""What simulated traders learn about a list of names, and the names that they make up.

A signal is a tip. It names the winner with some chance, and is otherwise drawn from the prior.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from core.kinds.evidence import OPEN_MIND, evidence_in
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.known import KnownSpans
from core.kinds.ranges.security import RangeSecurity, Span, complement, merge_spans
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.support.errors import MarketError, excerpt

if TYPE_CHECKING:
    from core.kinds.names.space import NamedSpace

FALSE_TIPS = 6
"""There are this many false tips for each true one, at the usual noise."""
MAX_CELLS = 30
NAMES_SHOWN = 5
NEW_NAME_CHANCE = 0.07
_FIRST_WORDS = "quiet velvet neon slow tiny cosmic pickled retro feral polite midnight crunchy".split()  # noqa: SIM905
_SECOND_WORDS = "toast pigeon yoga commute noodle picnic robot cardigan karaoke moss pebble nap".split()  # noqa: SIM905


class Tip(NamedTuple):
    span: Span
    """A tip of Other also counts for the names that are split from it later."""
    name: str
    evidence: float
    """The logarithm of the tip's likelihood ratio."""


class NamedWorld:
    """A hidden winner among the names, and the source of tips about it."""

    SCORED: ClassVar[str] = "the winner's chance"
    DOUBTFUL_NOISE: ClassVar[float] = 6
    questions = 1

    def __init__(self, space: "NamedSpace", generator: Random, result: int | None, noise: float) -> None:
        self._generator, self.false_tips = generator, FALSE_TIPS * noise
        self._known: KnownSpans | None = None
        self._adopt(space)
        self._place = self._drawn(generator) if result is None else min(result, space.size - 1)

    @property
    def result(self) -> int:
        return self.space.listing.span(self._place, self._place)[1] - 1

    def follow(self, space: "NamedSpace") -> None:
        """While the winner is unlisted, each new name is it with the chance that the prior gives."""
        if space is self.space:
            return
        was_unlisted = self._place == self.space.size - 1 < space.size - 1
        self._adopt(space)
        self._place = self._drawn(self._generator, self._place) if was_unlisted else min(self._place, space.size - 1)

    def heed(self, known: KnownSpans | None) -> None:
        if known is not self._known:
            self._known = known
            self._adopt(self.space)
            if not self.weights[self._place]:
                self._place = self._drawn(self._generator)

    def new_name(self) -> str | None:
        listing, generator = self.space.listing, self._generator
        if not listing.is_open or generator.random() >= NEW_NAME_CHANCE:
            return None
        name = f"{generator.choice(_FIRST_WORDS)} {generator.choice(_SECOND_WORDS)}"
        return name if listing.find(name) is None else f"{name} {listing.size}"

    def signal(self, generator: Random) -> Tip:
        place = self._place if generator.random() * (1 + self.false_tips) < 1 else self._drawn(generator)
        return self._tip(place)

    def read_signal(self, given: object) -> Tip:
        if not isinstance(given, str):
            raise MarketError(f"a tip is one of the names, not {excerpt(given)}")
        return self._tip(min(self.space.outcome(given), self.space.size - 1))

    def _tip(self, place: int) -> Tip:
        listing, evidence = self.space.listing, math.log1p(1 / self.false_tips / self.weights[place])
        return Tip(listing.span(place, place), listing.name(place), evidence)

    def opinion(self) -> "NamedOpinion":
        return NamedOpinion(self)

    def random_security(self, generator: Random) -> str:
        return self.space.single(self._drawn(generator)).text

    def chances(self, book: IntervalBook, maker: Maker, root: Root) -> Floats:
        return np.exp(self.space.log_prices(book, maker, root))

    def chances_from(self, cells: Sequence[tuple[RangeSecurity, float]]) -> Floats:
        chances = np.zeros(len(self.weights))
        for security, chance in cells:
            places = np.concatenate([np.arange(start, min(stop, len(chances))) for start, stop in security.spans])
            chances[places] = chance * self.weights[places] / self.weights[places].sum()
        return chances

    def evidence(self, chances: Floats) -> Floats:
        return evidence_in(chances, self.weights)

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        return chances, (np.arange(len(chances)) == self._place) * 1.0, chances[[self._place]]

    def _adopt(self, space: "NamedSpace") -> None:
        self.space, self.weights = space, space.prior.each()
        if self._known is not None:
            self.weights *= self._known.allowed(np.arange(space.size))
            self.weights /= self.weights.sum()

    def _drawn(self, generator: Random, first: int = 0) -> int:
        totals = np.cumsum(self.weights[first:])
        return first + min(int(totals.searchsorted(generator.random() * totals[-1])), len(totals) - 1)


class NamedOpinion:
    """What one simulated trader believes about the winner, after the tips that they have had."""

    def __init__(self, world: NamedWorld) -> None:
        self._world = world
        self.signals: list[str] = []
        self._evidence: defaultdict[Span, float] = defaultdict(float)

    def observe(self, signal: Tip) -> None:
        self.signals.append(signal.name)
        self._evidence[signal.span] += signal.evidence

    def chances(self, hearsay: Floats | float = 0.0) -> Floats:
        prior = self._world.weights
        logs = np.log(prior, out=np.full(len(prior), -np.inf), where=prior > 0)
        for (start, stop), evidence in self._evidence.items():
            logs[start:stop] += evidence
        logs += hearsay
        weights: Floats = np.exp(logs - logs.max())
        return weights / float(weights.sum())

    def cells(self, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND) -> list[tuple[RangeSecurity, float]]:
        """Give a chance to each of the likeliest names, and one to all the rest together."""
        space = self._world.space
        cells = [(space.single(place), chance) for place, chance in sorted(self._likeliest(MAX_CELLS, hearsay, doubt))]
        if rest := complement(merge_spans(cell.spans[0] for cell, _ in cells), space.extent):
            cells.append((space.covering(rest), max(1 - sum(chance for _, chance in cells), 0)))
        return cells

    def belief(self) -> str:
        space = self._world.space
        shown = self._likeliest(min(NAMES_SHOWN, space.size - 1))
        return "; ".join(f"{space.single(place).text}: {math.floor(chance * 1000) / 10:g}%" for place, chance in shown)

    def summary(self) -> str:
        counts = " · ".join(f"{name} ×{count}" for name, count in Counter(self.signals).most_common(NAMES_SHOWN))
        return f"Tips, of which 1 in {1 + self._world.false_tips:.3g} is inside knowledge: {counts}"

    def _likeliest(
        self, count: int, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND
    ) -> list[tuple[int, float]]:
        chances = (1 - doubt) * self.chances(hearsay) + doubt * self._world.weights
        return [(place, float(chances[place])) for place in np.argsort(-chances, kind="stable")[:count].tolist()]
