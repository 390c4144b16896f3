"""Defines the record that every reader gives. To add a venue, write a `Venue` and list it in `rows.py`."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from core.formats.tables.table import Record, Table
from core.formats.trade_lists.listed import ImportOptions, oldest_first
from core.formats.trade_lists.recorded_prices import NEAREST_TO_CERTAIN, tradable

Fields = dict[str, Any]
"""A JSON object or a table's row. Its keys are as `heading` gives them, its numbers are text, and nothing is empty."""
ENCLOSING = "enclosing description"
"""Under this key, the fields of a description hold those of the description that it stood in."""
UNNAMED_VENUE = "the venue"
INFERRED = "Inferred"
"""This trader makes the trades that lead to a price for which the files show no trade."""
NEARLY_ALL = Fraction(97, 100)
"""Names whose last prices add up to less leave room for one that is not listed."""
LISTED_TWICE = "listed twice"
NO_RESULT = "so it has no recorded result"
"""A note that ends with these words says why the market cannot be settled."""


class Shape(Enum):
    """How a market's contracts relate to one another."""

    RANGE = auto()
    DATES = auto()
    ONE_WINS = auto()
    ONE_OR_NONE_WINS = auto()
    SEPARATE_EVENTS = auto()


class Contract(NamedTuple):
    """One yes-or-no question that a venue trades."""

    key: str
    """The venue's trades refer to the contract by this key. It is empty for the No of a yes-or-no market."""
    name: str
    """On a range or on dates, the name is the contract's security, such as "48..49"."""
    payout: Fraction | None = None
    """This is what one share paid in the end, if the contract was settled."""
    price: Fraction | None = None
    """This is the price that the market's description states."""
    question: str = ""
    ends: str = ""
    """This is when trading ends, which gives the year of a deadline that is written without one."""
    labels: tuple[str, ...] = ()
    """A table of prices may call the contract by any of these, as well as by its key, name or question."""
    opposite: str = ""
    """This is the id of the contract's No, if that has one."""


class VenueTrade(NamedTuple):
    """A recorded price, with the trade that made it if the files show one."""

    time: str
    contract: str
    trader: str
    shares: Fraction
    price: Fraction
    """This is the price of the contract's Yes after the trade."""
    id: str | None
    price_before: Fraction | None = None
    is_inferred: bool = False
    """This is true if the files give the price alone. Those of one moment hold together."""


@dataclass
class VenueMarket:
    """A market as its files describe it, in terms that belong to no one venue."""

    title: str
    shape: Shape
    contracts: Sequence[Contract]
    pages: list[list[VenueTrade]] = field(default_factory=list)
    """Each page holds the trades or prices of one file, in that file's order."""
    left_out: Counter[str] = field(default_factory=Counter)
    """This counts the rows that are on no page, by words for them, such as "redemptions"."""
    notes: list[str] = field(default_factory=list)
    value: Fraction | None = None
    """This is the number that a range ended on."""
    unit: str = ""
    is_void: bool = False
    has_linked_prices: bool = False
    """This is true if a trade in one contract moves the others' prices at the venue too."""
    venue: str = UNNAMED_VENUE
    rows: int = 0
    """This is how many rows of trades and prices the files hold, counted before any reader saw them."""


class Mention(NamedTuple):
    """What a description or a trade says about the market that it belongs to."""

    market: str
    """This is the id of the whole market, which Kalshi and Polymarket call an event."""
    title: str = ""
    key: str = ""
    """Trades refer to this part of the market by this key. It is empty for an event, which is not itself traded."""
    question: str = ""
    market_ids: tuple[str, ...] = ()
    part_ids: tuple[str, ...] = ()
    """These, like `market_ids`, are other ids and slugs for the same thing."""


