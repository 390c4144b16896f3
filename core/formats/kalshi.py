"""Kalshi's public trades, with the event file that says which range each ticker is."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from functools import lru_cache
from sys import intern
from typing import Any

from core.formats.dates import TimeReader
from core.formats.files import MOST_ROWS, check_row_count
from core.formats.numbers import NumberReader
from core.formats.tables import Record, Table, heading
from core.ledger.orders import Order, Shares, ToPrice
from core.support.collector import collector_paused
from core.support.errors import MarketError, excerpt, located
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
}
MOST_JSON_CONTAINERS = 2 * MOST_ROWS
MOST_JSON_VALUES = 8 * MOST_ROWS

# Kalshi has deprecated taker_side for the other two. Each maps its words to whether the taker gains from "yes".
_SIDES = {
    "taker_outcome_side": {"yes": True, "no": False},
    "taker_book_side": {"bid": True, "ask": False},
    "taker_side": {"yes": True, "no": False},
}
_TRADE_MARKS = {*_SIDES, "trade_id", "count_fp", "yes_price"}
_MARKET_FIELDS = {heading(name): name for name in ("ticker", "strike_type", "floor_strike", "cap_strike")}
_NOT_BLANK = re.compile(r"\S")
_BRACKETS = {
    "between": "{floor_strike}..{cap_strike}",
    "less": "<{cap_strike}",
    "less_or_equal": "<={cap_strike}",
    "greater": ">{floor_strike}",
    "greater_or_equal": ">={floor_strike}",
}


def is_kalshi(columns: set[str] | frozenset[str]) -> bool:
    return all(columns & needed for needed in ({"ticker"}, {"created_time"}, {"count", "count_fp"}, set(_SIDES)))


@collector_paused()
def json_table(text: str) -> Table:
    """The trades in a list, in the API's pages, under each ticker, or one to a line."""
    check_row_count(text.count('"created_time"'))  # Reading them all takes a hundred times as long.
    records = [(f"trade {number}", found) for number, found in enumerate(_objects_with(_TRADE_MARKS, ALIASES, text), 1)]
    check_row_count(len(records))
    columns = frozenset(name for _, record in records for name in record)
    if not is_kalshi(columns):
        raise MarketError("it holds no Kalshi trades, which have ticker, count, created_time and taker_outcome_side")
    return Table(columns, records, ",")


def brackets(text: str) -> dict[str, str]:
    """The security for each ticker of an event."""
    securities = {}
    for market in _objects_with({"strike_type"}, _MARKET_FIELDS, text):
        ticker, kind = market.get("ticker", "").upper(), market["strike_type"].lower()
        try:
            securities[ticker] = _BRACKETS[kind].format(**market)
        except KeyError:
            raise MarketError(
                f"{excerpt(ticker)} is not a range: its type is {excerpt(kind)}, or it lacks a strike"
            ) from None
    if not securities:
        raise MarketError("it is not a Kalshi event: it has no markets with a strike_type")
    return securities


def kalshi_orders(
    table: Table,
    securities: dict[str, str],
    trader: str,
    *,
    follow_prices: bool,
    decimal: str | None,
    dates: str | None,
) -> tuple[list[tuple[str, Order]], list[str]]:
    """The event's trades in time order, and notes on any that were left out."""
    records = [record for _, record in table.records]
    numeric = ("count", "count_fp", "yes_price", "yes_price_dollars")
    numbers = NumberReader((record.get(name, "") for record in records for name in numeric), table.separator, decimal)
    times = TimeReader((record.get("created_time", "") for record in records), dates)
    events = {ticker.rpartition("-")[0] for ticker in securities}
    by_ticker: dict[str, list[tuple[str, Order]]] = defaultdict(list)
    seen: set[tuple[str, ...]] = set()
    others = repeats = 0
    for place, record in table.records:
        with located(place):
            ticker, identity = _required(record, "ticker").upper(), tuple(record.values())
            if ticker not in securities:
                if ticker.rpartition("-")[0] in events:
                    raise MarketError(f"the event file has no bracket for {excerpt(ticker)}")
                others += 1
            elif record.get("trade_id") and identity in seen:
                repeats += 1
            else:
                seen.add(identity)
                security, size = (_to_price if follow_prices else _as_taken)(record, securities[ticker], numbers)
                time = times.text(_required(record, "created_time"))
                by_ticker[ticker].append((place, Order(security, size, trader, time=time)))
    if others and not by_ticker:
        raise MarketError("none of its trades belongs to that event")
    notes = [f"left out {n:,} {what}" for n, what in ((others, "of other events"), (repeats, "listed twice")) if n]
    return _in_time_order(by_ticker), notes


