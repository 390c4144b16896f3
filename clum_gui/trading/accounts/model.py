"""The leaderboard, and the positions and payoff of the trader on the ticket."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from core.ledger import Position, Standing, State, ValuedPosition, leaderboard, value_position
from core.makers import Book
from core.support import checkpoint, lazy

PRICED_AHEAD = 500
"""On a large book, pricing even the rows in view would hold up the window."""


@dataclass(frozen=True)
class PositionRow:
    """Priced only when it is shown or sorted, since one trader can hold a great many."""

    state: State
    trader: str
    position: Position

    @lazy
    def valued(self) -> ValuedPosition:
        return value_position(self.state, self.trader, self.position)


@dataclass(frozen=True)
class Payoff:
    """The trader's profit in an outcome is `banked` millionths, plus the lots that `exposure` has there."""

    trader: str
    banked: int
    exposure: Book
    has_traded: bool


class AccountsModel(QObject):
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

        def ranked() -> list[tuple[int, Standing]]:
            return list(enumerate(leaderboard(state), 1))

        self.ranking.refresh(ranked, instant=False)

    def refresh_positions(self) -> None:
        state, trader = self.market.state, self.ticket.trader

        def listed() -> list[PositionRow]:
            rows = [PositionRow(state, trader, position) for position in state.account(trader).holdings()]
            for done, row in enumerate([] if state.book.is_small else rows[:PRICED_AHEAD]):
                checkpoint(done, len(rows))
                _ = row.valued
            return rows

        self._listing.refresh(listed, instant=None if state.book.is_small else False)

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
        state = state.settlement.before if state.settlement else state
        account = state.account(trader)
        banked = account.cash - state.starting_cash
        self._exposing.refresh(lambda: Payoff(trader, banked, account.exposure(state.space), account.trades > 0))

    @Slot(object)
    def _show_payoff(self, payoff: Payoff) -> None:
        self.payoff = payoff
        self.payoff_changed.emit()
