"""The quote board: the securities being watched, and their bid, price and ask."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from core.makers import Security
from core.views.quotes import quote_rows


class BoardModel(QObject):
    """Keeps the list of watched securities, and quotes them in the background."""

    quoted = Signal(object)

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.watched: list[Security] = []
        self._is_edited = False
        self._job = Job(self)
        self._job.finished.connect(self.quoted)
        market.opened.connect(self._start_afresh)

    def suggest(self, securities: Sequence[Security]) -> None:
        """Watch these, unless the user has made a list of their own."""
        if not self._is_edited:
            self.watched = list(securities)
            self.refresh()

    def watch(self, text: str) -> Security:
        security = self.market.state.security(text)
        if all(security.key != other.key and security.text != other.text for other in self.watched):
            self._edit([*self.watched, security])
        return security

    def unwatch(self, securities: list[Security]) -> None:
        texts = {security.text for security in securities}
        self._edit([security for security in self.watched if security.text not in texts])

    @Slot()
    def refresh(self) -> None:
        state, watched = self.market.state, self.watched
        self._job.refresh(lambda: quote_rows(state, watched), instant=None if state.book.is_small else False)

    @Slot()
    def _start_afresh(self) -> None:
        self._job.cancel()
        self.watched, self._is_edited = [], False

    def _edit(self, watched: list[Security]) -> None:
        self.watched, self._is_edited = watched, True
        self.refresh()
