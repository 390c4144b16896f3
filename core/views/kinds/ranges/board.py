"""The guests' board for a number or a date: the forecast in columns, to drag a span or quartiles on."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from core import MarketError
from core.kinds.ranges import RangeSecurity, Survey
from core.ledger import State
from core.support import errors_about
from core.views.kinds.board import Board, Data, Pick, choice, span_ends, span_notation
from core.views.kinds.histogram import Histogram
from core.views.kinds.ranges.picture import bands_of, interval_book, range_space, worth_showing
from core.views.kinds.ranges.view import RangeView

MOST_COLUMNS = 60
TICK_LETTERS, SPARE_LETTERS = 40, 3.0
"""About this many letters fit along the axis of a phone, and in the margin at each end of it."""
HINT = "Drag across the chart, or move a handle, to pick a range."


class RangeBoard(Board):
    KIND = "range"
    BELIEF_HINT = "Drag the handles until the result is as likely to be between Low and High as outside them."

    def __init__(self, view: RangeView) -> None:
        self._view = view

    def picture(self, state: State, search: str) -> Data:
        space, histogram, quartiles = range_space(state), _histogram(state), _quartiles(state)

        def is_ruled_out(start: int, stop: int) -> bool:
            return state.known_payoff(space.covering([(start, stop)])) == 0

        results = [own for own in (state.settlement.shares if state.settlement else ()) if isinstance(own, int)]
        marks = [(histogram.place(outcome, past=0.5), "Result") for outcome in results]
        chances, ticks = _chances(state, histogram), _ticks(state, histogram)
        return {
            "chart": histogram.drawn("How likely each result is", chances, is_ruled_out, ticks, marks),
            "quartiles": list(map(histogram.text, quartiles)),
            "quartile_places": [histogram.place(outcome, past=0.5) for outcome in quartiles],
            "hint": HINT,
        }

    def first_pick(self, state: State) -> Pick:
        """Choose the columns that hold the middle half of the forecast."""
        edges, (_, lower, _, upper, _) = _histogram(state).edges, bands_of(state)
        start = max((edge for edge in edges if edge <= lower), default=lower)
        stop = min((edge for edge in edges if edge > upper), default=upper + 1)
        if start == 0 and stop == range_space(state).extent:
            stop = edges[1]
        return {"from": _shown(state, start), "to": _shown(state, stop - 1)}

    def shortcuts(self, state: State) -> list[Data]:
        pick = self.first_pick(state)
        security = state.security(self.notation(state, pick))
        label = self._view.plain_label(state, security)
        return [choice(state, label, security.text, state.curve(security).price) | {"pick": pick}]

    def thumbnail(self, state: State) -> list[float]:
        histogram = _histogram(state)
        return histogram.heights(_chances(state, histogram))

    def notation(self, state: State, pick: Pick) -> str:
        if "security" in pick:
            return pick["security"]
        with errors_about("security"):
            low, high = (_spelled(state, end, "an end of the range") if end else "" for end in span_ends(pick))
        return span_notation(low, high)

    def quartiles_belief(self, state: State, quartiles: Sequence[str]) -> str:
        with errors_about("belief"):
            return "quartiles:" + ", ".join(_spelled(state, own, "each of the three") for own in quartiles)

    def places(self, state: State, pick: Pick, quartiles: Sequence[str]) -> Data:
        space, histogram, places = range_space(state), _histogram(state), {}
        with suppress(MarketError):
            security = state.security(self.notation(state, pick))
            assert isinstance(security, RangeSecurity)
            places["span"] = [histogram.place(security.spans[0][0]), histogram.place(security.spans[-1][1])]
        with suppress(MarketError):
            if outcomes := [space.outcome(own, state.terms.unit) for own in quartiles]:
                places["quartiles"] = [histogram.place(outcome, past=0.5) for outcome in outcomes]
        return places


def _histogram(state: State) -> Histogram:
    """Cut the axis at round values, so that a dragged span has round ends."""
    start, stop = worth_showing(state)
    cuts = range_space(state).axis.ticks(start, stop, min(MOST_COLUMNS, stop - start))
    return Histogram(sorted({start, *cuts, stop}), partial(_shown, state))


def _chances(state: State, histogram: Histogram) -> list[float]:
    survey = Survey(interval_book(state.book), histogram.edges, cuts=histogram.edges)
    return list(survey.forecast(state.maker, state.root).mass.tolist())


def _ticks(state: State, histogram: Histogram) -> list[tuple[int, str]]:
    """Choose as many labels as do not touch on a phone, without any that would run off an end."""
    axis, start, stop = range_space(state).axis, histogram.edges[0], histogram.edges[-1]
    for most in (9, 7, 5, 4, 3, 2):
        ticks, reached = [], -SPARE_LETTERS
        for place in axis.ticks(start, stop, min(most, stop - start)):
            text, middle = axis.tick_label(place), TICK_LETTERS * histogram.place(place, past=0.5)
            if len(text) / 2 <= SPARE_LETTERS + min(middle, TICK_LETTERS - middle):
                if middle - len(text) / 2 < reached:
                    break
                ticks.append((place, text))
                reached = middle + len(text) / 2 + 1
        else:
            return ticks
    return ticks


def _quartiles(state: State) -> tuple[int, int, int]:
    _, lower, median, upper, _ = bands_of(state)
    return min(lower, median - 1), median, max(upper, median + 1)


def _shown(state: State, outcome: int) -> str:
    space = range_space(state)
    return space.scale.shown(space.axis.text(outcome), state.terms.unit)


def _spelled(state: State, typed: str, what: str) -> str:
    scale = range_space(state).scale
    return scale.text(scale.read(typed, what, state.terms.unit))
