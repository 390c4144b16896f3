"""How a trade wakes the resting orders on other securities, along its way.

Say A, B and C are at a third, someone bids 0.32 for B, and 200 A are bought. B falls to 0.32 almost at once. From there
each further A wakes a little more of the bid, which holds B at 0.32 and so keeps A cheaper. However finely the trade is
cut, the bidder pays 0.32 a share, and the market ends where B is at its limit or the bid is used up.

So only that end need be found. The orders pay their limits, the maker is paid the whole rise in C, and the trade pays
the difference. That difference is convex in the fills, and is least exactly where no order is past its limit. It is
found one security at a time, the furthest past its limit first.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from core.ledger.orders.resting import Queue, RestingOrder
from core.ledger.pricing.stacks import Stack
from core.ledger.state import State
from core.makers.book import Book, Security
from core.makers.curve import Curve, is_within_limit
from core.makers.maker import Root
from core.makers.price_bounds import PriceBounds, PricesInBulk
from core.makers.registry import curve_of
from core.makers.rounding import SOLVER_ALLOWANCE
from core.makers.sampling import TooWideError, WideningBook
from core.support.errors import MarketError
from core.support.interruption import checkpoint
from core.support.lazy_attribute import lazy
from core.support.units import Lots, Micros

MAX_PASSES = 100
MAX_STEPS = 2000
"""Orders can wake one another, so one trade's work is bounded. Any that are left wake at the next trade."""

Purchases = Sequence[tuple[Security, Lots]]


class WokenFill(NamedTuple):
    """The part of a resting order that a trade in another security has woken. It trades at its own limit."""

    order: RestingOrder
    bundles: int
    cost: Micros
    """What the order's trader pays, before the fee."""
    credit: Micros
    """What the fill saves the trade. It and `cost` round against the traders; the maker keeps the rest."""

    @property
    def lots(self) -> Lots:
        return self.order.side * self.bundles * self.order.security.bundle


class Ending:
    """The market as a trade would leave it, with the orders that it has woken so far.

    A fill on a complement is kept here as the opposite fill on the security itself. That moves every outcome by the
    same number of lots, and so changes no price and no cost.
    """

    def __init__(
        self,
        waker: "Waker",
        book: Callable[[], Book],
        root: Root,
        bounds: PriceBounds,
        filled: Mapping[Stack, int] | None = None,
    ) -> None:
        self._waker, self._make_book, self.root, self.bounds = waker, book, root, bounds
        self.filled = filled or {}
        """The bundles that each stack has bought, or if negative sold."""
        self.too_wide: set[Stack] = set()
        self._curves: dict[Hashable, Curve] = {}

    @lazy
    def book(self) -> Book:
        return self._make_book()

    def curve(self, security: Security) -> Curve:
        if security.key not in self._curves:
            curve = self._curves[security.key] = curve_of(self._waker.state.maker, self.book, self.root, security)
            self.bounds.learn(security, curve.price.value, curve.price.value)
        return self._curves[security.key]

    def price(self, security: Security) -> float:
        return self.curve(security).price.value

    @lazy
    def fills(self) -> list[WokenFill]:
        """The fills of each security in turn, in the order in which they first woke."""
        lot, fills = self._waker.state.terms.lot, []
        for stack, total in self.filled.items():
            for order, bundles in stack.fills(total):
                cost = order.side * order.limit * bundles * order.security.bundle * lot
                fills.append(WokenFill(order, bundles, math.ceil(cost), math.floor(cost)))
        return fills

    @property
    def credit(self) -> Micros:
        return sum(fill.credit for fill in self.fills)

    @lazy
    def true_root(self) -> Root:
        """The root of the book with each fill on its order's own security."""
        pairs = (
            order.side * bundles
            for stack, total in self.filled.items()
            for order, bundles in stack.fills(total)
            if order.security.key != stack.security.key
        )
        return self.root._replace(top=self.root.top + sum(pairs))

    def price_for(self, order: RestingOrder) -> float:
        """Return the price at which the trade leaves the security of an order that has woken."""
        stack = self._waker.stack_of(order.security)
        price = self.price(stack.security)
        return price if order.security.key == stack.security.key else 1 - price

    def cost_since(self, earlier: Root) -> float:
        """The rise in C, less what the woken orders pay, in lots."""
        paid = sum(stack.worth(total) for stack, total in self.filled.items())
        return self.root.top - earlier.top + (self.root.gap - earlier.gap) - paid


