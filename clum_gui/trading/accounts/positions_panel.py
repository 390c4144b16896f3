"""What the trader on the ticket holds."""

from PySide6.QtCore import Slot

from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.widgets.controls import Card, Line, column
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from core.views.accounts import POSITION_COLUMNS, PositionRow, account_summary
from core.views.plain.tables import HOLDING_COLUMNS


class PositionsPanel(Card):
    def __init__(self, accounts: AccountsModel, *, is_plain: bool = False) -> None:
        super().__init__()
        self._accounts = accounts
        self.table = Table("Positions", HOLDING_COLUMNS if is_plain else POSITION_COLUMNS)
        self._is_plain, self.summary = is_plain, Line(role="caption")
        self.fill(column(self.table, self.summary, spacing=4), 4)
        redraw = Redraw(self, self._draw, most_per_second=4)
        self.table.chosen.connect(self._choose)
        accounts.listed.connect(self.table.set_rows)
        accounts.market.opened.connect(self.table.forget)
        accounts.market.changed.connect(redraw.request)
        accounts.ticket.trader_changed.connect(redraw.request)

    def _draw(self) -> None:
        state, trader = self._accounts.market.state, self._accounts.ticket.trader
        self.table.empty = (
            "Every position has been paid." if state.settlement else "No positions. What is bought shows here."
        )
        self.summary.setText("Click one to sell it." if self._is_plain else account_summary(state, trader))
        self.summary.setVisible(not self._is_plain or bool(state.account(trader).open_positions()))
        self._accounts.refresh_positions()

    @Slot(object)
    def _choose(self, row: PositionRow) -> None:
        self._accounts.ticket.close_position(row.position.security, row.position.lots)
