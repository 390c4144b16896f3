"""A range market as the charts draw it: one value for each column of the view."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.kinds.ranges import Forecast, IntervalBook, RangeSecurity, Survey, column_edges, quantiles
from core.ledger import Offer, State
from core.makers import Book, Floats, Integers

BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)


class View(NamedTuple):
    left: Fraction
    span: Fraction
    columns: int


class Request(NamedTuple):
    state: State
    offer: Offer | None
    view: View


@dataclass(frozen=True)
class Picture:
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
    """The outcomes at each of `BANDS`."""


def interval_book(book: Book) -> IntervalBook:
    assert isinstance(book, IntervalBook)
    return book


def bands_of(state: State) -> list[int]:
    return quantiles(interval_book(state.book), state.maker, state.root, BANDS)


def make_picture(request: Request, earlier: Picture | None) -> Picture:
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
