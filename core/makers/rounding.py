"""From solved markets to whole millionths. Every rounding is upward, because a sale is a negative cost."""

import math
from fractions import Fraction
from typing import Any

from core.makers.maker import Maker, Root
from core.support.units import Micros

SOLVER_ALLOWANCE = 1e-12
"""The part of the maker's scale added to each cost. It exceeds two roots' errors, so none favours the trader."""
REPLAY_ALLOWANCES = (0.4 * SOLVER_ALLOWANCE, 1.6 * SOLVER_ALLOWANCE)
"""The same trade, priced on a book that was built in another order, costs between what these two give. The lower still
exceeds the error of two roots."""


def cost_rounded_up(
    before: Root, after: Root, maker: Maker, lot: Micros, allowance: float = SOLVER_ALLOWANCE
) -> Micros:
    """Return C(q') - C(q) rounded up, where a lot pays `lot`. The large term stays in integers."""
    gap_change = after.gap - before.gap + allowance * maker.scale
    return (after.top - before.top) * lot + math.ceil(gap_change * lot)


def capped_at_payout(cost: Micros, most_paid: Micros) -> Micros:
    """Cap a cost at the most that the trade can pay. The true cost is never more, so no trader gains.

    It makes a sure thing cost exactly what it pays, and keeps the allowance from charging a seller.
    """
    return min(cost, most_paid)


def scaled_lots(lots: Any, factor: Fraction) -> Any:
    """Multiply lots, or an array of them, by a factor, to the nearest whole lot. No step outgrows 64 bits."""
    wholes, rest = divmod(lots, factor.denominator)
    return wholes * factor.numerator + (2 * rest * factor.numerator + factor.denominator) // (2 * factor.denominator)


def fee_rounded_up(cost: Micros, rate: Fraction) -> Micros:
    return -(-abs(cost) * rate.numerator // rate.denominator)
