"""Turns the size of an order into a quantity, and a quantity into money."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple, cast

from core.ledger.accounts import Account, Half
from core.ledger.cautions import cautions, overshoot
from core.ledger.matching import Ladder, Match
from core.ledger.orders import Shares, Side, Size, Spend, ToPrice, WholePosition
from core.ledger.resting import worst_cost
from core.ledger.results import ForecastQuote, Quote
from core.ledger.state import State
from core.ledger.switching import switch_charge, switch_to_estimates
from core.makers.book import MAX_LOTS, TOO_MANY_LOTS, Security
from core.makers.maker import Price
from core.makers.rounding import REPLAY_ALLOWANCES, SOLVER_ALLOWANCE, capped_at_payout, cost_rounded_up, fee_rounded_up
from core.makers.sampling import Sampling, TooWideError
from core.support.bisection import largest_within
from core.support.errors import MarketError
from core.support.lazy_attribute import lazy
from core.support.times import now
from core.support.units import (
    Lots,
    Micros,
    Number,
    as_decimal,
    cents_text,
    decimal_text,
    exact_cash,
    money_text,
    proportion,
)

# A target that a whole number of lots meets exactly must not be missed by a rounding error.
PRICE_TOLERANCE = 1e-13


class NothingToTradeError(MarketError):
    """The order is sound, but comes to less than one lot."""


class Offer(NamedTuple):
    """A quote in the engine's own units."""

    pricer: "Pricer"
    bundles: int
    cost: Micros
    fee: Micros
    """With any charge for the switch to estimates."""
    is_fee_capped: bool = False
    replaced: Half | None = None
    """The sale of the trader's last forecast, which `cost` and `fee` include."""
    matches: tuple[Match, ...] = ()
    """With resting orders, which `bundles` and `cost` include."""

    @property
    def curve_bundles(self) -> int:
        """Those that the maker trades."""
        matched = sum(match.bundles for match in self.matches)
        return self.bundles - matched if self.bundles > 0 else self.bundles + matched

    @property
    def security(self) -> Security:
        return self.pricer.security

    @property
    def lots(self) -> Lots:
        return self.bundles * self.security.bundle

    @property
    def total(self) -> Micros:
        return self.cost + self.fee

    @property
    def price_after(self) -> Price:
        return self.pricer.curve.price_after(self.curve_bundles)

    @property
    def profit_range(self) -> tuple[Micros, Micros]:
        """The trade's worst and best result over all outcomes."""
        lot, paid = self.pricer.state.terms.lot, self.total - (self.replaced.total if self.replaced else 0)
        worst, best = sorted(payoff * self.bundles * lot - paid for payoff in self.security.payoff_range)
        return worst, best

    @property
    def switch_charge(self) -> Micros:
        return self.fee and min(self.pricer.switch_charge, self.fee)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a trader should be told beside the figures."""
        notes = []
        if self.pricer.sampling is not None:
            notes.append(
                "this trade makes the market too interconnected to price exactly; from it on, prices are estimates"
            )
        if self.switch_charge:
            notes.append(
                f"its fee includes a one-off charge of {cents_text(self.switch_charge, up=True)} for that switch"
            )
        if self.is_fee_capped:
            notes.append(
                f"the fee is cut to {cents_text(self.fee, up=True)}, all that is left after closing this position"
            )
        return (*notes, *cautions(self.pricer.curve, self.curve_bundles, self.pricer.state.terms))

    @property
    def cost_error(self) -> Micros:
        return math.ceil(self.pricer.curve.cost_error(self.curve_bundles) * self.pricer.state.terms.lot)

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
            as_decimal(self.switch_charge),
            price.log,
            price_after.log,
            self.notes,
        )

    def as_forecast_quote(self) -> ForecastQuote:
        state = self.pricer.state
        legs = {state.space.spelling(leg): as_decimal(lots * state.terms.lot) for leg, lots in self.security.legs}
        return ForecastQuote(as_decimal(self.total), as_decimal(max(-self.profit_range[0], 0)), legs, self.notes)


class Pricer:
    """Quotes one security in one state. It reads the book once, however many quantities are tried.

    The `trader` matters only to a whole position, to the cap on its fee, and to the charge for the switch to estimates.
    """

    def __init__(
        self,
        state: State,
        security: Security,
        trader: str | None = None,
        moment: str | None = None,
        *,
        switching: bool = False,
    ) -> None:
        self.security, self.trader, self._before_switch = security, trader, state
        self.moment = moment or (now() if state.orders.queues else "")
        """Orders that have expired by then are not met."""
        self._ladders: dict[int, Ladder] = {}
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
        self.state = state
        self.price = self.curve.price

    @lazy
    def switch_charge(self) -> Micros:
        return 0 if self.sampling is None else switch_charge(self._before_switch, self.state, self.trader)

    @lazy
    def held(self) -> Lots:
        return 0 if self.trader is None else self.state.account(self.trader).held(self.security)

    @lazy
    def _estimator(self) -> "Pricer | None":
        """For a trade that would leave the book too wide, though the price alone can still be exact."""
        if not self.state.is_outgrown_by(self.security):
            return None
        return Pricer(self.state, self.security, self.trader, self.moment, switching=True)

    def offer(self, size: Size) -> Offer:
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

    def _forecast_offer(self, size: Size) -> Offer:
        bundles = self._bundles(size) if isinstance(size, Shares | WholePosition) else 0
        if bundles != 1 and not (bundles == -1 and self.held):
            one = self.state.terms.shares_text(1)
            raise MarketError(f"a forecast is bought whole, as a quantity of {one}, and only its holder can sell it")
        if self.sampling is not None or self.state.is_outgrown_by(self.security):
            raise MarketError("that forecast would make the market too interconnected to price exactly")
        pricer = self
        if self.trader is not None and bundles > 0 and (last := self.state.account(self.trader).forecast):
            pricer = _ReplacingPricer(self.state, last, self.security, self.trader)
        if not pricer.curve.within_limit(bundles):
            raise MarketError(TOO_MANY_LOTS)
        return pricer.offer_for(bundles)

    def offer_for(self, bundles: int, recorded_cost: Micros | None = None) -> Offer:
        on_curve, matches = bundles, cast(tuple[Match, ...], ())
        matched = dust = 0
        if self.state.orders.queues and bundles:
            side = 1 if bundles > 0 else -1
            on_curve, matches = self.ladder(side).split(abs(bundles))
            on_curve *= side
            matched, dust = sum(match.cost for match in matches), sum(match.dust for match in matches)
        cost = matched + self._cost(on_curve, SOLVER_ALLOWANCE)
        if recorded_cost is not None and recorded_cost != cost:
            least, most = (matched + self._cost(on_curve, allowance) for allowance in REPLAY_ALLOWANCES)
            cost = recorded_cost if least <= recorded_cost <= most else cost
        fee = dust + fee_rounded_up(cost + dust, self.state.terms.fee) + (self.switch_charge if self.sampling else 0)
        if fee and self.trader is not None and bundles * self.security.bundle == -self.held:
            payable = closing_fee(self.state, self.state.account(self.trader), cost, fee)
            return Offer(self, bundles, cost, payable, is_fee_capped=payable < fee, matches=matches)
        return Offer(self, bundles, cost, fee, matches=matches)

    def ladder(self, side: int) -> Ladder:
        if side not in self._ladders:
            orders, shares = (
                self.state.orders.on(self.security, self.moment),
                self.security.bundle * self.state.terms.lot,
            )
            self._ladders[side] = Ladder(orders, side, partial(self.curve_bundles_within, side), shares)
        return self._ladders[side]

    def curve_bundles_within(self, side: int, limit: Fraction) -> int:
        """How many the maker trades on that side before its price passes the limit."""
        if side * (float(limit) - self.price.value) <= 0:
            return 0
        bundles = abs(self.bundles_towards(float(limit)))
        most = bundles * worst_cost(side, limit, self.security, self.state.terms)
        return bundles if self._cost(side * bundles, SOLVER_ALLOWANCE) <= most else 0  # Rounding can outweigh a hair.

    def _cost(self, bundles: int, allowance: float) -> Micros:
        if not bundles:
            return 0
        curve, lot, (least, most) = self.curve, self.state.terms.lot, self.security.payoff_range
        cost = cost_rounded_up(curve.root, curve.root_after(bundles), curve.maker, lot, allowance)
        return capped_at_payout(cost, (most if bundles > 0 else least) * bundles * lot)

    def bundles_towards(self, target: float) -> int:
        """How many bundles bring the price nearest to `target` without passing it. May be none."""
        side = Side.BUY if target > self.price.value else Side.SELL
        slack = PRICE_TOLERANCE * abs(target)

        def overshoot_of(count: int) -> float:
            if not self.curve.within_limit(side * count):
                return math.inf
            return side * (self.curve.price_to_compare(side * count, target) - target) - slack

        distance, reach = abs(target - self.price.value), max(map(abs, self.security.payoff_range))
        guess = 4 * self.curve.maker.liquidity * distance * self.security.bundle / reach**2
        return side * largest_within(overshoot_of, -distance - slack, int(guess))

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
        budget = math.floor(cash)

        def overspend(count: int) -> float:
            return self.offer_for(count).total - budget if self.curve.within_limit(count) else math.inf

        guess = budget / (max(self.price.value, 0.01) * self.state.terms.lot * self.security.bundle)
        bundles = largest_within(overspend, -budget, int(min(guess, MAX_LOTS)))
        if not self.curve.within_limit(bundles + 1) and self.offer_for(bundles).total < budget:
            raise MarketError(f"that is more than can be spent: {TOO_MANY_LOTS}")
        if not bundles:
            raise NothingToTradeError(
                f"{money_text(budget)} buys nothing; the least is {money_text(self.offer_for(1).total)}"
            )
        return bundles

    def _bundles_to_price(self, amount: Number, side: Side | None) -> int:
        target, price = reachable_price(amount, self.security), self.price.value
        if side is not None and side * (float(target) - price) < 0:
            where, remedy = ("above", "sell") if side is Side.BUY else ("below", "buy")
            raise MarketError(f"the price is already {price:.6g}, {where} that target; {remedy} to reach it")
        bundles = self.bundles_towards(float(target))
        if self.state.orders.queues:
            side = Side.BUY if target > price else Side.SELL
            bundles += side * self.ladder(side).available(target, inclusive=False)
        if not bundles:
            cause = overshoot(self.curve, Side.BUY if target > price else Side.SELL, self.state.terms)
            raise NothingToTradeError(f"the price is {price:.6g}, and the smallest trade would pass that target{cause}")
        return bundles


class _ReplacingPricer(Pricer):
    """Its state is the market without the trader's last forecast. Cost and fee are those of the net change."""

    def __init__(self, state: State, last: Security, security: Security, trader: str) -> None:
        super().__init__(state.without_forecast(trader), security, trader)
        # Names may have been added since, and the file reads it against those that there are now.
        spelling = state.space.spelling(last)
        self._root, self._last = state.root, last if spelling == last.text else state.security(spelling)

    def offer_for(self, bundles: int, recorded_cost: Micros | None = None) -> Offer:
        offer, own = super().offer_for(bundles, recorded_cost), super()._cost(bundles, SOLVER_ALLOWANCE)
        own += min(offer.fee, fee_rounded_up(own, self.state.terms.fee))
        return offer._replace(replaced=Half(self._last, -1, offer.total - own))

    def _cost(self, bundles: int, allowance: float) -> Micros:
        curve = self.curve
        return cost_rounded_up(self._root, curve.root_after(bundles), curve.maker, self.state.terms.lot, allowance)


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
