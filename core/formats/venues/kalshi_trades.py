"""Reads Kalshi's public trades, for a new market or an import. `kalshi_event.py` gives each ticker's range."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from core.formats.tables.dates import TimeReader
from core.formats.tables.json_records import objects_with
from core.formats.tables.numbers import NumberReader
from core.formats.tables.table import Record, Table, required
from core.formats.tables.tidying import refuse_broken_cells, unread_note, without_totals
from core.formats.trade_lists.listed import ImportOptions, ListedTrade, oldest_first
from core.formats.trade_lists.recorded_prices import tradable
from core.formats.trade_lists.sides import side_columns
from core.formats.venues.cells import NO_TRADE, checked_price
from core.formats.venues.kalshi_event import KalshiMarket, check_axis
from core.formats.venues.record import LISTED_TWICE, left_out_notes
from core.kinds.space import Space
from core.ledger.orders.order import Shares, ToPrice
from core.support.collector import collector_paused
from core.support.errors import MarketError, errors_at, excerpt
from core.support.files import check_row_count
from core.support.units import decimal_text, exact

ALIASES = {
    "ticker": "ticker",
    "marketticker": "ticker",
    "count": "count",
    "countfp": "count_fp",
    "createdtime": "created_time",
    "takerside": "taker_side",
    "takeroutcomeside": "taker_outcome_side",
    "takerbookside": "taker_book_side",
    "yesprice": "yes_price",
    "yespricedollars": "yes_price_dollars",
    "tradeid": "trade_id",
    "result": "result",
    "noprice": "no_price",
    "nopricedollars": "no_price_dollars",
}

# Kalshi has deprecated taker_side for the other two. Each maps its words to whether the taker gains from "yes".
_SIDES = {
    "taker_outcome_side": {"yes": True, "no": False},
    "taker_book_side": {"bid": True, "ask": False},
    "taker_side": {"yes": True, "no": False},
}
_JSON_FIELDS = ALIASES | {name: name for name in ("action", "side", "direction")}
"""The extra fields would change what a trade means, so they are kept in order not to be overlooked."""
_TRADE_MARKS = {*_SIDES, "trade_id", "count_fp", "yes_price"}


def is_kalshi(columns: set[str] | frozenset[str]) -> bool:
    return all(columns & needed for needed in ({"ticker"}, {"created_time"}, {"count", "count_fp"}, set(_SIDES)))


@collector_paused()
def json_table(text: str) -> Table:
    """Read trades from JSON, whether in a list, in the API's pages, under each ticker, or one to a line."""
    check_row_count(text.count('"created_time"'))  # Reading them all takes a hundred times as long.
    records = [
        (f"trade {number}", found) for number, found in enumerate(objects_with(_TRADE_MARKS, _JSON_FIELDS, text), 1)
    ]
    check_row_count(len(records))
    columns = frozenset(name for _, record in records for name in record)
    if not is_kalshi(columns):
        raise MarketError("it holds no Kalshi trades, which have ticker, count, created_time and taker_outcome_side")
    return Table(columns, records, ",")


class PublicTrade(NamedTuple):
    """One of Kalshi's trades. Its count and price are read only on demand, since an import needs just one."""

    place: str
    time: str
    ticker: str
    record: Record
    numbers: NumberReader

    @property
    def shares(self) -> str:
        if exact(count := self.numbers.plain(required(self.record, "count_fp", "count")), "the count") < 0:
            raise MarketError(f"the count must be above 0, not {count}")
        return count

    @property
    def price(self) -> Fraction:
        cell = required(self.record, "yes_price_dollars", "yes_price")
        price = exact(self.numbers.plain(cell), "the price")
        if self.record.get("yes_price_dollars"):
            return price
        if price < 1:
            raise MarketError(
                f"yes_price is in cents, from 1 to 99, not {cell}; name a column of dollars yes_price_dollars"
            )
        return price / 100


