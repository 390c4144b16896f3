"""The `KindView` of a market on a range, and a belief written as quartiles."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any, ClassVar, cast

from core import MarketError
from core.kinds.ranges import QUARTILE, Axis, BellCurve, RangeSecurity, RangeSpace, complement, covering, list_pieces
from core.ledger import Offer, State
from core.makers import Security
from core.support import MILLION, Lots, checkpoint
from core.views.chart import Chart, Series
from core.views.history.moments import sampled_moments
from core.views.history.trend import Band, Trend
from core.views.kinds.kind import PROFIT_TITLE, KindView, LabelledSecurity
from core.views.kinds.ranges.picture import bands_of, interval_book, range_space, worth_showing
from core.views.plain.outlook import Outlook

MAX_BRACKETS = 8
MAX_STEPS = 45
PROFIT_TICKS = 5
MOST_POINTS = 100
"""Each point of a history surveys the whole range for its quantiles."""


class RangeView(KindView):
    SPACE: ClassVar[type] = RangeSpace
    BRACKET = "Result"
    RESULT, SPLIT_RESULT = "The number", "70: 0.6; 71: 0.4"
    NEWS_HINT = "What is still possible, such as “>=70” or “not 72..73”."
    NOTATION = "68..69 · 74 · [68, 70) · <68 · >=75 · 60..64 | 80..85 · not 72..73 · all · callspread(70, 75)"

    def outlook(self, state: State) -> Outlook:
        _, lower, median, upper, _ = (_shown(state, outcome) for outcome in bands_of(state))
        return Outlook(f"Median {median}", f"middle 50%: {lower} to {upper}")

    def trend(self, state: State, points: int) -> Trend:
        space = range_space(state)
        rows = {moment: bands_of(past) for moment, past in sampled_moments(state, min(points, MOST_POINTS))}
        least, lower, median, upper, most = zip(*rows.values(), strict=True)

        def ticks(low: float, high: float, count: int) -> list[tuple[float, str]]:
            places = space.axis.ticks(max(math.ceil(low), 0), min(math.floor(high) + 1, space.extent), count)
            return [(place, space.axis.tick_label(place, state.terms.unit)) for place in places]

        return Trend(
            "The forecast over time",
            state,
            list(rows),
            [Series("Median", "accent", median)],
            [Band("Middle 90%", least, most), Band("Middle 50%", lower, upper)],
            lambda place: _shown(state, int(place)),
            lambda place: space.scale.cell(space.axis.value(int(place))),
            ticks,
        )

    def plain_label(self, state: State, security: Security) -> str:
        space, unit = range_space(state), state.terms.unit
        if not isinstance(security, RangeSecurity) or security.is_spread or len(security.spans) != 1:
            return state.space.label(security).replace("..", " to ").replace(" | ", " or ")
        [(start, stop)] = security.spans
        if start == 0 or stop == space.extent:
            end = f"{space.axis.text(start or stop - 1)} {space.scale.BEYOND[start > 0]}"
            return space.scale.shown(end, unit) if stop - start < space.extent else "anything"
        ends = (space.scale.shown(space.axis.text(place), unit) for place in sorted({start, stop - 1}))
        return " to ".join(ends)

    def condition(self, state: State, security: Security) -> str:
        return f"it is {self.plain_label(state, security)}"

    def opposite(self, state: State, security: Security) -> Security:
        space = range_space(state)
        if not (rest := complement(cast(RangeSecurity, security).spans, space.extent)):
            raise MarketError("that is the whole range")
        return space.covering(rest)

    def watched_for_news(self, state: State, known: Security) -> list[LabelledSecurity]:
        """Cut the range at the ends of the news, and at a few round values."""
        space = range_space(state)
        ends = [edge for span in cast(RangeSecurity, known).spans[:MAX_BRACKETS] for edge in span]
        least, *_, most = bands_of(state)
        cuts = sorted({0, *ends, *space.axis.ticks(least, most + 1, PROFIT_TICKS), space.extent})
        securities = (space.covering([span]) for span in pairwise(cuts))
        return [
            LabelledSecurity(self.plain_label(state, own), own) for own in securities if state.known_payoff(own) != 0
        ]

    def brackets(self, state: State) -> list[LabelledSecurity]:
        """Return equal steps between round values. The two at the ends run on to the ends of the range."""
        space, (start, stop) = range_space(state), worth_showing(state)
        firsts = space.axis.ticks(start, stop, min(MAX_STEPS, stop - start)) or [start]
        edges = [0, *firsts[1:], space.extent]
        covered = ((space.covering([(low, high)]), high - low) for low, high in pairwise(edges))
        return [LabelledSecurity(space.label(security), security, outcomes) for security, outcomes in covered]

    def narrow(self, state: State) -> LabelledSecurity:
        space, outcome = range_space(state), bands_of(state)[0]
        security = space.covering([(outcome, outcome + 1)])
        return LabelledSecurity(space.label(security), security)

    def demo_purchases(self, space: RangeSpace, scenario: Mapping[str, Any]) -> Iterable[tuple[Security, Lots]]:
        return _scatter_purchases(space, scenario.get("scattered", 0), Random(scenario["seed"]))

    def markets_view(self, state: State, chosen: Security | None) -> str:
        _, lower, median, upper, _ = bands_of(state)
        return _quartiles_text(range_space(state).axis, lower, median, upper)

    def profit_chart(self, state: State, offer: Offer) -> Chart:
        """Chart a forecast along the axis, with the stretches where it pays nothing. The ends are cut short."""
        space, worst = range_space(state), offer.profit_range[0]
        tiles = cast(RangeSecurity, offer.security).tiling(space.extent)
        first, last = tiles[0][1], tiles[-1][0]
        margin = (last - first) // 4 if last > first else min(first, space.extent - first)
        start, stop = max(min(first, last) - max(margin, 1), 0), min(max(first, last) + max(margin, 1), space.extent)
        edges = [0.0, *(float(edge - start) for _, edge, _ in tiles[:-1]), float(stop - start)]
        return Chart(
            PROFIT_TITLE,
            "",
            PROFIT_TITLE,
            [(left + right) / 2 for left, right in pairwise(edges)],
            [Series("Money", "payoff", [(lots * state.terms.lot + worst) / MILLION for *_, lots in tiles], "bars")],
            labels=[space.label(space.covering([(low, high)])) for low, high, _ in tiles],
            ticks=[
                (place - start + 0.5, space.scale.shown_tick(space.axis.value(place)))
                for place in space.axis.ticks(start, stop, PROFIT_TICKS)
            ],
            edges=edges,
        )

    def first_security(self, state: State) -> Security:
        """Choose the middle half of the market's forecast, with round ends if it is wide."""
        axis = range_space(state).axis
        _, low, _, high, _ = bands_of(state)
        ticks = axis.ticks(low, high + 1, 6) if high - low > 1000 else [low, high]
        return covering([(ticks[0], ticks[-1] + (high - low <= 1000))], axis)

    def suggestions(self, state: State) -> list[Security]:
        """Choose the market's own brackets if it has only a few, as an imported one does, or else round ones."""
        book, axis = interval_book(state.book), range_space(state).axis
        size = axis.size
        if 3 <= book.root.size <= MAX_BRACKETS:
            edges = [key for key, _, _ in list_pieces(book.root)]
        else:
            low, *_, high = bands_of(state)
            edges = axis.ticks(max(low - 2, 0), min(high + 3, size), MAX_BRACKETS - 2)
        cuts = sorted({0, *(edge for edge in edges if edge < size - 1 or size == 2), size})
        return [covering([span], axis) for span in pairwise(cuts)]


