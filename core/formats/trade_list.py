"""A trade list: one order in each row of a table."""

import re

from core.formats.dates import TimeReader
from core.formats.numbers import NumberReader, plain_text
from core.formats.spreadsheet import unguarded
from core.formats.tables import Record, Table
from core.ledger.orders import NewOutcome, Order, Shares
from core.support.errors import MarketError, excerpt, located

ALIASES = {
    **dict.fromkeys(("security", "range"), "security"),
    **dict.fromkeys(("shares", "quantity", "qty"), "shares"),
    **dict.fromkeys(("time", "timestamp", "datetime", "timeutc"), "time"),
    "newoutcome": "new outcome",
    "partofother": "part of other",
    **{name: name for name in ("low", "high", "side", "trader", "date")},
}
_SELLS = {"buy": False, "b": False, "bought": False, "sell": True, "s": True, "sold": True, "short": True}
_NUMBER_WITH_COMMA = re.compile(r"(?<![0-9])[0-9]++(?:\.[0-9]++)?,[0-9]+(?:[,.][0-9]+)*")


def is_trade_list(columns: set[str] | frozenset[str]) -> bool:
    return "shares" in columns and ("security" in columns or {"low", "high"} <= columns)


def trade_list_orders(
    table: Table, trader: str, decimal: str | None, dates: str | None
) -> list[tuple[str, Order | NewOutcome]]:
    records = [record for _, record in table.records]
    cells = (record.get(name, "") for record in records for name in ("shares", "low", "high", "part of other"))
    in_securities = (number for record in records for number in _comma_numbers(record.get("security", "")))
    numbers = NumberReader([*cells, *in_securities], table.separator, decimal)
    times = TimeReader(map(_time_cell, records), dates)
    orders: list[tuple[str, Order | NewOutcome]] = []
    for place, record in table.records:
        with located(place):
            name = unguarded(record.get("trader", "")) or trader
            time = times.text(_time_cell(record))
            if added := record.get("new outcome"):
                orders.append(
                    (place, NewOutcome(unguarded(added), numbers.plain(record.get("part of other", "")) or None, time))
                )
                if not record["shares"] and not record.get("security"):
                    continue
            orders.append((place, Order(_security(record, numbers), _shares(record, numbers), name, time=time)))
    return orders


def _time_cell(record: Record) -> str:
    """A `date` column stands in for `time`, or completes one that holds only the time of day."""
    date, time = record.get("date", ""), record.get("time", "")
    if date and re.match(r"[0-9]{1,2}:[0-9]{2}", time):
        return f"{date.removesuffix('T00:00:00')} {time}"
    return time or date


def _comma_numbers(security: str) -> list[str]:
    """Inside brackets a comma separates two numbers. Anywhere else it can only be part of one."""
    return [] if any(mark in security for mark in '(["') else _NUMBER_WITH_COMMA.findall(security)


def _security(record: Record, numbers: NumberReader) -> str:
    text = unguarded(record.get("security", ""))
    if '"' in text:  # A quoted name is taken letter for letter.
        return text
    if text := plain_text(text):
        return _NUMBER_WITH_COMMA.sub(lambda match: numbers.plain(match[0]), text) if _comma_numbers(text) else text
    low, high = (numbers.plain(record.get(name, "")) for name in ("low", "high"))
    if not low and not high:
        raise MarketError("the security is missing")
    if not low or not high:
        raise MarketError(f"{'high' if low else 'low'} is missing; for an open end write {'inf' if low else '-inf'}")
    return f"{low}..{high}"


def _shares(record: Record, numbers: NumberReader) -> Shares:
    amount, side = numbers.plain(record["shares"]), plain_text(record.get("side", "")).casefold()
    if not amount:
        raise MarketError("the number of shares is missing")
    if side and side not in _SELLS:
        raise MarketError(f"the side is 'buy' or 'sell', not {excerpt(record['side'])}")
    if side and not _SELLS[side] and amount.startswith("-"):
        raise MarketError(f"the side is 'buy' but the shares are {amount}; make one agree with the other")
    return Shares("-" + amount.lstrip("-") if side and _SELLS[side] else amount)
