"""What the ticket says about an order."""

from clum_gui.trading.ticket.model import TOLERANCE, Preview, cash_text
from core.ledger import Offer, State
from core.makers import Security
from core.views import formatting

MOST_PARTS_NAMED = 3


def button_text(preview: Preview) -> str:
    if preview.is_held:
        return "You hold this forecast"
    if preview.typed.is_forecast:
        verb = "Replace my forecast" if preview.offer and preview.offer.replaced else "Place the forecast"
        total = preview.offer.total if preview.offer else 0
        if total < 0:
            return f"{verb}, and get {formatting.money(-total)}"
        return verb + f" for {formatting.money(total, up=True)}" * (preview.offer is not None)
    if (order := preview.resting) is not None:
        shares = formatting.exact_amount(abs(order.lots) * preview.state.terms.lot)
        price = formatting.limit_price(order.limit, order.security)
        return f"Buy {shares} at {price} or less" if order.side > 0 else f"Sell {shares} at {price} or more"
    if (offer := preview.offer) is None:
        return "Sell" if preview.typed.selling else "Buy"
    if offer.security.legs and offer.lots < 0:
        return withdrawal_text(offer)
    verb = "Buy" if offer.lots > 0 else "Sell" if preview.held + offer.lots >= 0 else "Sell short"
    return f"{verb} {formatting.exact_amount(abs(offer.lots) * preview.state.terms.lot)} for {cash_text(offer)}"


def withdrawal_text(offer: Offer) -> str:
    return f"Withdraw my forecast, and get {cash_text(offer)}"


def usual_limit(preview: Preview) -> str:
    if preview.offer is None or preview.typed.is_forecast or preview.resting or preview.typed.limit.strip():
        return ""
    order, tolerance = preview.guarded_order(), f"{float(TOLERANCE):.0%}"
    if order.min_lots:
        return f"≥ {formatting.exact_amount(order.min_lots * preview.state.terms.lot)} shares"
    if order.max_cost is not None:
        return f"{formatting.shown_number(str(order.max_cost))} (+{tolerance})"
    return f"{formatting.shown_number(str(order.min_proceeds))} ({formatting.MINUS}{tolerance})"


def caution(preview: Preview) -> str:
    notes = map(formatting.sentence, preview.offer.notes if preview.offer else ())
    return " ".join(filter(None, [_orders_met(preview), *notes, _estimate_error(preview), _wider_holding(preview)]))


def _orders_met(preview: Preview) -> str:
    offer, order, lot = preview.offer, preview.resting, preview.state.terms.lot
    if order is not None:
        filled = abs(offer.lots) if offer else 0
        now, later = (formatting.exact_amount(lots * lot) for lots in (filled, abs(order.lots) - filled))
        return (
            f"{now} would be filled now, and {later} would wait."
            if filled < abs(order.lots)
            else "All of it would be filled now."
        )
    if offer is None:
        return ""
    said = []
    if matched := abs(offer.bundles - offer.curve_bundles) * offer.security.bundle:
        said.append(f"{formatting.exact_amount(matched * lot)} of these meet resting orders.")
    if offer.ending and offer.ending.fills:
        said.append(f"The cost counts {formatting.count(len(offer.ending.fills), 'resting order')} that it wakes.")
    return " ".join(said)


def _estimate_error(preview: Preview) -> str:
    if (price := preview.price) is None or price.error is None:
        return ""
    error = max(price.error, (preview.price_after or price).error or 0)
    cost = f", and the cost within {formatting.money(preview.cost_error, up=True)}" * (preview.offer is not None)
    return f"An estimate: the price is within {formatting.points(error)}{cost}."


def _wider_holding(preview: Preview) -> str:
    if preview.held or preview.position is None:
        return ""
    (security, lots), state = preview.position, preview.state
    held = f"{formatting.exact_amount(lots * state.terms.lot)} of {state.space.label(security)}"
    return f"This holding has taken in the names added since, and is now {held}."


def forecast_contents(state: State, forecast: Security, most: int = MOST_PARTS_NAMED) -> str:
    """The shares inside it: each part's if it has no more than `most`, and otherwise the largest number."""
    lot = state.terms.lot
    if len(forecast.legs) > most:
        largest = formatting.exact_amount(max(lots for _, lots in forecast.legs) * lot)
        return f"up to {largest} in {len(forecast.legs)} parts"
    return ", ".join(
        f"{formatting.exact_amount(lots * lot)} of {state.space.label(leg)}" for leg, lots in forecast.legs
    )


def in_forecast(preview: Preview) -> str:
    """The shares that the trader holds inside a forecast: of the ticket's security, or else all of them."""
    if (forecast := preview.held_forecast) is None:
        return ""
    if preview.in_forecast is None:
        return forecast_contents(preview.state, forecast)
    fewest, most = (formatting.exact_amount(lots * preview.state.terms.lot) for lots in preview.in_forecast)
    if not preview.in_forecast[1]:
        return "none of these"
    return f"{most} more" if fewest == most else f"{fewest} to {most} more"


def exactly(offer: Offer) -> str:
    if offer.lots > 0:
        return f"Costs exactly {formatting.exact_amount(offer.total)}."
    return f"Brings exactly {formatting.exact_amount(-offer.total)}."


def facts(preview: Preview) -> dict[str, str]:
    state, security, offer, price, after = (
        preview.state,
        preview.security,
        preview.offer,
        preview.price,
        preview.price_after,
    )
    cash, lot = state.account(preview.trader).cash, state.terms.lot
    shown, credit = {"Cash": formatting.money(cash)}, ", on credit" * (state.terms.cash is None)
    if security is None or price is None:
        return shown
    shown |= {"Price": formatting.price(price, security), "Holding": formatting.exact_amount(preview.held * lot)}
    if offer is None or after is None:
        return shown
    worst, best = offer.profit_range
    impact = after.value - price.value
    impact_text = formatting.points(impact) if formatting.is_probability(security) else formatting.real(abs(impact), 3)
    average = formatting.share_price(offer.total / (offer.lots * lot), security)
    return {
        "Price": f"{shown['Price']} → {formatting.price(after, security)}",
        "Average": f"{average}, impact {'+' if offer.lots > 0 else formatting.MINUS}{impact_text}",
        "Fee": formatting.money(offer.fee, up=True) if offer.fee else "none",
        "Most won / lost": f"{formatting.money(best, signed=True)} / {formatting.money(worst, signed=True)}",
        "Cash": f"{shown['Cash']} → {formatting.money(cash - offer.total)}{credit * (cash < offer.total)}",
        "Holding": f"{shown['Holding']} → {formatting.exact_amount((preview.held + offer.lots) * lot)}",
    }