def quartile_places(axis: Axis, belief: BellCurve) -> list[Fraction]:
    """Return the positions on the axis of a belief's three quartiles."""
    return [axis.position(belief.value(score)) for score in (-QUARTILE, 0, QUARTILE)]


def with_quartile_moved(axis: Axis, places: Sequence[int], which: int, place: int) -> str:
    """Write the belief with one quartile at a new place. The median, which is number 1, takes the others with it."""
    moved = [own + place - places[1] for own in places] if which == 1 else list(places)
    moved[which] = place
    return _quartiles_text(axis, *moved)


def _shown(state: State, outcome: int) -> str:
    space = range_space(state)
    return space.scale.shown(space.outcome_text(outcome), state.terms.unit)


def _quartiles_text(axis: Axis, lower: int, median: int, upper: int) -> str:
    places = min(lower, median - 1), median, max(upper, median + 1)
    return "quartiles:" + ", ".join(map(axis.text, places))


def _scatter_purchases(space: RangeSpace, number: int, generator: Random) -> Iterator[tuple[Security, Lots]]:
    """Simulate purchases at every scale, so that there is detail however far the chart is zoomed."""
    for done in range(number):
        if not done % 1000:
            checkpoint(done, number)
        centre = generator.triangular(0, 1, 0.62)
        width = 10 ** generator.uniform(-13, -0.6)
        start = min(max(int((centre - width / 2) * space.extent), 0), space.extent - 1)
        stop = min(start + 1 + int(width * space.extent), space.extent)
        is_spike = width < 1e-9 and generator.random() < 1e-4
        yield space.covering([(start, stop)]), generator.randint(1, 40_000 if is_spike else 60)
