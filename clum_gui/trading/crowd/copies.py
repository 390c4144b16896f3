"""Moves the window from the user's market to a copy of it, for practice or a round of Play, and back."""

from PySide6.QtCore import QObject, Slot

from clum_gui.trading.market import BUSY, OpenedMarket
from clum_gui.trading.ticket.model import TicketModel
from core.market.hosted import HostedMarket
from core.views.formatting import sentence


class CopiesModel(QObject):
    """Enters and leaves copies. The user's market waits unchanged meanwhile, with what they had typed on its ticket."""

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self._typed_before = ticket.typed

    def enter(self, copy: OpenedMarket) -> bool:
        """Show the copy. While a change is still being written, tell the user so and return False."""
        if self.market.is_lent:
            self.market.alarmed.emit(sentence(BUSY))
            return False
        if not self.market.is_copy:
            self._typed_before = self.ticket.typed
        self.market.open(copy)
        return True

    def practise(self) -> bool:
        """Enter a copy of the market as it stands, with the ticket as it was typed."""
        if entered := self.enter(OpenedMarket(HostedMarket.starting_at(self.market.present), is_practice=True)):
            self.ticket.fill(self._typed_before)
        return entered

    @Slot()
    def leave(self) -> None:
        if self.market.is_copy:
            self.market.leave_copy()
            self.ticket.fill(self._typed_before)
