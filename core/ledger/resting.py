"""The limit orders of a market, and what they hold in reserve."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from rpds import HashTrieMap

from core.ledger.terms import Terms
from core.makers.book import Security
from core.makers.rounding import fee_rounded_up
from core.support.units import Lots, Micros

NEVER = "never"
"""As a deadline. It sorts after every time."""


class RestingOrder(NamedTuple):
    id: int
    trader: str
    security: Security
    opposite: Hashable | None
    """The key of the security's complement, if it has one."""
    side: int
    bundles: int
    """Still to be filled."""
    limit: Fraction
    deadline: str
    """When it expires, or the market closes."""
    is_cancelled: bool = False

    @property
    def lots(self) -> Lots:
        """Negative for a sale."""
        return self.side * self.bundles * self.security.bundle

    def worst_total(self, terms: Terms) -> Micros:
        """Of one bundle, with its fee. Rounding each bundle up covers a fill in any number of parts."""
        cost = worst_cost(self.side, self.limit, self.security, terms)
        return cost + fee_rounded_up(cost, terms.fee)

    def reserve(self, terms: Terms) -> "Reserve":
        """It may or may not be filled, so in each outcome it counts only for what it would lose there."""
        total, (least, most) = self.worst_total(terms), self.security.payoff_range
        at_least, at_most = (min(self.side * payoff * terms.lot - total, 0) * self.bundles for payoff in (least, most))
        slope = (at_most - at_least) // ((most - least) * terms.lot)
        constant = at_least - slope * least * terms.lot
        return Reserve(
            max(total, 0) * self.bundles,
            constant + min(slope * least, slope * most) * terms.lot,
            constant,
            slope * self.security.bundle,
        )


class Reserve(NamedTuple):
    cash: Micros
    """The most that an order can cost."""
    worst: Micros
    """The least that the next two come to in any outcome."""
    constant: Micros
    lots: Lots
    """In every outcome, it does at least as well as `constant` and these lots of its security."""


class Queue(NamedTuple):
    """The orders on one security, oldest first."""

    orders: tuple[RestingOrder, ...]
    highest_bid: float
    lowest_offer: float
    first_deadline: str

    @staticmethod
    def of(orders: Iterable[RestingOrder]) -> "Queue":
        own = tuple(sorted(orders, key=lambda order: order.id))
        bids, offers = ([float(order.limit) for order in own if order.side == side] for side in (1, -1))
        return Queue(
            own, max(bids, default=-math.inf), min(offers, default=math.inf), min(order.deadline for order in own)
        )


@dataclass(frozen=True, eq=False)
class OrderBook:
    """Like a state, it never changes."""

    placed: "HashTrieMap[int, RestingOrder]" = field(default_factory=HashTrieMap)
    """By id. Those that have ended stay, for undo."""
    queues: "HashTrieMap[Hashable, Queue]" = field(default_factory=HashTrieMap)
    """Those that rest, by the security's key."""
    opposites: "HashTrieMap[Hashable, Hashable]" = field(default_factory=HashTrieMap)
    """The key of a queue, by that of its security's complement."""
    reserved: "HashTrieMap[str, tuple[Micros, Micros]]" = field(default_factory=HashTrieMap)
    """The sums of `Reserve.cash` and of `Reserve.worst`, by trader."""

    def resting(self, moment: str) -> list[RestingOrder]:
        """Oldest first."""
        orders = (order for queue in self.queues.values() for order in queue.orders if order.deadline > moment)
        return sorted(orders, key=lambda order: order.id)

    def expired(self, moment: str) -> list[RestingOrder]:
        queues = (queue for queue in self.queues.values() if queue.first_deadline <= moment)
        return sorted(
            (order for queue in queues for order in queue.orders if order.deadline <= moment),
            key=lambda order: order.id,
        )

    def on(self, security: Security, moment: str) -> Iterator[tuple[int, Fraction, RestingOrder]]:
        """The orders on it or its complement, each with its side and limit as an order on the security itself."""
        for key, is_own in ((security.key, True), (self.opposites.get(security.key), False)):
            for order in queue.orders if (queue := self.queues.get(key)) else ():
                if order.deadline > moment:
                    yield (order.side, order.limit, order) if is_own else (-order.side, 1 - order.limit, order)

    def with_fills(self, fills: Iterable[tuple[int, Lots]], terms: Terms) -> "OrderBook":
        """Each is an id and the lots filled, or negative to take a fill back."""
        changed: dict[int, RestingOrder] = {}
        for number, lots in fills:
            order = changed.get(number) or self.placed[number]
            changed[number] = order._replace(bundles=order.bundles - lots // order.security.bundle)
        return self.with_orders(changed.values(), terms)

    def with_orders(self, orders: Iterable[RestingOrder], terms: Terms) -> "OrderBook":
        """Each is new, or takes the place of the one with its id."""
        placed, queues, opposites, reserved = self.placed, self.queues, self.opposites, self.reserved
        by_key: dict[Hashable, dict[int, RestingOrder]] = defaultdict(dict)
        for order in orders:
            cash, worst = reserved.get(order.trader) or (0, 0)
            for sign, version in ((-1, placed.get(order.id)), (1, order)):
                if version is not None and _rests(version):
                    reserve = version.reserve(terms)
                    cash, worst = cash + sign * reserve.cash, worst + sign * reserve.worst
            placed, reserved = placed.insert(order.id, order), reserved.insert(order.trader, (cash, worst))
            by_key[order.security.key][order.id] = order
            if order.opposite is not None:
                opposites = opposites.insert(order.opposite, order.security.key)
        for key, changed in by_key.items():
            earlier = {order.id: order for order in queues[key].orders} if key in queues else {}
            left = list(filter(_rests, (earlier | changed).values()))
            queues = queues.insert(key, Queue.of(left)) if left else queues.discard(key)
        return OrderBook(placed, queues, opposites, reserved)


def worst_cost(side: int, limit: Fraction, security: Security, terms: Terms) -> Micros:
    """Of one bundle at a limit. Negative for a sale."""
    return math.ceil(side * limit * security.bundle * terms.lot)


def _rests(order: RestingOrder) -> bool:
    return order.bundles > 0 and not order.is_cancelled
