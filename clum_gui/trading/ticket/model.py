"""The order being written, and what it would do."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from typing import cast

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from core import LimitError, MarketError
from core.kinds import lots_inside
from core.ledger import (
    LimitOrder,
    Offer,
    Order,
    Placed,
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
from core.makers import Price, Security
from core.support import CENT, DEFAULT_TRADER, Lots, Micros, lazy, money_text
from core.views.formatting import exact_amount, money, shown_number

TOLERANCE = Fraction(2, 100)
"""How much worse than its preview an order may be filled, since another program can trade in between."""


class Mode(Enum):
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
    """Then the belief and the stake make the order, and the fields above wait."""
    belief: str = ""
    is_untouched: bool = False
    """The belief only sums up the market's own view. It is no order until the trader has changed it."""
    stake: str = ""
    at: str = ""
    expires: str = ""

    @property
    def is_limit_order(self) -> bool:
        return self.mode is Mode.LIMIT and not self.is_forecast

    @property
    def is_markets_view(self) -> bool:
        return self.is_forecast and self.is_untouched

    def limit_order(self) -> LimitOrder:
        size = size_from(self.amount.strip(), None, None, Side.SELL if self.selling else Side.BUY)
        if not isinstance(size, Shares):
            raise MarketError("give a limit order's size as a number of shares", field="quantity")
        return LimitOrder(self.security, size.amount, self.at.strip(), self.trader, self.expires.strip() or None)

    def forecast(self, state: State) -> Order:
        return forecast_order(state, self.belief, self.stake.strip(), self.trader)

    def order(self) -> Order:
        amount, limit = self.amount.strip(), self.limit.strip() or None
        shares, spend, to_price = (
            amount if self.mode is mode else None for mode in (Mode.SHARES, Mode.SPEND, Mode.TO_PRICE)
        )
        size = size_from(shares, spend, to_price, Side.SELL if self.selling else Side.BUY)
        if self.selling:
            return Order(self.security, size, self.trader, min_proceeds=limit)
        return Order(self.security, size, self.trader, max_cost=limit)


@dataclass(frozen=True)
class Preview:
    """As much as could be worked out: a security may have a price although its quantity is refused."""

    state: State
    typed: TicketFields
    security: Security | None = None
    price: Price | None = None
    offer: Offer | None = None
    price_after: Price | None = None
    cost_error: int = 0
    error: MarketError | None = None
    resting: RestingOrder | None = None
    """A limit order, as it is before `offer` fills any of it."""
    may_retry: bool = False
    """Whether the error came from an attempt to trade, such as a busy file, rather than from the order itself."""
    withdrawal: Offer | None = None
    """The sale of the forecast that the trader holds, while the ticket is on Forecast."""
    in_forecast: tuple[Lots, Lots] | None = None
    """The fewest and the most lots that the trader's forecast pays where the security does."""

    @lazy
    def trader(self) -> str:
        return _known_as(self.state, self.typed.trader) or ""

    @property
    def held_forecast(self) -> Security | None:
        return self.state.account(self.trader).forecast

    @property
    def held(self) -> int:
        return self.state.account(self.trader).held(self.security) if self.security else 0

    @property
    def is_held(self) -> bool:
        """Whether it is the very forecast that the trader holds."""
        return self.typed.is_forecast and self.held > 0

    @lazy
    def position(self) -> tuple[Security, int] | None:
        """What is held of the security or, failing that, of what it meant before names were added."""
        if (security := self.security) is None:
            return None
        security = held_as(self.state, self.trader, security)
        return (security, held) if (held := self.state.account(self.trader).held(security)) else None

    def guarded_order(self) -> Order:
        """The order as it is sent. With no limit of its own, it may do only a little worse than was previewed."""
        order, offer = self.typed.order(), self.offer
        if offer is None or self.typed.limit.strip():
            return order
        if self.typed.mode is Mode.SPEND:
            return order._replace(min_lots=math.ceil(offer.lots * (1 - TOLERANCE)))
        worst = _worst_total(self.state, offer)
        if self.typed.selling:
            return order._replace(min_proceeds=money_text(-worst))
        return order._replace(max_cost=money_text(worst))


