"""What a trader asks for."""

from enum import IntEnum
from typing import NamedTuple

from core.ledger.orders.resting import Clock
from core.makers.book import Security
from core.support.errors import MarketError, errors_about
from core.support.text import DEFAULT_TRADER
from core.support.units import Lots, Micros, Number, decimal_text, exact


class Side(IntEnum):
    """Buying or selling. The value is the sign of the quantity."""

    BUY = 1
    SELL = -1


SIDES = {"buy": Side.BUY, "sell": Side.SELL}


class Shares(NamedTuple):
    """So many shares; a negative number sells."""

    amount: Number


class Spend(NamedTuple):
    """As many shares as this much cash buys, fee included."""

    amount: Number


class ToPrice(NamedTuple):
    """As many shares as move the price towards a target without passing it."""

    target: Number
    side: Side | None = None
    """The side that the trade must be on, or None for whichever reaches the target."""


class WholePosition(NamedTuple):
    """Whatever closes the trader's position."""

    side: Side = Side.SELL
    """A sale of all that is held, or a purchase of all that was sold short."""


Size = Shares | Spend | ToPrice | WholePosition


class Order(NamedTuple):
    """A request to trade at once, before it is checked or priced."""

    security: str | Security
    size: Size
    trader: str = DEFAULT_TRADER
    max_cost: Number | None = None
    min_proceeds: Number | None = None
    min_lots: Lots = 0
    """The limit on an order by cash, which always costs about the same and can only get less for it."""
    time: str | None = None
    """When an imported trade happened. Any other is stamped as it is filled."""
    recorded_cost: Micros | None = None
    """What an exported trade was charged, without its fee. It is charged again if it differs only by rounding."""
    source_id: str | None = None
    clock: Clock | None = None
    """The clock of the import that the order is part of. Any other order goes by the time now."""


class NewOutcome(NamedTuple):
    name: str
    share: Number | None = None
    """The part of the catch-all's weight that it takes."""
    time: str | None = None


def size_from(shares: Number | None, spend: Number | None, to_price: Number | None, side: Side | None = None) -> Size:
    """Pick the one size among three optional arguments. With a `side`, shares have no sign, and may be "all"."""
    if sum(size is not None for size in (shares, spend, to_price)) != 1:
        raise MarketError(
            "give exactly one of: a number of shares, cash to spend, or a price to reach", field="quantity"
        )
    if to_price is not None:
        return ToPrice(to_price, side)
    if spend is not None:
        if side is Side.SELL:
            raise MarketError("only a purchase can be sized by the cash to spend", field="quantity")
        return Spend(spend)
    assert shares is not None
    if side is None:
        return Shares(shares)
    if isinstance(shares, str) and shares.strip().lower() == "all":
        return WholePosition(side)
    with errors_about("quantity"):
        if (amount := exact(shares, "the quantity")) < 0:
            raise MarketError(f"the quantity must be above 0, not {shares}; buy and sell give the direction")
    return Shares(decimal_text(side * amount))
