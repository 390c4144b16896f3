"""The choices that a market is opened with, and those of them that can be edited later."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from core.kinds.space import Space
from core.ledger.origin import Origin
from core.makers.book import MAX_LOTS, Security
from core.makers.maker import Maker
from core.makers.registry import maker_from
from core.support.errors import MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.text import one_line, paragraphs
from core.support.times import When, checked_time, now, readable_time
from core.support.units import MILLION, Lots, Micros, Number, decimal_text, exact, millionths, money_text, proportion

LARGEST_LOT = 10**12
MAX_CASH = 10**30

_EDITABLE: dict[str, Callable[[Any], Any]] = {
    "cash": lambda cash: None if cash is None else positive_amount(cash, "the starting cash", "cash", MAX_CASH),
    "title": lambda title: one_line(title, "the title", "title"),
    "description": lambda description: paragraphs(description, "the description", "description"),
    "closes": lambda closes: None if closes is None else checked_time(closes, "closes"),
}
"""The terms that an edit can change, each with the function that checks a value for it."""


class NotWholeLotsError(MarketError):
    """A quantity that rounding would mend, or remove."""


@dataclass(frozen=True)
class Terms:
    """The choices with which a market is opened. `checked` makes them from what a person gave."""

    space: Space
    """The outcomes before any was added."""
    liquidity: Micros
    """The depth that the market opens with. `State.liquidity` is the one in force."""
    lot: Micros
    """The shares in a lot, and so the cash that a winning lot pays."""
    fee: Fraction
    unit: str
    maker_name: str = "clum"
    cash: Micros | None = None
    """Each trader's starting cash, or None for unlimited credit."""
    title: str = ""
    description: str = ""
    """The question's small print, such as how it will be settled."""
    closes: str | None = None
    origin: Origin | None = None

    @staticmethod
    def checked(
        space: Space,
        *,
        liquidity: Number,
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        title: str = "",
        description: str = "",
        unit: str = "",
        maker: str = "clum",
        closes: When | None = None,
    ) -> "Terms":
        terms = Terms(
            space,
            positive_amount(liquidity, "the liquidity", "liquidity", MAX_CASH),
            positive_amount(lot, "the lot", "lot", LARGEST_LOT),
            _fee_rate(fee),
            one_line(unit, "the unit", "unit"),
            maker_from(maker, Fraction(1)).name,
        ).edited({"cash": cash, "title": title, "description": description, "closes": closes})
        if terms.liquidity > MAX_LOTS * terms.lot:
            raise MarketError("the liquidity can be at most 1e15 lots; lower it or use a larger lot", field="liquidity")
        return terms

    def edited(self, changes: Mapping[str, Any]) -> "Terms":
        """Return the terms with a new title, description, closing time or starting cash, each checked."""
        if fixed := changes.keys() - _EDITABLE.keys():
            raise MarketError(f"the term {excerpt(min(fixed))} cannot be edited")
        return replace(self, **{name: _EDITABLE[name](value) for name, value in changes.items()})

    def notes(self) -> list[str]:
        """List what someone who is making a market on these terms should be told."""
        if self.closes is None or self.closes > now():
            return []
        return [f"the closing time, {readable_time(self.closes)}, has passed, so only earlier trades can be imported"]

    def specification(self) -> dict[str, str | None]:
        """Return the keyword arguments of `checked` that give these terms."""
        return {
            "liquidity": money_text(self.liquidity),
            "lot": money_text(self.lot),
            "fee": decimal_text(self.fee),
            "cash": None if self.cash is None else money_text(self.cash),
            "title": self.title,
            "description": self.description,
            "unit": self.unit,
            "maker": self.maker_name,
            "closes": self.closes,
        }

    @lazy
    def opening_maker(self) -> Maker:
        """The maker that the market opens with. `State.maker` is the one in force."""
        return maker_from(self.maker_name, Fraction(self.liquidity, self.lot))

    @lazy
    def opening_loss_bound(self) -> Micros:
        """The loss bound that the market opens with. `State.loss_bound` is the one in force."""
        return math.ceil(Fraction(self.opening_maker.loss_bound(self.space.rarest)) * self.liquidity)

    @property
    def shares_per_lot(self) -> float:
        return self.lot / MILLION

    def lots(self, shares: Number, security: Security) -> Lots:
        """Convert a quantity of `security` to lots. It must be a whole number of bundles, and not zero."""
        if type(shares) is int and self.lot == MILLION and security.bundle == 1 and 0 < abs(shares) <= MAX_LOTS:
            return shares
        amount = exact(shares, "the quantity") * MILLION
        if not amount:
            raise NotWholeLotsError("the quantity cannot be zero")
        smallest = self.lot * security.bundle
        if amount % smallest:
            nearest = max(1, round(abs(amount) / smallest)) * smallest * (1 if amount > 0 else -1)
            cause = (
                f"is not a whole number of lots of {money_text(self.lot)}"
                if security.bundle == 1
                else f"does not give each rung of {security.text} whole lots"
            )
            raise NotWholeLotsError(f"the quantity {str(shares).strip()} {cause}; the nearest is {money_text(nearest)}")
        return int(amount // self.lot)

    def shares_text(self, lots: Lots) -> str:
        return money_text(lots * self.lot)


def positive_amount(value: Number, what: str, field: str, most: int) -> Micros:
    with errors_about(field):
        amount = millionths(value, what)
        if not 0 < amount <= most * MILLION:
            raise MarketError(f"{what} must be above 0 and at most 1e{len(str(most)) - 1}, not {excerpt(value)}")
        return amount


def _fee_rate(fee: Number) -> Fraction:
    with errors_about("fee"):
        rate = proportion(fee, "the fee")
        if (rate * MILLION).denominator != 1:
            raise MarketError(f"the fee can have at most six decimal places, not {excerpt(fee)}")
        if not 0 <= rate < 1:
            raise MarketError(f"the fee is a fraction from 0 up to 1, such as 0.01 for 1%, not {excerpt(fee)}")
        return rate
