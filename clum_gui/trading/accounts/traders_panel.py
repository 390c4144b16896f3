"""The leaderboard."""

from PySide6.QtCore import Slot

from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.widgets.controls import Card, column
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import Meter
from core.views.accounts import LEADER_COLUMNS, LeaderRow
from core.views.plain.tables import RANK_COLUMNS


class TradersPanel(Card):
    def __init__(self, accounts: AccountsModel, *, is_plain: bool = False) -> None:
        super().__init__()
        self._accounts = accounts
        self.table = Table(
            "Traders", RANK_COLUMNS if is_plain else LEADER_COLUMNS, "Traders appear here after their first trade."
        )
        self.fill(column(self.table, Meter(accounts.ranking), spacing=0), 4)
        if not is_plain:  # There, one only ever trades as oneself.
            self.table.chosen.connect(self._choose)
        accounts.ranked.connect(self.table.set_rows)
        accounts.market.opened.connect(self.table.forget)
        accounts.market.changed.connect(Redraw(self, accounts.refresh_leaderboard, most_per_second=2).request)

    @Slot(object)
    def _choose(self, row: LeaderRow) -> None:
        self._accounts.ticket.edit(trader=row.standing.trader)
