"""The one way in. Ticket, command, import and simulated trader all get their trades from `fill`."""

import math
from typing import NamedTuple

from core.kinds.space import GrowingSpace
from core.ledger.entries.addition import Addition
from core.ledger.orders.booking import booked
from core.ledger.orders.funds import check_funds, uncovered_orders
from core.ledger.orders.order import NewOutcome, Order, WholePosition
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.quotes import Pricer
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.makers.book import Security
from core.support.arguments import number_or_text
from core.support.errors import LimitError, MarketError, errors_about
from core.support.text import one_line
from core.support.times import now
from core.support.units import cents_text, exact_cash, group_digits, money_text

MAX_ENTRIES = 5_000_000


class Fill(NamedTuple):
    """A trade that has been checked and priced."""

    offer: Offer
    state: State
    """The market with the trade in it. Nothing has happened until `Market` has written and adopted this."""


def offer_on(state: State, order: Order) -> Offer:
    """Price an order, without asking whether it may be made."""
    trader = state.trader(order.trader)
    security = state.security(order.security) if isinstance(order.security, str) else order.security
    if isinstance(order.size, WholePosition):
        security = held_as(state, trader, security)
    return offer_with(Pricer(state, security, trader, order.clock), order)


def offer_with(pricer: Pricer, order: Order) -> Offer:
    """Price an order with a pricer of its security, and without any orders that it would leave uncovered."""
    while True:  # An order that is cancelled no longer wakes, which can change the cost, and so what is covered.
        offer = pricer.offer(order.size)
        if order.recorded_cost is not None:
            offer = offer.pricer.offer_for(offer.bundles, order.recorded_cost)
        if pricer.trader is None or not (uncovered := uncovered_orders(pricer.trader, offer)):
            return offer
        pricer = pricer.cancelling(uncovered)


def fill(state: State, order: Order) -> Fill:
    """Check and price an order, and give the state that follows from it, with the fills that it causes."""
    moment = order.time or now()
    check_room(state, moment)
    offer = offer_on(state, order)
    check_order(order, offer)
    return Fill(offer, booked(offer, moment, source_id=order.source_id))


def add_outcome(state: State, outcome: NewOutcome) -> State:
    check_room(state, outcome.time)
    with errors_about("share"):
        share = None if outcome.share is None else number_or_text(outcome.share, "the share")
    return apply_records(state, [Addition(outcome.time or now(), one_line(outcome.name, "the name", "name"), share)])


def check_order(order: Order, offer: Offer) -> None:
    """Refuse an offer that breaks the order's own limit, or that its trader cannot afford."""
    if order.max_cost is not None or order.min_proceeds is not None or order.min_lots:
        with errors_about("limit"):
            _check_limits(order, offer)
    check_funds(offer.pricer.start.trader(order.trader), offer)


def held_as(state: State, trader: str, security: Security) -> Security:
    """Find the holding that a security names. One of Other takes in every name added since it was bought."""
    account = state.account(trader)
    if account.held(security) or not isinstance(state.space, GrowingSpace):
        return security
    alike = [held.security for held in account.open_positions() if held.security.text == security.text]
    return state.security(state.space.spelling(min(alike, key=lambda own: own.order))) if alike else security


def check_room(state: State, moment: str | None) -> None:
    state.require_trading(moment)
    if len(state.history.journal) >= MAX_ENTRIES:
        raise MarketError(f"a market can hold at most {MAX_ENTRIES:,} trades")


def _check_limits(order: Order, offer: Offer) -> None:
    """A limit is rounded to a millionth on its strict side, which leaves the same costs inside it."""
    if order.max_cost is not None and offer.total > (most := math.floor(exact_cash(order.max_cost, "the most to pay"))):
        raise LimitError(
            f"this costs {cents_text(offer.total, up=True)}, above the limit of {group_digits(money_text(most))}"
        )
    if order.min_proceeds is not None:
        least = math.ceil(exact_cash(order.min_proceeds, "the least to receive"))
        if -offer.total < least:
            raise LimitError(
                f"this brings {cents_text(-offer.total)}, below the limit of {group_digits(money_text(least))}"
            )
    if abs(offer.lots) < order.min_lots:
        bought, wanted = (
            group_digits(offer.pricer.state.terms.shares_text(lots)) for lots in (offer.lots, order.min_lots)
        )
        raise LimitError(f"this buys {bought} shares, below the limit of {wanted}")
