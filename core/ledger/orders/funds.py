"""Whether a trader can afford something: with cash to spare now, and after any result, whatever resting orders fill."""

from collections.abc import Sequence

from core.ledger.orders.order import Side
from core.ledger.orders.resting import Reserves
from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.makers.book import Security
from core.support.bisection import largest_passing
from core.support.errors import FundsError
from core.support.text import DEFAULT_TRADER
from core.support.units import Lots, Micros, cents_text

MOST_ORDERS_TO_SPARE = 20
"""Past so many, the orders that a closing trade cancels are not each tried again to see whether they could stay."""


def check_funds(trader: str, offer: Offer) -> None:
    """Refuse a trade that would overdraw the trader, now or in any outcome."""
    if _is_affordable(trader, offer):
        return
    is_you, pricer, account = trader == DEFAULT_TRADER, offer.pricer, offer.pricer.state.account(trader)
    cash = cents_text(account.cash)
    if (reserves := pricer.state.orders.reserved.get(trader)) and (reserves.cash or reserves.worst):
        cash += ", less what orders hold in reserve"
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
        return _is_affordable(trader, pricer.offer_for(side * count))

    # Cost is convex, so every part smaller than one that passes does too. Only a capped fee is an exception.
    most, shares = largest_passing(passes, below=abs(offer.bundles)), pricer.state.terms.shares_text
    remedy = f"the most {they} can {side.name.lower()} is {shares(most * offer.security.bundle)}"
    if side * whole > most and passes(abs(whole)):
        remedy += f", or exactly {shares(abs(pricer.held))} to close the position"
    raise FundsError(f"{cause}; {remedy}", field="quantity")


def is_covered(state: State, trader: str, cost: Micros = 0, purchases: Sequence[tuple[Security, Lots]] = ()) -> bool:
    """Say whether the trader stays solvent after paying `cost` for those purchases. Every listed order counts."""
    account, lot = state.account(trader), state.terms.lot
    reserves = state.orders.reserved.get(trader) or Reserves()
    if (cash := account.cash - cost) < reserves.cash:
        return False
    exposure = account.exposure(state.space)
    # Usually it is covered even if every position, purchase and order does its worst in the same outcome.
    least = sum(min(payoff * (lots // own.bundle) for payoff in own.payoff_range) for own, lots in purchases)
    if cash + reserves.worst + (exposure.floor + least) * lot >= 0:
        return True
    worst = exposure.add([*purchases, *reserves.lots.values()]).knowing(state.book.known).bottom
    return cash + reserves.constant + worst * lot >= 0


def uncovered_orders(trader: str, offer: Offer) -> list[int]:
    """List the orders that must go before the trader can afford to close all or part of a position.

    Those on the position's own security go first, and then the newest. For any other trade there are none.
    """
    pricer = offer.pricer
    is_closing = pricer.held * offer.lots < 0 and abs(offer.lots) <= abs(pricer.held)
    if not is_closing or trader not in pricer.state.orders.reserved or _is_affordable(trader, offer):
        return []
    orders = pricer.state.orders
    closing = {rung.order.id for rung in orders.rungs(offer.security.key, 1 if offer.lots > 0 else -1)}
    own = (order.id for order in orders.resting() if order.trader == trader)
    ids = sorted(own, key=lambda number: (number not in closing, -number))

    def passes_without(cancelled: Sequence[int]) -> bool:
        return is_covered(pricer.state.without_orders(cancelled), trader, offer.total, [(offer.security, offer.lots)])

    if not passes_without(ids):
        return []
    ids = ids[: 1 + largest_passing(lambda count: not passes_without(ids[:count]), below=len(ids))]
    for number in ids[:-1] if len(ids) <= MOST_ORDERS_TO_SPARE else ():
        if passes_without(others := [other for other in ids if other != number]):
            ids = others
    return sorted(ids)


def _is_affordable(trader: str, offer: Offer) -> bool:
    if offer.pricer.state.terms.cash is None:
        return True
    replaced = [] if offer.replaced is None else [(offer.replaced.security, offer.replaced.lots)]
    return is_covered(offer.pricer.state, trader, offer.total, [*replaced, (offer.security, offer.lots)])
