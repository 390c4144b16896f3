"""The limit orders of a market, and what they hold in reserve."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from rpds import HashTrieMap

from core.ledger.terms import Terms
from core.makers.book import Security
from core.makers.rounding import fee_rounded_up
from core.support.times import now
from core.support.units import Lots, Micros

NEVER = "never"
"""The deadline of an order that does not expire. It sorts after every time."""


class RestingOrder(NamedTuple):
    """A limit order, as it stands after any fills."""

    id: int
    trader: str
    security: Security
    opposite: Hashable | None
    """The key of the security's complement, if it has one."""
    side: int
    bundles: int
    """The bundles that are still to be filled."""
    limit: Fraction
    deadline: str
    """The time at which it expires, or the market closes."""
    is_cancelled: bool = False
    expires: str = NEVER
    """The time at which its trader asked for it to expire."""

    def under(self, terms: Terms) -> "RestingOrder":
        """Return the order with the deadline that it has under the closing time of these terms."""
        return self._replace(deadline=min(self.expires, terms.closes or NEVER))

    @property
    def lots(self) -> Lots:
        """The lots that are still to be filled, negative for a sale."""
        return self.side * self.bundles * self.security.bundle

    @property
    def is_resting(self) -> bool:
        return self.bundles > 0 and not self.is_cancelled

    def worst_total(self, terms: Terms) -> Micros:
        """The most that one bundle can cost, with its fee. Rounding each up covers a fill in any number of parts."""
        cost = worst_cost(self.side, self.limit, self.security, terms)
        return cost + fee_rounded_up(cost, terms.fee)

    def reserve(self, terms: Terms) -> "Reserve":
        """An order may or may not be filled, so in each outcome it counts only for what it would lose there."""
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
    """What one order holds back. In every outcome it does at least as well as `constant` and `lots` of its security."""

    cash: Micros
    """The most that the order can cost."""
    worst: Micros
    """The least that `constant` and `lots` come to in any outcome."""
    constant: Micros
    lots: Lots


class Reserves(NamedTuple):
    """The sum of the `Reserve` of each of one trader's resting orders."""

    orders: int = 0
    cash: Micros = 0
    worst: Micros = 0
    constant: Micros = 0
    lots: "HashTrieMap[Hashable, tuple[Security, Lots]]" = HashTrieMap()
    """Each security with its lots, by its key."""

    def plus(self, order: RestingOrder, sign: int, terms: Terms) -> "Reserves":
        """Add an order's reserve or, with a `sign` of -1, take it away."""
        reserve, key = order.reserve(terms), order.security.key
        lots = (self.lots[key][1] if key in self.lots else 0) + sign * reserve.lots
        return Reserves(
            self.orders + sign,
            self.cash + sign * reserve.cash,
            self.worst + sign * reserve.worst,
            self.constant + sign * reserve.constant,
            self.lots.insert(key, (order.security, lots)) if lots else self.lots.discard(key),
        )


class Rung(NamedTuple):
    """An order, with its limit as a price of some security: its own, or the complement of its own."""

    price: Fraction
    order: RestingOrder


class Queue(NamedTuple):
    """The orders on one security. Each side has the best price first, and then the oldest."""

    security: Security
    opposite: Hashable | None
    bids: tuple[RestingOrder, ...] = ()
    offers: tuple[RestingOrder, ...] = ()
    deadlines: tuple[tuple[str, int], ...] = ()
    """The deadline and id of each order that has a deadline, the earliest first."""
    highest_bid: float = -math.inf
    lowest_offer: float = math.inf

    def with_orders(self, orders: Iterable[RestingOrder]) -> "Queue":
        """Add each order, or replace the one with its id. Any that has ended leaves the queue."""
        sides, deadlines = {1: list(self.bids), -1: list(self.offers)}, list(self.deadlines)
        for order in orders:
            own = sides[order.side]
            place = bisect_left(own, _priority(order), key=_priority)
            was_resting = place < len(own) and own[place].id == order.id
            own[place : place + was_resting] = [order] if order.is_resting else []
            if order.deadline != NEVER:
                place = bisect_left(deadlines, expiry := (order.deadline, order.id))
                deadlines[place : place + was_resting] = [expiry] if order.is_resting else []
        bids, offers = tuple(sides[1]), tuple(sides[-1])
        best = float(bids[0].limit) if bids else -math.inf, float(offers[0].limit) if offers else math.inf
        return Queue(self.security, self.opposite, bids, offers, tuple(deadlines), *best)


class Clock(NamedTuple):
    """The time by which orders expire, which is the market's own whatever date a trade is given.

    Only the orders that an import has itself placed go by the times of its rows, since it replays a history.
    """

    present: str
    row_time: str = NEVER
    first_imported: float = math.inf
    """The id of the first order that the import has placed, or will."""

    @staticmethod
    def now() -> "Clock":
        return Clock(now())

    def time_for(self, order_id: int) -> str:
        return min(self.row_time, self.present) if order_id >= self.first_imported else self.present


