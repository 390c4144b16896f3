"""The ticket in plain words: what an order pays, what it can lose, and what the trader holds."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from core import FundsError, MarketError
from core.ledger import Offer, RestingOrder, State
from core.makers import Security
from core.support import CENT, Lots, Micros, money_text
from core.views import ticket_text
from core.views.beliefs import listed_percentages
from core.views.formatting import exact_amount, is_probability, limit_price, money, whole_chance
from core.views.kinds.registry import view_of
from core.views.plain.words import plain_sentence, plainly
from core.views.plain.yes_no import answers_of
from core.views.ticket import Mode, Preview, TicketFields, starting_fields

BELIEF_TIP = "Drag on the chart or move the sliders. You can also type a list, such as A: 20%; B: 50%"
BUY_TIP = "Buy now, at the market's price."
CHANCE_HINT = "Type your own chance. The further it is from the market's, the more you bet."
FORECAST_TIP = "Say what you believe, and the trade that suits it is worked out for you."
LIMIT_TIP = "Leave an order that waits for a better price."


class Holding(NamedTuple):
    """Shares that the ticket offers to close, with their description."""

    security: Security
    lots: Lots
    text: str


def usual_spends(state: State) -> tuple[Micros, Micros, Micros]:
    """Return a small, a usual and a large amount to spend, such as 10, 50 and 100."""
    terms = state.terms
    large = max(min(terms.cash or state.liquidity, 10 * state.liquidity) / 10, 10 * terms.lot)
    small = int(10 ** math.floor(math.log10(large / 10) + 0.3))
    return small, 5 * small, 10 * small


def buying_fields(state: State, security: str = "") -> TicketFields:
    """Return the plain ticket at rest: a usual amount, to spend on a security."""
    spend = money_text(usual_spends(state)[1])
    return replace(starting_fields(state), security=security, mode=Mode.SPEND, amount=spend, is_sized_by_cash=True)


def usual_stake(state: State, trader: str) -> str:
    """Return half of a trader's cash, counting what they paid for any forecast that a new one would replace."""
    if state.terms.cash is None:
        return starting_fields(state).stake
    account = state.account(trader)
    staked = sum(held.basis for held in account.open_positions() if held.security.legs)
    return money_text(max(min(account.cash, (account.cash + staked) // 2) // CENT, 1) * CENT)


def starting_limit(state: State, typed: TicketFields) -> str:
    """Suggest a limit that would wait: the nearest whole percentage on the trader's side of the price."""
    with suppress(MarketError):
        if is_probability(security := state.security(typed.security)):
            percent = 100 * state.curve(security).price.value
            return f"{min(max(math.floor(percent) + 1 if typed.selling else math.ceil(percent) - 1, 1), 99)}%"
    return ""


def believed_chance(state: State, typed: TicketFields) -> str:
    """Give the percentage that the ticket's belief gives to Yes, or nothing if it has not been changed."""
    answers, listed = answers_of(state), [] if typed.is_untouched else listed_percentages(typed.belief)
    with suppress(MarketError):
        for text, percent in listed:
            if answers and (name := answers.name_of(state.security(text))):
                return f"{percent if name == 'Yes' else 100 - percent:.10g}"
    return ""


def closed_text(preview: Preview) -> str:
    """Say why there is nothing to trade, and how the trader came out."""
    state = preview.state
    if (settlement := state.settlement) is None:
        return "Trading has closed. Settle the question to pay everyone."
    if not settlement.shares:
        return "This question was voided, and everyone has their starting cash back."
    paid = settlement.payouts.get(preview.trader, 0)
    own = f" You were paid {money(paid)}." if paid > 0 else f" You paid {money(-paid, up=True)}." if paid else ""
    return f"This question is settled.{own}"


def refusal(preview: Preview) -> str:
    """Say why the ticket cannot be sent. A shortage of cash is told in cash, if that is what was typed."""
    if (error := preview.error) is None:
        return ""
    if isinstance(error, FundsError) and preview.typed.mode is Mode.SPEND and not preview.typed.is_forecast:
        return plain_sentence(str(error).rpartition(";")[0] or error)
    return plain_sentence(error)


def plain_label(state: State, security: Security) -> str:
    if (answers := answers_of(state)) and (name := answers.name_of(security)):
        return name
    return "a forecast" if security.legs else view_of(state.space).plain_label(state, security)


def button_text(preview: Preview) -> str:
    """Restate the order, for the button that sends it."""
    offer, security = preview.offer, preview.security
    if preview.resting is not None and answers_of(preview.state):
        return _order_text(preview.state, preview.resting)
    if preview.typed.is_forecast or preview.resting or security is None or security.legs:
        return ticket_text.button_text(preview)
    name = f" {plain_label(preview.state, security)}" if answers_of(preview.state) else ""
    words = f"{'Sell' if preview.typed.selling else 'Buy'}{name}"
    return f"{words} for {ticket_text.cash_text(offer)}" if offer else words


def payout_text(preview: Preview) -> str:
    """Say what an order pays and where it moves the chance, as in "Pays 76.00 if Yes. Moves it to 66%."."""
    state, offer = preview.state, preview.offer
    if preview.resting is not None:
        return _pays(state, preview.resting.security, preview.resting.lots) or f"{_order_text(state, preview.resting)}."
    if offer is None:
        return ""
    first = _pays(state, offer.security, offer.lots) or f"Brings {money(-offer.total)}."
    return f"{first} {_moves(preview, offer)}".strip()


def risk_text(preview: Preview) -> str:
    """Give an order's worst and best result, with any fee."""
    state, offer, order = preview.state, preview.offer, preview.resting
    if order is not None:
        reserve = order.reserve(state.terms)
        is_closing = order.lots < 0 <= preview.held + order.lots
        return "" if is_closing else f"You can lose {money(max(reserve.cash, -reserve.worst), up=True)}."
    if offer is None:
        return ""
    fee = f" That includes a fee of {money(offer.fee, up=True)}." if offer.fee else ""
    left = preview.held + offer.lots
    if offer.lots < 0 <= left:
        return f"You keep {exact_amount(left * state.terms.lot) if left else 'none'}.{fee}"
    worst, best = offer.profit_range
    short = "That is more than you hold, so it is a bet against. " if offer.lots < 0 else ""
    return f"{short}You can win {money(max(best, 0))}, or lose {money(max(-worst, 0), up=True)}.{fee}"


def trade_notice(state: State, offer: Offer) -> str:
    """Confirm a trade that has been made."""
    if offer.security.legs or offer.pricer.sampling is not None:
        return plainly(ticket_text.trade_notice(state, offer))
    shares = shares_of(state, offer.security, abs(offer.lots))
    return f"{'Bought' if offer.lots > 0 else 'Sold'} {shares} for {ticket_text.cash_text(offer)}."


def caution(preview: Preview) -> str:
    if preview.resting is not None and preview.offer is None:
        return "It waits until the price gets there."
    return plainly(ticket_text.caution(preview))


def holdings(preview: Preview) -> list[Holding]:
    """List what the trader holds of either answer to a yes-or-no question, or else of the ticket's security."""
    state, account = preview.state, preview.state.account(preview.trader)
    answers = answers_of(state)
    positions = [(answer, account.held(answer)) for answer in answers] if answers else filter(None, [preview.position])
    listed = [
        Holding(security, lots, f"You {'hold' if lots > 0 else 'owe'} {shares_of(state, security, abs(lots))}")
        for security, lots in positions
        if lots and not security.legs
    ]
    if (forecast := preview.held_forecast) is not None:
        listed.append(Holding(forecast, 1, f"You hold {shares_of(state, forecast, 1)}"))
    return listed


def shares_of(state: State, security: Security, lots: Lots) -> str:
    """Describe some shares, as in "76 Yes" or "76 shares of Ann". A forecast of only one thing says what that is."""
    if len(security.legs) == 1:
        return f"a forecast of {shares_of(state, *security.legs[0])}"
    if security.legs:
        return "a forecast"
    shares, label = exact_amount(lots * state.terms.lot), plain_label(state, security)
    if answers_of(state):
        return f"{shares} {label}"
    return f"{shares} {'share' if shares == '1' else 'shares'} of {label}"  # "188 on Ann" would be read as money.


def _pays(state: State, security: Security, lots: Lots) -> str:
    if lots < 0:
        return ""
    if len(security.legs) == 1:
        security, lots = security.legs[0]
    most = money(state.payoff_range(security)[1] * lots // security.bundle * state.terms.lot)
    if security.legs or not is_probability(security):
        return f"Pays up to {most}."
    condition = plain_label if answers_of(state) else view_of(state.space).condition
    return f"Pays {most} if {condition(state, security)}."


def _order_text(state: State, order: RestingOrder) -> str:
    shares, price = shares_of(state, order.security, abs(order.lots)), limit_price(order.limit, order.security)
    return f"Buy {shares} at {price} or less" if order.side > 0 else f"Sell {shares} at {price} or more"


def _moves(preview: Preview, offer: Offer) -> str:
    """A yes-or-no question has one chance, which is that of Yes, whichever answer is traded."""
    if (answers := answers_of(preview.state)) and offer.security.key != answers.yes.key:
        book = offer.book_before.add([(offer.security, offer.curve_bundles * offer.security.bundle)])
        return f"Moves Yes to {whole_chance(preview.state.with_book(book).curve(answers.yes).price)}."
    if offer.security.legs or not is_probability(offer.security) or not preview.price or not preview.price_after:
        return ""
    before, after = whole_chance(preview.price), whole_chance(preview.price_after)
    if before == after:
        return f"It stays at about {after}."
    return f"Moves it to {after}." if answers else f"Moves it from {before} to {after}."
