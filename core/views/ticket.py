"""The order ticket: its fields, a preview of what they would do, and the guard on the order that is sent."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from typing import Any, cast

from core import MarketError
from core.kinds import lots_inside
from core.ledger import (
    LimitOrder,
    Offer,
    Order,
    Pricer,
    RestingOrder,
    Shares,
    Side,
    State,
    check_order,
    forecast_order,
    held_as,
    offer_on,
    offer_with,
    preview_limit_order,
    size_from,
    withdrawal_order,
)
from core.makers import Basket, Price, Security
from core.support import CENT, DEFAULT_TRADER, Lots, Micros, errors_about, lazy, millionths, money_text, proportion
from core.views.formatting import is_probability
from core.views.plain.typed import as_belief, as_chance
from core.views.questions.closing import closing_time

TOLERANCE = Fraction(2, 100)
"""How much worse than its preview an order may be filled, since another program can trade in between."""


class Mode(Enum):
    """The ways to give an order's size."""

    SHARES = "Shares"
    SPEND = "Spend"
    TO_PRICE = "To price"
    LIMIT = "Limit"


@dataclass(frozen=True)
class TicketFields:
    """The ticket's fields, as typed."""

    security: str = ""
    selling: bool = False
    mode: Mode = Mode.SHARES
    amount: str = ""
    limit: str = ""
    trader: str = DEFAULT_TRADER
    is_forecast: bool = False
    """If this is set, the belief and the stake make the order, and the fields above are ignored."""
    belief: str = ""
    is_untouched: bool = False
    """The belief only sums up the market's own view. It is no order until the trader has changed it."""
    stake: str = ""
    at: str = ""
    expires: str = ""
    is_sized_by_cash: bool = False
    """If this is set, the amount of a limit order to buy is the most that it may cost, and not its shares."""

    @property
    def is_limit_order(self) -> bool:
        return self.mode is Mode.LIMIT and not self.is_forecast

    @property
    def is_markets_view(self) -> bool:
        return self.is_forecast and self.is_untouched

    @property
    def is_amount_cash(self) -> bool:
        return self.mode is Mode.SPEND or (self.mode is Mode.LIMIT and self.is_sized_by_cash and not self.selling)

    @property
    def is_closing(self) -> bool:
        """Whether a ticket that buys by cash has been turned to a number of shares, as closing a position does."""
        return self.is_sized_by_cash and not self.is_amount_cash and not self.is_forecast

    def limit_order(self, state: State) -> LimitOrder:
        at = self._price(state, self.at)
        amount = self._shares_covered(state, at) if self.is_amount_cash else self.amount.strip()
        size = size_from(amount, None, None, Side.SELL if self.selling else Side.BUY)
        if not isinstance(size, Shares):
            raise MarketError("give a limit order's size as a number of shares", field="quantity")
        with errors_about("expires"):
            expires = closing_time(self.expires) or None
        return LimitOrder(self.security, size.amount, at, self.trader, expires)

    def forecast(self, state: State) -> Order:
        return forecast_order(state, as_belief(self.belief), self.stake.strip(), self.trader)

    def order(self, state: State) -> Order:
        amount = self._price(state, self.amount) if self.mode is Mode.TO_PRICE else self.amount.strip()
        limit = self.limit.strip() or None
        shares, spend, to_price = (
            amount if self.mode is mode else None for mode in (Mode.SHARES, Mode.SPEND, Mode.TO_PRICE)
        )
        size = size_from(shares, spend, to_price, Side.SELL if self.selling else Side.BUY)
        if self.selling:
            return Order(self.security, size, self.trader, min_proceeds=limit)
        return Order(self.security, size, self.trader, max_cost=limit)

    def _price(self, state: State, typed: str) -> str:
        """A spread's price is cash, and any other is shown as a percentage."""
        return as_chance(typed) if is_probability(state.security(self.security)) else typed.strip()

    def _shares_covered(self, state: State, at: str) -> str:
        """Count the shares that the amount pays for at a price, with the fee."""
        terms, bundle = state.terms, state.security(self.security).bundle
        with errors_about("limit"):
            if (price := proportion(at, "the price")) <= 0:
                raise MarketError("the price must be above 0")
        with errors_about("quantity"):
            cash = millionths(self.amount.strip(), "the cash to spend")
            if (bundles := math.floor(cash / (price * (1 + terms.fee) * terms.lot * bundle))) < 1:
                raise MarketError(f"{money_text(cash)} buys nothing at that price")
        return terms.shares_text(bundles * bundle)