@dataclass(frozen=True, eq=False)
class OrderBook:
    """All of a market's limit orders. Like a state, it never changes."""

    placed: "HashTrieMap[int, RestingOrder]" = field(default_factory=HashTrieMap)
    """Every order by its id. Those that have ended stay, for undo."""
    queues: "HashTrieMap[Hashable, Queue]" = field(default_factory=HashTrieMap)
    """The orders that rest, by their security's key."""
    opposites: "HashTrieMap[Hashable, Hashable]" = field(default_factory=HashTrieMap)
    """The key of a queue, by that of its security's complement."""
    reserved: "HashTrieMap[str, Reserves]" = field(default_factory=HashTrieMap)
    """The reserves of each trader who has an order resting."""

    def resting(self, moment: str = "") -> list[RestingOrder]:
        """The orders that have not expired by `moment`, oldest first."""
        orders = (order for queue in self.queues.values() for order in (*queue.bids, *queue.offers))
        return sorted((order for order in orders if order.deadline > moment), key=lambda order: order.id)

    def expired(self, clock: Clock) -> list[int]:
        """The ids of the orders that are still listed although their time has come."""
        ids = []
        for queue in self.queues.values():
            for deadline, number in queue.deadlines:
                if deadline > clock.present:
                    break
                if deadline <= clock.time_for(number):
                    ids.append(number)
        return sorted(ids)

    def rungs(self, key: Hashable, side: int) -> Iterator[Rung]:
        """The orders that buy a security, or with a `side` of -1 sell it: the best price first, and then the oldest.

        A bid for the complement at 0.4 is an offer of the security at 0.6. Only the orders that are read cost anything.
        """
        own, other = self.queues.get(key), self.queues.get(self.opposites.get(key))
        direct = () if own is None else own.bids if side > 0 else own.offers
        mirrored = () if other is None else other.offers if side > 0 else other.bids
        return heapq.merge(
            (Rung(order.limit, order) for order in direct),
            (Rung(1 - order.limit, order) for order in mirrored),
            key=lambda rung: (-side * rung.price, rung.order.id),
        )

    def with_fills(self, fills: Iterable[tuple[int, Lots]], terms: Terms) -> "OrderBook":
        """Fill orders, given as ids with the lots filled. Negative lots take a fill back."""
        changed: dict[int, RestingOrder] = {}
        for number, lots in fills:
            order = changed.get(number) or self.placed[number]
            changed[number] = order._replace(bundles=order.bundles - lots // order.security.bundle)
        return self.with_orders(changed.values(), terms)

    def with_cancelled(self, ids: Iterable[int], terms: Terms, *, is_cancelled: bool = True) -> "OrderBook":
        return self.with_orders((self.placed[number]._replace(is_cancelled=is_cancelled) for number in ids), terms)

    def with_closing_time(self, terms: Terms) -> "OrderBook":
        """Move the deadline of every resting order to suit a new closing time."""
        resting = self.resting()
        emptied = self.with_cancelled([order.id for order in resting], terms)  # A queue files orders by deadline.
        return emptied.with_orders((order.under(terms) for order in resting), terms)

    def with_orders(self, orders: Iterable[RestingOrder], terms: Terms) -> "OrderBook":
        """Add each order, or replace the one with its id."""
        placed, queues, opposites, reserved = self.placed, self.queues, self.opposites, self.reserved
        by_key: dict[Hashable, list[RestingOrder]] = {}
        for order in orders:
            reserves = reserved.get(order.trader) or Reserves()
            for sign, version in ((-1, placed.get(order.id)), (1, order)):
                if version is not None and version.is_resting:
                    reserves = reserves.plus(version, sign, terms)
            placed = placed.insert(order.id, order)
            reserved = reserved.insert(order.trader, reserves) if reserves.orders else reserved.discard(order.trader)
            by_key.setdefault(order.security.key, []).append(order)
            if order.opposite is not None:
                opposites = opposites.insert(order.opposite, order.security.key)
        for key, changed in by_key.items():
            queue = (queues.get(key) or Queue(changed[0].security, changed[0].opposite)).with_orders(changed)
            queues = queues.insert(key, queue) if queue.bids or queue.offers else queues.discard(key)
        return OrderBook(placed, queues, opposites, reserved)


def worst_cost(side: int, limit: Fraction, security: Security, terms: Terms) -> Micros:
    """The most that one bundle can cost at a limit, before its fee. It is negative for a sale."""
    return math.ceil(side * limit * security.bundle * terms.lot)


def _priority(order: RestingOrder) -> tuple[Fraction, int]:
    return -order.limit if order.side > 0 else order.limit, order.id
