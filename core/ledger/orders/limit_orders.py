"""Placing and cancelling limit orders."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.trade import Link
from core.ledger.orders.booking import booked
from core.ledger.orders.funds import is_covered
from core.ledger.orders.resting import Clock, worst_cost
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.quotes import Pricer, reachable_price
from core.ledger.replay import apply_records
from core.ledger.results import PlacedOrder
from core.ledger.state import State
from core.ledger.trading import check_room
from core.makers.book import MAX_LOTS, TOO_MANY_LOTS
from core.support.arguments import checked_security, is_whole
from core.support.errors import FundsError, MarketError, errors_about, excerpt
from core.support.text import DEFAULT_TRADER
from core.support.times import When, checked_time, now, readable_time
from core.support.units import Number, as_decimal, cents_text

MAX_ORDERS = 5000
MAX_SECURITIES = 200


class LimitOrder(NamedTuple):
    """A request to trade at the price `at` or better, before it is checked."""

    security: str
    shares: Number
    """The quantity, which is negative for a sale."""
    at: Number
    trader: str = DEFAULT_TRADER
    expires: When | None = None
    time: str | None = None
    """When an imported order was placed."""
    clock: Clock | None = None
    """The clock of the import that the order is part of. Any other order goes by the time now."""


class Placed(NamedTuple):
    placement: Placement
    offer: Offer | None
    """The terms of the part that was filled at once, if any was."""
    state: State

    def as_result(self) -> PlacedOrder:
        filled, cost = (abs(self.offer.lots), self.offer.total) if self.offer else (0, 0)
        resting, lot = abs(self.placement.lots) - filled, self.state.terms.lot
        return PlacedOrder(self.placement.id, as_decimal(filled * lot), as_decimal(resting * lot), as_decimal(cost))


def place(state: State, order: LimitOrder) -> Placed:
    """Place a limit order. What can be filled now is, and the rest waits."""
    placement, offer, after = preview_limit_order(state, order)
    if offer is not None:
        after = booked(offer, placement.time, link=Link(placement.id))
    elif expired := after.orders.expired(order.clock or Clock.now()):
        after = apply_records(after, [Cancellation(now(), tuple(expired), is_lapse=True)])
    orders = after.orders
    if orders.placed[placement.id].bundles and (
        len(orders.queues) > MAX_SECURITIES or sum(own.orders for own in orders.reserved.values()) > MAX_ORDERS
    ):
        raise MarketError(f"at most {MAX_ORDERS:,} orders can rest, on {MAX_SECURITIES} securities; cancel some first")
    return Placed(placement, offer, after)


def preview_limit_order(state: State, order: LimitOrder) -> Placed:
    """Check a limit order and put it on the books. The part that can be filled at once is priced, but not filled."""
    placement = _checked(state, order)
    after = apply_records(state, [placement])
    resting, trader = after.orders.placed[placement.id], placement.trader
    pricer = Pricer(after, placement.security, trader, order.clock)
    if state.terms.cash is not None and not is_covered(pricer.state, trader):
        needed = cents_text(max(resting.reserve(state.terms).cash, -resting.reserve(state.terms).worst), up=True)
        owner = "your" if trader == DEFAULT_TRADER else f"{trader}'s"
        cause = f"this order reserves up to {needed}, which {owner} cash of {cents_text(state.account(trader).cash)}"
        raise FundsError(f"{cause} does not cover beside any positions and other orders", field="quantity")
    bundles = pricer.bundles_within(resting.side, resting.limit, resting.bundles)
    most = worst_cost(resting.side, resting.limit, resting.security, state.terms)
    # Woken orders fill in whole lots, so a cost can be a hair off its curve. The limit holds all the same.
    while bundles and (offer := pricer.offer_for(resting.side * bundles)).cost > bundles * most:
        bundles //= 2
    return Placed(placement, offer if bundles else None, after)


def cancel(state: State, ids: Sequence[int], moment: str | None = None) -> State:
    state.require_open()
    return apply_records(state, [Cancellation(moment or now(), tuple(ids))]) if ids else state


def own_orders(state: State, chosen: int | str, trader: str) -> list[int]:
    """Check that an id is the trader's and list it, or for "all" list every order that they have resting."""
    trader, resting = state.trader(trader), {order.id: order for order in state.orders.resting(now())}
    text = (
        str(chosen).strip().lower() if isinstance(chosen, str) or (is_whole(chosen) and abs(chosen) < MAX_LOTS) else ""
    )
    if text == "all":
        return [number for number, order in resting.items() if order.trader == trader]
    if not re.fullmatch("[0-9]{1,18}", text):
        raise MarketError(f"give an order's id, or 'all', not {excerpt(chosen)}")
    if (order := resting.get(int(text))) is None:
        raise MarketError(f"no order {text} is resting; it may have been filled or cancelled, or have expired")
    if order.trader != trader:
        raise MarketError(f"order {text} belongs to {excerpt(order.trader)}, and only its trader can cancel it")
    return [order.id]


def _checked(state: State, order: LimitOrder) -> Placement:
    check_room(state, moment := order.time or now())
    trader, security = state.trader(order.trader), state.security(checked_security(order.security))
    if security.legs:
        raise MarketError("a forecast is filled whole or not at all, so it cannot rest", field="security")
    if state.known_payoff(security) is not None:
        raise MarketError(
            f"the news has decided {excerpt(security.text)}, so no order can rest on it", field="security"
        )
    if state.is_outgrown_by(security):
        raise MarketError("that would end exact pricing, which a trade may do but an order may not", field="security")
    with errors_about("quantity"):
        lots = state.terms.lots(order.shares, security)
        if abs(lots) // security.bundle * max(map(abs, security.payoff_range)) > MAX_LOTS:
            raise MarketError(TOO_MANY_LOTS)
    with errors_about("limit"):
        limit = reachable_price(order.at, security)
    expires = None if order.expires is None else checked_time(order.expires, "expires")
    if expires is not None and expires <= moment:
        raise MarketError(f"it would expire at {readable_time(expires)}, which has passed", field="expires")
    return Placement(moment, next_order_id(state), trader, security, lots, limit, expires)


def next_order_id(state: State) -> int:
    """Choose an id that has never been used, even before an undo, so that no program cancels the wrong order."""
    ids = (own.id for own in reversed(state.history.journal) if isinstance(own, Placement))
    # Reversing a refund enters old orders again, so the latest may then not have the highest id.
    return 1 + (max(ids, default=0) if state.history.has_refunded else next(ids, 0))
