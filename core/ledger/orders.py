"""What a trader asks for."""

from dataclasses import dataclass
from typing import NamedTuple

from core.support.errors import MarketError
from core.support.units import Number

DEFAULT_TRADER = "you"


class Shares(NamedTuple):
    """So many shares; a negative number sells."""

    amount: Number


class Spend(NamedTuple):
    """As many shares as this much cash buys, fee included."""

    amount: Number


class ToPrice(NamedTuple):
    """As many shares as move the price towards a target without passing it."""

    target: Number
    side: int = 0
    """1 to buy only, -1 to sell only, 0 for whichever it takes."""


class WholePosition(NamedTuple):
    """Whatever closes the trader's position."""

    side: int = -1
    """-1 sells all that is held; 1 buys back all that was sold short."""


Size = Shares | Spend | ToPrice | WholePosition


@dataclass(frozen=True)
class Order:
    security: str
    size: Size
    trader: str = DEFAULT_TRADER
    max_cost: Number | None = None
    min_proceeds: Number | None = None
    time: str | None = None
    """When an imported trade happened. Any other is stamped as it is filled."""


class NewOutcome(NamedTuple):
    name: str
    share: Number | None = None
    """The part of the catch-all's weight that it takes."""
    time: str | None = None


def size_from(shares: Number | None, spend: Number | None, to_price: Number | None) -> Size:
    """The one size among three optional arguments."""
    match shares, spend, to_price:
        case amount, None, None if amount is not None:
            return Shares(amount)
        case None, amount, None if amount is not None:
            return Spend(amount)
        case None, None, target if target is not None:
            return ToPrice(target)
    raise MarketError("give exactly one of: a number of shares, cash to spend, or a price to reach", field="quantity")
