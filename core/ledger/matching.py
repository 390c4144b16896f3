"""How an incoming trade is shared between the maker's curve and the resting orders that it meets on its way.

Say Y is at 0.5, someone offers 50 at 0.6, and 100 are bought. The curve sells the 40 that take it to 0.6, the
order sells its 50, and the curve sells the last 10. Two buyers of complements pay 1 a pair, which is what a pair pays.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from core.ledger.resting import RestingOrder
from core.support.units import Micros


class Match(NamedTuple):
    order: RestingOrder
    bundles: int
    cost: Micros
    """To the incoming trade."""
    order_cost: Micros
    dust: Micros
    """The millionth that is left where both sides round against themselves. The maker keeps it as a fee."""


class Ladder:
    """The orders that a trade on one side meets: the best price first, and then the oldest."""

    def __init__(
        self,
        orders: Iterable[tuple[int, Fraction, RestingOrder]],
        side: int,
        reach: Callable[[Fraction], int],
        bundle: Micros,
    ) -> None:
        """`reach` gives the bundles that the curve trades up to a price, and `bundle` is the shares in one."""
        self._side, self._reach, self._bundle = side, cache(reach), bundle
        facing = ((side * price, order.id, price, order) for own_side, price, order in orders if own_side != side)
        self.rungs = [(price, order) for *_, price, order in sorted(facing)]

    def split(self, bundles: int) -> tuple[int, tuple[Match, ...]]:
        """Those that the curve trades, and the matches. Neither has a sign."""
        on_curve, left, matches = 0, bundles, []
        for price, order in self.rungs:
            step = min(max(self._reach(price) - on_curve, 0), left)
            on_curve, left = on_curve + step, left - step
            if not left:
                break
            matches.append(self._match(price, order, min(left, order.bundles)))
            left -= matches[-1].bundles
        return on_curve + left, tuple(matches)

    def available(self, limit: Fraction, *, inclusive: bool) -> int:
        """The orders' bundles at a better price, and if `inclusive` at that one."""
        gains = ((self._side * (limit - price), order) for price, order in self.rungs)
        return sum(order.bundles for gain, order in gains if gain > 0 or (inclusive and not gain))

    def _match(self, price: Fraction, order: RestingOrder, bundles: int) -> Match:
        shares = bundles * self._bundle
        own, other = self._side * price * shares, order.side * order.limit * shares
        return Match(order, bundles, math.floor(own), math.ceil(other), math.ceil(own) - math.floor(own))
