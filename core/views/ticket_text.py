"""What the ticket says about an order."""

from core.ledger import Offer, Placed, State
from core.makers import Security
from core.views import formatting
from core.views.formatting import (
    MINUS,
    count,
    exact_amount,
    is_probability,
    limit_price,
    money,
    points,
    real,
    sentence,
    share_price,
    shown_number,
)
from core.views.ticket import TOLERANCE, Mode, Preview

MOST_PARTS_NAMED = 3
IN_FORECAST = "In forecast"
FACTS = {
    "Price": "The price of one more share, now and after this trade.",
    "Average": "What each share costs or brings on average, fee included, and how far the trade moves the price.",
    "Fee": "Included in the total.",
    "Most won / lost": "This trade's best and worst result over all outcomes.",
    "Cash": "The trader's cash, now and after this trade.",
    "Holding": "The trader's shares of this security, now and after. Below zero is a short sale.",
    IN_FORECAST: "The shares inside the trader's forecast. They are sold together, by withdrawing it under Forecast.",
}
SHARE_FACTS = ("Price", "Average", "Fee", "Holding")
"""A forecast's ticket leaves out these facts."""
AMOUNT_NAMES = {
    Mode.SHARES: "Number of shares",
    Mode.SPEND: "Cash to spend",
    Mode.TO_PRICE: "Price, such as 0.4 or 40%",
    Mode.LIMIT: "Number of shares",
}
LIMIT_TIP = (
    "The order is refused if it would do worse than this, fee included. "
    f"Left empty, it may do up to {float(TOLERANCE):.0%} worse than is shown, if another program trades first."
)
STARTING_HINT = "This is the market's own view, which costs nothing. Move it to say what you believe."
BELIEF_TIP = "quartiles:A,B,C · normal:MEAN,SD · lognormal:MEDIAN,SIGMA · or a list, such as A: 20%; B: 50%"
STAKE_TIP = "The most that the forecast can lose, fees included. It risks only as much of that as the belief justifies."
PRICE_MOVED = "the price has just moved; check the new one and try again"


def button_text(preview: Preview) -> str:
    """Restate the order, for the button that sends it."""
    if preview.is_held:
        return "You hold this forecast"
    if preview.typed.is_forecast:
        verb = "Replace my forecast" if preview.offer and preview.offer.replaced else "Place the forecast"
        total = preview.offer.total if preview.offer else 0
        if total < 0:
            return f"{verb}, and get {money(-total)}"
        return f"{verb} for {money(total, up=True)}" if preview.offer else verb
    if (order := preview.resting) is not None:
        shares = exact_amount(abs(order.lots) * preview.state.terms.lot)
        price = limit_price(order.limit, order.security)
        return f"Buy {shares} at {price} or less" if order.side > 0 else f"Sell {shares} at {price} or more"
    if (offer := preview.offer) is None:
        return "Sell" if preview.typed.selling else "Buy"
    if offer.security.legs and offer.lots < 0:
        return withdrawal_text(offer)
    verb = "Buy" if offer.lots > 0 else "Sell" if preview.held + offer.lots >= 0 else "Sell short"
    return f"{verb} {exact_amount(abs(offer.lots) * preview.state.terms.lot)} for {cash_text(offer)}"


def withdrawal_text(offer: Offer) -> str:
    return f"Withdraw my forecast, and get {cash_text(offer)}"


def usual_limit(preview: Preview) -> str:
    """Say what the guard allows, for the limit's field while that is empty."""
    if preview.offer is None or preview.typed.is_forecast or preview.resting or preview.typed.limit.strip():
        return ""
    order, tolerance = preview.guarded_order(), f"{float(TOLERANCE):.0%}"
    if order.min_lots:
        return f"≥ {exact_amount(order.min_lots * preview.state.terms.lot)} shares"
    if order.max_cost is not None:
        return f"{shown_number(str(order.max_cost))} (+{tolerance})"
    return f"{shown_number(str(order.min_proceeds))} ({MINUS}{tolerance})"


def caution(preview: Preview) -> str:
    """Say what else the trader should know first, such as the orders that it meets or an estimate's error."""
    notes = map(sentence, preview.offer.notes if preview.offer else ())
    return " ".join(filter(None, [_orders_met(preview), *notes, _estimate_error(preview), _wider_holding(preview)]))


def _orders_met(preview: Preview) -> str:
    offer, order, lot = preview.offer, preview.resting, preview.state.terms.lot
    if order is not None:
        filled = abs(offer.lots) if offer else 0
        now, later = (exact_amount(lots * lot) for lots in (filled, abs(order.lots) - filled))
        return (
            f"{now} would be filled now, and {later} would wait."
            if filled < abs(order.lots)
            else "All of it would be filled now."
        )
    if offer is None:
        return ""
    said = []
    if matched := abs(offer.bundles - offer.curve_bundles) * offer.security.bundle:
        said.append(f"{exact_amount(matched * lot)} of these meet resting orders.")
    if offer.ending and offer.ending.fills:
        said.append(f"The cost counts {count(len(offer.ending.fills), 'resting order')} that it wakes.")
    return " ".join(said)


