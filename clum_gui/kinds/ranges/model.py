"""What the window remembers of a range market: the part in view, its picture, and the selection."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Signal, Slot

from clum_gui.kinds.model import KindModel
from clum_gui.kinds.ranges.viewport import Viewport
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds.ranges import (
    Axis,
    BellCurve,
    IntervalBook,
    RangeSecurity,
    covering,
    read_curve,
)
from core.views.kinds.ranges.picture import (
    Picture,
    Request,
    View,
    interval_book,
    make_picture,
    range_space,
    worth_showing,
)
from core.views.kinds.ranges.view import RangeView, quartile_places, with_quartile_moved
from core.views.ticket import Mode

SPREADS = {"Call spread": "callspread", "Put spread": "putspread", "Butterfly": "butterfly"}


class RangeModel(KindModel):
    VIEW = RangeView()

    picture_ready = Signal()

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.viewport = Viewport(self)
        self._request: Request | None = None
        self._picture: Picture | None = None
        self._surveying = Job(self)
        self._surveying.finished.connect(self._adopt)
        self.market.imported.connect(self.suggest)

    @property
    def shapes(self) -> Mapping[str, Callable[[], None]]:
        return {name: partial(self.select_spread, spread) for name, spread in SPREADS.items()}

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
        """The ticket's belief, if it is a curve."""
        with suppress(MarketError):
            return read_curve(self.ticket.typed.belief, self.axis.scale) if self.ticket.typed.is_forecast else None
        return None

    @property
    def quartiles(self) -> list[int]:
        """The grid points of the belief's three quartiles, if it is a curve."""
        if (belief := self.belief) is None:
            return []
        return [round(place) for place in quartile_places(self.axis, belief)]

    def move_quartile(self, which: int, place: int) -> None:
        """Move one quartile of the ticket's belief to a grid point."""
        if not (places := self.quartiles):
            return
        if (belief := with_quartile_moved(self.axis, places, which, place)) != self.ticket.typed.belief:
            self.ticket.edit(belief=belief)

    def select(self, spans: list[tuple[int, int]]) -> None:
        self.ticket.choose(covering(spans, self.axis))

    def select_spread(self, name: str) -> None:
        """Put a spread on the ticket, struck at the ends of the selection, in a quantity that its rungs allow."""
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
        """Return the picture of the view. Both charts ask for the same one, so the tree is surveyed once.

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
        self.viewport.open_on(self.axis.size, worth_showing(self.market.state))
        super().start()
