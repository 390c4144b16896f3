"""Kalshi's public trades, with the event file that says which range each ticker is."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from core.errors import MarketError, excerpt, located
from core.formats.dates import TimeReader
from core.formats.numbers import NumberReader
from core.formats.tables import Record, Table, heading
from core.sandbox.orders import Order, Shares, ToPrice
from core.units import decimal_text, exact

ALIASES = {
    "ticker": "ticker",
    "marketticker": "ticker",
    "count": "count",
    "countfp": "count_fp",
    "createdtime": "created_time",
    "takerside": "taker_side",
    "yesprice": "yes_price",
    "yespricedollars": "yes_price_dollars",
    "tradeid": "trade_id",
}
_NOT_BLANK = re.compile(r"\S")
_BRACKETS = {
    "between": "{floor_strike}..{cap_strike}",
    "less": "<{cap_strike}",
    "less_or_equal": "<={cap_strike}",
    "greater": ">{floor_strike}",
    "greater_or_equal": ">={floor_strike}",
}


def is_kalshi(columns: set[str] | frozenset[str]) -> bool:
    return {"ticker", "created_time", "taker_side"} <= columns and bool({"count", "count_fp"} & columns)


def json_table(text: str) -> Table:
    """The trades in a list, in the API's pages, under each ticker, or one to a line."""
    records = [
        (f"trade {number}", {ALIASES[key]: str(value).strip() for key, value in found.items() if key in ALIASES})
        for number, found in enumerate(_objects_with({"takerside", "tradeid", "countfp", "yesprice"}, text), 1)
    ]
    columns = frozenset(name for _, record in records for name in record)
    if not is_kalshi(columns):
        raise MarketError("it holds no Kalshi trades, which have ticker, count, created_time and taker_side")
    return Table(columns, records, ",")


def brackets(text: str) -> dict[str, str]:
    """The security for each ticker of an event."""
    securities = {}
    for market in _objects_with({"striketype"}, text):
        ticker, kind = str(market.get("ticker", "")).strip().upper(), str(market["striketype"]).strip().lower()
        strikes = {name: market[key] for name in ("floor_strike", "cap_strike") if (key := heading(name)) in market}
        try:
            securities[ticker] = _BRACKETS[kind].format(**strikes)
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
    side, count = _required(record, "taker_side").lower(), numbers.plain(_required(record, "count_fp", "count"))
    if side not in ("yes", "no"):
        raise MarketError(f"taker_side is 'yes' or 'no', not {excerpt(side)}")
    if exact(count, "the count") <= 0:
        raise MarketError(f"the count must be above 0, not {count}")
    return security if side == "yes" else f"not {security}", Shares(count)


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


def _documents(text: str) -> list[Any]:
    """Every JSON value in the text. Numbers stay as they were written."""
    decoder, documents, position = json.JSONDecoder(parse_float=str, parse_int=str), [], 0
    try:
        while start := _NOT_BLANK.search(text, position):
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise MarketError(f"line {error.lineno} is not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise MarketError("its JSON is nested too deeply") from None
    return documents


def _objects_with(keys: set[str], text: str) -> Iterator[dict[str, Any]]:
    """The objects that have any of `keys`, wherever they are, with their own keys as headings."""
    pending = _documents(text)[::-1]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            fields = {heading(name): item for name, item in value.items() if item is not None}
            if keys & fields.keys():
                yield fields
            else:
                pending.extend(reversed(value.values()))
        elif isinstance(value, list):
            pending.extend(reversed(value))
