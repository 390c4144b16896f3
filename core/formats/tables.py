"""Finds the table in a file that a person or a spreadsheet saved: CSV in its many dialects, or `.xlsx`."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from itertools import islice
from typing import IO, Any, NamedTuple

from core.formats.files import LARGEST_FILE, check_row_count, line_count
from core.support.errors import MarketError, excerpt

LONGEST_ROW = 100_000
LONGEST_HEADING = 200
ROWS_ABOVE_HEADER = 50
SEPARATORS = ",;\t|"
LARGEST_UNPACKED = 4 * LARGEST_FILE
MOST_WORKBOOK_CELLS = 30_000_000
# openpyxl builds objects for the whole of a part such as the styles, and for the whole of one row of a sheet.
LARGEST_WHOLE_PART = 16 * 2**20
MOST_TAGS_IN_WHOLE_PART = 500_000
LARGEST_PACKED_ROW = 2 * 2**20

_END = "\0"
_ROW_OR_TEXT_TAGS = (b"<row", b":row ", b"<si>", b":si>")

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
    if len(text) > LONGEST_HEADING:
        return ""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def text_table(text: str, layout: Layout) -> Table:
    declared = re.match(r'"?sep=([^"\n])"?[,;\t ]*\n', text, re.IGNORECASE)
    for separator in declared[1] if declared else SEPARATORS:
        table = _table(_text_rows(text, separator), layout, "line", line_count(text))
        if table is not None:
            return table._replace(separator=separator)
    raise _no_header(layout)


def workbook_table(data: bytes, layout: Layout) -> Table:
    """The first sheet that has the columns."""
    from openpyxl.reader.excel import ExcelReader  # Loading it takes longer than most commands do.

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.archive = _MeasuredArchive(data)
            reader.read()
            sheets: list[Any] = reader.wb.worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # Some programs record the wrong ones.
                if (table := _table(_sheet_rows(sheet.iter_rows(values_only=True)), layout, "row")) is not None:
                    return table
    except MarketError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML parsing raise.
        if isinstance(error.__cause__, MarketError):  # It wraps every ValueError that it meets while opening.
            raise error.__cause__ from None
        raise MarketError("this is not a workbook that can be read; save it as .xlsx or CSV") from None
    raise _no_header(layout)


class _MeasuredArchive(zipfile.ZipFile):
    """Measures each part that openpyxl asks for, since a small workbook can unpack to more than memory holds."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self._measured: set[str] = set()
        if sum(entry.file_size for entry in self.infolist()) > LARGEST_UNPACKED:
            raise _workbook_too_large()

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        with super().open(name) as stream:
            part = stream.read(LARGEST_WHOLE_PART + 1)
        if len(part) > LARGEST_WHOLE_PART or part.count(b"<") > MOST_TAGS_IN_WHOLE_PART:
            raise _workbook_too_large()
        return part

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        """Sheets, and the texts that they share, are read as streams."""
        if name not in self._measured:
            self._measured.add(name)
            with super().open(name) as stream:
                rows = 0
                while len(stretch := stream.read(LARGEST_PACKED_ROW)) == LARGEST_PACKED_ROW:
                    if not (found := sum(map(stretch.count, _ROW_OR_TEXT_TAGS))):
                        raise _workbook_too_large()
                    rows += found
                    check_row_count(rows - ROWS_ABOVE_HEADER)
        return super().open(name, *arguments, **options)


def _workbook_too_large() -> MarketError:
    return MarketError("the workbook is too large once unpacked; save the trades as CSV")


def _no_header(layout: Layout) -> MarketError:
    return MarketError(f"no row near the top names the columns; it needs {layout.needs}")


def _text_rows(text: str, separator: str) -> Rows:
    line = 1
    row_start = position = 0

    def lines() -> Iterator[str]:
        nonlocal position
        while position < len(text):
            end = text.find("\n", position)
            start, position = position, (len(text) if end < 0 else end) + 1
            if position - 1 - row_start > LONGEST_ROW:
                cause = f"is longer than {LONGEST_ROW:,} characters, or has a quotation mark that is never closed"
                raise MarketError(f"line {line} {cause}")
            yield text[start:position]
        # csv's strict mode would also refuse a space after a closing quote. An open one shows by swallowing this.
        yield _END

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=separator != " ")
    for row in reader:
        if row and row[-1].endswith(_END):
            if row != [_END] or reader.line_num != line:
                raise MarketError(f"line {line} has a quotation mark that is never closed")
            return
        yield line, row
        line, row_start = reader.line_num + 1, position


def _sheet_rows(rows: Iterable[tuple[Any, ...]]) -> Rows:
    cells = 0
    for number, values in enumerate(rows, 1):
        cells += len(values)
        if cells > MOST_WORKBOOK_CELLS:
            raise _workbook_too_large()
        row = ["" if value is None else _cell_text(value) for value in values]
        if len("".join(row)) > LONGEST_ROW:
            raise MarketError(f"row {number} is longer than {LONGEST_ROW:,} characters")
        yield number, row


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return Typed(f"{value:.15g}")  # What the spreadsheet shows: 0.1 + 0.2 is 0.3 there.
    if isinstance(value, date):
        return Typed(value.isoformat())
    return str(value)


def _table(rows: Rows, layout: Layout, unit: str, known_length: int = 0) -> Table | None:
    for number, header in islice(rows, ROWS_ABOVE_HEADER):
        columns = {layout.aliases[found] for found in map(heading, set(header)) if found in layout.aliases}
        if layout.is_complete(columns):
            check_row_count(known_length - number)
            for found, times in Counter(map(heading, header)).items():
                if times > 1 and found in layout.aliases:
                    raise MarketError(f"{unit} {number} has the column {layout.aliases[found]!r} twice")
            return Table(frozenset(columns), list(_records(rows, header, _positions(header, layout), unit)))
    return None


def _positions(header: list[str], layout: Layout) -> dict[str, int]:
    """Where each column is. Of two headings for one thing, such as `time` and `timestamp`, the first alias wins."""
    headings = [heading(cell) for cell in header]
    return {name: headings.index(alias) for alias, name in reversed(list(layout.aliases.items())) if alias in headings}


def _records(rows: Rows, header: list[str], positions: dict[str, int], unit: str) -> Iterator[tuple[str, Record]]:
    for count, (number, row) in enumerate(rows, 1):
        check_row_count(count)
        if row == header or (row and row[0].startswith("#") and not "".join(row[1:]).strip()):
            continue
        if "".join(row[len(header) :]).strip():
            extra = next(cell for cell in row[len(header) :] if cell.strip())
            cause = f"has {excerpt(extra)} beyond the last column; put quotes round a value that holds the separator"
            raise MarketError(f"{unit} {number} {cause}")
        record = {name: _trimmed(row[at]) if at < len(row) else "" for name, at in positions.items()}
        if any(record.values()):
            yield f"{unit} {number}", record


def _trimmed(cell: str) -> str:
    return cell if isinstance(cell, Typed) else cell.strip().strip("\u200b\ufeff")
