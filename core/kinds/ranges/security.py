"""Securities on a range, as step functions over the grid points 0 to N - 1."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import NamedTuple

from core.kinds.forecasts import spell_legs
from core.makers.book import Legs
from core.support.errors import MarketError, excerpt

Span = tuple[int, int]
"""The grid points from a start up to, but not including, a stop."""

Step = tuple[int, int, int]
"""A span, and the lots that a bundle pays on it."""


class RangeSecurity(NamedTuple):
    """A security on a range or a list of names, as the lots that one bundle pays on each run of outcomes."""

    text: str
    steps: tuple[Step, ...]
    """The steps are in order and disjoint, and the security pays nothing elsewhere."""
    payoff_range: tuple[int, int]
    key: Hashable
    bundle: int = 1
    legs: Legs = ()

    @property
    def order(self) -> tuple[tuple[Step, ...], str]:
        return self.steps, self.text

    @property
    def is_plain(self) -> bool:
        """Whether a share pays 1 or nothing."""
        return not self.legs and all(lots == self.bundle for _, _, lots in self.steps)

    @property
    def is_spread(self) -> bool:
        return self.text.endswith(")") and self.key == self.text

    @property
    def spans(self) -> list[Span]:
        """The runs of outcomes on which the security pays anything."""
        return merge_spans((start, stop) for start, stop, _ in self.steps)

    def payoff(self, outcome: int) -> int:
        index = bisect_right(self.steps, outcome, key=lambda step: step[0]) - 1
        return self.steps[index][2] if index >= 0 and outcome < self.steps[index][1] else 0

    def tiling(self, size: int) -> list[Step]:
        """Return the steps, with the stretches that pay nothing filled in."""
        tiles, reached = [], 0
        for step in self.steps:
            if reached < step[0]:
                tiles.append((reached, step[0], 0))
            tiles.append(step)
            reached = step[1]
        if reached < size:
            tiles.append((reached, size, 0))
        return tiles


def forecast_of(legs: Legs, size: int) -> RangeSecurity:
    """Join the legs into one step function, so that a single split of the tree prices them."""
    tiles = sorted((start, stop, lots, leg.text) for leg, lots in legs for start, stop, _ in leg.steps)
    for (_, stop, _, one), (start, _, _, other) in pairwise(tiles):
        if start < stop:
            raise MarketError(f"{excerpt(one)} and {excerpt(other)} overlap; an outcome can be in only one of them")
    steps, payoffs = tuple(tile[:3] for tile in tiles), [lots for _, lots in legs]
    is_everywhere = sum(stop - start for start, stop, _ in steps) == size
    return RangeSecurity(spell_legs(legs), steps, (min(payoffs) * is_everywhere, max(payoffs)), steps, 1, legs)


def merge_spans(spans: Iterable[Span]) -> list[Span]:
    """Cover the same grid points with the fewest spans, in order."""
    result: list[Span] = []
    for start, stop in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop, result[-1][1]))
        elif start < stop:
            result.append((start, stop))
    return result


def complement(spans: list[Span], size: int) -> list[Span]:
    edges = [0, *(edge for span in spans for edge in span), size]
    return [(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]
