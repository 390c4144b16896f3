"""Puts a priced trade on the books, with all that it does to the resting orders."""

from dataclasses import replace

from core.ledger.entries.placement import Cancellation
from core.ledger.entries.trade import Link, Trade
from core.ledger.entry import Entry
from core.ledger.orders.resting import RestingOrder
from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.makers.book import TOO_MANY_LOTS
from core.makers.curve import is_within_limit
from core.makers.rounding import fee_rounded_up
from core.support.errors import MarketError
from core.support.times import now
from core.support.units import Lots, Micros


def booked(offer: Offer, moment: str, *, source_id: str | None = None, link: Link | None = None) -> State:
    """Return the state with the trade, a fill for each order that it met or woke, and the end of any that lapsed."""
    pricer, price = offer.pricer, offer.price_after.value
    assert pricer.trader is not None
    if offer.matches:
        matched_lots = offer.lots - offer.curve_bundles * offer.security.bundle
        link = (link or Link())._replace(matched_lots=matched_lots, matched_cost=sum(own.cost for own in offer.matches))
    amounts = offer.lots, offer.cost, offer.fee, price
    own = Trade(moment, pricer.trader, offer.security, *amounts, pricer.sampling, source_id, offer.replaced, link)
    trades = [own, *_fills(offer, moment, price)]
    after = Trade.apply(pricer.start, trades, offer.root_after)
    if not is_within_limit(after.book):  # This asks the new book's oracle too, while the trade can still be refused.
        raise MarketError(TOO_MANY_LOTS)
    entries: list[Entry] = [*trades]
    if lapsed := (*pricer.expired, *pricer.uncovered, *_too_wide(offer, after)):
        entries.append(lapse := Cancellation(now(), lapsed, is_lapse=True))
        after = Cancellation.apply(after, [lapse])
    history = pricer.start.history.with_entries(entries)
    return replace(after, history=history, price_bounds=offer.price_bounds_after)


def _fills(offer: Offer, moment: str, price: float) -> list[Trade]:
    """A match is with the trader alone, while the fill of a woken order goes into the maker's book."""
    state, fills = offer.pricer.start, []
    for match in offer.matches:
        order, cost = match.order, match.order_cost
        lots = order.side * match.bundles * order.security.bundle
        own_price = price if order.security.key == offer.security.key else 1 - price
        fills.append(_fill(state, moment, order, lots, cost, own_price, Link(order.id, True, lots, cost)))
    if (ending := offer.ending) is not None:
        for fill in ending.fills:
            link = Link(fill.order.id, was_resting=True)
            fills.append(_fill(state, moment, fill.order, fill.lots, fill.cost, ending.price_for(fill.order), link))
    return fills


def _fill(state: State, moment: str, order: RestingOrder, lots: Lots, cost: Micros, price: float, link: Link) -> Trade:
    security, fee = state.as_spelled_now(order.security), fee_rounded_up(cost, state.terms.fee)
    return Trade(moment, order.trader, security, lots, cost, fee, price, link=link)


def _too_wide(offer: Offer, after: State) -> list[int]:
    """The orders that woke, but could be filled only by ending exact pricing."""
    stacks = offer.ending.too_wide if offer.ending else ()
    keys = [stack.security.key for stack in stacks]
    return sorted(rung.order.id for key in keys for side in (1, -1) for rung in after.orders.rungs(key, side))
