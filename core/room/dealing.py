"""What a guest may ask of a market. Each function is given a state, and runs on one of that market's threads."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from core.kinds.space import HasBaskets, HasEvents
from core.ledger.history import Receipt
from core.ledger.orders.forecasts import forecast_order, withdrawal_order
from core.ledger.orders.limit_orders import LimitOrder, cancel, own_orders, place
from core.ledger.orders.order import SIDES, Order, size_from
from core.ledger.reports.report import order_records, positions_of
from core.ledger.state import State
from core.ledger.trading import fill, offer_on
from core.makers.book import Security
from core.makers.sampling import WideningBook
from core.market.view import price_details_of
from core.room import limits
from core.room.limits import RefusalError
from core.support.arguments import checked_choice
from core.support.errors import MarketError, errors_about
from core.support.times import now
from core.support.units import as_decimal
from core.views.replies import forecast_reply, json_text, price_reply, quote_reply

Body = Mapping[str, Any]
Reply = dict[str, Any]
Deal = Callable[[State, str, Body], tuple[State, Reply]]
"""From a market, a trader and the body of their request, it gives the next state and the reply."""


def account(state: State, trader: str) -> Reply:
    name = state.trader(trader)
    own = {"cash": as_decimal(state.account(name).cash), "positions": positions_of(state, name)}
    return own | {"orders": order_records(state, name)}


def quote(state: State, trader: str, body: Body) -> Reply:
    if not body.keys() & {"shares", "spend", "to_price"}:
        allowed_security(state, body["security"])
        return price_reply(price_details_of(state, body["security"]))
    return quote_reply(offer_on(state, _order(state, trader, body)).as_quote())


def trade(state: State, trader: str, body: Body) -> tuple[State, Reply]:
    offer, after = fill(state, _order(state, trader, body))
    return after, quote_reply(offer.as_quote())


def forecast(state: State, trader: str, body: Body) -> tuple[State, Reply]:
    if body.get("withdraw"):
        if "belief" in body or "stake" in body:
            raise MarketError("withdrawing a forecast takes no belief and no stake")
        order = withdrawal_order(state, trader)
    elif missing := [key for key in ("belief", "stake") if key not in body]:
        raise MarketError("a forecast needs a belief and a stake", field=missing[0])
    else:
        order = forecast_order(state, body["belief"], body["stake"], trader)
    assert not isinstance(order.security, str)
    _check_stays_quick(state, order.security)
    offer, after = fill(state, order._replace(max_cost=body.get("max_cost"), min_proceeds=body.get("min_proceeds")))
    return after, forecast_reply(offer.as_forecast_quote())


def limit_order(state: State, trader: str, body: Body) -> tuple[State, Reply]:
    allowed_security(state, body["security"])
    placed = place(state, LimitOrder(body["security"], body["shares"], body["at"], trader, body.get("expires")))
    result, own = placed.as_result(), order_records(placed.state, state.trader(trader))
    if result.resting and len(own) > limits.ORDERS_PER_SEAT:
        raise MarketError(f"you can have {limits.ORDERS_PER_SEAT} orders waiting on one question; cancel some first")
    if result.resting and len({order["security"] for order in own}) > limits.ORDERED_SECURITIES_PER_SEAT:
        most = limits.ORDERED_SECURITIES_PER_SEAT
        raise MarketError(f"you can have orders waiting on {most} securities of one question; cancel some first")
    if len(placed.state.orders.queues) > len(state.orders.queues):
        _check_orders_stay_quick(placed.state, placed.placement.security)
    deadline = next((order["expires"] for order in own if order["id"] == result.id), None)
    return placed.state, result._asdict() | ({"expires": deadline} if "expires" in body else {})


def cancel_orders(state: State, trader: str, body: Body) -> tuple[State, Reply]:
    try:
        ids = own_orders(state, body["order"], trader)
    except MarketError:  # Its own words would say whose the order is.
        cause = "you have no such order waiting; it may have been filled or cancelled, or have expired"
        raise MarketError(cause, field="order") from None
    return cancel(state, ids), {"cancelled": ids}


def carried_out(state: State, deal: Deal, trader: str, body: Body, request_id: str) -> tuple[State, str]:
    """Make a deal unless the market has a receipt for the request, and return the reply as JSON.

    The receipt is part of the state that follows, so the file has both it and the deal, or neither.
    """
    if (receipt := state.history.receipts.get((trader, request_id))) is not None:
        return state, receipt.reply
    if state.terms.cash is None:
        raise RefusalError(409, "the host must give this question a starting cash first", reason="closed")
    after, reply = deal(state, trader, body)
    if state.is_exact and not after.is_exact:
        raise _too_tangled()
    receipt = Receipt(now(), trader, request_id, json_text(reply))
    made = after.history.journal.between(len(state.history.journal), len(after.history.journal))
    return replace(after, history=state.history.with_records([receipt, *made])[0]), receipt.reply


def allowed_security(state: State, text: str) -> Security:
    """Read a security that a guest has written, and refuse one that guests may not trade."""
    is_basket = isinstance(state.space, HasBaskets) and state.space.is_basket(text)
    if len(text) > limits.LONGEST_SECURITY and not is_basket:  # A basket is a plain list, which is quick to read.
        raise MarketError(f"a security can be at most {limits.LONGEST_SECURITY:,} characters long", field="security")
    _check_stays_quick(state, security := state.security(text))
    return security


def _check_stays_quick(state: State, security: Security) -> None:
    """Refuse a formula that would leave every later price slow to find. Those of resting orders count as bought."""
    if state.is_outgrown_by(security):
        raise _too_tangled()
    if isinstance(book := state.book, WideningBook):
        ordered = [queue.security for queue in state.orders.queues.values()]
        after = book.fullness([*ordered, security])
        if after > limits.GUESTS_FULLNESS and after > book.fullness(ordered) + limits.SLIGHT_FULLNESS:
            raise _too_tangled()


def _check_orders_stay_quick(state: State, security: Security) -> None:
    """A trade may have to price each formula that has an order on it. Single events are all priced in one pass."""
    if isinstance(book := state.book, WideningBook) and isinstance(space := state.space, HasEvents):
        ordered = [queue.security for queue in state.orders.queues.values()]
        formulas = [own.key for own in ordered if not space.are_single_events([own])]
        if security.key in formulas and len(formulas) * book.fullness(ordered) > 1:
            cause = "orders on any more formulas would make this question slow; trade it now, or use a single event"
            raise RefusalError(422, cause, field="security", reason="work")


def _too_tangled() -> RefusalError:
    cause = "that ties too many events together for exact prices to stay quick; try a simpler formula"
    return RefusalError(422, cause, field="security", reason="work")


def _order(state: State, trader: str, body: Body) -> Order:
    security, side = allowed_security(state, body["security"]), checked_choice(body.get("side"), SIDES, "side")
    size = size_from(body.get("shares"), body.get("spend"), body.get("to_price"), side)
    with errors_about("limit"):
        least = abs(state.terms.lots(body["min_shares"], security)) if "min_shares" in body else 0
    return Order(security, size, trader, body.get("max_cost"), body.get("min_proceeds"), least)
