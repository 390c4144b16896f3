"""The leaderboard."""

from PySide6.QtCore import Slot

from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.widgets.controls import Card, column
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.table_model import Column, money_column
from clum_gui.widgets.waiting import Meter
from core.ledger import Standing

COLUMNS = (
    Column("#", lambda row: row[0]),
    Column("Trader", lambda row: row[1].trader, is_text=True),
    money_column("Cash", lambda row: row[1].account.cash, "Below zero only with unlimited credit."),
    money_column("Value", lambda row: row[1].value, "Cash, and positions at current prices, which selling would move."),
    money_column("If sold", lambda row: row[1].if_sold, "Cash after closing every position at once. It sets the rank."),
    money_column(
        "Profit", lambda row: row[1].profit, "What selling everything would leave, less starting cash.", signed=True
    ),
)


class TradersPanel(Card):
    def __init__(self, accounts: AccountsModel) -> None:
        super().__init__()
        self._accounts = accounts
        self.table = Table("Traders", COLUMNS, "Traders appear here after their first trade.")
        self.fill(column(self.table, Meter(accounts.ranking), spacing=0), 4)
        self.table.chosen.connect(self._choose)
        accounts.ranked.connect(self.table.set_rows)
        accounts.market.opened.connect(self.table.forget)
        accounts.market.changed.connect(Redraw(self, accounts.refresh_leaderboard, most_per_second=2).request)

    @Slot(object)
    def _choose(self, row: tuple[int, Standing]) -> None:
        self._accounts.ticket.edit(trader=row[1].trader)
