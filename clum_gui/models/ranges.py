"""What is particular to showing a range market: the view, the picture of it, and securities worth suggesting."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QObject, Slot

from clum_gui.models.board import BoardModel
from clum_gui.models.ticket import Mode, TicketModel
from clum_gui.models.viewport import Viewport
from core.errors import MarketError
from core.intervals import tree
from core.intervals.axis import Axis
from core.intervals.book import IntervalBook
from core.intervals.notation import covering
from core.intervals.security import RangeSecurity
from core.intervals.survey import Forecast, Survey, column_edges, quantiles
from core.pricing.book import Book, Security
from core.pricing.summary import Floats, Integers
from core.units import decimal_text

BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)
MOST_BRACKETS = 8


@dataclass(frozen=True)
class Picture:
    """One value for each column of the view."""

    edges: Integers
    screen: Floats
    """The columns' edges, from 0 to 1 across the view."""
    highs: Integers
    lows: Integers
    now: Forecast
    after: Forecast | None


def interval_book(book: Book) -> IntervalBook:
    assert isinstance(book, IntervalBook)
    return book


def round_ticks(axis: Axis, start: int, stop: int, most: int) -> list[int]:
    """At most about `most` grid points from `start` up to `stop`, at round values."""
    wanted = Fraction(stop - start, most)
    power = math.floor(math.log10(wanted * axis.tick))
    steps = (digit * Fraction(10) ** exponent for exponent in (power, power + 1) for digit in (1, 2, 5))
    for step in steps:
        first = axis.position(math.ceil(axis.value(start) / step) * step)
        stride = step / axis.tick
        if stride >= wanted and stride.denominator == first.denominator == 1:
            return list(range(int(first), stop, int(stride)))
    spacing = math.ceil(wanted)  # An odd tick or origin has no round values.
    return list(range(-(-start // spacing) * spacing, stop, spacing))


class RangeModel(QObject):
    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self.viewport = Viewport(self)
        self._board = board
        self._picture: tuple[object, Picture] | None = None
        self._bands: tuple[Book, list[int]] | None = None
        self.market.opened.connect(self._start_afresh)
        self.market.imported.connect(self._suggest_brackets)

    @property
    def book(self) -> IntervalBook:
        return interval_book(self.market.state.book)

    @property
    def axis(self) -> Axis:
        return self.book.axis

    @property
    def selection(self) -> RangeSecurity | None:
        security = self.ticket.preview.security
        return security if isinstance(security, RangeSecurity) else None

    @property
    def bands(self) -> list[int]:
        """The outcomes at each of `BANDS`."""
        if self._bands is None or self._bands[0] is not self.book:
            self._bands = (self.book, quantiles(self.book, self.market.state.root, BANDS))
        return self._bands[1]

    def select(self, spans: list[tuple[int, int]]) -> None:
        self.ticket.choose(covering(spans, self.axis))

    def select_spread(self, name: str) -> None:
        """With its strikes at the ends of the selection, and a quantity that its rungs allow."""
        spans = self.selection.spans if self.selection else [(self.bands[1], self.bands[3] + 1)]
        start, stop = max(spans, key=lambda span: span[1] - span[0])
        reach = max(1, (stop - start) // 2)
        strikes = (start, start + reach, start + 2 * reach) if name == "butterfly" else (start, start + 2 * reach)
        text = f"{name}({', '.join(decimal_text(self.axis.value(strike)) for strike in strikes)})"
        offer, state = self.ticket.preview.offer, self.market.state
        try:
            security = state.security(text)
        except MarketError:  # The ticket says why.
            self.ticket.edit(security=text)
            return
        stake = abs(offer.bundles) * offer.security.payoff_range[1] if offer else 1
        lots = max(1, stake // security.payoff_range[1]) * security.bundle
        self.ticket.edit(security=text, mode=Mode.SHARES, amount=state.terms.shares_text(lots))

    def picture(self, columns: int) -> Picture:
        """Both charts ask for the same one, so the tree is surveyed once."""
        viewport, state, offer = self.viewport, self.market.state, self.ticket.preview.offer
        if offer is not None and offer.pricer.state.book is not state.book:
            offer = None
        key = (state.book, viewport.left, viewport.span, columns, offer)
        if self._picture is None or self._picture[0] != key:
            steps = self.selection.steps if offer is not None and self.selection is not None else ()
            edges = column_edges(*viewport.outcomes, columns)
            survey = Survey(self.book, edges, cuts=[edge for step in steps for edge in step[:2]])
            after = None
            if offer is not None and self.selection is not None:
                root = offer.pricer.curve.sharp_root_after(offer.bundles)
                after = survey.forecast(root, (self.selection, offer.bundles))
            screen = ((survey.edges - edges[0]).astype(np.float64) - float(viewport.left - edges[0])) / float(
                viewport.span
            )
            picture = Picture(survey.edges, screen, survey.highs(), survey.lows(), survey.forecast(state.root), after)
            self._picture = (key, picture)
        return self._picture[1]

    @Slot()
    def _start_afresh(self) -> None:
        self.viewport.reset(self.axis.size)
        low, high = self.bands[1], self.bands[3]
        ticks = round_ticks(self.axis, low, high + 1, 6) if high - low > 1000 else [low, high]
        self.select([(ticks[0], ticks[-1] + 1)])
        self._suggest_brackets()

    @Slot()
    def _suggest_brackets(self) -> None:
        """The market's own brackets if it has a few, as an imported one does, or else round ones."""
        book, size = self.book, self.axis.size
        if 3 <= book.root.size <= MOST_BRACKETS:
            edges = [key for key, _, _ in tree.pieces(book.root)]
        else:
            low, high = self.bands[0], self.bands[-1]
            edges = round_ticks(self.axis, max(low - 2, 0), min(high + 3, size), MOST_BRACKETS - 2)
        cuts = sorted({0, *(edge for edge in edges if edge < size - 1 or size == 2), size})
        suggested: list[Security] = [covering([span], self.axis) for span in pairwise(cuts)]
        self._board.suggest(suggested)
