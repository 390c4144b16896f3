"""What the page shows of a sound order, and the request that places it with its limit."""

from core.ledger import Position, RestingOrder, State, offer_on, withdrawal_order
from core.support import Micros, money_text
from core.views import ticket_text
from core.views.formatting import money
from core.views.guests.figures import figure, result_figure
from core.views.kinds.board import Data
from core.views.plain import ticket as plain_ticket
from core.views.plain.headline import shown_profit
from core.views.plain.words import plain_sentence
from core.views.ticket import Mode, Preview, worst_total

PRICE_MOVED = plain_sentence(ticket_text.PRICE_MOVED)


def shown_preview(preview: Preview) -> Data:
    offer, order = preview.offer, preview.resting
    if preview.is_held:
        return {"button": plain_ticket.button_text(preview)}
    fee = f" That includes a fee of {money(offer.fee, up=True)}." if offer and offer.fee and order is None else ""
    shown: Data = {
        "button": plain_ticket.button_text(preview),
        "note": plain_ticket.payout_text(preview) + fee,
        "caution": plain_ticket.caution(preview),
        "order": _request(preview),
        "price_moved": PRICE_MOVED,
    }
    if order is not None:
        return shown | {"figures": _limit_figures(preview, order)} | ({"tone": "no"} if order.side < 0 else {})
    assert offer is not None
    if preview.typed.is_forecast:
        return shown | {"figures": _opening_figures(offer.total, *offer.profit_range), "tone": ""}
    if offer.lots * preview.held < 0 and preview.typed.mode is Mode.SHARES:
        return shown | {"figures": _closing_figures(preview, offer.lots, offer.total), "tone": "no"}
    return shown | {"figures": _opening_figures(offer.total, *offer.profit_range)}


def shown_withdrawal(state: State, trader: str, forecast: Position) -> Data:
    state.require_trading()
    offer = offer_on(state, withdrawal_order(state, trader))
    body = {"withdraw": True, "min_proceeds": money_text(max(-worst_total(state, offer), 0))}
    return {
        "button": ticket_text.withdrawal_text(offer),
        "figures": [_payment(offer.total), _profit(-offer.total - forecast.basis)],
        "tone": "no",
        "order": {"action": "forecast", "body": body},
        "price_moved": PRICE_MOVED,
    }


def _request(preview: Preview) -> Data:
    state, typed = preview.state, preview.typed
    if preview.resting is not None:
        order = typed.limit_order(state)
        return {"action": "order", "body": {"security": order.security, "shares": order.shares, "at": order.at}}
    assert preview.offer is not None
    if typed.is_forecast:
        most = money_text(max(worst_total(state, preview.offer), 0))
        return {"action": "forecast", "body": {"belief": typed.belief, "stake": typed.stake, "max_cost": most}}
    guarded = preview.guarded_order()
    if typed.mode is Mode.SPEND:
        size = {"spend": typed.amount, "min_shares": state.terms.shares_text(guarded.min_lots)}
    else:
        limit = {"min_proceeds": guarded.min_proceeds} if typed.selling else {"max_cost": guarded.max_cost}
        size = {"shares": state.terms.shares_text(preview.offer.lots)} | {key: str(own) for key, own in limit.items()}
    return {"action": "trade", "body": {"security": typed.security, **size}}


def _payment(total: Micros, *, is_bound: bool = False) -> Data:
    if total < 0:
        return figure("Get at least" if is_bound else "You get", money(-total))
    return figure("Pay at most" if is_bound else "You pay", money(total, up=True))


def _profit(profit: Micros) -> Data:
    return result_figure("Profit on it", shown_profit(profit))


def _opening_figures(total: Micros, worst: Micros, best: Micros, *, is_bound: bool = False) -> list[Data]:
    return [_payment(total, is_bound=is_bound), result_figure("Could win", best), result_figure("Worst result", worst)]


def _closing_figures(preview: Preview, lots: int, total: Micros, *, is_bound: bool = False) -> list[Data]:
    """Give the best and worst result of the whole position after a sale, counting what was paid for it."""
    assert preview.security is not None
    security, lot = preview.security, preview.state.terms.lot
    position = preview.state.account(preview.trader).positions[security.key]
    left, banked = (position.lots + lots) // security.bundle, -total - position.basis
    worst, best = sorted(banked + payoff * left * lot for payoff in preview.state.payoff_range(security))
    if not left:
        return [_payment(total, is_bound=is_bound), _profit(banked)]
    return _opening_figures(total, worst, best, is_bound=is_bound)


def _limit_figures(preview: Preview, order: RestingOrder) -> list[Data]:
    """Give the figures for the order's being filled whole, at its limit."""
    terms = preview.state.terms
    total = order.worst_total(terms) * order.bundles
    if order.side < 0 < preview.held:
        return _closing_figures(preview, order.lots, total, is_bound=True)
    worst, best = sorted(
        payoff * order.side * order.bundles * terms.lot - total for payoff in preview.state.payoff_range(order.security)
    )
    return _opening_figures(total, worst, best, is_bound=True)
