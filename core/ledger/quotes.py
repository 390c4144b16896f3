"""Turns the size of an order into a quantity, and a quantity into money."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from core.ledger.orders import Shares, Size, Spend, ToPrice, WholePosition
from core.ledger.state import State
from core.makers.book import TOO_MANY_LOTS, Sampling, Security, TooWideError, WideningBook
from core.makers.curve import Price, largest
from core.makers.estimation import solve_book, switch
from core.makers.rounding import capped_at_payout, cost_rounded_up, fee_rounded_up
from core.support.errors import MarketError
from core.support.lazy import lazy
from core.support.units import Number, as_decimal, decimal_text, millionths, money_text, proportion

# A target that a whole number of lots meets exactly must not be missed by a rounding error.
PRICE_TOLERANCE = 1e-13


class NothingToTradeError(MarketError):
    """The price is already as near its target as whole lots can bring it."""


@dataclass(frozen=True)
class Quote:
    """The terms of one trade. `shares` and `cost` are negative for a sale, and `cost` includes the fee."""

    security: str
    shares: Decimal
    cost: Decimal
    fee: Decimal
    price: float
    price_after: float
    exact: bool = True
    """False when the prices are estimates. The cost is still exactly what is charged."""
    error: float = 0.0
    """How far an estimated price may be from the true one."""
    cost_error: Decimal = Decimal(0)
    """How far an estimated cost may be from what exact pricing would charge."""


class Offer(NamedTuple):
    """A quote in the engine's own units: lots and millionths."""

    pricer: "Pricer"
    bundles: int
    cost: int
    fee: int

    @property
    def security(self) -> Security:
        return self.pricer.security

    @property
    def lots(self) -> int:
        return self.bundles * self.security.bundle

    @property
    def total(self) -> int:
        return self.cost + self.fee

    @property
    def price_after(self) -> Price:
        return self.pricer.curve.price_after(self.bundles)

    @property
    def profit_range(self) -> tuple[int, int]:
        """The trade's worst and best result over all outcomes."""
        lot = self.pricer.state.terms.lot
        worst, best = sorted(payoff * self.bundles * lot - self.total for payoff in self.security.payoff_range)
        return worst, best

    @property
    def cost_error(self) -> int:
        return math.ceil(self.pricer.curve.cost_error(self.bundles) * self.pricer.state.terms.lot)

    def as_quote(self) -> Quote:
        price, price_after = self.pricer.price, self.price_after
        return Quote(
            self.security.text,
            as_decimal(self.lots * self.pricer.state.terms.lot),
            as_decimal(self.total),
            as_decimal(self.fee),
            price.value,
            price_after.value,
            self.pricer.state.is_exact,
            max(price.error or 0.0, price_after.error or 0.0),
            as_decimal(self.cost_error),
        )


class Pricer:
    """Quotes one security in one state. It reads the book once, however many quantities are tried."""

    def __init__(self, state: State, security: Security, sampling: Sampling | None = None) -> None:
        self.security = security
        self.sampling = sampling
        """Set when `state` is the market as it would be once switched to estimates, which a trade then records."""
        try:
            self.curve = state.curve(security)
        except TooWideError:
            state, self.sampling = _switched(state)
            self.curve = state.curve(security)
        self.state = state
        self.price = self.curve.price

    @lazy
    def _estimator(self) -> "Pricer | None":
        """For a trade that would leave the book too wide, though the price alone can still be exact."""
        if not self.state.is_outgrown_by(self.security):
            return None
        state, sampling = _switched(self.state)
        return Pricer(state, self.security, sampling)

    def offer(self, size: Size, held: int = 0) -> Offer:
        """`held` is the trader's position in lots, which only a `WholePosition` needs."""
        if self._estimator is not None:
            return self._estimator.offer(size, held)
        try:
            bundles = self._bundles(size, held)
            if not self.curve.within_limit(bundles):
                raise MarketError(TOO_MANY_LOTS)
        except MarketError as error:
            error.field = "quantity"
            raise
        return self.offer_for(bundles)

    def offer_for(self, bundles: int) -> Offer:
        terms, curve = self.state.terms, self.curve
        least, most = self.security.payoff_range
        cost = cost_rounded_up(curve.root, curve.root_after(bundles), curve.liquidity, terms.lot)
        cost = capped_at_payout(cost, (most if bundles > 0 else least) * bundles * terms.lot)
        return Offer(self, bundles, cost, fee_rounded_up(cost, terms.fee))

    def bundles_towards(self, target: float) -> int:
        """How many bundles bring the price nearest to `target` without passing it. May be none."""
        side = 1 if target > self.price.value else -1
        slack = PRICE_TOLERANCE * abs(target)

        def short_of_target(count: int) -> bool:
            bundles = side * count
            return (
                self.curve.within_limit(bundles)
                and side * (self.curve.price_to_compare(bundles, target) - target) <= slack
            )

        return side * largest(short_of_target)

    def _bundles(self, size: Size, held: int) -> int:
        match size:
            case Shares(amount):
                return self.state.terms.lots(amount, self.security) // self.security.bundle
            case Spend(amount):
                return self._bundles_for_cash(amount)
            case ToPrice(target, side):
                return self._bundles_to_price(target, side)
            case WholePosition(side):
                if held * side >= 0:
                    nothing = "no shares to sell" if side < 0 else "no short sale to buy back"
                    raise MarketError(f"this trader has {nothing} in {self.security.text}")
                return -held // self.security.bundle

    def _bundles_for_cash(self, amount: Number) -> int:
        budget = millionths(amount, "the cash to spend")
        if budget <= 0:
            raise MarketError("the cash to spend must be above 0")
        bundles = largest(lambda count: self.curve.within_limit(count) and self.offer_for(count).total <= budget)
        if not self.curve.within_limit(bundles + 1) and self.offer_for(bundles).total < budget:
            raise MarketError(f"that is more than can be spent: {TOO_MANY_LOTS}")
        if not bundles:
            raise MarketError(f"{money_text(budget)} buys nothing; the least is {money_text(self.offer_for(1).total)}")
        return bundles

    def _bundles_to_price(self, amount: Number, side: int) -> int:
        target = proportion(amount, "the price")
        least, most = (Fraction(payoff, self.security.bundle) for payoff in self.security.payoff_range)
        if least == most:
            raise MarketError(f"{self.security.text} is certain to pay, so no trade moves its price")
        if not least < target < most or float(target) in (float(least), float(most)):
            raise MarketError(f"the price must be above {decimal_text(least)} and below {decimal_text(most)}")
        price = self.price.value
        if side * (float(target) - price) < 0:
            where, remedy = ("above", "sell") if side > 0 else ("below", "buy")
            raise MarketError(f"the price is already {price:.6g}, {where} that target; {remedy} to reach it")
        bundles = self.bundles_towards(float(target))
        if not bundles:
            raise NothingToTradeError(f"the price is {price:.6g}, and the smallest trade would pass that target")
        return bundles


def _switched(state: State) -> tuple[State, Sampling]:
    """The seed comes from the state alone, so that a quote, its trade and a replay of the trade list all agree."""
    assert isinstance(state.book, WideningBook)
    liquidity = state.terms.liquidity_in_lots
    sampling = switch(state.book, liquidity, state.root, seed=len(state.trades) + 1)
    book = state.book.sampled(sampling)
    return replace(state, book=book, root=solve_book(book, liquidity)), sampling
