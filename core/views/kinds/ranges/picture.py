"""A range market as the charts draw it: one value for each column of the view."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.kinds.ranges import (
    Axis,
    BellCurve,
    DateSpace,
    Forecast,
    IntervalBook,
    Line,
    RangeSecurity,
    RangeSpace,
    Span,
    Survey,
    column_edges,
    complement,
    covering,
    quantiles,
)
from core.ledger import Offer, State
from core.makers import Book, Floats, Integers
from core.support import MILLION
from core.views import formatting
from core.views.accounts import Payoff
from core.views.hosting.ruled_out import RULED_OUT

BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)


class View(NamedTuple):
    """The stretch of the axis that is on show, and how many columns it is drawn in."""

    left: Fraction
    span: Fraction
    columns: int


class Request(NamedTuple):
    """What to make a picture of: a state, any trade that is being previewed, and a view."""

    state: State
    offer: Offer | None
    view: View


@dataclass(frozen=True)
class Picture:
    """The shares sold and the prices in each column of a view, now and after any previewed trade."""

    request: Request
    edges: Integers
    screen: Floats
    """The columns' edges, from 0 to 1 across the view."""
    highs: Integers
    lows: Integers
    now: Forecast
    after: Forecast | None
    prior: Forecast | None
    bands: list[int]
    """The outcome at each of the quantiles in `BANDS`."""


def interval_book(book: Book) -> IntervalBook:
    assert isinstance(book, IntervalBook)
    return book


def ruled_out_spans(book: Book) -> list[Span]:
    """List the stretches of a range, or of a list of names, that news has ruled out."""
    intervals = interval_book(book)
    return complement(list(intervals.known.spans), intervals.line.extent) if intervals.known else []


def is_stretch_ruled_out(book: Book, start: int, stop: int) -> bool:
    return any(low <= start and stop <= high for low, high in ruled_out_spans(book))


def bands_of(state: State) -> list[int]:
    """Return the outcomes at each of the quantiles in `BANDS`."""
    return quantiles(interval_book(state.book), state.maker, state.root, BANDS)


def make_picture(request: Request, earlier: Picture | None) -> Picture:
    """Survey the tree for a picture. An `earlier` one of the same book saves finding the quantiles again."""
    state, offer, (left, span, columns) = request
    security = offer.security if offer is not None and isinstance(offer.security, RangeSecurity) else None
    edges = column_edges(math.floor(left), math.ceil(left + span), columns)
    cuts = [edge for step in security.steps for edge in step[:2]] if security else []
    survey, after = Survey(interval_book(state.book), edges, cuts=cuts), None
    if offer is not None and security is not None:
        before = offer.book_before
        after = (survey if before is state.book else Survey(interval_book(before), edges, cuts=cuts)).forecast(
            state.maker, offer.root_after, (security, offer.curve_bundles)
        )
    screen = ((survey.edges - edges[0]).astype(np.float64) - float(left - edges[0])) / float(span)
    bands = earlier.bands if earlier is not None and earlier.request.state.book is state.book else bands_of(state)
    prior = None
    if (weights := interval_book(state.book).line.prior) is not None:
        masses = weights.masses(np.append(0, survey.edges[:-1]), np.diff(survey.edges, prepend=0))
        prior = Forecast(masses[1:], np.cumsum(masses)[1:])
    return Picture(
        request,
        survey.edges,
        screen,
        survey.highs(),
        survey.lows(),
        survey.forecast(state.maker, state.root),
        after,
        prior,
        bands,
    )


def range_space(state: State) -> RangeSpace:
    assert isinstance(state.space, RangeSpace)
    return state.space


def worth_showing(state: State) -> Span:
    """Return the stretch of outcomes that a chart should start on."""
    return range_space(state).worth_showing(interval_book(state.book), state.maker, state.root)


def believed_forecast(curve: BellCurve, axis: Axis, edges: Integers) -> Forecast:
    """Cut a belief into the same columns as a picture."""
    below = np.array([curve.chance_below(axis.value(edge) - axis.tick / 2) for edge in edges.tolist()])
    below[edges == 0], below[edges == axis.size] = 0, 1
    return Forecast(np.diff(below), below[1:])


def profit_columns(picture: Picture, payoff: Payoff) -> Floats:
    """Return a trader's profit in each column: where that varies, the one furthest from zero."""
    per_lot = picture.request.state.terms.shares_per_lot
    survey = Survey(interval_book(payoff.exposure), picture.edges.tolist(), levels_only=True)
    best, worst = (levels * per_lot + payoff.banked / MILLION for levels in (survey.highs(), survey.lows()))
    return np.where(np.abs(best) >= np.abs(worst), best, worst)


def up_to_here(line: Line) -> str:
    """Name an outcome together with all those before it."""
    return f"This {line.scale.BEYOND[0]}" if isinstance(line, RangeSpace) else "This or less"


def forecast_caption(state: State, *, is_cumulative: bool) -> str:
    """Say what the forecast's heights are. With dates, add the price of the last, which stands for much more."""
    space = range_space(state)
    if is_cumulative:
        return f"Probability of {up_to_here(space).lower()}"
    if not isinstance(space, DateSpace):
        return "Probability of each outcome"
    last = space.covering([(space.extent - 1, space.extent)])
    return f"{formatting.outcome(space, space.extent - 1)}: {formatting.price(state.curve(last).price, last)}"


def price_readout(state: State, outcome: int) -> str:
    """Give the price of one outcome, and of everything up to it."""
    lines = [RULED_OUT] if is_stretch_ruled_out(state.book, outcome, outcome + 1) else []
    for name, start in (("Price", outcome), (up_to_here(range_space(state)), 0)):
        security = covering([(start, outcome + 1)], range_space(state).axis)
        lines.append(f"{name}: {formatting.price(state.curve(security).price, security)}")
    return "\n".join(lines)


def shares_readout(state: State, outcome: int, payoff: Payoff | None) -> str:
    """Give the shares sold on one outcome, and any trader's profit there."""
    lines = [f"{formatting.exact_amount(state.book.at(outcome) * state.terms.lot)} shares sold"]
    if is_stretch_ruled_out(state.book, outcome, outcome + 1):
        lines.append(RULED_OUT)
    elif payoff:
        profit = payoff.banked + payoff.exposure.at(outcome) * state.terms.lot
        lines.append(f"Profit for {payoff.trader}: {formatting.money(profit, signed=True)}")
    return "\n".join(lines)
