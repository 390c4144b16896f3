"""Trades as the rows of a table."""

from typing import NamedTuple

from core.ledger import State, Trade
from core.support import as_decimal
from core.views import formatting
from core.views.hosting.ruled_out import is_ruled_out
from core.views.table import Column, shares_column


class TradeRow(NamedTuple):
    """One trade, numbered from 1, with the state that gives its units and labels."""

    state: State
    number: int
    trade: Trade

    @property
    def shares(self) -> int:
        return abs(self.trade.lots) * self.state.terms.lot

    @property
    def is_ruled_out(self) -> bool:
        return is_ruled_out(self.state, self.trade.security)


class TradeRows:
    """A state's trades after the first `skipped`, the newest first."""

    def __init__(self, state: State, skipped: int = 0) -> None:
        self._state, self._skipped = state, skipped

    def __len__(self) -> int:
        return len(self._state.trades) - self._skipped

    def __getitem__(self, index: int) -> TradeRow:
        return TradeRow(self._state, len(self._state.trades) - index, self._state.trades[-1 - index])


def undone_rows(state: State) -> list[TradeRow]:
    """List the trades that were undone, the newest first."""
    trades = [entry for entry in state.history.undone() if isinstance(entry, Trade)]
    return [TradeRow(state, number, trade) for number, trade in enumerate(trades, 1)][::-1]


TRADE_COLUMNS = (
    Column(
        "#", lambda row: row.number, lambda row: f"{row.number:,}", detail=lambda row: formatting.moment(row.trade.time)
    ),
    Column("Trader", lambda row: row.trade.trader, is_text=True),
    Column("Side", lambda row: "Buy" if row.trade.lots > 0 else "Sell", is_text=True, sign=lambda row: row.trade.lots),
    Column(
        "Security",
        lambda row: row.state.space.label(row.trade.security),
        lambda row: "Forecast" if row.trade.security.legs else row.state.space.label(row.trade.security),
        is_text=True,
        order=lambda row: row.trade.security.order,
    ),
    shares_column("Shares", lambda row: row.shares),
    Column(
        "Cost",
        lambda row: as_decimal(row.trade.total),
        lambda row: formatting.money(row.trade.total, up=True),
        "Fee included. Negative for a sale.",
    ),
)
