"""From solved markets to whole millionths. Every rounding is upward, because a sale is a negative cost."""

import math
from fractions import Fraction

from core.makers.solver import Liquidity, Root

SOLVER_ALLOWANCE = 1e-12
"""The part of C0 that is added to each cost. It exceeds the error of two roots, so no error can favour the trader."""


def cost_rounded_up(before: Root, after: Root, liquidity: Liquidity, lot: int) -> int:
    """C(q') - C(q) in millionths, where a lot pays `lot` millionths. The large term stays in integers."""
    gap_change = after.gap - before.gap + SOLVER_ALLOWANCE * liquidity.value
    return (after.top - before.top) * lot + math.ceil(gap_change * lot)


def capped_at_payout(cost: int, most_paid: int) -> int:
    """The true cost is never above the most that the trade can pay, so that cap cannot favour the trader either.

    It makes a sure thing cost exactly what it pays, and keeps the allowance from charging a seller.
    """
    return min(cost, most_paid)


def fee_rounded_up(cost: int, rate: Fraction) -> int:
    return -(-abs(cost) * rate.numerator // rate.denominator)
