"""Views CLUM as a pool that holds C - q of each outcome's shares, and keeps their weighted geometric mean at C0."""

import math
from typing import NamedTuple

from core.makers.clum.maker import mean_log_reserve
from core.makers.curve import Curve


class Reserve(NamedTuple):
    """The outcomes in which a security pays one amount, taken together as one of the pool's tokens."""

    payoff: int
    weight: float
    log: float
    """This is the mean logarithm of the outcomes' reserves, which at the peak can be far below the smallest float."""

    @property
    def amount(self) -> float:
        return math.exp(self.log)


def reserves(curve: Curve, bundles: int = 0) -> list[Reserve]:
    """Return the pool's reserves after so many bundles are bought, with the highest payoff first."""
    root, total, found = curve.precise_root_after(bundles), sum(summary.mass for _, summary in curve.parts), []
    for payoff, summary in curve.parts:
        drop = root.top - summary.top - payoff * bundles
        found.append(Reserve(payoff, summary.mass / total, mean_log_reserve(root, summary, drop)))
    return sorted(found, reverse=True)


def geometric_mean(pool: list[Reserve]) -> float:
    return math.exp(sum(reserve.weight * reserve.log for reserve in pool))
