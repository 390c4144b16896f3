"""What the public API answers with. Money and shares are `Decimal`s."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from numpy.typing import NDArray

from core.makers.rates import Floats


@dataclass(frozen=True)
class Quote:
    """The terms of one trade. `shares` and `cost` are negative for a sale, and `cost` includes the fee.

    >>> quote = Market.over_range(0, 1, liquidity=100, fee="1%").quote("0", 100)
    >>> quote.cost, quote.fee, quote.price, round(quote.price_after, 4)
    (Decimal('62.421433'), Decimal('0.618034'), 0.5, 0.7236)
    """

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
    switch_charge: Decimal = Decimal(0)
    """The part of `fee` that is a one-off charge for ending exact pricing."""
    log_price: float = field(default=math.nan, repr=False, compare=False)
    """This field and the next are natural logarithms, for prices below the smallest float."""
    log_price_after: float = field(default=math.nan, repr=False, compare=False)
    notes: tuple[str, ...] = ()
    """What a trader should be told beside the figures."""


class PriceDetails(NamedTuple):
    """A price with no quantity. The fields are as in a `Quote`."""

    security: str
    price: float
    exact: bool
    error: float
    log_price: float


class TradeRecord(NamedTuple):
    """A trade that stands. `shares` and `cost` are negative for a sale, and `cost` includes the fee."""

    time: datetime
    trader: str
    security: str
    shares: Decimal
    cost: Decimal
    fee: Decimal
    price_after: float


class EditRecord(NamedTuple):
    """One term that an edit changed. Its values are text, with None for no closing time or for unlimited credit."""

    time: str
    term: str
    """This is "title", "description", "closes" or "cash"."""
    was: str | None
    became: str | None


class Undone(NamedTuple):
    kind: str
    """The kind of the last entry undone, such as "trade", "order", "edit" or "settlement"."""
    description: str


class NextUndo(NamedTuple):
    """What an undo would take back. Its first two fields are as in `Undone`."""

    kind: str
    description: str
    traders: tuple[str, ...]
    """Who made the change. It is empty for one of the host's, such as an edit."""
    version: int
    """Pass this to `undo`, which then takes back this change or nothing."""


class Simulation(NamedTuple):
    simulated: int
    """The number of trades made."""
    result: str
    """The hidden result, as `resolve` takes it."""


class Distribution(NamedTuple):
    outcomes: NDArray[Any]
    prices: Floats


class ForecastQuote(NamedTuple):
    """The terms of trading a belief."""

    cost: Decimal
    """The cost with its fee, less what the forecast that it replaces was sold for."""
    most_lost: Decimal
    legs: dict[str, Decimal]
    """The shares of each security."""
    notes: tuple[str, ...]


class PlacedOrder(NamedTuple):
    """A limit order just after it was placed."""

    id: int
    filled: Decimal
    resting: Decimal
    """The shares that wait. Like `filled`, it has no sign."""
    cost: Decimal
    """The cost of what was filled, with its fee. It is negative for a sale."""


class NewsResult(NamedTuple):
    """What a piece of news does."""

    security: str
    price: float
    """The security's price just before the news. Afterwards it is 1."""
    cancelled: list[dict[str, Any]]
    """The resting orders that it ends, as `report` lists orders."""
    result: str | None
    """The result, if only one outcome is left."""


class DepthResult(NamedTuple):
    """What a change of depth does."""

    depth: Decimal
    loss_bound: Decimal
    house_pays: Decimal
    """What the house pays for the shares that are added to the book. It is negative where the depth is cut."""
