"""Reads the cells of trades and the fields of descriptions, as JSON, spreadsheets and pandas spell them."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from core.formats.tables.dates import TimeReader
from core.formats.tables.json_records import json_documents
from core.formats.tables.numbers import NumberReader, plain_text
from core.formats.tables.table import LONGEST_ROW, Record, Table, heading, required
from core.formats.tables.tidying import refuse_broken_cells, without_totals
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.record import Fields, VenueTrade
from core.support.errors import MarketError, errors_at, excerpt
from core.support.interruption import checkpoint
from core.support.units import exact

NO_TRADE = "holding a total or no trade"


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
) -> tuple[list[list[VenueTrade]], Counter[str]]:
    """Return each table's trades, and count the rest. To leave a row out, `read` returns words for it."""
    pages, left_out = [], Counter[str]()
    for name, whole in tables.items():
        with errors_at(name):
            table, _ = without_totals(whole, (), lambda text: False)
            refuse_broken_cells(table, table.columns)
            records = [record for _, record in table.records]
            cells = (record.get(column, "") for record in records for column in numeric)
            numbers = NumberReader(cells, table.separator, options.decimal)
            times = TimeReader((record.get(time, "") for record in records), options.dates)
            found = []
            for place, record in table.records:
                checkpoint()
                with errors_at(place):
                    found.append(read(TradeCells(record, numbers, times)))
        pages.append([trade for trade in found if isinstance(trade, VenueTrade)])
        left_out.update(reason for reason in found if isinstance(reason, str))
        left_out[NO_TRADE] += len(whole.records) - len(records)
    return pages, left_out


def checked_price(price: Fraction) -> Fraction:
    if not 0 <= price <= 1:
        raise MarketError(f"a price is from 0 to 1, not {excerpt(float(price))}")
    return price


def stated_price(fields: Fields, name: str, scale: int = 1) -> Fraction | None:
    """Read a price in a description, or return None if it gives none. `scale` is 100 for cents."""
    if name not in fields:
        return None
    return checked_price(
        exact(plain_text(str(fields[name])).replace(",", ".").strip("$ "), f"a market's {name}") / scale
    )


def is_true(value: object) -> bool:
    """Say whether a value is true, as JSON or a spreadsheet writes it."""
    return str(value).strip().lower() in ("true", "1", "1.0")


def text_of(fields: Fields, *names: str) -> str:
    """Return the first of the named fields that is there, or no text."""
    return next((str(fields[name]).strip() for name in names if name in fields), "")


def fields_of(found: Mapping[Any, Any]) -> Fields:
    return {heading(str(key)): item for key, item in found.items() if item not in (None, "")}


def list_in(value: object) -> list[Any]:
    """Read a field that holds a list. Polymarket writes one as JSON inside a string, and pandas as Python does."""
    if isinstance(value, str) and value.lstrip().startswith("["):
        try:
            [value, *_] = json_documents(value, dict)
        except MarketError:
            not_python = ValueError, SyntaxError, TypeError, RecursionError, MemoryError
            with suppress(*not_python), warnings.catch_warnings(action="ignore"):
                # NumPy writes an array with no commas.
                value = ast.literal_eval(re.sub(r"'\s+'", "', '", str(value).strip()[:LONGEST_ROW]))
    return value if isinstance(value, list) else []


def objects_in(value: object) -> list[Fields]:
    return [fields_of(item) for item in list_in(value) if isinstance(item, dict)]
