"""Sends a crowd's orders again, when the market has moved before they could be written."""

from core.ledger.entries.addition import Addition
from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry
from core.ledger.orders.limit_orders import LimitOrder, cancel, place
from core.ledger.orders.order import NewOutcome, Order, Shares
from core.ledger.state import State
from core.ledger.trading import add_outcome, fill
from core.support.times import now


def sent_again(state: State, entry: Entry, ids: dict[int, int]) -> State:
    """Repeat an entry's order on another state. `ids` gains the new id of each limit order, by its old one.

    The cases are what a crowd can do, which is to add a name and whatever a `Turn` offers. Other kinds of entry are
    the host's, and never come here.
    """
    if entry.is_consequence:
        return state
    if isinstance(entry, Addition):
        return add_outcome(state, NewOutcome(entry.name))
    if isinstance(entry, Cancellation):
        wanted = {ids.get(number) for number in entry.ids}
        return cancel(state, [order.id for order in state.orders.resting(now()) if order.id in wanted])
    assert isinstance(entry, Trade | Placement)
    shares = state.terms.shares_text(entry.lots)
    if isinstance(entry, Placement):
        placed = place(state, LimitOrder(entry.security.text, shares, entry.limit, entry.trader))
        ids[entry.id] = placed.placement.id
        return placed.state
    after = fill(state, Order(entry.security.text, Shares(shares), entry.trader)).state
    return after if after.is_exact == state.is_exact else state