class Venue(NamedTuple):
    """How to recognize and read one venue's files."""

    name: str
    market_address: str
    trades_address: str
    """The two addresses tell people where to get a file that is missing."""
    aliases: Mapping[str, str]
    """This maps each field of a trade, in the form that `heading` gives, to the reader's name for it."""
    key: str
    """This is the field by which a trade names its market."""
    is_trade: Callable[[Set[str]], bool]
    """This says whether a row with these fields, named as in `aliases`, looks like one of the venue's trades."""
    needs: Sequence[Set[str]]
    """A trade that the reader can use has a field from each of these sets."""
    describes: Callable[[Set[str]], bool]
    """This says whether an object or a row with these keys describes a market."""
    mention_in_description: Callable[[Fields], Mention]
    mention_in_trade: Callable[[Record], Mention]
    read: Callable[[Sequence[Fields], Mapping[str, Table], ImportOptions], VenueMarket]
    """This makes the record from one market's descriptions and its trades by file name. Either may be empty."""


def in_time_order(pages: Iterable[list[VenueTrade]]) -> tuple[list[VenueTrade], int]:
    """Merge pages into one list, oldest first, and return it with the number of repeats that were dropped.

    Equal trades that have no id may all be real, so such a trade is a repeat only of one on another page.
    """
    oriented = [oldest_first(page, is_venues=True) for page in pages]
    oriented.sort(key=lambda page: [(*trade[:5], trade.id or "") for trade in page])
    distinct: dict[tuple[VenueTrade, int], VenueTrade] = {}
    for page in oriented:
        seen = Counter[VenueTrade]()
        for trade in page:
            if not (trade.id or trade.is_inferred):
                seen[trade] += 1
            distinct[trade, seen[trade]] = trade
    return sorted(distinct.values(), key=lambda trade: trade.time), sum(map(len, oriented)) - len(distinct)


def stated_prices(market: VenueMarket, trades: Sequence[VenueTrade]) -> dict[str, Fraction]:
    """Return the prices in a market's description. Once it has ended they may be its result, which no trade led to."""
    contracts = [own for own in market.contracts if own.key]
    if all(own.payout is not None for own in contracts):
        prices = {own.key: own.price for own in contracts if not trades or own.price != own.payout}
    else:
        traded = {trade.contract for trade in trades}
        prices = {own.key: own.price for own in contracts if own.payout is None}
        prices |= {own.key: own.payout for own in contracts if own.payout is not None and own.key not in traded}
    return {key: price for key, price in prices.items() if price is not None}


def last_prices(market: VenueMarket, trades: Sequence[VenueTrade]) -> dict[str, Fraction]:
    """Return each contract's last recorded price, or the description's if it has none or that is known to be newer."""
    stated, traded = stated_prices(market, trades), {trade.contract: trade.price for trade in trades}
    if market.has_linked_prices and trades and abs(stated.get(trades[-1].contract, -1) - trades[-1].price) < 0.005:
        return traded | stated
    return stated | traded


def is_nearly_one(prices: Iterable[Fraction]) -> bool:
    return NEARLY_ALL <= sum(prices, Fraction(0)) <= 2 - NEARLY_ALL


def adding_up(prices: Sequence[Fraction]) -> list[Fraction]:
    """Adjust the prices of rivals so that they add up to 1, moving none of them far.

    An excess is mostly the venue's least price on hopeless names, so it is taken from all alike, not in proportion.
    """
    adjusted = list(map(tradable, prices))
    dear = [at for at, price in enumerate(adjusted) if price > NEAREST_TO_CERTAIN]
    excess = sum(adjusted, Fraction(-1))
    for done, at in enumerate(sorted(dear, key=adjusted.__getitem__) if excess > 0 else ()):
        cut = min(excess / (len(dear) - done), adjusted[at] * Fraction(3, 4))
        adjusted[at], excess = adjusted[at] - cut, excess - cut
    total = sum(adjusted)
    return [price / total for price in adjusted]


def left_out_notes(left_out: Mapping[str, int]) -> list[str]:
    return [f"left out {count:,} {reason}" for reason, count in left_out.items() if count]


def yes_or_no(yes: Contract, names: Sequence[str] = ("YES", "NO")) -> list[Contract]:
    """Make the two contracts of a yes-or-no market, of which only the first is traded."""
    no = Contract("", names[1], None if yes.payout is None else 1 - yes.payout)
    return [yes._replace(name=names[0], labels=(*yes.labels, yes.name)), no]
