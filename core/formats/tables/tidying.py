"""Deals with what people leave in a table besides its trades: totals, remarks, and columns of their own."""

import re
from collections.abc import Callable, Collection, Sequence

from core.formats.tables.table import NO_HEADING, Broken, Record, Table
from core.support.errors import MarketError, excerpt

_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|sum)\s*:?", re.IGNORECASE)
MAX_NAMED = 5


def says_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def without_totals(table: Table, subject: Sequence[str], is_subject: Callable[[str], bool]) -> tuple[Table, list[str]]:
    """Drop totals and rows that have nothing in any known column, and return notes on what went.

    The columns in `subject` say what a row trades. `is_subject` tells an outcome called Total from a sum.
    """

    def is_total(record: Record, is_closing: bool) -> bool:
        named = [cell for name in subject if (cell := record.get(name))]
        if named:
            return is_closing and all(_TOTAL.fullmatch(cell) and not is_subject(cell) for cell in named)
        return (
            not record.get("new outcome")
            and not record.get("known security")
            and any(map(_TOTAL.fullmatch, record.values()))
        )

    kept: list[tuple[str, Record]] = []
    skipped: dict[str, list[str]] = {"a total": [], "no trade": []}
    for place, record in reversed(table.records):
        if is_total(record, is_closing=not kept):
            skipped["a total"].append(place)
        elif not any(map(record.get, table.columns)) and not any(isinstance(cell, Broken) for cell in record.values()):
            skipped["no trade"].append(place)
        else:
            kept.append((place, record))
    notes = [f"skipped {some_of(places[::-1])}, holding {what}" for what, places in skipped.items() if places]
    return table._replace(records=kept[::-1]), notes


def refuse_broken_cells(table: Table, keys: Collection[str]) -> None:
    """Refuse a `Broken` cell in the columns that are read, or anywhere in a row that has nothing else."""
    for place, record in table.records:
        is_bare = not any(map(record.get, keys))
        for key, cell in record.items():
            if isinstance(cell, Broken) and (key in keys or is_bare):
                raise MarketError(f"{place}: its {table.unknown.get(key, key)} is {cell}")


def unread_note(table: Table, read: Collection[str]) -> list[str]:
    """Return a note that names the unknown columns that hold something, leaving out those in `read`."""
    filled = {
        key
        for _, record in table.records
        for key, cell in record.items()
        if cell and not (cell.isdecimal() and table.unknown.get(key) == NO_HEADING)  # Rows' numbers, as pandas adds.
    }
    headings = [excerpt(text) for key, text in table.unknown.items() if key in filled and key not in read]
    return [f"did not read the column{'s' if len(headings) > 1 else ''} {some_of(headings)}"] if headings else []


def some_of(items: Sequence[str]) -> str:
    """
    >>> some_of(["a", "b", "c"])
    'a, b and c'
    """
    *first, last = (
        items if len(items) <= MAX_NAMED else [*items[: MAX_NAMED - 1], f"{len(items) - MAX_NAMED + 1:,} more"]
    )
    return f"{', '.join(first)} and {last}" if first else last
