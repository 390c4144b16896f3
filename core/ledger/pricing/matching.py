"""How an incoming trade is shared between the maker's curve and the resting orders on its own security.

Say Y is at 0.5, someone offers 50 at 0.6, and 100 are bought. The curve sells the 40 that take it to 0.6, the
order sells its 50, and the curve sells the last 10. Two buyers of complements pay 1 a pair, which is what a pair pays.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from core.ledger.orders.resting import RestingOrder, Rung
from core.support.units import Micros


class Match(NamedTuple):
    """The part of a trade that one resting order takes, at the order's own limit."""

    order: RestingOrder
    bundles: int
    cost: Micros
    """What the incoming trade pays for it."""
    order_cost: Micros
    dust: Micros
    """The millionth that is left where both sides round against themselves. The maker keeps it as a fee."""


def matched(
    facing: Iterable[Rung], bundles: int, reach: Callable[[Fraction, int], int], bundle: Micros
) -> tuple[int, tuple[Match, ...]]:
    """Split a trade into the bundles that the curve takes, and its matches with the `facing` orders.

    `reach` gives how many bundles, of at most so many, the curve trades up to a price. `bundle` is the shares in one.
    """
    side, on_curve, left, matches = 1 if bundles > 0 else -1, 0, abs(bundles), []
    reached: Fraction | None = None
    for price, order in facing:
        if price != reached:
            step = max(reach(price, on_curve + left) - on_curve, 0)
            on_curve, left, reached = on_curve + step, left - step, price
        if not left:
            break
        shares = (taken := min(left, order.bundles)) * bundle
        own, other = side * price * shares, order.side * order.limit * shares
        matches.append(Match(order, taken, math.floor(own), math.ceil(other), math.ceil(own) - math.floor(own)))
        if not (left := left - taken):
            break
    return side * (on_curve + left), tuple(matches)


def available(facing: Iterable[Rung], side: int, limit: Fraction, *, inclusive: bool) -> int:
    """Count the bundles that the `facing` orders offer at a better price than `limit`, or if `inclusive` at it."""
    total = 0
    for price, order in facing:
        if side * (limit - price) < 0 or (price == limit and not inclusive):
            break
        total += order.bundles
    return total
