"""Turns the size of an order into a quantity, and a quantity into money."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import cast

from core.ledger.accounts import Account, ReplacementLeg
from core.ledger.orders.order import Shares, Side, Size, Spend, ToPrice, WholePosition
from core.ledger.orders.resting import Clock, Rung, worst_cost
from core.ledger.pricing.cautions import overshoot
from core.ledger.pricing.matching import Match, available, matched
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.switching import switch_charge, switch_to_estimates
from core.ledger.pricing.waking import Ending, Waker
from core.ledger.state import State
from core.makers.book import MAX_LOTS, TOO_MANY_LOTS, Security
from core.makers.curve import PRICE_TOLERANCE
from core.makers.maker import Price, Root
from core.makers.rounding import REPLAY_ALLOWANCES, SOLVER_ALLOWANCE, capped_at_payout, cost_rounded_up, fee_rounded_up
from core.makers.sampling import Sampling, TooWideError, WideningBook
from core.support.bisection import largest_within
from core.support.errors import MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.units import Lots, Micros, Number, decimal_text, exact_cash, money_text, proportion


class NothingToTradeError(MarketError):
    """The order is sound, but comes to less than one lot."""


class Pricer:
    """Quotes one security in one state. It reads the book once, however many quantities are tried.

    The `trader` matters only to a whole position, to the cap on its fee, and to the charge for the switch to estimates.
    """

    def __init__(
        self,
        state: State,
        security: Security,
        trader: str | None = None,
        clock: Clock | None = None,
        *,
        uncovered: tuple[int, ...] = (),
        switching: bool = False,
    ) -> None:
        self.security, self.trader, self._given, self.uncovered = security, trader, state, uncovered
        self._clock = clock or (Clock.now() if state.orders.queues else None)
        self.expired = state.orders.expired(self._clock) if self._clock else []
        """These orders, and the trader's `uncovered` ones, take no part in a trade, and lapse with it."""
        state = self._before_switch = state.without_orders([*self.expired, *uncovered])
        self._endings: dict[int, Ending] = {}
        self.sampling: Sampling | None = None
        """Set when `state` is the market as it would be once switched to estimates, which a trade then records."""
        if not switching:
            try:
                self.curve = state.curve(security)
            except TooWideError:
                switching = True
        if switching:
            state, self.sampling = switch_to_estimates(state)
            self.curve = state.curve(security)
        self.state = self.start = state
        """`state` has the curve's book, and a trade is booked on `start`. They differ if it replaces a forecast."""
        self.price, self.known_payoff = self.curve.price, self.curve.known_payoff
        if state.orders.queues:
            state.price_bounds.learn(security, self.price.value, self.price.value)

    def cancelling(self, ids: Sequence[int]) -> "Pricer":
        """Make a pricer for the same trade, which also cancels those orders of its trader's."""
        return Pricer(self._given, self.security, self.trader, self._clock, uncovered=(*self.uncovered, *ids))

    @lazy
    def switch_charge(self) -> Micros:
        return 0 if self.sampling is None else switch_charge(self._before_switch, self.state, self.trader)

    @lazy
    def held(self) -> Lots:
        return 0 if self.trader is None else self.state.account(self.trader).held(self.security)

    @lazy
    def _estimator(self) -> "Pricer | None":
        """The pricer of a trade that would leave the book too wide, though the price alone can still be exact."""
        if not self.state.is_outgrown_by(self.security):
            return None
        return Pricer(self._given, self.security, self.trader, self._clock, uncovered=self.uncovered, switching=True)

    def offer(self, size: Size) -> Offer:
        """Price a trade whose size is given in shares, in cash, by a target price or by the position."""
        if self.known_payoff is not None:
            return self._closing_offer(size, self.known_payoff)
        if not self.security.legs and self._estimator is not None:
            return self._estimator.offer(size)
        try:
            if self.security.legs:
                return self._forecast_offer(size)
            bundles = self._bundles(size)
            if not self.curve.within_limit(bundles):
                raise MarketError(TOO_MANY_LOTS)
        except MarketError as error:
            error.field = "quantity"
            raise
        return self.offer_for(bundles)

    def _closing_offer(self, size: Size, payoff: int) -> Offer:
        """Price a trade in what news has decided, which can only close all or part of a position."""
        with errors_about("quantity"):
            bundles = self._bundles(size) if isinstance(size, Shares | WholePosition) else 0
        if not (bundles * self.held < 0 and abs(bundles) * self.security.bundle <= abs(self.held)):
            verdict = "decided" if payoff else "ruled out"
            cause = f"the news has {verdict} {excerpt(self.security.text)}, so a position in it can only be closed"
            raise MarketError(cause, field="security")
        return self.offer_for(bundles)

    def _forecast_offer(self, size: Size) -> Offer:
        bundles = self._bundles(size) if isinstance(size, Shares | WholePosition) else 0
        if bundles != 1 and not (bundles == -1 and self.held):
            one = self.state.terms.shares_text(1)
            raise MarketError(f"a forecast is bought whole, as a quantity of {one}, and only its holder can sell it")
        if self.sampling is not None or self.state.is_outgrown_by(self.security):
            raise MarketError(f"that forecast would make the market {cast(WideningBook, self.state.book).TOO_WIDE}")
        pricer = self
        if self.trader is not None and bundles > 0 and (last := self.state.account(self.trader).forecast):
            pricer = _ReplacingPricer(self, last)
        if not pricer.curve.within_limit(bundles):
            raise MarketError(TOO_MANY_LOTS)
        return pricer.offer_for(bundles)

    def offer_for(self, bundles: int, recorded_cost: Micros | None = None) -> Offer:
        return self._offer(bundles, recorded_cost, wakes=True)

    def _offer(self, bundles: int, recorded_cost: Micros | None, *, wakes: bool) -> Offer:
        if self.known_payoff is not None:  # It is settled early, and settling has no fee.
            return Offer(self, bundles, self.known_payoff * bundles * self.state.terms.lot, 0)
        on_curve, from_orders, dust = bundles, 0, 0
        matches: tuple[Match, ...] = ()
        if self.state.orders.queues and bundles:
            side, shares = 1 if bundles > 0 else -1, self.security.bundle * self.state.terms.lot
            on_curve, matches = matched(self._facing(side), bundles, partial(self.curve_bundles_within, side), shares)
            from_orders, dust = sum(match.cost for match in matches), sum(match.dust for match in matches)
        woken = self.woken(on_curve) if wakes else None
        cost = from_orders + self._cost(on_curve, woken, SOLVER_ALLOWANCE)
        if recorded_cost is not None and recorded_cost != cost:
            least, most = (from_orders + self._cost(on_curve, woken, allowance) for allowance in REPLAY_ALLOWANCES)
            cost = recorded_cost if least <= recorded_cost <= most else cost
        fee = dust + fee_rounded_up(cost + dust, self.state.terms.fee) + (self.switch_charge if self.sampling else 0)
        if fee and self.trader is not None and bundles * self.security.bundle == -self.held:
            payable = closing_fee(self.state, self.state.account(self.trader), cost, fee)
            return Offer(self, bundles, cost, payable, is_fee_capped=payable < fee, matches=matches)
        return Offer(self, bundles, cost, fee, matches=matches)

    @lazy
    def _waker(self) -> Waker | None:
        waker = Waker(self.state, self.security) if self.state.orders.queues else None
        return waker if waker and waker.has_orders else None

    def ending(self, bundles: int) -> Ending | None:
        """Where so many bundles on the curve leave the orders on other securities. None if there are no such orders."""
        if self._waker is None or not bundles or self.known_payoff is not None:
            return None
        if bundles not in self._endings:
            purchase = self.security, bundles * self.security.bundle
            self._endings[bundles] = self._waker.ending([purchase], self.curve.precise_root_after(bundles))
        return self._endings[bundles]

    def woken(self, bundles: int) -> Ending | None:
        """Return the `ending` of so many bundles if any order is filled in it, or else None."""
        ending = self.ending(bundles)
        return ending if ending and ending.fills else None

    def price_after(self, bundles: int) -> Price:
        """The price once the curve has traded so many bundles, and the orders that this wakes have been filled."""
        woken = self.woken(bundles)
        return woken.curve(self.security).price if woken else self.curve.price_after(bundles)

    def bundles_within(self, side: int, limit: Fraction, most: int) -> int:
        """How many bundles, of at most so many, the curve and the facing orders trade at `limit` or better."""
        on_offer = available(self._facing(side), side, limit, inclusive=True)
        return min(self.curve_bundles_within(side, limit, most) + on_offer, most)

    def curve_bundles_within(self, side: int, limit: Fraction, most: int) -> int:
        """How many bundles, of at most so many, the maker trades on that side before its price passes the limit."""
        target = float(limit)
        if side * (target - self.price.value) <= 0:
            return 0
        # A far limit is not searched for, because the search would wake orders that the trade never reaches.
        is_far = self._overshoot(target, side, most, wakes=False) <= 0 and self._overshoot(target, side, most) <= 0
        bundles = most if is_far else min(abs(self.bundles_towards(target)), most)
        cost = self._cost(side * bundles, self.woken(side * bundles), SOLVER_ALLOWANCE)
        # Rounding can outweigh a hair between the price and the limit.
        return bundles if cost <= bundles * worst_cost(side, limit, self.security, self.state.terms) else 0

    def _facing(self, side: int) -> Iterator[Rung]:
        return self.state.orders.rungs(self.security.key, -side)

    def _cost(self, bundles: int, woken: Ending | None, allowance: float) -> Micros:
        if not bundles:
            return 0
        least, most = sorted(payoff * bundles * self.state.terms.lot for payoff in self.security.payoff_range)
        cost = capped_at_payout(self._rise(self.curve.root, bundles, woken, allowance), most)
        return max(cost, least) if woken else cost  # An order that was left past its limit could otherwise overpay.

    def _rise(self, before: Root, bundles: int, woken: Ending | None, allowance: float) -> Micros:
        """The rise in C since `before`, less what any woken orders pay."""
        after, credit = (woken.true_root, woken.credit) if woken else (self.curve.root_after(bundles), 0)
        return cost_rounded_up(before, after, self.curve.maker, self.state.terms.lot, allowance) - credit

    def bundles_towards(self, target: float) -> int:
        """How many bundles bring the price nearest to `target` without passing it. May be none."""
        side, distance = Side.BUY if target > self.price.value else Side.SELL, abs(target - self.price.value)
        at_zero = -distance - PRICE_TOLERANCE * abs(target)

        def search(wakes: bool, guess: int) -> int:
            return side * largest_within(partial(self._overshoot, target, side, wakes=wakes), at_zero, abs(guess))

        return self._searched(search, self.curve.bundles_to_move(distance), lambda bundles: bundles or side)

    def _overshoot(self, target: float, side: int, count: int, *, wakes: bool = True) -> float:
        """How far so many bundles would take the price past `target`."""
        if not self.curve.within_limit(side * count):
            return math.inf
        woken = self.woken(side * count) if wakes else None
        price = woken.price(self.security) if woken else self.curve.price_to_compare(side * count, target)
        return side * (price - target) - PRICE_TOLERANCE * abs(target)

    def _searched(self, search: Callable[[bool, int], int], guess: int, on_curve: Callable[[int], int]) -> int:
        """Search as if no order woke, which is far quicker, and again only if that answer would wake one."""
        bundles = search(False, guess)
        return search(True, bundles) if self._waker and self.woken(on_curve(bundles)) else bundles

    def _bundles(self, size: Size) -> int:
        match size:
            case Shares(amount):
                return self.state.terms.lots(amount, self.security) // self.security.bundle
            case Spend(amount):
                return self._bundles_for_cash(amount)
            case ToPrice(target, side):
                return self._bundles_to_price(target, side)
            case WholePosition(side):
                if self.held * side >= 0:
                    nothing = "no shares to sell" if side is Side.SELL else "no short sale to buy back"
                    raise MarketError(f"this trader has {nothing} in {self.security.text}")
                return -self.held // self.security.bundle

    def _bundles_for_cash(self, amount: Number) -> int:
        cash = exact_cash(amount, "the cash to spend")
        if cash <= 0:
            raise MarketError("the cash to spend must be above 0")
        budget = min(math.floor(cash), 10**100)  # No market can take that much, and more might not fit in a float.

        def overspend(count: int, *, wakes: bool) -> float:
            return self._offer(count, None, wakes=wakes).total - budget if self.curve.within_limit(count) else math.inf

        def search(wakes: bool, guess: int) -> int:
            return largest_within(partial(overspend, wakes=wakes), -budget, guess)

        guess = budget / (max(self.price.value, 0.01) * self.state.terms.lot * self.security.bundle)
        bundles = self._searched(
            search, int(min(guess, MAX_LOTS)), lambda count: self.offer_for(count or 1).curve_bundles
        )
        if not self.curve.within_limit(bundles + 1) and self.offer_for(bundles).total < budget:
            raise MarketError(f"that is more than can be spent: {TOO_MANY_LOTS}")
        if not bundles:
            raise NothingToTradeError(
                f"{money_text(budget)} buys nothing; the least is {money_text(self.offer_for(1).total)}"
            )
        return bundles

    def _bundles_to_price(self, amount: Number, side: Side | None) -> int:
        target, price = reachable_price(amount, self.security), self.price.value
        payoffs = [Fraction(part.payoff, self.security.bundle) for part in self.curve.parts]
        if self.state.known and payoffs and not min(payoffs) < target < max(payoffs):
            ends = f"above {decimal_text(min(payoffs))} and below {decimal_text(max(payoffs))}"
            raise MarketError(f"after the news, the price must be {ends}")
        if side is not None and side * (float(target) - price) < 0:
            where, remedy = ("above", "sell") if side is Side.BUY else ("below", "buy")
            raise MarketError(f"the price is already {price:.6g}, {where} that target; {remedy} to reach it")
        bundles = self.bundles_towards(float(target))
        if self.state.orders.queues:
            side = Side.BUY if target > price else Side.SELL
            bundles += side * available(self._facing(side), side, target, inclusive=False)
        if not bundles:
            cause = overshoot(self.curve, Side.BUY if target > price else Side.SELL, self.state.terms)
            raise NothingToTradeError(f"the price is {price:.6g}, and the smallest trade would pass that target{cause}")
        return bundles


