"""The one way in. Ticket, command, import and simulated trader all get their trades from `fill`."""

import unicodedata
from typing import NamedTuple

from core.kinds.name_list import one_line
from core.ledger.accounts import Account
from core.ledger.entries import Addition, Trade, now
from core.ledger.orders import NewOutcome, Order, WholePosition
from core.ledger.quotes import Offer, Pricer
from core.ledger.state import State
from core.makers.book import TOO_MANY_LOTS, Security
from core.makers.curve import is_within_limit, largest
from core.support.errors import MarketError, blamed_on
from core.support.units import millionths, money_text

MOST_EVENTS = 5_000_000


class FundsError(MarketError):
    """The trader cannot afford the order."""


class Fill(NamedTuple):
    offer: Offer
    state: State
    """The market with the trade in it. Nothing has happened until `Market` has written and adopted this."""


def fill(state: State, order: Order) -> Fill:
    """Check and price an order, and give the state that follows from it."""
    _check_room(state)
    trader = trader_name(order.trader)
    account, security = state.account(trader), state.security(order.security)
    if isinstance(order.size, WholePosition) and not account.held(security):
        security = bought_as(state, account, security)
    offer = Pricer(state, security).offer(order.size, account.held(security))
    check_order(order, offer)
    pricer = offer.pricer
    trade = Trade(order.time or now(), trader, security, offer.lots, offer.cost, offer.fee, pricer.sampling)
    after = pricer.state.with_trades([trade], pricer.curve.sharp_root_after(offer.bundles))
    if not is_within_limit(after.book):  # This asks the new book's oracle too, while the trade can still be refused.
        raise MarketError(TOO_MANY_LOTS)
    return Fill(offer, after)


def add_outcome(state: State, outcome: NewOutcome) -> State:
    _check_room(state)
    name, share = one_line(outcome.name, "the name", "name"), None if outcome.share is None else str(outcome.share)
    return state.with_additions([(len(state.trades), Addition(outcome.time or now(), name, share))])


def check_order(order: Order, offer: Offer) -> None:
    """Refuse an offer that breaks the order's own limit, or that its trader cannot afford."""
    trader = trader_name(order.trader)
    _check_limits(order, offer)
    _check_funds(offer.pricer.state.account(trader), trader, offer)


def trader_name(text: str) -> str:
    """Names that look the same are the same: one form for accents, and one kind of space."""
    name = unicodedata.normalize("NFC", " ".join(one_line(text, "the trader's name", "trader").split()))
    if not name:
        raise MarketError("the trader needs a name", field="trader")
    return name


def _check_room(state: State) -> None:
    state.require_open()
    if len(state.journal) >= MOST_EVENTS:
        raise MarketError(f"a market can hold at most {MOST_EVENTS:,} trades")


def bought_as(state: State, account: Account, security: Security) -> Security:
    """A holding of Other takes in every name added since, and selling all of "Other" must still find it."""
    alike = [held.security for held in account.open_positions() if held.security.text == security.text]
    return state.security(state.space.spelling(min(alike, key=lambda own: own.order))) if alike else security


def _check_funds(account: Account, trader: str, offer: Offer) -> None:
    """Refuse a trade that would overdraw the trader, now or in any outcome."""
    if _is_affordable(account, offer):
        return
    terms, side = offer.pricer.state.terms, "buy" if offer.bundles > 0 else "sell"
    cash = money_text(account.cash)
    cause = (
        f"this costs {money_text(offer.total)} and {trader!r} has {cash}"
        if offer.total > account.cash
        else f"the cash of {trader!r} ({cash}) would not cover their worst outcome"
    )
    most = terms.shares_text(abs(_most_affordable(account, offer)) * offer.security.bundle)
    raise FundsError(f"{cause}; the most they can {side} is {most}", field="quantity")


def _is_affordable(account: Account, offer: Offer) -> bool:
    state = offer.pricer.state
    if state.terms.cash is None:
        return True
    cash = account.cash - offer.total
    if cash < 0:
        return False
    exposure, lot = account.exposure(state.space), state.terms.lot
    # Usually the trade is covered even if its worst outcome is also the worst for everything else that is held.
    if account.cash + offer.profit_range[0] + exposure.floor * lot >= 0:
        return True
    return cash + exposure.add([(offer.security, offer.lots)]).bottom * lot >= 0


def _most_affordable(account: Account, refused: Offer) -> int:
    """The largest part of a refused trade that passes. Cost is convex, so every smaller part passes too."""
    side = 1 if refused.bundles > 0 else -1
    offer_for = refused.pricer.offer_for
    return side * largest(lambda count: _is_affordable(account, offer_for(side * count)), below=abs(refused.bundles))


def _check_limits(order: Order, offer: Offer) -> None:
    if order.max_cost is not None:
        with blamed_on("limit"):
            most = millionths(order.max_cost, "the most to pay")
            if offer.total > most:
                raise MarketError(f"this costs {money_text(offer.total)}, above the limit of {money_text(most)}")
    if order.min_proceeds is not None:
        with blamed_on("limit"):
            least = millionths(order.min_proceeds, "the least to receive")
            if -offer.total < least:
                raise MarketError(f"this brings {money_text(-offer.total)}, below the limit of {money_text(least)}")