class Waker:
    """Finds what the orders of one state do when a trade moves its book."""

    def __init__(self, state: State, traded: Security | None = None) -> None:
        """Orders on the `traded` security and its complement are left out, because the trade meets those itself."""
        self.state = state
        own = () if traded is None else (traded.key, state.orders.opposites.get(traded.key))
        self._queues = [queue for key, queue in state.orders.queues.items() if key not in own]
        self._stacks: dict[Hashable, Stack] = {}

    @property
    def has_orders(self) -> bool:
        return bool(self._queues)

    def stack_of(self, security: Security) -> Stack:
        if security.key not in self._stacks:
            orders = self.state.orders
            keys = security.key, orders.opposites.get(security.key)
            pair = [orders.queues[key] for key in keys if key in orders.queues]
            stack = Stack(orders, min(pair, key=_oldest_at_front).security)
            self._stacks |= {queue.security.key: stack for queue in pair}
        return self._stacks[security.key]

    def ending(self, purchases: Purchases, root: Root, book: Book | None = None) -> Ending:
        """Where the market ends after `purchases`, which alone would leave it at `root`, and with `book` if known."""
        state = self.state
        bounds = (
            state.bounds_after(state.price_bounds, state.root, root, purchases) if purchases else state.price_bounds
        )
        start = ending = Ending(
            self, lambda: book or (state.book.add(purchases) if purchases else state.book), root, bounds
        )
        too_wide: set[Stack] = set()
        steps, may_shrink = 0, True
        for number in range(MAX_PASSES):
            before = ending
            for stack in self._unsettled(ending, too_wide)[: MAX_STEPS - steps]:
                checkpoint()
                steps += 1
                try:
                    ending = self._step(ending, stack, may_shrink)
                except TooWideError:
                    too_wide.add(stack)
            if ending is before:
                break
            moves = {stack: total - before.filled.get(stack, 0) for stack, total in ending.filled.items()}
            # Whole lots can trade places for ever. From then on fills only grow, and each growth lowers the cost.
            may_shrink = may_shrink and max(map(abs, moves.values())) > 1 and number < MAX_PASSES // 2
            if number:
                ending = self._carried_further(ending, moves)
        if ending.cost_since(start.root) > self._noise:
            ending = start
        ending.too_wide = too_wide
        return ending

    @property
    def _noise(self) -> float:
        return SOLVER_ALLOWANCE * self.state.maker.scale

    def _unsettled(self, ending: Ending, too_wide: set[Stack]) -> list[Stack]:
        """The stacks whose limit a price has passed, the furthest first, and then those that have woken already."""
        distances: dict[Stack, float] = {}
        for queue in self._in_doubt(ending):
            if (stack := self.stack_of(queue.security)) in ending.filled or stack in too_wide:
                continue
            try:
                price = ending.price(queue.security)
            except TooWideError:
                too_wide.add(stack)
                continue
            if (distance := max(queue.highest_bid - price, price - queue.lowest_offer)) > 0:
                least, most = queue.security.payoff_range
                distances[stack] = max(distance * queue.security.bundle / (most - least), distances.get(stack, 0))
        woken = sorted(distances, key=lambda stack: (-round(distances[stack], 10), stack.first_id))
        return woken + [stack for stack in ending.filled if stack not in too_wide]

    def _in_doubt(self, ending: Ending) -> list[Queue]:
        """The queues that the bounds on prices do not show to be out of reach."""

        def among(queues: list[Queue]) -> list[Queue]:
            is_within = ending.bounds.is_within
            return [own for own in queues if not is_within(own.security, own.highest_bid, own.lowest_offer)]

        doubtful = among(self._queues)
        idle = [queue.security for queue in doubtful if self._stacks.get(queue.security.key) not in ending.filled]
        if idle and isinstance(ending.book, PricesInBulk):
            rough = ending.book.rough_prices(self.state.maker, ending.root, idle)
            for security in idle:
                if security.key in rough:
                    ending.bounds.learn(security, *rough[security.key])
            return among(doubtful)
        return doubtful

    def _step(self, ending: Ending, stack: Stack, may_shrink: bool) -> Ending:
        """Fill one stack up to the last bundle that does not take its price past the limit, with the others fixed."""
        security, total = stack.security, ending.filled.get(stack, 0)
        if stack.is_used_up(total, ending.bounds):
            return ending
        curve = ending.curve(security)
        change = stack.wanted(curve, total) - total
        is_growing = total * change >= 0
        if not change or not (is_growing or may_shrink):
            return ending
        if isinstance(ending.book, WideningBook) and ending.book.is_outgrown(security):
            raise TooWideError("a resting order has nothing in reserve for the charge of ending exact pricing")
        root, purchase = curve.precise_root_after(change), [(security, change * security.bundle)]
        bounds = self.state.bounds_after(ending.bounds, ending.root, root, purchase)
        after = Ending(self, lambda: ending.book.add(purchase), root, bounds, {**ending.filled, stack: total + change})
        if is_growing and after.cost_since(ending.root) > ending.cost_since(ending.root) + self._noise:
            return ending  # An estimated price is not quite the slope of what is charged.
        return after

    def _carried_further(self, ending: Ending, moves: dict[Stack, int]) -> Ending:
        """Orders that push each other's prices creep on together. Doubling their last moves gets to the end sooner."""
        with suppress(MarketError):  # That far, the book would be too wide or hold too many lots.
            while sum(map(bool, moves.values())) > 1:
                checkpoint()
                filled = {stack: stack.at_most(total + moves[stack]) for stack, total in ending.filled.items()}
                changes = [(stack.security, total - ending.filled[stack]) for stack, total in filled.items()]
                purchases = [(security, bundles * security.bundle) for security, bundles in changes if bundles]
                book = ending.book.add(purchases)
                if (isinstance(book, WideningBook) and book.is_outgrown()) or not is_within_limit(book):
                    break
                root = self.state.maker.solve_book(book, ending.root)
                bounds = self.state.bounds_after(ending.bounds, ending.root, root, purchases)
                further = Ending(self, _given(book), root, bounds, filled)
                if further.cost_since(ending.root) >= ending.cost_since(ending.root) - self._noise:
                    break
                ending, moves = further, {stack: 2 * move for stack, move in moves.items()}
        return ending


def _oldest_at_front(queue: Queue) -> int:
    return min(orders[0].id for orders in (queue.bids, queue.offers) if orders)


def _given(book: Book) -> Callable[[], Book]:
    return lambda: book
