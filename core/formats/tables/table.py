"""Finds the table in a file that a person or a spreadsheet saved, and reads CSV in its many dialects."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from core.support.errors import MarketError, excerpt
from core.support.files import check_row_count, line_count

LONGEST_ROW = 100_000
LONGEST_HEADING = 200
ROWS_ABOVE_HEADER = 50
SEPARATORS = ",;\t|"

NO_HEADING = "(untitled)"
_END = "\0"

Rows = Iterator[tuple[int, list[str]]]
Record = dict[str, str]
Records = Iterator[tuple[str, Record]]


class NoHeaderError(MarketError):
    """The file is not the kind of table that was looked for."""


class Typed(str):
    """A cell that the file stored as a number or a date, so that its spelling is not in doubt."""


class Broken(str):
    """Stands for a cell that has no value to read. Its text says what the cell holds instead."""


class Layout(NamedTuple):
    """The columns that a reader wants."""

    aliases: Mapping[str, str]
    """This maps each heading, in the form that `heading` gives, to the reader's name for the column."""
    is_complete: Callable[[set[str]], bool]
    needs: str
    """These words tell the user which columns are needed, when no header has them."""
    is_header: Callable[[list[str]], bool] = any
    """A reader that cannot list its headings beforehand judges the whole row with this."""

    def fits(self, row: list[str]) -> bool:
        return self.is_complete(_known_columns(row, self)) and self.is_header(row)


class Table(NamedTuple):
    """The rows under a header, with each cell under the reader's name for its column."""

    columns: frozenset[str]
    records: list[tuple[str, Record]]
    """Each row comes with its place in the file. A column that the reader has no name for has a key in `unknown`."""
    separator: str = ""
    unknown: Mapping[str, str] = MappingProxyType({})
    """This gives the heading of each column that the reader has no name for, by its key."""
    notes: tuple[str, ...] = ()


@lru_cache(4096)
def heading(text: str) -> str:
    """Reduce a heading to its letters and digits in lower case, so that `Created Time` matches `created_time`."""
    if len(text) > LONGEST_HEADING:
        return ""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def required(record: Record, *names: str) -> str:
    """Return the first of the named cells that is filled, and refuse a row in which none is."""
    for name in names:
        if record.get(name):
            return record[name]
    raise MarketError(f"{names[-1]} is missing")


def only_columns(table: Table, aliases: Mapping[str, str]) -> Table:
    """Narrow a table to one reader's columns, so that those known only to another count as unknown."""
    others = table.columns - set(aliases.values())
    return table._replace(
        columns=table.columns - others, unknown={name: name for name in sorted(others)} | dict(table.unknown)
    )


def text_table(text: str, layout: Layout) -> Table:
    """Read CSV with whichever separator gives a header that fits the layout."""
    return _whole(*streamed_text_table(lambda: _lines(text), layout, line_count(text)))


def streamed_text_table(
    lines: Callable[[], Iterator[str]], layout: Layout, known_length: int = 0
) -> tuple[Table, Records]:
    """Find the header in CSV of any length. The table comes back empty, and its rows are read as they are wanted."""
    declared = re.match(r'"?sep=([^"\n])"?[,;\t ]*\n', next(lines(), ""), re.IGNORECASE)
    for separator in declared[1] if declared else SEPARATORS:
        if found := streamed_table(_text_rows(lines(), separator), layout, "line", known_length):
            return found[0]._replace(separator=separator), found[1]
    raise no_header(layout)


def no_header(layout: Layout) -> MarketError:
    return NoHeaderError(f"no row near the top names the columns; it needs {layout.needs}")


def _lines(text: str) -> Iterator[str]:
    position = 0
    while position < len(text):
        end = text.find("\n", position)
        start, position = position, (len(text) if end < 0 else end) + 1
        yield text[start:position]


def _text_rows(source: Iterator[str], separator: str) -> Rows:
    line, row_length = 1, 0

    def lines() -> Iterator[str]:
        nonlocal row_length
        for text in source:
            row_length += len(text)
            if row_length - text.endswith("\n") > LONGEST_ROW:
                cause = f"is longer than {LONGEST_ROW:,} characters, or has a quotation mark that is never closed"
                raise MarketError(f"line {line} {cause}")
            yield text
        # csv's strict mode would also refuse a space after a closing quote. An open one shows by swallowing this.
        yield _END

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=separator != " ")
    for row in reader:
        if row and row[-1].endswith(_END):
            if row != [_END] or reader.line_num != line:
                raise MarketError(f"line {line} has a quotation mark that is never closed")
            return
        yield line, row
        line, row_length = reader.line_num + 1, 0


def table_in(rows: Rows, layout: Layout, unit: str, known_length: int = 0) -> Table | None:
    """Read the rows under the first header that fits the layout, or return None if none is near the top."""
    found = streamed_table(_counted(rows), layout, unit, known_length)
    return None if found is None else _whole(*found)


def _counted(rows: Rows) -> Rows:
    """Pass rows on, and refuse too many. Empty ones count too, since a sheet can hold any number of them."""
    for count, row in enumerate(rows):
        check_row_count(count)
        yield row


def streamed_table(rows: Rows, layout: Layout, unit: str, known_length: int = 0) -> tuple[Table, Records] | None:
    """Find the first header that fits the layout. Return an empty table, and the rows that are still to be read."""
    for number, header in islice(rows, ROWS_ABOVE_HEADER):
        if layout.fits(header):
            check_row_count(known_length - number)
            for found, times in Counter(map(heading, header)).items():
                if times > 1 and found in layout.aliases:
                    raise MarketError(f"{unit} {number} has the column {layout.aliases[found]!r} twice")
            positions = _positions(header, layout)
            others = {f"?{at}": at for at in range(len(header)) if at not in positions.values()}
            unknown = {key: header[at].strip() or NO_HEADING for key, at in others.items()}
            return Table(frozenset(positions), [], unknown=unknown), _records(rows, header, positions, others, unit)
    return None


def _whole(table: Table, records: Records) -> Table:
    for record in records:
        table.records.append(record)
        check_row_count(len(table.records))
    return table


def has_header(rows: Rows, layout: Layout) -> bool:
    return any(layout.fits(row) for _, row in islice(rows, ROWS_ABOVE_HEADER))


def _known_columns(header: list[str], layout: Layout) -> set[str]:
    return {layout.aliases[found] for found in map(heading, set(header)) if found in layout.aliases}


def _positions(header: list[str], layout: Layout) -> dict[str, int]:
    """Find each column. Of two headings for one thing, such as `time` and `timestamp`, the first alias wins."""
    headings = [heading(cell) for cell in header]
    return {name: headings.index(alias) for alias, name in reversed(list(layout.aliases.items())) if alias in headings}


def _records(rows: Rows, header: list[str], positions: dict[str, int], others: dict[str, int], unit: str) -> Records:
    for number, row in rows:
        if row == header or (row and row[0].startswith("#") and not "".join(row[1:]).strip()):
            continue
        if "".join(row[len(header) :]).strip():
            extra = next(cell for cell in row[len(header) :] if cell.strip())
            cause = f"has {excerpt(extra)} beyond the last column; put quotes round a value that holds the separator"
            raise MarketError(f"{unit} {number} {cause}")
        record = {name: _trimmed(row[at]) if at < len(row) else "" for name, at in positions.items()}
        record |= {key: _trimmed(row[at]) for key, at in others.items() if at < len(row) and row[at]}
        if any(record.values()):
            yield f"{unit} {number}", record


def _trimmed(cell: str) -> str:
    return cell if isinstance(cell, Typed | Broken) else cell.strip().strip("\u200b\ufeff")
