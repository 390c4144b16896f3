"""The leaderboard, and the positions and payoff of the trader on the ticket."""

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from core.views.accounts import Payoff, leader_rows, payoff_of, position_rows


class AccountsModel(QObject):
    """Works out the leaderboard, and the ticket's trader's positions and payoff, in the background."""

    ranked = Signal(object)
    listed = Signal(object)
    payoff_changed = Signal()

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self.payoff: Payoff | None = None
        self.ranking, self._listing, self._exposing = Job(self), Job(self), Job(self)
        self.ranking.finished.connect(self.ranked)
        self._listing.finished.connect(self.listed)
        self._exposing.finished.connect(self._show_payoff)
        self.market.opened.connect(self._forget)
        self.market.changed.connect(self._refresh_payoff)
        ticket.trader_changed.connect(self._change_trader)

    def refresh_leaderboard(self) -> None:
        state = self.market.state
        self.ranking.refresh(lambda: leader_rows(state), instant=False)

    def refresh_positions(self) -> None:
        state, trader = self.market.state, self.ticket.trader
        self._listing.refresh(lambda: position_rows(state, trader), instant=None if state.book.is_small else False)

    @Slot()
    def _forget(self) -> None:
        self.payoff = None
        for job in (self.ranking, self._listing, self._exposing):
            job.cancel()

    @Slot()
    def _change_trader(self) -> None:
        self._listing.cancel()
        self._exposing.cancel()
        self._refresh_payoff()

    @Slot()
    def _refresh_payoff(self) -> None:
        state, trader = self.market.state, self.ticket.trader
        self._exposing.refresh(lambda: payoff_of(state, trader))

    @Slot(object)
    def _show_payoff(self, payoff: Payoff) -> None:
        self.payoff = payoff
        self.payoff_changed.emit()
