"""What one guest should be told of the changes to a question."""

from collections.abc import Iterator, Sequence

from core.ledger import Cancellation, Edit, Entry, News, Placement, Resolution, State, Trade, Undo
from core.views import formatting
from core.views.guests.question import ending_text, news_text, trade_text
from core.views.history.trades import TradeRow
from core.views.kinds.board import Data
from core.views.plain.ticket import plain_label

UNDONE = "The host has undone a recent change."


def notices_since(state: State, trader: str, version: int) -> list[Data]:
    """Tell of what came after a version. All but the guest's own doings linger on the screen."""
    journal = state.history.journal
    records: list[Entry] = []
    undone = []
    for record in journal.between(version, len(journal)) if version < len(journal) else []:
        if isinstance(record, Entry):
            records.append(record)
        elif isinstance(record, Undo):
            del records[-record.size :]
            undone = [UNDONE]
    lasting = [*undone, *_fills(state, trader, records), *_happenings(state, trader, records)]
    passing = list(_own_doings(state, trader, records))[-1:]
    return [{"text": text, "lingers": text in lasting} for text in passing + lasting]


def _own_doings(state: State, trader: str, records: Sequence[Entry]) -> Iterator[str]:
    placed = (state.settlement.before if state.settlement else state).orders.placed
    for record in records:
        if isinstance(record, Trade) and record.trader == trader and not record.was_resting:
            order = placed.get(record.link.order) if record.link and record.link.order else None
            rest = " The rest of your order is waiting." if order and order.is_resting else ""
            yield f"{trade_text(TradeRow(state, 0, record))}.{rest}"
        elif isinstance(record, Placement) and record.trader == trader and record.id in placed:
            yield "Your order is placed, and waits for its price."
        elif isinstance(record, Cancellation) and not record.is_lapse and _named(state, trader, record.ids):
            yield f"Cancelled your {_named(state, trader, record.ids)}."


def _fills(state: State, trader: str, records: Sequence[Entry]) -> Iterator[str]:
    fills = [own for own in records if isinstance(own, Trade) and own.was_resting and own.trader == trader]
    if fills:
        more = f", after {formatting.count(len(fills) - 1, 'other fill')}" if len(fills) > 1 else ""
        yield f"Your order was filled. {trade_text(TradeRow(state, 0, fills[-1]))}{more}."


def _happenings(state: State, trader: str, records: Sequence[Entry]) -> Iterator[str]:
    for record in records:
        if isinstance(record, News):
            orders = _named(state, trader, record.cancelled)
            yield news_text(state, record) + (f" That cancelled your {orders}." if orders else "")
        elif isinstance(record, Cancellation) and record.is_lapse and (orders := _named(state, trader, record.ids)):
            yield f"Your {orders} expired, or could no longer be covered."
        elif isinstance(record, Edit) and trader in state.accounts:
            yield "The host has edited this question. See About, on its page."
        elif isinstance(record, Resolution) and state.settlement is not None:
            yield ending_text(state) + _payout(state, trader)


def _payout(state: State, trader: str) -> str:
    assert state.settlement is not None
    if not state.settlement.shares or trader not in state.accounts:
        return ""
    paid, profit = state.settlement.payouts.get(trader, 0), state.account(trader).realised
    payment = f"You {'receive' if paid >= 0 else 'pay'} {formatting.money(abs(paid), up=paid < 0)}"
    return f" {payment}, and your profit on it is {formatting.money(profit, signed=True)}."


def _named(state: State, trader: str, ids: Sequence[int]) -> str:
    """Name those of some orders that are the guest's, as in "order on Yes"."""
    placed = (state.settlement.before if state.settlement else state).orders.placed
    own = [order for number in ids if (order := placed.get(number)) is not None and order.trader == trader]
    if len(own) == 1:
        return f"order on {plain_label(state, own[0].security)}"
    return formatting.count(len(own), "order") if own else ""
