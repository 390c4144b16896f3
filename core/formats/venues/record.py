"""Defines the record that each venue's reader gives. To add a venue, write a `Venue` and list it in `sorting.py`."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from core.formats.tables.dates import TimeReader
from core.formats.tables.numbers import NumberReader
from core.formats.tables.table import Record, Table, required
from core.formats.tables.tidying import refuse_broken_cells, without_totals
from core.formats.trade_lists.listed import ImportOptions, oldest_first
from core.support.errors import MarketError, errors_at, excerpt
from core.support.units import exact

Fields = dict[str, Any]
"""A JSON object. Its keys are as `heading` gives them, its numbers are text, and its empty values are left out."""


class Shape(Enum):
    """How a market's contracts relate to one another."""

    RANGE = auto()
    ONE_WINS = auto()
    ONE_OR_NONE_WINS = auto()
    SEPARATE_EVENTS = auto()


class Contract(NamedTuple):
    """One yes-or-no question that a venue trades."""

    key: str
    """The venue's trades refer to the contract by this key."""
    name: str
    """On a range, the name is the contract's security, such as "48..49"."""
    payout: Fraction | None = None
    """This is what one share paid in the end, if the contract was settled."""


class VenueTrade(NamedTuple):
    time: str
    contract: str
    trader: str
    shares: Fraction
    price: Fraction
    """This is the price of the contract's Yes after the trade."""
    id: str | None


class VenueMarket(NamedTuple):
    """A market as its venue's files describe it, in terms that belong to no one venue."""

    title: str
    shape: Shape
    contracts: Sequence[Contract]
    pages: list[list[VenueTrade]]
    """Each page holds the trades of one file, in that file's order."""
    notes: list[str]
    value: Fraction | None = None
    """This is the number that a range ended on."""
    unit: str = ""
    is_void: bool = False


class Venue(NamedTuple):
    """How to recognize and read one venue's files."""

    name: str
    market_file: str
    """This is what people call the file that describes a market, such as "event file"."""
    aliases: Mapping[str, str]
    """This maps each field of a trade, in the form that `heading` gives, to the reader's name for it."""
    is_trade: Callable[[Set[str]], bool]
    """This says whether a row with these fields, named as in `aliases`, is one of the venue's trades."""
    describes: Callable[[Set[str]], bool]
    """This says whether a JSON object with these keys describes a market."""
    read: Callable[[Sequence[Fields], Mapping[str, Table], ImportOptions], VenueMarket]
    """This makes the record from the objects that describe the market, and the tables of trades by file name."""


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
    """Return each table's trades, and notes. To leave a row out, `read` returns words for it, such as "redemptions"."""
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
    """Merge pages into one list, oldest first, and return it with the number of repeats that were dropped."""
    oriented = [oldest_first(page, is_venues=True) for page in pages]
    oriented.sort(key=lambda page: [trade._replace(id=trade.id or "") for trade in page])
    listed = [trade for page in oriented for trade in page]
    distinct = {trade if trade.id else place: trade for place, trade in enumerate(listed)}
    return sorted(distinct.values(), key=lambda trade: trade.time), len(listed) - len(distinct)


def yes_or_no(key: str, payout: Fraction | None, names: Sequence[str] = ("YES", "NO")) -> list[Contract]:
    """Make the two contracts of a yes-or-no market, of which only the first is traded."""
    return [Contract(key, names[0], payout), Contract("", names[1], None if payout is None else 1 - payout)]


def checked_price(price: Fraction) -> Fraction:
    if not 0 <= price <= 1:
        raise MarketError(f"a price is from 0 to 1, not {excerpt(float(price))}")
    return price


def is_true(value: object) -> bool:
    """Say whether a value is true, as JSON or a spreadsheet writes it."""
    return str(value).strip().lower() in ("true", "1", "1.0")


def objects_in(value: object) -> list[Fields]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