class TicketModel(QObject):
    edited = Signal(object)
    previewed = Signal(object)
    trader_changed = Signal()

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.typed = TicketFields()
        self.trader = DEFAULT_TRADER
        self.preview = Preview(market.state, self.typed)
        self._refusal: MarketError | None = None
        self._awaits_preview = False
        self._job = Job(self)
        self._job.finished.connect(self._show)
        market.opened.connect(self._start_afresh)
        market.changed.connect(self._refresh)

    def edit(self, **changes: object) -> None:
        """Change fields of `TicketFields`. Each way of sizing an order starts from the order as it stands."""
        typed = replace(self.typed, **changes)  # type: ignore[arg-type]
        if self.market.is_playing:  # Or the player could spend a rival's cash.
            typed = replace(typed, trader=DEFAULT_TRADER)
        if "belief" in changes and "is_untouched" not in changes:
            typed = replace(typed, is_untouched=False)
        if "security" in changes:
            typed = replace(typed, is_forecast=False)
        if typed.selling and typed.mode is Mode.SPEND:
            typed = replace(typed, mode=Mode.SHARES)
        if typed.mode is not self.typed.mode and "amount" not in changes:
            typed = replace(typed, amount=self._equivalent_amount(typed.mode))
        if typed.mode is Mode.LIMIT and self.typed.mode is not Mode.LIMIT and self.preview.price is not None:
            typed = replace(typed, at=typed.at or f"{self.preview.price.value:.2g}")
        if typed.selling != self.typed.selling:
            typed = replace(typed, limit="")
        self.fill(typed)

    def fill(self, typed: TicketFields) -> None:
        """Every field, just as given."""
        if typed == self.typed:
            return
        if typed.security != self.typed.security:  # Pricing the last one may be taking seconds.
            self._job.cancel()
        self.typed, self._refusal, self._awaits_preview = typed, None, False
        self.edited.emit(typed)
        self._refresh()

    def choose(self, security: Security) -> None:
        self.edit(security=_typed(self.market.state, security))

    def close_position(self, security: Security, lots: Lots) -> None:
        """Fill the ticket with the trade that leaves none of a position."""
        state = self.market.state
        amount = state.terms.shares_text(abs(lots))
        self.edit(security=_typed(state, security), selling=lots > 0, mode=Mode.SHARES, amount=amount)

    @Slot()
    def submit(self) -> None:
        """Enter can be pressed before a slow preview is ready. The order then waits, to have a cost to keep to."""
        self._refusal, self._awaits_preview = None, self.preview.typed != self.typed
        if self._awaits_preview or self.preview.is_held or self.typed.is_markets_view:
            return
        typed = self.typed
        if typed.is_limit_order:
            self.market.change(lambda live: live.place(typed.limit_order()), self._confirm_order, self._refuse)
            return
        try:
            # A forecast is worked out again as it is filled, so its stake holds however the market has moved.
            order = self.typed.forecast if self.typed.is_forecast else self.preview.guarded_order()
        except MarketError as error:
            self._refuse(error)
        else:
            self.market.change(lambda live: live.submit(order), self._confirm, self._refuse)

    @Slot()
    def withdraw(self) -> None:
        """Sell the trader's forecast, for about what was previewed."""
        preview, self._refusal = self.preview, None
        if preview.withdrawal is None:
            return
        least = money_text(-_worst_total(preview.state, preview.withdrawal))

        def order(state: State) -> Order:
            return withdrawal_order(state, preview.trader)._replace(min_proceeds=least)

        self.market.change(lambda live: live.submit(order), self._confirm, self._refuse)

    def _confirm(self, offer: Offer) -> None:
        state, verb = self.market.state, "Bought" if offer.lots > 0 else "Sold"
        shares, security = exact_amount(abs(offer.lots) * state.terms.lot), state.space.label(offer.security)
        if offer.security.legs and offer.lots > 0:
            self.market.noticed.emit(f"Placed {security}, which can lose {money(-offer.profit_range[0], up=True)}.")
            return
        if offer.security.legs:
            self.market.noticed.emit(f"Withdrew {security}, for {cash_text(offer)}.")
            return
        switch = " From now on prices are estimates." * (offer.pricer.sampling is not None)
        self.market.noticed.emit(f"{verb} {shares} of {security} for {cash_text(offer)}.{switch}")

    def _confirm_order(self, placed: Placed) -> None:
        number, filled, resting, _ = placed.as_result()
        shares = (shown_number(f"{amount:f}") for amount in (filled, resting))
        self.market.noticed.emit(
            "Order {}: {} filled, and {} resting. It is listed under Orders.".format(number, *shares)
            if resting
            else f"Order {number} was filled at once."
        )

    def _refuse(self, error: MarketError) -> None:
        """What the preview already explains goes when its cause does. Anything else stays until the next edit."""
        if isinstance(error, LimitError) and not self.typed.limit.strip():
            error = LimitError("the price has just moved; check the new one and try again")
        self._refusal = None if self.preview.error and not self.preview.may_retry else error.without_frames()
        self._refresh()

    @Slot()
    def _start_afresh(self) -> None:
        state = self.market.state
        self._job.cancel()
        self._refusal, self._awaits_preview = None, False
        self.typed = TicketFields(
            amount=state.terms.shares_text(usual_lots(state)),
            stake=money_text((state.terms.cash or state.terms.liquidity) // 2),
        )
        self.preview = Preview(state, self.typed)
        self.edited.emit(self.typed)
        self._follow_trader()

    @Slot()
    def _refresh(self) -> None:
        self._follow_trader()
        state, typed, is_past = self.market.state, self.typed, self.market.is_past
        # A search for a quantity, or a spread, can be a hundred times the work of the plain order before it.
        is_plain = not typed.is_forecast and typed.mode is Mode.SHARES and "(" not in typed.security
        self._job.refresh(lambda: _make_preview(state, typed, is_past), instant=is_plain and state.book.is_small)

    @Slot(object)
    def _show(self, preview: Preview) -> None:
        if self._refusal is not None and preview.error is None:
            preview = replace(preview, error=self._refusal, may_retry=True)
        self.preview = preview
        self.previewed.emit(preview)
        if self._awaits_preview and preview.typed == self.typed:
            self.submit()

    def _follow_trader(self) -> None:
        if (trader := _known_as(self.market.state, self.typed.trader)) and trader != self.trader:
            self.trader = trader
            self.trader_changed.emit()

    def _equivalent_amount(self, mode: Mode) -> str:
        offer, after = self.preview.offer, self.preview.price_after
        if offer is None or after is None or self.typed.mode is Mode.LIMIT:
            return self.typed.amount * ({mode, self.typed.mode} == {Mode.SHARES, Mode.LIMIT})
        if mode is Mode.TO_PRICE:
            return f"{after.value:.4g}"
        return (
            money_text(abs(offer.total))
            if mode is Mode.SPEND
            else self.preview.state.terms.shares_text(abs(offer.lots))
        )


def cash_text(offer: Offer) -> str:
    return money(offer.total, up=True) if offer.lots > 0 else money(-offer.total)


def usual_lots(state: State) -> int:
    """A round quantity, large enough to move a price visibly: about a twentieth of C0, or of the starting cash."""
    terms = state.terms
    return int(10 ** max(0, math.floor(math.log10(min(terms.liquidity, terms.cash or math.inf) / terms.lot / 20))))


def _make_preview(state: State, typed: TicketFields, is_past: bool) -> Preview:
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
            order, (placement, offer, after) = None, preview_limit_order(state, typed.limit_order())
            preview = replace(preview, resting=after.orders.placed[placement.id])
        else:
            order = forecast or typed.order()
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


def _worst_total(state: State, offer: Offer) -> Micros:
    cent = min(CENT, max(state.terms.liquidity // 1000, 1))  # Less in a market where a cent is a lot.
    return math.ceil((offer.total + abs(offer.total) * TOLERANCE) / cent) * cent


def _known_as(state: State, trader: str) -> str | None:
    try:
        return state.trader(trader)
    except MarketError:
        return None


def _typed(state: State, security: Security) -> str:
    """A forecast's label only sums it up, and could not be read back."""
    return state.space.spelling(security) if security.legs else state.space.label(security)
