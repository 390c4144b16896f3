"""What is particular to showing a range market: the view, the picture of it, and securities worth suggesting."""

import math
from fractions import Fraction
from itertools import pairwise

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.models.board import BoardModel
from clum_gui.models.jobs import Job
from clum_gui.models.picture import Picture, Request, View, bands_of, interval_book, pictured
from clum_gui.models.ticket import Mode, TicketModel
from clum_gui.models.viewport import Viewport
from core.errors import MarketError
from core.intervals import tree
from core.intervals.axis import Axis
from core.intervals.book import IntervalBook
from core.intervals.notation import covering
from core.intervals.security import RangeSecurity
from core.pricing.book import Security
from core.units import decimal_text

MOST_BRACKETS = 8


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
    pictured = Signal()

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self.viewport = Viewport(self)
        self._board = board
        self._request: Request | None = None
        self._picture: Picture | None = None
        self._surveying = Job(self)
        self._surveying.finished.connect(self._adopt)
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

    def select(self, spans: list[tuple[int, int]]) -> None:
        self.ticket.choose(covering(spans, self.axis))

    def select_spread(self, name: str) -> None:
        """With its strikes at the ends of the selection, and a quantity that its rungs allow."""
        spans = self.selection.spans if self.selection else [(0, self.axis.size)]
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
        """Both charts ask for the same one, so the tree is surveyed once.

        A moved view is surveyed at once. A large book that has changed under a still view is surveyed by a worker, and
        the last picture serves until `pictured`.
        """
        preview, last = self.ticket.preview, self._picture
        request = Request(preview.state, preview.offer, View(self.viewport.left, self.viewport.span, columns))
        if last is not None and request == self._request:
            return last
        self._request = request
        if last is None or last.request.view != request.view or request.state.book.is_small:
            self._surveying.cancel()
            self._picture = last = pictured(request, last)
        else:
            self._surveying.refresh(lambda _: pictured(request, last), instant=False)
        return last

    @Slot(object)
    def _adopt(self, picture: Picture) -> None:
        self._picture = picture
        self.pictured.emit()

    @Slot()
    def _start_afresh(self) -> None:
        self._surveying.cancel()
        self._picture = None
        self.viewport.reset(self.axis.size)
        _, low, _, high, _ = bands_of(self.market.state)
        ticks = round_ticks(self.axis, low, high + 1, 6) if high - low > 1000 else [low, high]
        self.select([(ticks[0], ticks[-1] + (high - low <= 1000))])
        self._suggest_brackets()

    @Slot()
    def _suggest_brackets(self) -> None:
        """The market's own brackets if it has a few, as an imported one does, or else round ones."""
        book, size = self.book, self.axis.size
        if 3 <= book.root.size <= MOST_BRACKETS:
            edges = [key for key, _, _ in tree.pieces(book.root)]
        else:
            low, *_, high = bands_of(self.market.state)
            edges = round_ticks(self.axis, max(low - 2, 0), min(high + 3, size), MOST_BRACKETS - 2)
        cuts = sorted({0, *(edge for edge in edges if edge < size - 1 or size == 2), size})
        suggested: list[Security] = [covering([span], self.axis) for span in pairwise(cuts)]
        self._board.suggest(suggested)
