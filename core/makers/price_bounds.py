"""What is known of some prices without pricing them again after every trade.

A trade multiplies each outcome's weight by a factor between two extremes, which the maker can give at once. So the log
odds of any security move by at most the logarithm of their ratio. A price of 0.5 that has since drifted by at most 0.4
in log odds is still between 0.40 and 0.60, and a bid at 0.03 can be left alone.
"""

import math
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, runtime_checkable

from core.makers.book import Security
from core.makers.maker import Maker, Root
from core.support.units import Lots

MARGIN = 1e-7
"""A bound is widened by this much, which is well above the error of an exact price."""
USELESS_DRIFT = 50.0


@runtime_checkable
class PricesInBulk(Protocol):
    """A book that can bound many prices together for less than the cost of pricing one."""

    def rough_prices(self, maker: Maker, root: Root, securities: Sequence[Any]) -> dict[Hashable, tuple[float, float]]:
        """The least and the most that each price can be, by key, for whichever of the securities it can bound."""


class PriceBounds:
    """Bounds on prices in one book. They only ever save work, so no answer depends on what they hold.

    Threads: any may add to them, since whatever is added is true of the same book.
    """

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[float, float]] = {}
        """The log odds between which each price lay, narrowed by the drift that there had been until then."""
        self._drift = 0.0

    def learn(self, security: Security, low: float, high: float) -> None:
        """Record that the security's price lies between `low` and `high`."""
        bounds = _log_odds(security, low, -MARGIN), _log_odds(security, high, MARGIN)
        self._known[security.key] = bounds[0] + self._drift, bounds[1] - self._drift

    def is_within(self, security: Security, low: float, high: float) -> bool:
        """Whether the security's price is known to lie between `low` and `high`."""
        if (known := self._known.get(security.key)) is None:
            return False
        least, most = known[0] - self._drift, known[1] + self._drift
        return _log_odds(security, low) <= least and most <= _log_odds(security, high)

    def after(
        self, maker: Maker, before: Root, after: Root, purchases: Sequence[tuple[Security, Lots]]
    ) -> "PriceBounds":
        """The bounds that still hold once those purchases have moved the root from `before` to `after`."""
        changes = [sorted(pay * (lots // own.bundle) for pay in own.payoff_range) for own, lots in purchases]
        rise, gap_rise = after.top - before.top, after.gap - before.gap
        # A weight changes most where the reserve is least, and no reserve is less than the peak's.
        shrinking = sum(most for _, most in changes) - rise - gap_rise
        growing = rise - sum(least for least, _ in changes) + gap_rise
        drift = -maker.log_weight(after, _whole(shrinking)) - maker.log_weight(before, _whole(growing))
        moved = PriceBounds()
        if drift < USELESS_DRIFT:
            moved._known, moved._drift = self._known.copy(), self._drift + drift
        return moved


def _whole(lots: float) -> Lots:
    return max(math.ceil(lots), 1)


def _log_odds(security: Security, price: float, margin: float = 0.0) -> float:
    """The log odds of a price's place between the least and the most that the security pays."""
    least, most = security.payoff_range
    place = (price * security.bundle - least) / ((most - least) or 1) + margin
    return -math.inf if place <= 0 else math.inf if place >= 1 else math.log(place / (1 - place))