def _in_time_order(by_ticker: dict[str, list[tuple[str, Order]]]) -> list[tuple[str, Order]]:
    """Kalshi lists the newest first. One order's fills share a time, so such a list is reversed before sorting."""

    def time(entry: tuple[str, Order]) -> str:
        return entry[1].time or ""

    oldest_first = (own[::-1] if time(own[0]) >= time(own[-1]) else own for _, own in sorted(by_ticker.items()))
    return sorted((entry for own in oldest_first for entry in own), key=time)


def _as_taken(record: Record, security: str, numbers: NumberReader) -> tuple[str, Shares]:
    takes_yes, count = _takes_yes(record), numbers.plain(_required(record, "count_fp", "count"))
    if exact(count, "the count") <= 0:
        raise MarketError(f"the count must be above 0, not {count}")
    return security if takes_yes else intern(f"not {security}"), Shares(count)


def _takes_yes(record: Record) -> bool:
    for name, meanings in _SIDES.items():
        if side := record.get(name, "").lower():
            if side not in meanings:
                raise MarketError(f"{name} is {' or '.join(map(repr, meanings))}, not {excerpt(side)}")
            return meanings[side]
    raise MarketError("the taker's side (taker_outcome_side or taker_side) is missing")


def _to_price(record: Record, security: str, numbers: NumberReader) -> tuple[str, ToPrice]:
    cell = _required(record, "yes_price_dollars", "yes_price")
    price = exact(numbers.plain(cell), "the price")
    if not record.get("yes_price_dollars"):
        if price < 1:
            raise MarketError(
                f"yes_price is in cents, from 1 to 99, not {cell}; name a column of dollars yes_price_dollars"
            )
        price /= 100
    return security, ToPrice(decimal_text(price))


def _required(record: Record, *names: str) -> str:
    for name in names:
        if record.get(name):
            return record[name]
    raise MarketError(f"{names[-1]} is missing")


def _documents(text: str, reduced: Callable[[dict[str, Any]], Any]) -> list[Any]:
    """Every JSON value in the text, with each object `reduced`. Numbers stay as they were written."""
    if text.count("[") + text.count("{") > MOST_JSON_CONTAINERS or text.count(",") > MOST_JSON_VALUES:
        raise MarketError(f"JSON can hold at most {MOST_JSON_VALUES:,} values and {MOST_JSON_CONTAINERS:,} brackets")
    decoder = json.JSONDecoder(object_hook=reduced, parse_float=str, parse_int=str)
    documents, position = [], 0
    try:
        while start := _NOT_BLANK.search(text, position):
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
            check_row_count(len(documents))
    except json.JSONDecodeError as error:
        raise MarketError(f"line {error.lineno} is not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise MarketError("its JSON is nested too deeply") from None
    return documents


def _objects_with(marks: Set[str], aliases: Mapping[str, str], text: str) -> Iterator[Record]:
    """The objects that have any of `marks`, wherever they are, with only the fields that `aliases` names."""
    field_name = lru_cache(lambda key: aliases.get(heading(key)))

    def reduced(found: dict[str, Any]) -> Record | list[Any]:
        """Letting the rest go as it is parsed is what makes the largest file fit in memory."""
        fields = {name: _text(item) for key, item in found.items() if item is not None and (name := field_name(key))}
        return (
            [item for item in found.values() if isinstance(item, dict | list)] if marks.isdisjoint(fields) else fields
        )

    pending = _documents(text, reduced)[::-1]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            yield value
        elif isinstance(value, list):
            pending.extend(reversed(value))


def _text(item: object) -> str:
    if isinstance(item, str):
        return intern(item.strip())  # Most tickers, sides and prices are repeats.
    return "[...]" if isinstance(item, dict | list) else str(item)