class _ReplacingPricer(Pricer):
    """Quotes a forecast on the market without the trader's last one. Cost and fee are of the net change."""

    def __init__(self, whole: Pricer, last: Security) -> None:
        assert whole.trader is not None
        super().__init__(whole.state.without_forecast(whole.trader), whole.security, whole.trader, whole._clock)
        self.start, self.expired, self._last = whole.state, whole.expired, whole.state.as_spelled_now(last)

    def offer_for(self, bundles: int, recorded_cost: Micros | None = None) -> Offer:
        offer = super().offer_for(bundles, recorded_cost)
        sale = self._waker.ending([], self.state.root) if self._waker else None
        if sale and (sale.fills or self.woken(bundles)):
            own = self._rise(sale.true_root, bundles, self.woken(bundles), SOLVER_ALLOWANCE) + sale.credit
        else:
            own = super()._cost(bundles, None, SOLVER_ALLOWANCE)
        own += min(offer.fee, fee_rounded_up(own, self.state.terms.fee))
        return offer._replace(replaced=ReplacementLeg(self._last, -1, offer.total - own))

    def _cost(self, bundles: int, woken: Ending | None, allowance: float) -> Micros:
        return self._rise(self.start.root, bundles, woken, allowance)


def reachable_price(amount: Number, security: Security) -> Fraction:
    price = proportion(amount, "the price")
    least, most = (Fraction(payoff, security.bundle) for payoff in security.payoff_range)
    if least == most:
        raise MarketError(f"{security.text} is certain to pay, so no trade moves its price")
    if not least < price < most or float(price) in (float(least), float(most)):
        raise MarketError(f"the price must be above {decimal_text(least)} and below {decimal_text(most)}")
    return price


def closing_fee(state: State, account: Account, cost: Micros, fee: Micros) -> Micros:
    """Solvency covers what a position can lose, and not the fee for closing it. So an only position's fee gives way."""
    spare = account.cash - cost
    return spare if state.terms.cash is not None and 0 <= spare < fee and len(account.open_positions()) == 1 else fee
