"""Cancels resting orders, and tells the ticket's trader when one of theirs is filled."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Slot

from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.ledger import RestingOrder
from core.market.hosted import HostedMarket
from core.support import DEFAULT_TRADER
from core.views import formatting
from core.views.orders import fill_notice


class OrdersModel(QObject):
    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self._trades_seen = 0
        self.market.opened.connect(self._start_afresh)
        self.market.changed.connect(self._tell_of_fills)

    def cancel(self, orders: Sequence[RestingOrder]) -> None:
        def cancelled(live: HostedMarket) -> int:
            return sum(len(live.cancel(order.id, trader=order.trader)) for order in orders)

        def tell(count: int) -> None:
            self.market.noticed.emit(f"Cancelled {formatting.count(count, 'order')}.")

        if self.market.is_playing and any(order.trader != DEFAULT_TRADER for order in orders):
            self._refuse(MarketError("in a round you can cancel only your own orders"))
        else:
            self.market.change(cancelled, tell, self._refuse, is_quick=True)

    def _refuse(self, error: MarketError) -> None:
        self.market.alarmed.emit(formatting.sentence(str(error)))

    @Slot()
    def _start_afresh(self) -> None:
        self._trades_seen = len(self.market.present.trades)

    @Slot()
    def _tell_of_fills(self) -> None:
        state = self.market.present
        seen, self._trades_seen = self._trades_seen, len(state.trades)
        if notice := fill_notice(state, self.ticket.trader, seen):
            self.market.noticed.emit(notice)
