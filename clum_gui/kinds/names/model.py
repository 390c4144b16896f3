"""What the window does with a named market: searching among the names, picking them, and adding one."""

from PySide6.QtCore import Signal

from clum_gui.kinds.model import KindModel
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core.kinds.names import OTHER
from core.kinds.ranges import RangeSecurity
from core.support import quote_name
from core.views.kinds.names import NameRows, NamesView, named_space, with_name_toggled


class NamesModel(KindModel):
    VIEW = NamesView()

    added = Signal()
    addition_refused = Signal(object)

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.search = ""
        self.listing = Job(self)
        self.market.imported.connect(self.suggest)

    @property
    def selection(self) -> RangeSecurity | None:
        security = self.ticket.preview.security
        return security if isinstance(security, RangeSecurity) else None

    def forget(self) -> None:
        self.listing.cancel()
        self.search = ""

    def refresh(self) -> None:
        state, search = self.market.state, self.search
        self.listing.refresh(lambda: NameRows.of(state, search))

    def set_search(self, text: str) -> None:
        self.search = text
        self.listing.cancel()
        self.refresh()

    def pick(self, place: int, *, keeping: bool) -> None:
        """Put one name on the ticket, or `keeping` the others, put it in or take it out."""
        space = named_space(self.market.state)
        if place < space.size:  # Otherwise the table has yet to follow the timeline back.
            self.ticket.edit(security=with_name_toggled(space, self.selection if keeping else None, place))

    def add(self, name: str, share: str) -> None:
        def added(_: None) -> None:
            self.ticket.edit(security=quote_name(name.strip()))
            self.market.noticed.emit(f"Added {name.strip()}. Whoever holds {OTHER} holds it too.")
            self.added.emit()

        self.market.change(
            lambda live: live.add_outcome(name, share.strip() or None), added, self.addition_refused.emit
        )
