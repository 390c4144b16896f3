"""The orders on one security and its complement, seen as one trader who buys or sells with the maker."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from core.ledger.orders.resting import OrderBook, RestingOrder, Rung
from core.makers.book import Security
from core.makers.curve import PRICE_TOLERANCE, Curve
from core.makers.price_bounds import PriceBounds
from core.support.bisection import largest_within


class Stack:
    """The orders on one security. A total counts bundles by priority: positive for bids, negative for offers."""

    def __init__(self, orders: OrderBook, security: Security) -> None:
        self.security = security
        self._unread = {side: orders.rungs(security.key, side) for side in (1, -1)}
        self._rungs: dict[int, list[Rung]] = {1: [], -1: []}
        self._ends: dict[int, list[int]] = {1: [], -1: []}
        """The bundles in each rung that has been read, together with all those before it."""

    @property
    def first_id(self) -> int:
        """The id of the older of its best bid and its best offer."""
        return min(self._rungs[side][0].order.id for side in (1, -1) if self.at_most(side))

    def at_most(self, total: int) -> int:
        """Cut `total` down to what there are orders for."""
        side = _side_of(total)
        ends = self._ends[side]
        while (read := ends[-1] if ends else 0) < abs(total) and (rung := next(self._unread[side], None)):
            self._rungs[side].append(rung)
            ends.append(read + rung.order.bundles)
        return side * min(abs(total), read)

    def fills(self, total: int) -> Iterator[tuple[RestingOrder, int]]:
        """Each order that `total` reaches, with the bundles of it that are filled."""
        return ((rung.order, bundles) for rung, bundles in self._filled_rungs(total))

    def worth(self, total: int) -> float:
        """What the orders pay for `total`, in lots."""
        paid = sum(float(rung.price) * bundles for rung, bundles in self._filled_rungs(total))
        return _side_of(total) * paid * self.security.bundle

    def is_used_up(self, total: int, bounds: PriceBounds) -> bool:
        """Whether `total` fills a whole side, and the price is known to be still short of its last limit."""
        if not total or self.at_most(total + _side_of(total)) != total:
            return False
        low, high = (-math.inf, self._limit(total)) if total > 0 else (self._limit(total), math.inf)
        return bounds.is_within(self.security, low, high)

    def wanted(self, curve: Curve, total: int) -> int:
        """The largest total whose last bundle leaves the price within its limit. `curve` has `total` in it already."""
        side = _side_of(total)
        start = total if total and self._overshoot(curve, total, total) <= 0 else 0
        return self._furthest(curve, total, start, side) or self._furthest(curve, total, 0, -side)

    def _furthest(self, curve: Curve, total: int, start: int, side: int) -> int:
        """The furthest total on one side that keeps within the limits, given that `start` does."""
        first = start + side
        if self.at_most(first) != first or (overshoot := self._overshoot(curve, total, first)) > 0:
            return start
        guess = curve.bundles_to_move(-overshoot) + 1
        beyond = first + side * 4 * guess
        if (everything := self.at_most(beyond)) != beyond and self._overshoot(curve, total, everything) <= 0:
            return everything
        more = largest_within(lambda count: self._overshoot(curve, total, first + side * count), overshoot, guess)
        return self.at_most(first + side * more)

    def _overshoot(self, curve: Curve, total: int, count: int) -> float:
        """How far a total of `count` would take the price past the limit of its last bundle."""
        if not curve.within_limit(count - total):
            return math.inf
        limit = self._limit(count)
        return _side_of(count) * (curve.price_to_compare(count - total, limit) - limit) - PRICE_TOLERANCE * abs(limit)

    def _limit(self, total: int) -> float:
        """The limit of the order that has the last bundle of `total` or, past them all, of the last order."""
        side, filled = _side_of(total), abs(self.at_most(total))
        return float(self._rungs[side][bisect_left(self._ends[side], filled)].price)

    def _filled_rungs(self, total: int) -> Iterator[tuple[Rung, int]]:
        left = abs(total)
        for rung in self._rungs[_side_of(total)]:
            if not left:
                return
            yield rung, (bundles := min(left, rung.order.bundles))
            left -= bundles


def _side_of(total: int) -> int:
    return -1 if total < 0 else 1