@dataclass(frozen=True)
class Preview:
    """What a ticket would do, as far as that could be worked out. A security may have a price although its quantity is
    refused.
    """

    state: State
    typed: TicketFields
    security: Security | None = None
    price: Price | None = None
    offer: Offer | None = None
    price_after: Price | None = None
    cost_error: int = 0
    error: MarketError | None = None
    resting: RestingOrder | None = None
    """The ticket's limit order, as it is before `offer` fills any of it."""
    may_retry: bool = False
    """Whether the error came from an attempt to trade, such as a busy file, rather than from the order itself."""
    withdrawal: Offer | None = None
    """The sale of the forecast that the trader holds, while the ticket is on Forecast."""
    in_forecast: tuple[Lots, Lots] | None = None
    """The fewest and the most lots that the trader's forecast pays where the security does."""

    @lazy
    def trader(self) -> str:
        return known_trader(self.state, self.typed.trader) or ""

    @property
    def held_forecast(self) -> Security | None:
        return self.state.account(self.trader).forecast

    @property
    def held(self) -> int:
        return self.state.account(self.trader).held(self.security) if self.security else 0

    @property
    def is_held(self) -> bool:
        """Whether the ticket's forecast is the very one that the trader already holds."""
        return self.typed.is_forecast and self.held > 0

    @property
    def can_submit(self) -> bool:
        return bool(self.offer or self.resting) and (self.error is None or self.may_retry) and not self.is_held

    @lazy
    def position(self) -> tuple[Security, int] | None:
        """The lots held of the security or, failing that, of what it meant before names were added."""
        if (security := self.security) is None:
            return None
        security = held_as(self.state, self.trader, security)
        return (security, held) if (held := self.state.account(self.trader).held(security)) else None

    def guarded_order(self) -> Order:
        """Return the order to send. With no limit of its own, it may do only `TOLERANCE` worse than this preview."""
        order, offer = self.typed.order(self.state), self.offer
        if offer is None or self.typed.limit.strip():
            return order
        if self.typed.mode is Mode.SPEND:
            return order._replace(min_lots=math.ceil(offer.lots * (1 - TOLERANCE)))
        worst = worst_total(self.state, offer)
        if self.typed.selling:
            return order._replace(min_proceeds=money_text(-worst))
        return order._replace(max_cost=money_text(worst))

    def order_to_submit(self) -> Order | Callable[[State], Order]:
        """Return what to submit, unless the ticket holds a limit order.

        A forecast is worked out again as it is filled, so its stake holds however the market has moved.
        """
        return self.typed.forecast if self.typed.is_forecast else self.guarded_order()

    def guarded_withdrawal(self, present: State) -> Order:
        """Return the order that sells the trader's forecast, for little less than `withdrawal` would bring."""
        assert self.withdrawal is not None
        least = money_text(-worst_total(self.state, self.withdrawal))
        return withdrawal_order(present, self.trader)._replace(min_proceeds=least)


