"""Finds the records in JSON of any shape, within limits that keep a large file in memory."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Set
from functools import lru_cache
from sys import intern
from typing import Any

from core.formats.tables.table import Record, heading
from core.support.errors import MarketError
from core.support.files import MAX_ROWS, check_row_count

MAX_JSON_CONTAINERS = 2 * MAX_ROWS

MAX_JSON_VALUES = 8 * MAX_ROWS

_NOT_BLANK = re.compile(r"\S")


def json_documents(text: str, reduced: Callable[[dict[str, Any]], Any]) -> list[Any]:
    """Parse every JSON value in the text, passing each object through `reduced`. Numbers stay as text."""
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS or text.count(",") > MAX_JSON_VALUES:
        raise MarketError(f"JSON can hold at most {MAX_JSON_VALUES:,} values and {MAX_JSON_CONTAINERS:,} brackets")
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


def objects_with(marks: Set[str], aliases: Mapping[str, str], text: str) -> Iterator[Record]:
    """Yield the objects that have any of `marks`, at any depth, with only the fields that `aliases` names."""
    field_name = lru_cache(lambda key: aliases.get(heading(key)))

    def reduced(found: dict[str, Any]) -> Record | list[Any]:
        """Letting the rest go as it is parsed is what makes the largest file fit in memory."""
        fields = {
            name: cell_text(item) for key, item in found.items() if item is not None and (name := field_name(key))
        }
        return (
            [item for item in found.values() if isinstance(item, dict | list)] if marks.isdisjoint(fields) else fields
        )

    pending = json_documents(text, reduced)[::-1]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            yield value
        elif isinstance(value, list):
            pending.extend(reversed(value))


def cell_text(item: object) -> str:
    if isinstance(item, str):
        return intern(item.strip())  # Most tickers, sides and prices are repeats.
    return "[...]" if isinstance(item, dict | list) else str(item)
