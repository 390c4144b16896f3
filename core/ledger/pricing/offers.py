"""A priced trade, and what its trader is told about it."""

import math
from typing import TYPE_CHECKING, NamedTuple

from core.ledger.accounts import ReplacementLeg
from core.ledger.pricing.cautions import cautions, leap
from core.ledger.pricing.matching import Match
from core.ledger.pricing.waking import Ending
from core.ledger.results import ForecastQuote, Quote
from core.makers.book import Book, Security
from core.makers.maker import Price, Root
from core.makers.price_bounds import PriceBounds
from core.support.units import Lots, Micros, as_decimal, cents_text

if TYPE_CHECKING:
    from core.ledger.pricing.quotes import Pricer


class Offer(NamedTuple):
    """A quote in the engine's own units."""

    pricer: "Pricer"
    bundles: int
    cost: Micros
    fee: Micros
    """The fee, with any charge for the switch to estimates."""
    is_fee_capped: bool = False
    replaced: ReplacementLeg | None = None
    """The sale of the trader's last forecast, which `cost` and `fee` include."""
    matches: tuple[Match, ...] = ()
    """The matches with resting orders, which `bundles` and `cost` include."""

    @property
    def curve_bundles(self) -> int:
        """The bundles that the maker trades, as opposed to resting orders."""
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
    def ending(self) -> Ending | None:
        """What the trade does to the orders on other securities, if there are any."""
        return self.pricer.ending(self.curve_bundles)

    @property
    def price_after(self) -> Price:
        return self.pricer.price_after(self.curve_bundles)

    @property
    def root_after(self) -> Root:
        woken = self.pricer.woken(self.curve_bundles)
        return woken.true_root if woken else self.pricer.curve.precise_root_after(self.curve_bundles)

    @property
    def book_before(self) -> Book:
        """The book to which its bundles on the curve are added: with any woken fills, and no replaced forecast."""
        book, woken = self.pricer.state.book, self.pricer.woken(self.curve_bundles)
        return book.add((fill.order.security, fill.lots) for fill in woken.fills) if woken else book

    @property
    def price_bounds_after(self) -> PriceBounds:
        if self.ending is not None:
            return self.ending.bounds
        state, purchase = self.pricer.state, (self.security, self.curve_bundles * self.security.bundle)
        return state.bounds_after(state.price_bounds, state.root, self.root_after, [purchase])

    @property
    def profit_range(self) -> tuple[Micros, Micros]:
        """The trade's worst and best result over all outcomes."""
        lot, paid = self.pricer.state.terms.lot, self.total - (self.replaced.total if self.replaced else 0)
        payoffs = [part.payoff for part in self.pricer.curve.parts] or self.pricer.state.payoff_range(self.security)
        profits = [payoff * self.bundles * lot - paid for payoff in payoffs]
        return min(profits), max(profits)

    @property
    def switch_charge(self) -> Micros:
        return self.fee and min(self.pricer.switch_charge, self.fee)

    @property
    def notes_for_bots(self) -> tuple[str, ...]:
        """The notes, but for the warning of a leap. Simulated traders heed notes, and a seed must keep its trades."""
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
        if ids := self.pricer.uncovered:
            orders = f"order {ids[0]}" if len(ids) == 1 else f"{len(ids):,} orders"
            notes.append(f"this cancels {orders}, which the position covered")
        curve, woken = self.pricer.curve, self.pricer.woken(self.curve_bundles)
        after, bundles = (woken.curve(self.security), 0) if woken else (curve, self.curve_bundles)
        return (*notes, *cautions(curve, after, bundles, self.pricer.state.terms))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a person should be told beside the figures."""
        return (*self.notes_for_bots, *leap(self.pricer.curve, self.bundles, self.price_after, self.pricer.state.terms))

    @property
    def cost_error(self) -> Micros:
        return math.ceil(self.pricer.curve.cost_error(self.curve_bundles) * self.pricer.state.terms.lot)

    def as_quote(self, *, is_for_bot: bool = False) -> Quote:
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
            self.notes_for_bots if is_for_bot else self.notes,
        )

    def as_forecast_quote(self) -> ForecastQuote:
        state = self.pricer.state
        shares = self.bundles * state.terms.lot
        legs = {state.space.spelling(leg): as_decimal(lots * shares) for leg, lots in self.security.legs}
        most_lost = max(-self.profit_range[0], 0) if self.bundles > 0 else 0
        return ForecastQuote(as_decimal(self.total), as_decimal(most_lost), legs, self.notes)