def starting_fields(state: State) -> TicketFields:
    """Return the ticket of a market that has just been opened, with a usual quantity and stake."""
    terms = state.terms
    return TicketFields(
        amount=terms.shares_text(usual_lots(state)), stake=money_text((terms.cash or state.liquidity) // 2)
    )


def edit_fields(before: TicketFields, preview: Preview, **changes: Any) -> TicketFields:
    """Return the fields after an edit. A new way of sizing the order starts from the order in the last `preview`."""
    typed = replace(before, **changes)
    if "belief" in changes and "is_untouched" not in changes:
        typed = replace(typed, is_untouched=False)
    if "security" in changes:
        typed = replace(typed, is_forecast=False)
    if typed.selling and typed.mode is Mode.SPEND:
        typed = replace(typed, mode=Mode.SHARES)
    if typed.mode is not before.mode and "amount" not in changes:
        typed = replace(typed, amount=_equivalent_amount(before, preview, typed.mode))
    if typed.mode is Mode.LIMIT and before.mode is not Mode.LIMIT and preview.price is not None:
        typed = replace(typed, at=typed.at or f"{preview.price.value:.2g}")
    if typed.selling != before.selling:
        typed = replace(typed, limit="")
    return typed


def usual_lots(state: State) -> int:
    """Return a round quantity that moves a price visibly: about a twentieth of C0, or of the starting cash."""
    terms = state.terms
    return int(10 ** max(0, math.floor(math.log10(min(state.liquidity, terms.cash or math.inf) / terms.lot / 20))))


def make_preview(state: State, typed: TicketFields, is_past: bool = False) -> Preview:
    """Work out what the ticket would do. A refusal is not raised, but kept as the preview's `error`."""
    preview = Preview(state, typed)
    try:
        if typed.is_forecast and preview.held_forecast is not None and not is_past:
            with suppress(MarketError):  # Whatever stops it stops the forecast too, which says why.
                state.require_trading()
                preview = replace(preview, withdrawal=offer_on(state, withdrawal_order(state, preview.trader)))
        if typed.is_markets_view:
            state.require_trading()
            return preview
        forecast = typed.forecast(state) if typed.is_forecast else None
        security = state.security(typed.security) if forecast is None else cast(Security, forecast.security)
        pricer = Pricer(state, security, preview.trader or None)
        preview = replace(preview, security=pricer.security, price=pricer.price)
        if (held := preview.held_forecast) is not None:
            preview = replace(preview, in_forecast=lots_inside(state.space, held, security))
        state.require_trading()
        if typed.is_limit_order:
            order, (placement, offer, after) = None, preview_limit_order(state, typed.limit_order(state))
            preview = replace(preview, resting=after.orders.placed[placement.id])
        else:
            order = forecast or typed.order(state)
            offer = offer_with(pricer, order)
        if offer is not None:
            preview = replace(
                preview,
                offer=offer,
                cost_error=offer.cost_error,
                price=offer.pricer.price,
                price_after=offer.price_after,
            )
        if is_past:
            raise MarketError("the past is read-only; go back to the present to trade")
        if order is not None and offer is not None:
            check_order(order, offer)
    except MarketError as error:
        return replace(preview, error=error.without_frames())
    return preview


def known_trader(state: State, trader: str) -> str | None:
    """Return a trader's name as the market spells it, or None if it is not a valid name."""
    try:
        return state.trader(trader)
    except MarketError:
        return None


def typed_security(state: State, security: Security) -> str:
    """Write a security for the ticket's field. A forecast or a basket is spelt out: its label does not read back."""
    is_spelt = security.legs or isinstance(security, Basket)
    return state.space.spelling(security) if is_spelt else state.space.label(security)


def worst_total(state: State, offer: Offer) -> Micros:
    """Return the most that a previewed order may come to. For a sale it is negative."""
    cent = min(CENT, max(state.liquidity // 1000, 1))  # Less in a market where a cent is a lot.
    return math.ceil((offer.total + abs(offer.total) * TOLERANCE) / cent) * cent


def _equivalent_amount(typed: TicketFields, preview: Preview, mode: Mode) -> str:
    offer, after = preview.offer, preview.price_after
    if offer is None or after is None or typed.mode is Mode.LIMIT:
        return typed.amount if {mode, typed.mode} == {Mode.SHARES, Mode.LIMIT} else ""
    if mode is Mode.TO_PRICE:
        return f"{after.value:.4g}"
    return money_text(abs(offer.total)) if mode is Mode.SPEND else preview.state.terms.shares_text(abs(offer.lots))
