"""The one way in. Ticket, command, import and simulated trader all get their trades from `fill`."""

import math
import unicodedata
from dataclasses import replace
from typing import NamedTuple

from core.kinds.space import GrowingSpace
from core.ledger.accounts import Account
from core.ledger.entries.addition import Addition
from core.ledger.entries.trade import Trade
from core.ledger.entry import now
from core.ledger.orders import NewOutcome, Order, Side, WholePosition
from core.ledger.quotes import Offer, Pricer
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.makers.book import TOO_MANY_LOTS, Security
from core.makers.curve import is_within_limit
from core.support.arguments import number_or_text
from core.support.bisection import largest_passing
from core.support.errors import FundsError, LimitError, MarketError, errors_about
from core.support.text import DEFAULT_TRADER, one_line
from core.support.units import cents_text, exact_cash, group_digits, money_text

MAX_ENTRIES = 5_000_000


class Fill(NamedTuple):
    offer: Offer
    state: State
    """The market with the trade in it. Nothing has happened until `Market` has written and adopted this."""


def offer_on(state: State, order: Order) -> Offer:
    """Price an order, without asking whether it may be made."""
    trader = trader_name(order.trader)
    security = state.security(order.security) if isinstance(order.security, str) else order.security
    if isinstance(order.size, WholePosition):
        security = held_as(state, trader, security)
    offer = Pricer(state, security, trader).offer(order.size)
    return offer if order.recorded_cost is None else offer.pricer.offer_for(offer.bundles, order.recorded_cost)


def fill(state: State, order: Order) -> Fill:
    """Check and price an order, and give the state that follows from it."""
    _check_room(state)
    offer = offer_on(state, order)
    check_order(order, offer)
    pricer = offer.pricer
    assert pricer.trader is not None
    amounts = offer.lots, offer.cost, offer.fee, offer.price_after.value
    trade = Trade(
        order.time or now(), pricer.trader, offer.security, *amounts, pricer.sampling, order.source_id, offer.replaced
    )
    after = Trade.apply(
        state if offer.replaced else pricer.state, [trade], pricer.curve.precise_root_after(offer.bundles)
    )
    if not is_within_limit(after.book):  # This asks the new book's oracle too, while the trade can still be refused.
        raise MarketError(TOO_MANY_LOTS)
    return Fill(offer, replace(after, history=state.history.with_entry(trade)))


def add_outcome(state: State, outcome: NewOutcome) -> State:
    _check_room(state)
    with errors_about("share"):
        share = None if outcome.share is None else number_or_text(outcome.share, "the share")
    return apply_records(state, [Addition(outcome.time or now(), one_line(outcome.name, "the name", "name"), share)])


def check_order(order: Order, offer: Offer) -> None:
    """Refuse an offer that breaks the order's own limit, or that its trader cannot afford."""
    trader = trader_name(order.trader)
    if order.max_cost is not None or order.min_proceeds is not None or order.min_lots:
        with errors_about("limit"):
            _check_limits(order, offer)
    _check_funds(offer.pricer.state.account(trader), trader, offer)


def trader_name(text: str) -> str:
    """Names that look the same are the same: one form for accents, and one kind of space."""
    if text is DEFAULT_TRADER:
        return text
    name = unicodedata.normalize("NFC", " ".join(one_line(text, "the trader's name", "trader").split()))
    if not name:
        raise MarketError("the trader needs a name", field="trader")
    return name


def held_as(state: State, trader: str, security: Security) -> Security:
    """A holding of Other takes in every name added since, and selling all of "Other" must still find it."""
    account = state.account(trader)
    if account.held(security) or not isinstance(state.space, GrowingSpace):
        return security
    alike = [held.security for held in account.open_positions() if held.security.text == security.text]
    return state.security(state.space.spelling(min(alike, key=lambda own: own.order))) if alike else security


def _check_room(state: State) -> None:
    state.require_open()
    if len(state.history.journal) >= MAX_ENTRIES:
        raise MarketError(f"a market can hold at most {MAX_ENTRIES:,} trades")


def _check_funds(account: Account, trader: str, offer: Offer) -> None:
    """Refuse a trade that would overdraw the trader, now or in any outcome."""
    if _is_affordable(account, offer):
        return
    is_you, pricer, cash = trader == DEFAULT_TRADER, offer.pricer, cents_text(account.cash)
    they, has, their = ("you", "you have", "your") if is_you else ("they", f"{trader} has", "their")
    cause = (
        f"this costs {cents_text(offer.total, up=True)} but {has} only {cash}"
        if offer.total > account.cash
        else f"{has} {cash}, which would not cover {their} worst outcome"
    )
    if offer.security.legs:
        raise FundsError(cause, field="stake")
    side, whole = Side.BUY if offer.bundles > 0 else Side.SELL, -pricer.held // offer.security.bundle

    def passes(count: int) -> bool:
        return _is_affordable(account, pricer.offer_for(side * count))

    # Cost is convex, so every part smaller than one that passes does too. Only a capped fee is an exception.
    most, shares = largest_passing(passes, below=abs(offer.bundles)), pricer.state.terms.shares_text
    remedy = f"the most {they} can {side.name.lower()} is {shares(most * offer.security.bundle)}"
    if side * whole > most and passes(abs(whole)):
        remedy += f", or exactly {shares(abs(pricer.held))} to close the position"
    raise FundsError(f"{cause}; {remedy}", field="quantity")


def _is_affordable(account: Account, offer: Offer) -> bool:
    state = offer.pricer.state
    if state.terms.cash is None:
        return True
    cash = account.cash - offer.total
    if cash < 0:
        return False
    exposure, lot = account.exposure(state.space), state.terms.lot
    if offer.replaced is not None:
        return cash + exposure.add([(offer.replaced.security, -1), (offer.security, 1)]).bottom * lot >= 0
    # Usually the trade is covered even if its worst outcome is also the worst for everything else that is held.
    if account.cash + offer.profit_range[0] + exposure.floor * lot >= 0:
        return True
    return cash + exposure.add([(offer.security, offer.lots)]).bottom * lot >= 0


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
