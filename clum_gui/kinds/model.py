"""What the window remembers about the open market that is particular to its kind."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar

from PySide6.QtCore import QObject, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core.views.kinds.kind import KindView, venue_suggestions
from core.views.plain.yes_no import is_yes_or_no


class KindModel(QObject):
    """Joins one kind's charts to the ticket and the quote board. It rests while a market of another kind is open."""

    VIEW: ClassVar[KindView]

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market, self.board = ticket, ticket.market, board
        self._viewing = Job(self)
        self._viewing.finished.connect(self._show_markets_view)
        self.market.opened.connect(self._follow_opening)
        self.market.changed.connect(self._follow_prices)

    @property
    def is_open(self) -> bool:
        return isinstance(self.market.state.space, self.VIEW.SPACE)

    @property
    def shapes(self) -> Mapping[str, Callable[[], None]]:
        """Ready-made securities, for the menu on the ticket."""
        return {}

    def forget(self) -> None:
        """Drop whatever belonged to the last market, since another has been opened."""

    def start(self) -> None:
        """Fill the ticket and the quote board for a market of this kind that has just been opened."""
        self.ticket.choose(self.VIEW.first_security(self.market.state))
        self.suggest()

    @Slot()
    def suggest(self) -> None:
        if self.is_open:
            self.board.suggest(self.VIEW.suggestions(self.market.state))

    @Slot()
    def _follow_prices(self) -> None:
        """Keep an untouched forecast at the market's own view while others trade."""
        if self.is_open and self.ticket.typed.is_markets_view:
            self._viewing.refresh(partial(self.VIEW.starting_belief, self.market.state, self.ticket.typed))

    @Slot(object)
    def _show_markets_view(self, belief: str) -> None:
        if self.ticket.typed.is_markets_view:
            self.ticket.edit(belief=belief, is_untouched=True)

    @Slot()
    def _follow_opening(self) -> None:
        self._viewing.cancel()
        self.forget()
        if self.is_open:
            self.start()
            state = self.market.state
            if (origin := state.terms.origin) is not None:
                self.board.suggest(venue_suggestions(state, origin))
                self.ticket.choose(state.security(origin.busiest))
            self._choose_holding()

    def _choose_holding(self) -> None:
        """Start on something that the trader holds, so that its sale is on offer. Yes and No always offer theirs."""
        state = self.market.state
        held = [own.security for own in state.account(self.ticket.trader).open_positions() if not own.security.legs]
        if held and not is_yes_or_no(state):
            self.ticket.choose(held[-1])
