"""What settling a market would pay each trader."""

from datetime import timedelta
from typing import NamedTuple

from core import MarketError
from core.ledger import State, refunded_trades, refunds_of, settled
from core.support import DEFAULT_TRADER, Micros, as_decimal, excerpt, past_time, readable_time, today
from core.views import formatting
from core.views.questions.closing import closing_time
from core.views.table import Column, money_column

AS_OF_FORMS = "2h ago, yesterday, or a local time such as 2027-05-07 14:30"


class PayoutRow(NamedTuple):
    """What one trader is paid on settling, and the cash and profit that they end with."""

    trader: str
    paid: Micros
    cash: Micros
    profit: Micros
    refund: Micros = 0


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


REFUND_COLUMN = money_column(
    "Refund", lambda row: row.refund, "What the late trades cost, fees included. Late sales are paid back.", signed=True
)
PAYOUT_COLUMNS_WITH_REFUND = (PAYOUT_COLUMNS[0], REFUND_COLUMN, *PAYOUT_COLUMNS[1:])


def preview_settlement(state: State, result: str | None, as_of: str | None = None) -> tuple[list[PayoutRow], str]:
    """Return the payouts on a result, or on a void if it is None, and some sentences that sum them up."""
    after, notes = settled(state, result, as_of)
    settlement, refunds = after.settlement, refunds_of(after)
    assert settlement is not None
    accounts = {name: after.account(name) for name in sorted({*settlement.payouts, *refunds})}
    rows = [
        PayoutRow(name, settlement.payouts.get(name, 0), account.cash, account.realised, refunds.get(name, 0))
        for name, account in accounts.items()
    ]
    rows.sort(key=lambda row: (row.trader != DEFAULT_TRADER, -row.profit))
    sentences = [f"This counts as {formatting.result(settlement)}."] if settlement.shares else []
    if (refund := after.history.refund) is not None:
        sentences.append(f"It first refunds {refund_text(len(refunded_trades(after)), refund.as_of)}.")
    sentences += map(formatting.sentence, notes)
    sentences.append(f"The maker's profit is {formatting.money(settlement.maker_profit, signed=True)}.")
    return rows, " ".join(sentences)


def as_of_time(typed: str) -> str:
    """Read the time to settle as of, as a person at a screen types it: in local time, like a closing time."""
    text = (today() - timedelta(days=1)).isoformat() if typed.strip().lower() == "yesterday" else typed
    try:
        return past_time(closing_time(text), "as_of")
    except MarketError:
        raise MarketError(f"write {AS_OF_FORMS}, not {excerpt(typed)}", field="as_of") from None


def refund_notice(state: State) -> str:
    """Tell traders that the settlement took some of the history back. It is empty if that did not happen."""
    refund = state.history.refund
    return "" if refund is None else f"all that was done after {readable_time(refund.as_of)} was refunded"


def refund_text(trades: int, as_of: str) -> str:
    """Say what a settlement as of some time takes back."""
    return f"all that was done after {readable_time(as_of)}, including {formatting.count(trades, 'trade')}"
