"""Whether a trader can afford something: with cash to spare now, and after any result, whatever resting orders fill."""

from collections.abc import Sequence

from core.ledger.orders import Side
from core.ledger.quotes import Offer
from core.ledger.resting import Reserve
from core.ledger.state import State
from core.makers.book import Security
from core.support.bisection import largest_passing
from core.support.errors import FundsError
from core.support.text import DEFAULT_TRADER
from core.support.units import Lots, Micros, cents_text


def check_funds(trader: str, offer: Offer) -> None:
    """Refuse a trade that would overdraw the trader, now or in any outcome."""
    if _is_affordable(trader, offer):
        return
    is_you, pricer, account = trader == DEFAULT_TRADER, offer.pricer, offer.pricer.state.account(trader)
    cash = cents_text(account.cash) + ", less what orders hold in reserve" * bool(
        _reserves(pricer.state, trader, pricer.moment)
    )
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


def is_covered(
    state: State, trader: str, moment: str, cost: Micros = 0, purchases: Sequence[tuple[Security, Lots]] = ()
) -> bool:
    """After paying `cost` for those purchases."""
    account, lot = state.account(trader), state.terms.lot
    if (cash := account.cash - cost) < 0:
        return False
    exposure, (held_back, worst) = account.exposure(state.space), state.orders.reserved.get(trader) or (0, 0)
    # Usually it is covered even if every position, purchase and order does its worst in the same outcome.
    least = sum(min(payoff * (lots // own.bundle) for payoff in own.payoff_range) for own, lots in purchases)
    if cash >= held_back and cash + worst + (exposure.floor + least) * lot >= 0:
        return True
    reserves = _reserves(state, trader, moment)
    if cash < sum(reserve.cash for _, reserve in reserves):
        return False
    bottom = exposure.add([*purchases, *((own, reserve.lots) for own, reserve in reserves if reserve.lots)]).bottom
    return cash + sum(reserve.constant for _, reserve in reserves) + bottom * lot >= 0


def _reserves(state: State, trader: str, moment: str) -> list[tuple[Security, Reserve]]:
    if not any(state.orders.reserved.get(trader) or ()):
        return []
    return [
        (order.security, order.reserve(state.terms)) for order in state.orders.resting(moment) if order.trader == trader
    ]


def _is_affordable(trader: str, offer: Offer) -> bool:
    pricer = offer.pricer
    if pricer.state.terms.cash is None:
        return True
    replaced = [] if offer.replaced is None else [(offer.replaced.security, offer.replaced.lots)]
    return is_covered(pricer.state, trader, pricer.moment, offer.total, [*replaced, (offer.security, offer.lots)])
