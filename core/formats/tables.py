"""Finds the table in a file that a person or a spreadsheet saved: CSV in its many dialects, or `.xlsx`."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from core.errors import MarketError, excerpt
from core.formats.files import LARGEST_FILE

MOST_ROWS = 2_000_000
ROWS_ABOVE_HEADER = 50
SEPARATORS = ",;\t|"
_END = "\0"

Rows = Iterator[tuple[int, list[str]]]
Record = dict[str, str]


class Typed(str):
    """A cell that the file stored as a number or a date, so that its spelling is not in doubt."""


class Layout(NamedTuple):
    """The columns that a reader wants."""

    aliases: Mapping[str, str]
    """From each heading, in the form that `heading` gives, to the reader's name for it."""
    is_complete: Callable[[set[str]], bool]
    needs: str


class Table(NamedTuple):
    columns: frozenset[str]
    records: list[tuple[str, Record]]
    """Each with its place in the file."""
    separator: str = ""


def heading(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def text_table(text: str, layout: Layout) -> Table:
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)
    for separator in declared[1] if declared else SEPARATORS:
        table = _table(_text_rows(text, separator), layout, "line")
        if table is not None:
            return table._replace(separator=separator)
    raise _no_header(layout)


def workbook_table(data: bytes, layout: Layout) -> Table:
    """The first sheet that has the columns."""
    import openpyxl  # Loading it takes longer than most commands do.

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * LARGEST_FILE:
            raise MarketError("the workbook is too large once unpacked; save the trades as CSV")
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # Some programs record the wrong ones.
                rows = (list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True))
                if (table := _table(enumerate(rows, 1), layout, "row")) is not None:
                    return table
    except MarketError:
        raise
    except Exception:  # openpyxl passes on whatever zip and XML parsing raise.
        raise MarketError("this is not a workbook that can be read; save it as .xlsx or CSV") from None
    raise _no_header(layout)


def _no_header(layout: Layout) -> MarketError:
    return MarketError(f"no row near the top names the columns; it needs {layout.needs}")


def _text_rows(text: str, separator: str) -> Rows:
    # csv's strict mode would also refuse a space after a closing quote. An open one shows by swallowing this last line.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=separator != " ")
    line = 1
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if row != [_END]:
                    raise csv.Error
                return
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise MarketError(
            f"line {line} has a quotation mark that is never closed, or a cell too long to read"
        ) from None


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return Typed(f"{value:.15g}")  # What the spreadsheet shows: 0.1 + 0.2 is 0.3 there.
    if isinstance(value, date):
        return Typed(value.isoformat())
    return "" if value is None else str(value)


def _table(rows: Rows, layout: Layout, unit: str) -> Table | None:
    for number, header in islice(rows, ROWS_ABOVE_HEADER):
        names = [layout.aliases.get(heading(cell)) for cell in header]
        columns = {name for name in names if name}
        if layout.is_complete(columns):
            for name in columns:
                if len({heading(cell) for cell, own in zip(header, names, strict=True) if own == name}) < names.count(
                    name
                ):
                    raise MarketError(f"{unit} {number} has the column {name!r} twice")
            return Table(frozenset(columns), list(_records(rows, header, _positions(header, layout), unit)))
    return None


def _positions(header: list[str], layout: Layout) -> dict[str, int]:
    """Where each column is. Of two headings for one thing, such as `time` and `timestamp`, the first alias wins."""
    headings = [heading(cell) for cell in header]
    return {name: headings.index(alias) for alias, name in reversed(list(layout.aliases.items())) if alias in headings}


def _records(rows: Rows, header: list[str], positions: dict[str, int], unit: str) -> Iterator[tuple[str, Record]]:
    for count, (number, row) in enumerate(rows):
        if count >= MOST_ROWS:
            raise MarketError(f"a file can have at most {MOST_ROWS:,} rows")
        if row == header or (row and row[0].startswith("#") and not "".join(row[1:]).strip()):
            continue
        if extra := next((cell for cell in row[len(header) :] if cell.strip()), None):
            cause = f"has {excerpt(extra)} beyond the last column; put quotes round a value that holds the separator"
            raise MarketError(f"{unit} {number} {cause}")
        record = {name: _trimmed(row[at]) if at < len(row) else "" for name, at in positions.items()}
        if any(record.values()):
            yield f"{unit} {number}", record


def _trimmed(cell: str) -> str:
    return cell if isinstance(cell, Typed) else cell.strip().strip("\u200b\ufeff")