def public_trades(
    table: Table, brackets: Mapping[str, KalshiMarket], options: ImportOptions, left_out: Counter[str]
) -> tuple[list[PublicTrade], list[str]]:
    """Return the event's trades in the file's order, and notes. Other rows are counted in `left_out`."""
    rows = len(table.records)
    table, _ = without_totals(table, ("ticker",), lambda text: text.upper() in brackets)
    for key in side_columns(table):
        cause = (
            f"the column {excerpt(table.unknown[key])} gives a side, and Kalshi's public trades have only the taker's"
        )
        raise MarketError(f"{cause}; remove it if it adds nothing")
    refuse_broken_cells(table, table.columns)
    records = [record for _, record in table.records]
    cells = (
        record.get(name, "") for record in records for name in ("count", "count_fp", "yes_price", "yes_price_dollars")
    )
    numbers = NumberReader(cells, table.separator, options.decimal)
    times = TimeReader((record.get("created_time", "") for record in records), options.dates)
    events = tuple({bracket.event + "-" for bracket in brackets.values()})
    trades: list[PublicTrade] = []
    seen: set[tuple[str, ...]] = set()
    others = repeats = 0
    for place, record in table.records:
        with errors_at(place):
            ticker = required(record, "ticker").upper()
            identity = tuple(record.get(name, "") for name in table.columns)
            if ticker not in brackets:
                if ticker.startswith(events):
                    raise MarketError(f"the event file has no bracket for {excerpt(ticker)}")
                others += 1
            elif record.get("trade_id") and identity in seen:
                repeats += 1
            else:
                seen.add(identity)
                time = times.text(required(record, "created_time")) or ""
                trades.append(PublicTrade(place, time, ticker, record, numbers))
    if others and not trades:
        raise MarketError("none of its trades belongs to that event")
    left_out.update({NO_TRADE: rows - len(records), "of other events": others, LISTED_TWICE: repeats})
    return trades, unread_note(table, ())


def read_kalshi_trades(
    table: Table, brackets: Mapping[str, KalshiMarket], space: Space, options: ImportOptions
) -> tuple[list[ListedTrade], list[str]]:
    """Return Kalshi's trades as rows to import into a market that exists, and notes."""
    left_out = Counter[str]()
    trades, notes = public_trades(table, brackets, options, left_out)
    traded, rows = {trade.ticker: brackets[trade.ticker] for trade in trades}, []
    for trade in trades:
        with errors_at(trade.place):
            security, record = traded[trade.ticker].require_range(), trade.record
            size = (
                ToPrice(decimal_text(tradable(checked_price(trade.price))))
                if options.follow_prices
                else Shares(trade.shares)
            )
            is_against = not options.follow_prices and not _takes_yes(record)
            source_id = record.get("trade_id") or record.get("yes_price_dollars") or record.get("yes_price") or None
            rows.append(
                ListedTrade(trade.place, trade.time, options.trader, security, size, is_against, None, source_id)
            )
    check_axis(list(traded.values()), list(brackets.values()), space)
    if options.in_time_order is not False:
        rows = _in_time_order(rows, {bracket.security: ticker for ticker, bracket in traded.items()})
    return rows, [*left_out_notes(left_out), *notes]


def _in_time_order(rows: list[ListedTrade], tickers: Mapping[str | None, str]) -> list[ListedTrade]:
    """Sort trades by time. Each ticker is downloaded separately, so each one's list may run either way."""
    by_ticker = defaultdict(list)
    for row in rows:
        by_ticker[tickers[row.security]].append(row)
    lists = (oldest_first(own, is_venues=True) for _, own in sorted(by_ticker.items()))
    return sorted(chain.from_iterable(lists), key=lambda row: row.time or "")


def _takes_yes(record: Record) -> bool:
    for name, meanings in _SIDES.items():
        if side := record.get(name, "").lower():
            if side not in meanings:
                raise MarketError(f"{name} is {' or '.join(map(repr, meanings))}, not {excerpt(side)}")
            return meanings[side]
    raise MarketError("the taker's side (taker_outcome_side or taker_side) is missing")
