"""Says so before a trade spoils the market's forecast, and why a spoiled market refuses an order."""

import math

from core.ledger.terms import Terms
from core.makers.curve import Curve
from core.makers.maker import Price
from core.support.units import MILLION, small_number_text

SLIVER = 0.005
"""A set of outcomes is a sliver if it has less of the prior than this."""
JUMP = 0.02
"""A move in a price that one share should not cause."""
LEAP, LEAP_FACTOR = 0.1, 4
"""A price leaps when it moves at least so far, and so many times as far as it would at the market's full depth."""


def cautions(before: Curve, curve: Curve, bundles: int, terms: Terms) -> list[str]:
    """Warn of a trade that takes the market from `before` to where `curve` is after `bundles`."""
    if before.known_payoff is not None:
        return []
    (price, prior), (price_before, prior_before) = curve.peak_after(bundles), before.peak_after(0)
    if prior < SLIVER and price > max(0.5, price_before * (prior_before < SLIVER)):
        share = small_number_text(math.log(prior), 2) if prior < 1e-4 else f"{prior:.2%}"
        return [f"this puts {price:.0%} of the price on a sliver of outcomes that began with {share}; {_remedy(terms)}"]
    if curve.security.legs:  # It has no single share.
        return []
    one_share = MILLION // (terms.lot * curve.security.bundle) or 1
    if (move := curve.largest_move(bundles, one_share, JUMP)) >= JUMP:
        shares = terms.shares_text(one_share * curve.security.bundle)
        amount = "one share moves" if shares == "1" else f"{shares} shares move"
        return [f"after this, {amount} the price by {move * 100:.0f} points; {_remedy(terms)}"]
    return []


def leap(before: Curve, bundles: int, after: Price, terms: Terms) -> list[str]:
    """Warn of an order that moves its price far further than the market's liquidity leads one to expect."""
    security, (least, most) = before.security, before.security.payoff_range
    if security.legs or least == most:
        return []
    start, end = ((price.value * security.bundle - least) / (most - least) for price in (before.price, after))
    # At its full depth, a market moves by at most a quarter of the shares over the liquidity.
    usual = abs(bundles) * (most - least) / (4 * before.maker.liquidity)
    if abs(end - start) < max(LEAP, LEAP_FACTOR * usual):
        return []
    cause = "the market has become thin here"
    return [
        f"this small order moves the price by {abs(end - start) * 100:.0f} points, because {cause}; {_remedy(terms)}"
    ]


def overshoot(curve: Curve, side: int, terms: Terms) -> str:
    """Give the cause and the remedy, if the smallest trade passes a target because the price jumps."""
    move = abs(curve.price_after(side).value - curve.price.value) * curve.security.bundle
    if (move := move / max(map(abs, curve.security.payoff_range))) < JUMP:
        return ""
    is_saturated = curve.root.gap < SLIVER * curve.maker.liquidity and terms.maker_name != "lmsr"
    cause = "the outcomes with the most shares sold have taken the price" if is_saturated else "the market is shallow"
    return f": one lot moves it by {move * 100:.0f} points, because {cause}. A smaller lot or {_remedy(terms)}"


def _remedy(terms: Terms) -> str:
    other = {"clum": ", or the maker power:20 or lmsr,", "lmsr": ""}.get(terms.maker_name, ", or a higher power,")
    return f"more liquidity{other} would steady the market"