def _estimate_error(preview: Preview) -> str:
    if (price := preview.price) is None or price.error is None:
        return ""
    error = max(price.error, (preview.price_after or price).error or 0)
    cost = f", and the cost within {money(preview.cost_error, up=True)}" if preview.offer else ""
    return f"An estimate: the price is within {points(error)}{cost}."


def _wider_holding(preview: Preview) -> str:
    if preview.held or preview.position is None:
        return ""
    (security, lots), state = preview.position, preview.state
    held = f"{exact_amount(lots * state.terms.lot)} of {state.space.label(security)}"
    return f"This holding has taken in the names added since, and is now {held}."


def forecast_contents(state: State, forecast: Security, most: int = MOST_PARTS_NAMED) -> str:
    """Describe the shares in a forecast: each part's, or only the largest if it has more than `most` parts."""
    lot = state.terms.lot
    if len(forecast.legs) > most:
        largest = exact_amount(max(lots for _, lots in forecast.legs) * lot)
        return f"up to {largest} in {len(forecast.legs)} parts"
    return ", ".join(f"{exact_amount(lots * lot)} of {state.space.label(leg)}" for leg, lots in forecast.legs)


def in_forecast(preview: Preview) -> str:
    """Say how many shares the trader's forecast holds: of the ticket's security, or else of everything."""
    if (forecast := preview.held_forecast) is None:
        return ""
    if preview.in_forecast is None:
        return forecast_contents(preview.state, forecast)
    fewest, most = (exact_amount(lots * preview.state.terms.lot) for lots in preview.in_forecast)
    if not preview.in_forecast[1]:
        return "none of these"
    return f"{most} more" if fewest == most else f"{fewest} to {most} more"


def exactly(offer: Offer) -> str:
    """Give a trade's total without rounding it to the cent."""
    if offer.lots > 0:
        return f"Costs exactly {exact_amount(offer.total)}."
    return f"Brings exactly {exact_amount(-offer.total)}."


def facts(preview: Preview) -> dict[str, str]:
    """Return the text of each of `FACTS` that the preview can give, by its name."""
    state, security, offer = preview.state, preview.security, preview.offer
    price, after = preview.price, preview.price_after
    cash, lot = state.account(preview.trader).cash, state.terms.lot
    shown, credit = {"Cash": money(cash)}, ", on credit" if state.terms.cash is None else ""
    if security is None or price is None:
        return shown
    shown |= {"Price": formatting.price(price, security), "Holding": exact_amount(preview.held * lot)}
    if offer is None or after is None:
        return shown
    worst, best = offer.profit_range
    impact = after.value - price.value
    impact_text = points(impact) if is_probability(security) else real(abs(impact), 3)
    average = share_price(offer.total / (offer.lots * lot), security)
    return {
        "Price": f"{shown['Price']} → {formatting.price(after, security)}",
        "Average": f"{average}, impact {'+' if offer.lots > 0 else MINUS}{impact_text}",
        "Fee": money(offer.fee, up=True) if offer.fee else "none",
        "Most won / lost": f"{money(best, signed=True)} / {money(worst, signed=True)}",
        "Cash": f"{shown['Cash']} → {money(cash - offer.total)}{credit if cash < offer.total else ''}",
        "Holding": f"{shown['Holding']} → {exact_amount((preview.held + offer.lots) * lot)}",
    }


def cash_text(offer: Offer) -> str:
    """Format what a purchase costs or a sale brings, rounded against the trader."""
    return money(offer.total, up=True) if offer.lots > 0 else money(-offer.total)


def trade_notice(state: State, offer: Offer) -> str:
    """Confirm a trade that has been made."""
    security = state.space.label(offer.security)
    if offer.security.legs and offer.lots > 0:
        return f"Placed {security}, which can lose {money(-offer.profit_range[0], up=True)}."
    if offer.security.legs:
        return f"Withdrew {security}, for {cash_text(offer)}."
    verb, shares = "Bought" if offer.lots > 0 else "Sold", exact_amount(abs(offer.lots) * state.terms.lot)
    switch = "" if offer.pricer.sampling is None else " From now on prices are estimates."
    return f"{verb} {shares} of {security} for {cash_text(offer)}.{switch}"


def order_notice(placed: Placed) -> str:
    """Confirm a limit order that has been placed."""
    number, filled, resting, _ = placed.as_result()
    if not resting:
        return f"Order {number} was filled at once."
    now, later = (shown_number(f"{amount:f}") for amount in (filled, resting))
    return f"Order {number}: {now} filled, and {later} resting. It is listed under Orders."
