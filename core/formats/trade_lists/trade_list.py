"""Reads a trade list, which is a table with one order in each row."""

import re
from collections.abc import Mapping

from core.formats.tables.dates import DayReader, TimeReader
from core.formats.tables.numbers import NumberReader, plain_text
from core.formats.tables.spreadsheet import unescape_formula
from core.formats.tables.table import Record, Table, Typed, only_columns, required
from core.formats.tables.tidying import refuse_broken_cells, unread_note, without_totals
from core.formats.trade_lists.listed import (
    ImportOptions,
    Listed,
    ListedDeepening,
    ListedName,
    ListedNews,
    ListedStep,
    ListedTrade,
)
from core.formats.trade_lists.sides import Direction, direction_of, may_head_a_side, side_columns
from core.kinds.date_scale import DateScale
from core.kinds.name_list import unquote_name
from core.kinds.scale import NumberScale
from core.kinds.space import Space
from core.ledger.orders.limit_orders import LimitOrder
from core.ledger.orders.order import Shares
from core.support.errors import MarketError, errors_at, excerpt
from core.support.text import fold_name
from core.support.units import CURRENCY_SIGNS, Micros, millionths

ALIASES = {
    **dict.fromkeys(("security", "range"), "security"),
    **dict.fromkeys(("shares", "quantity", "qty"), "shares"),
    **dict.fromkeys(("time", "timestamp", "datetime", "timeutc"), "time"),
    "newoutcome": "new outcome",
    "partofother": "part of other",
    **{f"order{part}": f"order {part}" for part in ("id", "step", "shares", "limit", "expires")},
    "knownsecurity": "known security",
    "depthfactor": "depth factor",
    "priceafter": "price after",
    **{name: name for name in ("low", "high", "side", "trader", "date", "cost", "fee")},
}
_NUMBER_WITH_COMMA = re.compile(r"(?<![0-9])[0-9]++(?:\.[0-9]++)?,[0-9]+(?:[,.][0-9]+)*")


def is_trade_list(columns: set[str] | frozenset[str]) -> bool:
    return "shares" in columns and ("security" in columns or {"low", "high"} <= columns)


def read_trade_list(table: Table, space: Space, options: ImportOptions) -> tuple[list[Listed], list[str]]:
    """Return the rows in the file's order, and notes on whatever was not read."""
    has_numbers = isinstance(space.scale, NumberScale)
    if "order step" not in table.columns:  # Then an order's id is someone's own column.
        table = only_columns(table, {key: name for key, name in ALIASES.items() if not name.startswith("order ")})
    added = {fold_name(record.get("new outcome", "")) for _, record in table.records}
    table, notes = without_totals(
        table, ("security", "low", "high"), lambda text: fold_name(text) in added or _is_security(text, space)
    )
    may_be_read = {key for key, title in table.unknown.items() if may_head_a_side(title)}
    refuse_broken_cells(table, table.columns - {"cost", "fee", "price after"} | may_be_read)
    is_yes_or_no = _is_security("yes", space) and _is_security("no", space) and not _is_security("yes & no", space)
    sides = {"side": "side"} | {key: table.unknown[key] for key in side_columns(table)}
    records = [record for _, record in table.records]
    cells = [
        record.get(name, "")
        for record in records
        for name in ("shares", "part of other", "order shares", "order limit", "depth factor")
    ]
    if has_numbers:
        cells += (_bare(record.get(name, "")) for record in records for name in ("low", "high"))
        cells += (number for record in records for number in _comma_numbers(record.get("security", "")))
    numbers = NumberReader(cells, table.separator, options.decimal)
    days, day_cells = None, []
    if isinstance(space.scale, DateScale):
        day_cells = [record.get(name, "") for record in records for name in ("security", "low", "high")]
        days = DayReader(space.scale, day_cells, map(_time_cell, records), options.dates)
    times = TimeReader(map(_time_cell, records), options.dates, day_cells)
    rows: list[Listed] = []
    for place, record in table.records:
        with errors_at(place):
            time = times.text(_time_cell(record))
            if name := record.get("new outcome"):
                share = numbers.plain(record.get("part of other", "")) or None
                rows.append(ListedName(place, time, unescape_formula(name), share))
            if known := record.get("known security"):
                rows.append(ListedNews(place, time, _security({"security": known}, numbers, days, space)))
            if factor := record.get("depth factor"):
                rows.append(ListedDeepening(place, time, numbers.plain(factor)))
            if (name or known or factor) and not record["shares"] and not record.get("security"):
                continue
            trader = unescape_formula(record.get("trader", "")) or options.trader
            if step := record.get("order step", "").lower():
                if step not in ("place", "fill", "cancel"):
                    raise MarketError(f"an order's step is 'place', 'fill' or 'cancel', not {excerpt(step)}")
                order = None
                if step == "place":
                    size, limit = (numbers.plain(required(record, name)) for name in ("order shares", "order limit"))
                    expires = times.text(record.get("order expires", ""))
                    order = LimitOrder(_security(record, numbers, days, space), size, limit, trader, expires, time)
                rows.append(ListedStep(place, time, step, required(record, "order id"), order))
                continue
            security = _security(record, numbers, days, space)
            sells, against = _direction(record, sides)
            # On the names Yes and No, "No" beside the security No only says it again.
            is_against = bool(against) and not (is_yes_or_no and fold_name(unquote_name(security)) == "no")
            shares = _shares(record, sells, numbers)
            rows.append(ListedTrade(place, time, trader, security, shares, is_against, _recorded_cost(record, numbers)))
    if table.columns & {"cost", "fee"} and not table.columns >= {"cost", "fee", "time", "trader"}:
        notes.append("did not read costs or fees, since the market prices each trade itself")
    return rows, notes + unread_note(table, sides)


