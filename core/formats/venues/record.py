"""A venue's market as a plain record. To add a venue, write a `Venue` that gives one, and list it in `sorting.py`."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from core.formats.tables.dates import TimeReader
from core.formats.tables.numbers import NumberReader
from core.formats.tables.table import Record, Table, required
from core.formats.tables.tidying import refuse_broken_cells, without_totals
from core.formats.trade_lists.listed import ImportOptions
from core.support.errors import MarketError, errors_at, excerpt
from core.support.units import exact

Fields = dict[str, Any]
"""A JSON object. Its keys are as `heading` gives them, its numbers are text, and its empty values are left out."""


class Shape(Enum):
    RANGE = auto()
    ONE_WINS = auto()
    ONE_OR_NONE_WINS = auto()
    SEPARATE_EVENTS = auto()


class Contract(NamedTuple):
    key: str
    """What its trades call it."""
    name: str
    """On a range, its security."""
    payout: Fraction | None = None
    """What a share of it paid in the end."""


class VenueTrade(NamedTuple):
    time: str
    contract: str
    trader: str
    shares: Fraction
    price: Fraction
    """Of the contract's Yes, after the trade."""
    id: str | None


class VenueMarket(NamedTuple):
    title: str
    shape: Shape
    contracts: Sequence[Contract]
    pages: list[list[VenueTrade]]
    """The trades of each file, in its order."""
    notes: list[str]
    value: Fraction | None = None
    """The number that a range ended on."""
    unit: str = ""
    is_void: bool = False


class Venue(NamedTuple):
    name: str
    market_file: str
    """What people call the file that describes a market."""
    aliases: Mapping[str, str]
    """Of a trade's fields."""
    is_trade: Callable[[Set[str]], bool]
    """Given the names in `aliases`."""
    describes: Callable[[Set[str]], bool]
    """Whether an object with these keys is about a market."""
    read: Callable[[Sequence[Fields], Mapping[str, Table], ImportOptions], VenueMarket]
    """Given those objects, and the trades by the name of their file."""


class TradeCells(NamedTuple):
    """One trade's fields, read as the rest of its file spells them."""

    record: Record
    numbers: NumberReader
    times: TimeReader

    def number(self, name: str) -> Fraction:
        return exact(self.numbers.plain(required(self.record, name)), name)

    def price(self, name: str) -> Fraction:
        return checked_price(self.number(name))

    def time(self, name: str) -> str:
        return self.times.text(required(self.record, name)) or ""


def read_pages(
    tables: Mapping[str, Table],
    options: ImportOptions,
    numeric: Sequence[str],
    time: str,
    read: Callable[[TradeCells], VenueTrade | str],
) -> tuple[list[list[VenueTrade]], list[str]]:
    """For a row that is left out, `read` gives what to call such rows."""
    pages, notes, left_out = [], [], Counter[str]()
    for name, whole in tables.items():
        with errors_at(name):
            table, skipped = without_totals(whole, (), lambda text: False)
            refuse_broken_cells(table, table.columns)
            records = [record for _, record in table.records]
            cells = (record.get(column, "") for record in records for column in numeric)
            numbers = NumberReader(cells, table.separator, options.decimal)
            times = TimeReader((record.get(time, "") for record in records), options.dates)
            found = []
            for place, record in table.records:
                with errors_at(place):
                    found.append(read(TradeCells(record, numbers, times)))
        pages.append([trade for trade in found if isinstance(trade, VenueTrade)])
        left_out.update(reason for reason in found if isinstance(reason, str))
        notes += skipped
    return pages, notes + [f"left out {count:,} {reason}" for reason, count in left_out.items()]


def in_time_order(pages: Iterable[list[VenueTrade]]) -> tuple[list[VenueTrade], int]:
    """Also gives the number that were repeats. Venues list the newest first, also among trades that share a time."""
    oriented = []
    for page in filter(None, pages):
        rises = sum((later.time > one.time) - (later.time < one.time) for one, later in pairwise(page))
        oriented.append(page if rises > 0 else page[::-1])
    oriented.sort(key=lambda page: [trade._replace(id=trade.id or "") for trade in page])
    listed = [trade for page in oriented for trade in page]
    distinct = {trade if trade.id else place: trade for place, trade in enumerate(listed)}
    return sorted(distinct.values(), key=lambda trade: trade.time), len(listed) - len(distinct)


def yes_or_no(key: str, payout: Fraction | None, names: Sequence[str] = ("YES", "NO")) -> list[Contract]:
    return [Contract(key, names[0], payout), Contract("", names[1], None if payout is None else 1 - payout)]


def checked_price(price: Fraction) -> Fraction:
    if not 0 <= price <= 1:
        raise MarketError(f"a price is from 0 to 1, not {excerpt(float(price))}")
    return price


def is_true(value: object) -> bool:
    """In JSON, or as a spreadsheet writes it."""
    return str(value).strip().lower() in ("true", "1", "1.0")


def objects_in(value: object) -> list[Fields]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
