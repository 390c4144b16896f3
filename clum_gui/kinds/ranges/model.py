"""What is particular to showing a range market: the view, the picture of it, and securities worth suggesting."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any, cast

from PySide6.QtCore import Signal, Slot

from clum_gui.kinds.model import PROFIT_TITLE, Bracket, KindModel
from clum_gui.kinds.ranges.picture import Picture, Request, View, bands_of, interval_book, make_picture
from clum_gui.kinds.ranges.viewport import Viewport
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds.ranges import (
    QUARTILE,
    Axis,
    BellCurve,
    IntervalBook,
    RangeSecurity,
    RangeSpace,
    Span,
    covering,
    list_pieces,
    read_curve,
)
from core.ledger import Offer, State
from core.makers import Security
from core.support import MILLION, Lots, checkpoint
from core.views.chart import Chart, Series
from core.views.ticket import Mode

MAX_BRACKETS = 8
MAX_STEPS = 45
PROFIT_TICKS = 5
SPREADS = {"Call spread": "callspread", "Put spread": "putspread", "Butterfly": "butterfly"}


def range_space(state: State) -> RangeSpace:
    assert isinstance(state.space, RangeSpace)
    return state.space


class RangeModel(KindModel):
    SPACE, BRACKET = RangeSpace, "Result"
    RESULT, SPLIT_RESULT = "The number", "70: 0.6; 71: 0.4"
    NOTATION = "68..69 · 74 · [68, 70) · <68 · >=75 · 60..64 | 80..85 · not 72..73 · all · callspread(70, 75)"

    picture_ready = Signal()

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.viewport = Viewport(self)
        self._request: Request | None = None
        self._picture: Picture | None = None
        self._surveying = Job(self)
        self._surveying.finished.connect(self._adopt)
        self.market.imported.connect(self._suggest_brackets)

    @property
    def shapes(self) -> Mapping[str, Callable[[], None]]:
        return {name: partial(self.select_spread, spread) for name, spread in SPREADS.items()}

    @staticmethod
    def brackets(state: State) -> list[Bracket]:
        """Equal steps between round values. The two at the ends run on to the ends of the range."""
        space, (start, stop) = range_space(state), _worth_showing(state)
        firsts = space.axis.ticks(start, stop, min(MAX_STEPS, stop - start)) or [start]
        edges = [0, *firsts[1:], space.extent]
        covered = ((space.covering([(low, high)]), high - low) for low, high in pairwise(edges))
        return [Bracket(space.label(security), security, outcomes) for security, outcomes in covered]

    @staticmethod
    def narrow(state: State) -> Bracket:
        space, outcome = range_space(state), bands_of(state)[0]
        security = space.covering([(outcome, outcome + 1)])
        return Bracket(space.label(security), security)

    @staticmethod
    def demo_purchases(space: RangeSpace, scenario: Mapping[str, Any]) -> Iterable[tuple[Security, Lots]]:
        return _scatter_purchases(space, scenario.get("scattered", 0), Random(scenario["seed"]))

    @property
    def book(self) -> IntervalBook:
        return interval_book(self.market.state.book)

    @property
    def axis(self) -> Axis:
        return range_space(self.market.state).axis

    @property
    def selection(self) -> RangeSecurity | None:
        security = self.ticket.preview.security
        return security if isinstance(security, RangeSecurity) else None

    @property
    def belief(self) -> BellCurve | None:
        """On the ticket, if it is a curve."""
        with suppress(MarketError):
            return read_curve(self.ticket.typed.belief, self.axis.scale) if self.ticket.typed.is_forecast else None
        return None

    @property
    def quartiles(self) -> list[int]:
        """The grid points of the belief's three, if it is a curve."""
        if (belief := self.belief) is None:
            return []
        return [round(self.axis.position(belief.value(score))) for score in (-QUARTILE, 0, QUARTILE)]

    @classmethod
    def markets_view(cls, state: State, chosen: Security | None) -> str:
        _, lower, median, upper, _ = bands_of(state)
        return _quartiles_text(range_space(state).axis, lower, median, upper)

    def move_quartile(self, which: int, place: int) -> None:
        """The median, which is number 1, takes the other two with it."""
        if not (places := self.quartiles):
            return
        if which == 1:
            places = [own + place - places[1] for own in places]
        places[which] = place
        if (belief := _quartiles_text(self.axis, *places)) != self.ticket.typed.belief:
            self.ticket.edit(belief=belief)

    def profit_chart(self, state: State, offer: Offer) -> Chart:
        """Along the axis, with the stretches in which the forecast pays nothing. The two ends are cut short."""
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
                (place - start + 0.5, space.scale.shown(space.axis.brief(place)))
                for place in space.axis.ticks(start, stop, PROFIT_TICKS)
            ],
            edges=edges,
        )

    def select(self, spans: list[tuple[int, int]]) -> None:
        self.ticket.choose(covering(spans, self.axis))

    def select_spread(self, name: str) -> None:
        """With its strikes at the ends of the selection, and a quantity that its rungs allow."""
        spans = self.selection.spans if self.selection else [self.viewport.home]
        start, stop = max(spans, key=lambda span: span[1] - span[0])
        if not self.axis.is_bounded:
            start, stop = (min(max(edge, self.viewport.home[0]), self.viewport.home[1]) for edge in (start, stop))
        reach = max(1, (stop - start) // 2)
        strikes = (start, start + reach, start + 2 * reach) if name == "butterfly" else (start, start + 2 * reach)
        text = f"{name}({', '.join(map(self.axis.text, strikes))})"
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
        the last picture serves until `picture_ready`.
        """
        preview, last = self.ticket.preview, self._picture
        request = Request(preview.state, preview.offer, View(self.viewport.left, self.viewport.span, columns))
        if last is not None and request == self._request:
            return last
        self._request = request
        if last is None or last.request.view != request.view or request.state.book.is_small:
            self._surveying.cancel()
            self._picture = last = make_picture(request, last)
        else:
            self._surveying.refresh(lambda: make_picture(request, last), instant=False)
        return last

    @Slot(object)
    def _adopt(self, picture: Picture) -> None:
        self._picture = picture
        self.picture_ready.emit()

    def forget(self) -> None:
        self._surveying.cancel()
        self._picture = None

    def start(self) -> None:
        self.viewport.open_on(self.axis.size, _worth_showing(self.market.state))
        _, low, _, high, _ = bands_of(self.market.state)
        ticks = self.axis.ticks(low, high + 1, 6) if high - low > 1000 else [low, high]
        self.select([(ticks[0], ticks[-1] + (high - low <= 1000))])
        self._suggest_brackets()

    @Slot()
    def _suggest_brackets(self) -> None:
        """The market's own brackets if it has a few, as an imported one does, or else round ones."""
        if not self.is_open:
            return
        book, size = self.book, self.axis.size
        if 3 <= book.root.size <= MAX_BRACKETS:
            edges = [key for key, _, _ in list_pieces(book.root)]
        else:
            low, *_, high = bands_of(self.market.state)
            edges = self.axis.ticks(max(low - 2, 0), min(high + 3, size), MAX_BRACKETS - 2)
        cuts = sorted({0, *(edge for edge in edges if edge < size - 1 or size == 2), size})
        suggested: list[Security] = [covering([span], self.axis) for span in pairwise(cuts)]
        self.board.suggest(suggested)


def _quartiles_text(axis: Axis, lower: int, median: int, upper: int) -> str:
    places = min(lower, median - 1), median, max(upper, median + 1)
    return "quartiles:" + ", ".join(map(axis.text, places))


def _scatter_purchases(space: RangeSpace, number: int, generator: Random) -> Iterator[tuple[Security, Lots]]:
    """Simulated purchases at every scale, so that there is detail however far the chart is zoomed."""
    for done in range(number):
        if not done % 1000:
            checkpoint(done, number)
        centre = generator.triangular(0, 1, 0.62)
        width = 10 ** generator.uniform(-13, -0.6)
        start = min(max(int((centre - width / 2) * space.extent), 0), space.extent - 1)
        stop = min(start + 1 + int(width * space.extent), space.extent)
        is_spike = width < 1e-9 and generator.random() < 1e-4
        yield space.covering([(start, stop)]), generator.randint(1, 40_000 if is_spike else 60)


def _worth_showing(state: State) -> Span:
    return range_space(state).worth_showing(interval_book(state.book), state.maker, state.root)