def _is_security(text: str, space: Space) -> bool:
    try:
        space.security(text)
    except MarketError:
        return False
    return True


def _time_cell(record: Record) -> str:
    """A `date` column stands in for `time`, or completes one that holds only the time of day."""
    date, time = record.get("date", ""), record.get("time", "")
    if date and re.match(r"[0-9]{1,2}:[0-9]{2}", time):
        return f"{date.removesuffix('T00:00:00')} {time}"
    return time or date


def _comma_numbers(security: str) -> list[str]:
    """Inside brackets a comma separates two numbers. Anywhere else it can only be part of one."""
    return [] if any(mark in security for mark in '(["') else _NUMBER_WITH_COMMA.findall(security)


def _bare(cell: str) -> str:
    return cell if isinstance(cell, Typed) else cell.strip(CURRENCY_SIGNS + " \xa0")


def _security(record: Record, numbers: NumberReader, days: DayReader | None, space: Space) -> str:
    """Return the text of a row's security. Numbers and dates are respelled, and names are taken letter for letter."""
    if not (text := unescape_formula(record.get("security", ""))):
        low, high = (record.get(name, "") for name in ("low", "high"))
        if not low and not high:
            raise MarketError("the security is missing")
        if not low or not high:
            raise MarketError(
                f"{'high' if low else 'low'} is missing; for an open end write {'inf' if low else '-inf'}"
            )
        if days:
            return f"{days.plain(low)}..{days.plain(high)}"
        text = "..".join(numbers.plain(_bare(end)) if space.scale else end for end in (low, high))
    if days:
        return days.plain(text)
    if space.scale is None:
        return text
    text = plain_text(text)
    # Between brackets, commas that cannot all be separators are inside numbers, where they may be decimal marks.
    if _comma_numbers(text) or (
        "," in text and not numbers.has_decimal_point and not _is_security(text.replace(",", ", "), space)
    ):
        return _NUMBER_WITH_COMMA.sub(lambda match: numbers.plain(match[0]), text)
    return text


def _direction(record: Record, sides: Mapping[str, str]) -> Direction:
    direction = direction_of({title: record.get(key, "") for key, title in sides.items()})
    if record.get("side") and direction.sells is None:  # Where a side is Yes or No, another column says buy or sell.
        raise MarketError(f"the side is 'buy' or 'sell', not {excerpt(record['side'])}; call Yes and No the 'outcome'")
    return direction


def _shares(record: Record, sells: bool | None, numbers: NumberReader) -> Shares:
    if not (amount := numbers.plain(record["shares"])):
        raise MarketError("the number of shares is missing")
    if sells is False and amount.startswith("-"):
        raise MarketError(f"the side is 'buy' but the shares are {amount}; make one agree with the other")
    return Shares("-" + amount.lstrip("-") if sells else amount)


def _recorded_cost(record: Record, numbers: NumberReader) -> Micros | None:
    """An export's `cost` includes its `fee`. Anyone else's may be anything, and then is simply not what is charged."""
    if not record.get("cost"):
        return None
    try:
        total, fee = (millionths(numbers.plain(record.get(name) or "0"), name) for name in ("cost", "fee"))
    except MarketError:
        return None
    return total - fee
