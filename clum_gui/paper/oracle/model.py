"""The market's last purchase on the real tree, frame by frame."""

from PySide6.QtCore import QObject, Signal

from clum_gui.runtime.playback import Playback
from clum_gui.trading.market import MarketModel
from core.kinds.ranges import Frame, IntervalBook, Move, Purchase, RangeSecurity, frames, purchase
from core.ledger import State
from core.views.kinds.ranges.picture import interval_book

FRAME_MILLISECONDS = 2500
MOST_REBUILT = 5000


class OracleModel(QObject):
    changed = Signal()

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.terms = market.state.terms
        self.book: IntervalBook
        self.purchase: Purchase | None = None
        self.frames: list[Frame] = []
        self.playback = Playback(self, FRAME_MILLISECONDS)
        self.playback.moved.connect(self.changed)

    @property
    def frame(self) -> Frame:
        return self.frames[self.playback.position]

    @property
    def has_tree(self) -> bool:
        return isinstance(self.market.state.book, IntervalBook)

    def replay(self) -> None:
        self.refresh()
        self.playback.play_from_start()

    def refresh(self) -> None:
        """Take in the market's newest tree and show it finished, with the steps that led to it ready to replay."""
        state = self.market.state
        if not self.has_tree or (self.frames and state.book is self.book):
            return
        self.book, self.terms = interval_book(state.book), state.terms
        self.purchase = _last_purchase(state, self.book)
        self.frames = (
            list(frames(self.purchase)) if self.purchase else [Frame(Move.BEFORE, (self.book.root,), frozenset())]
        )
        self.playback.load(len(self.frames) - 1, at_end=True)


def _last_purchase(state: State, book: IntervalBook) -> Purchase | None:
    """Return the last trade's last range. If the tree was since built in bulk, that is sold and bought again."""
    if not state.trades:
        return None
    trade = state.trades[-1]
    assert isinstance(trade.security, RangeSecurity)
    start, stop, payoff = trade.security.steps[-1]
    lots = payoff * trade.lots // trade.security.bundle
    if book.latest is not None and book.latest[1:] == (start, stop, lots):
        return book.latest
    if book.root.size > MOST_REBUILT:
        return Purchase(purchase(book.root, start, stop, -lots), start, stop, lots)
    # Built afresh, it keeps none of the sale's own lazy adds.
    before = book.add([(book.line.covering([(start, stop)]), -lots)]).on(book.line, rebuilt=True)
    return Purchase(before.root, start, stop, lots)
