"""Puts a priced trade on the books, and then whatever follows from it for the resting orders."""

from dataclasses import replace

from core.ledger.entries.placement import Cancellation
from core.ledger.entries.trade import Link, Trade
from core.ledger.matching import Match
from core.ledger.quotes import Offer, Pricer
from core.ledger.replay import apply_records
from core.ledger.resting import RestingOrder
from core.ledger.state import State
from core.makers.book import TOO_MANY_LOTS, Security
from core.makers.curve import is_within_limit
from core.makers.rounding import fee_rounded_up
from core.makers.sampling import TooWideError
from core.support.errors import MarketError
from core.support.interruption import checkpoint

MAX_WAKES = 1000
MAX_PASSES = 100
"""Orders can wake one another, so one trade's work is bounded. Any that are left wake at the next trade."""


def booked(state: State, offer: Offer, moment: str, *, source_id: str | None = None, link: Link | None = None) -> State:
    """With the trade, and a fill for each order that it met."""
    pricer, on_curve, price = offer.pricer, offer.curve_bundles, offer.price_after.value
    assert pricer.trader is not None
    if offer.matches:
        matched_lots = offer.lots - on_curve * offer.security.bundle
        link = (link or Link())._replace(matched_lots=matched_lots, matched_cost=sum(own.cost for own in offer.matches))
    amounts = offer.lots, offer.cost, offer.fee, price
    trades = [Trade(moment, pricer.trader, offer.security, *amounts, pricer.sampling, source_id, offer.replaced, link)]
    for match in offer.matches:
        is_opposite = match.order.security.key != offer.security.key
        trades.append(_fill_of(match, state, moment, 1 - price if is_opposite else price))
    after = Trade.apply(state if offer.replaced else pricer.state, trades, pricer.curve.precise_root_after(on_curve))
    if not is_within_limit(after.book):  # This asks the new book's oracle too, while the trade can still be refused.
        raise MarketError(TOO_MANY_LOTS)
    return replace(after, history=state.history.with_entries(trades))


def with_consequences(state: State, moment: str) -> State:
    """Orders that have expired lapse. Those whose limit a price has passed trade with the maker, oldest first."""
    if not state.orders.queues:
        return state
    state, wakes = _lapsed(state, state.orders.expired(moment), moment), 0
    for _ in range(MAX_PASSES):
        before = wakes
        for order in _passed(state):
            checkpoint()
            after = _woken(state, order, moment)
            state, wakes = after, wakes + (after is not state)
            if wakes == MAX_WAKES:
                return state
        if wakes == before:
            break
    return state


def _passed(state: State) -> list[RestingOrder]:
    """It prices each security once, however many orders rest on it."""
    passed: list[RestingOrder] = []
    for queue in state.orders.queues.values():
        try:
            price = state.curve(queue.orders[0].security).price.value
        except TooWideError:
            passed += queue.orders
            continue
        if not queue.highest_bid <= price <= queue.lowest_offer:
            passed += (order for order in queue.orders if order.side * (float(order.limit) - price) > 0)
    return sorted(passed, key=lambda order: order.id)


def _woken(state: State, order: RestingOrder, moment: str) -> State:
    """It meets no other order on its way, since that one would have been matched with it already."""
    if (order := state.orders.placed[order.id]).bundles == 0:
        return state
    if state.is_outgrown_by(order.security):  # Its reserve has nothing for the charge of ending exact pricing.
        return _lapsed(state, [order], moment)
    pricer = Pricer(state, _as_spelled_now(order.security, state), order.trader, moment)
    if not (bundles := min(pricer.curve_bundles_within(order.side, order.limit), order.bundles)):
        return state
    return booked(state, pricer.offer_for(order.side * bundles), moment, link=Link(order.id, was_resting=True))


def _lapsed(state: State, orders: list[RestingOrder], moment: str) -> State:
    return (
        apply_records(state, [Cancellation(moment, tuple(own.id for own in orders), is_lapse=True)])
        if orders
        else state
    )


def _fill_of(match: Match, state: State, moment: str, price: float) -> Trade:
    order, cost = match.order, match.order_cost
    lots, fee = order.side * match.bundles * order.security.bundle, fee_rounded_up(cost, state.terms.fee)
    security = _as_spelled_now(order.security, state)
    return Trade(moment, order.trader, security, lots, cost, fee, price, link=Link(order.id, True, lots, cost))


def _as_spelled_now(security: Security, state: State) -> Security:
    """Names may have been added since, and the file reads a trade against those that there are now."""
    spelling = state.space.spelling(security)
    return security if spelling == security.text else state.security(spelling)
