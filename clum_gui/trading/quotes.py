"""The quote board: the securities being watched, and their bid, price and ask."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.trading.ticket.model import usual_lots
from core import MarketError
from core.ledger import Pricer, State
from core.makers import Price, Security
from core.support import Lots


class BoardRow(NamedTuple):
    """Bid and ask are the average price of selling or buying `lots`, fee included. None if it cannot be."""

    security: Security
    label: str
    lots: Lots
    bid: float | None
    price: Price
    ask: float | None


class BoardModel(QObject):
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
        self._job.refresh(
            lambda: [_row(state, security) for security in _as_written(state, watched)],
            instant=None if state.book.is_small else False,
        )

    @Slot()
    def _start_afresh(self) -> None:
        self._job.cancel()
        self.watched, self._is_edited = [], False

    def _edit(self, watched: list[Security]) -> None:
        self.watched, self._is_edited = watched, True
        self.refresh()


def _as_written(state: State, watched: list[Security]) -> Iterator[Security]:
    """Watching Other means whatever is left over at the moment, and a name has no price before it was added."""
    for security in watched:
        with suppress(MarketError):
            yield state.as_written(security)


def _row(state: State, security: Security) -> BoardRow:
    pricer, bundles = Pricer(state, security), max(1, usual_lots(state) // security.bundle)
    lots = bundles * security.bundle

    def average(side: int) -> float | None:
        if state.settlement is not None or not pricer.curve.within_limit(side * bundles):
            return None
        return side * pricer.offer_for(side * bundles).total / (lots * state.terms.lot)

    return BoardRow(security, state.space.label(security), lots, average(-1), pricer.price, average(1))
