"""What settling a market would pay each trader."""

from typing import NamedTuple

from core.ledger import State, settle_on
from core.support import DEFAULT_TRADER, Micros, as_decimal
from core.views import formatting
from core.views.table import Column, money_column


class PayoutRow(NamedTuple):
    """What one trader is paid on settling, and the cash and profit that they end with."""

    trader: str
    paid: Micros
    cash: Micros
    profit: Micros


PAYOUT_COLUMNS = (
    Column("Trader", lambda row: row.trader, is_text=True),
    money_column("Receives", lambda row: max(row.paid, 0), "For winning shares or, in a void, what was spent."),
    Column(
        "Pays",
        lambda row: as_decimal(max(-row.paid, 0)),
        lambda row: formatting.money(max(-row.paid, 0), up=True),
        "For a short sale that loses or, in a void, what was gained.",
    ),
    money_column("Final cash", lambda row: row.cash, ""),
    money_column("Profit", lambda row: row.profit, "Over the whole market.", signed=True),
)


def preview_settlement(state: State, result: str | None) -> tuple[list[PayoutRow], str]:
    """Return the payouts on a result, or on a void if it is None, and a sentence that sums them up."""
    settled = settle_on(state, result)
    settlement, accounts = settled.settlement, settled.accounts
    assert settlement is not None
    rows = [
        PayoutRow(name, paid, accounts[name].cash, accounts[name].realised) for name, paid in settlement.payouts.items()
    ]
    rows.sort(key=lambda row: (row.trader != DEFAULT_TRADER, -row.profit))
    counted = f"This counts as {formatting.result(settlement)}. " if settlement.shares else ""
    return rows, f"{counted}The maker's profit is {formatting.money(settlement.maker_profit, signed=True)}."
