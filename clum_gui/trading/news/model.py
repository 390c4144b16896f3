"""What the host should be told next about news and depth, and a demo's news that comes a piece at a time."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.ledger import with_news
from core.views.formatting import sentence
from core.views.hosting.prompts import Prompt, calls_left, prompts_of

CALL_MILLISECONDS = 1200
RECHECK_MILLISECONDS = 60_000
"""A day can pass while the window stays open."""


class NewsModel(QObject):
    """Finds the most pressing `Prompt` that the user has not dismissed, and makes a demo's calls."""

    changed = Signal()
    settle_asked = Signal()

    def __init__(self, ticket: TicketModel, calls_of: Callable[[str], Sequence[str]]) -> None:
        """`calls_of` gives the news that a demo has to give, by the demo's name."""
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self._calls_of = calls_of
        self._calls: Sequence[str] = ()
        self._prompts: list[Prompt] = []
        self._dismissed: set[object] = set()
        self._news_seen = 0
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._calling = QTimer(self, interval=CALL_MILLISECONDS)
        self._calling.timeout.connect(self.call_next)
        clock = QTimer(self, interval=RECHECK_MILLISECONDS)
        clock.start()
        self.market.opened.connect(self._start_afresh)
        for signal in (self.market.changed, ticket.trader_changed, clock.timeout):
            signal.connect(self._refresh)

    @property
    def prompt(self) -> Prompt | None:
        return next((own for own in self._prompts if own.key not in self._dismissed), None)

    @property
    def is_calling(self) -> bool:
        return self._calling.isActive()

    @Slot()
    def dismiss(self) -> None:
        if (prompt := self.prompt) is not None:
            self._dismissed.add(prompt.key)
            self._news_seen = len(self.market.present.known)
            self.changed.emit()

    @Slot()
    def toggle_calling(self) -> None:
        if self.is_calling:
            self.pause()
        else:
            self._calling.start()
            self.call_next()
            self.changed.emit()

    @Slot()
    def pause(self) -> None:
        self._calling.stop()
        self.changed.emit()

    @Slot()
    def call_next(self) -> None:
        """Give the first of the demo's calls that is still undecided. They are nobody's work, so not worth saving."""
        market = self.market
        if (text := next(calls_left(market.present, self._calls), None)) is None:
            self.pause()
        elif not market.is_lent:
            market.return_to_present()
            if not market.present.known:  # The price history then follows what sums the market up.
                self.ticket.choose(self.ticket.view.suggestions(market.present)[0])
            restore = partial(self._restore, market.worth_saving)
            market.change(lambda live: live.perform(partial(with_news, text=text)), restore, self._refuse)

    def _restore(self, worth_saving: bool, _: object) -> None:
        self.market.worth_saving = worth_saving

    def _refuse(self, error: MarketError) -> None:
        self.pause()
        self.market.alarmed.emit(sentence(str(error)))

    @Slot()
    def _start_afresh(self) -> None:
        self._job.cancel()
        self._calls = self._calls_of(self.market.source.demo)
        self._prompts, self._dismissed, self._news_seen = [], set(), len(self.market.present.known)
        self.pause()

    @Slot()
    def _refresh(self) -> None:
        market, state = self.market, self.market.present
        if self.is_calling and (market.is_past or state.settlement is not None):
            self.pause()
        self._news_seen = min(self._news_seen, len(state.known))  # An undo may have taken some back.
        if not market.is_round:
            self._job.refresh(partial(prompts_of, state, self.ticket.trader, self._news_seen, self._calls))

    @Slot(object)
    def _show(self, prompts: list[Prompt]) -> None:
        if prompts != self._prompts:
            self._prompts = prompts
            self.changed.emit()
