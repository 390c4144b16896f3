"""Finds the table in an `.xlsx` workbook."""

import io
import re
import warnings
import zipfile
from datetime import date
from itertools import repeat
from typing import IO, Any

from core.formats.tables.dates import MonthCell
from core.formats.tables.spreadsheet import unescape_xml
from core.formats.tables.table import (
    LONGEST_ROW,
    ROWS_ABOVE_HEADER,
    Broken,
    Layout,
    Rows,
    Table,
    Typed,
    has_header,
    no_header,
    table_in,
)
from core.support.errors import MarketError, excerpt
from core.support.files import LARGEST_FILE, check_row_count

LARGEST_UNPACKED = 4 * LARGEST_FILE

MAX_WORKBOOK_CELLS = 30_000_000
# openpyxl builds objects for the whole of a part such as the styles, and for the whole of one row of a sheet.
LARGEST_WHOLE_PART = 16 * 2**20

MAX_TAGS_IN_WHOLE_PART = 500_000

LARGEST_PACKED_ROW = 2 * 2**20

_ROW_OR_TEXT_TAGS = (b"<row", b":row ", b"<si>", b":si>")

_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")

_FORMAT_LITERALS = re.compile(r'"[^"]*"|\[[^]]*]|\\.')


def workbook_table(data: bytes, layout: Layout) -> Table:
    """Read the first sheet that has the layout's columns."""
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            archive = _MeasuredArchive(data)
            sheets = _sheets(data, archive, values=True)
            for number, sheet in enumerate(sheets):
                # A formula with no saved value reads as an empty cell, so finding one takes a second reading.
                written = _sheets(data, archive, values=False)[number] if archive.has_formulas else None
                if (table := table_in(_sheet_rows(sheet, written), layout, "row")) is not None:
                    others = [
                        excerpt(other.title)
                        for other in sheets[number + 1 :]
                        if has_header(_sheet_rows(other, None), layout)
                    ]
                    note = f"read the sheet {excerpt(sheet.title)} alone, and not {', '.join(others)}"
                    return table._replace(notes=(note,) if others else ())
    except MarketError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML parsing raise.
        if isinstance(error.__cause__, MarketError):  # It wraps every ValueError that it meets while opening.
            raise error.__cause__ from None
        raise MarketError("this is not a workbook that can be read; save it as .xlsx or CSV") from None
    raise no_header(layout)


def _sheets(data: bytes, archive: zipfile.ZipFile, *, values: bool) -> list[Any]:
    """Open the sheets, showing either the values that were saved for their formulas or the formulas themselves."""
    from openpyxl.reader.excel import ExcelReader  # Loading it takes longer than most commands do.

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    reader.archive = archive
    reader.read()
    sheets: list[Any] = reader.wb.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record the wrong ones.
    return sheets


class _MeasuredArchive(zipfile.ZipFile):
    """Measures each part that openpyxl asks for, since a small workbook can unpack to more than memory holds."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self._measured: set[str] = set()
        self.has_formulas = False
        """This is true if any sheet has a formula. Opening a workbook opens, and so measures, every sheet."""
        if sum(entry.file_size for entry in self.infolist()) > LARGEST_UNPACKED:
            raise _workbook_too_large()

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        with super().open(name) as stream:
            part = stream.read(LARGEST_WHOLE_PART + 1)
        if len(part) > LARGEST_WHOLE_PART or part.count(b"<") > MAX_TAGS_IN_WHOLE_PART:
            raise _workbook_too_large()
        return part

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        """Sheets, and the texts that they share, are read as streams."""
        if name not in self._measured:
            self._measured.add(name)
            with super().open(name) as stream:
                rows, stretch = 0, b""
                while more := stream.read(LARGEST_PACKED_ROW):
                    self.has_formulas |= bool(_FORMULA_TAG.search(stretch[-2:] + more))
                    if len(stretch := more) < LARGEST_PACKED_ROW:
                        break
                    if not (found := sum(map(stretch.count, _ROW_OR_TEXT_TAGS))):
                        raise _workbook_too_large()
                    rows += found
                    check_row_count(rows - ROWS_ABOVE_HEADER)
        return super().open(name, *arguments, **options)


def _workbook_too_large() -> MarketError:
    return MarketError("the workbook is too large once unpacked; save the trades as CSV")


def _sheet_rows(sheet: Any, with_formulas: Any | None) -> Rows:
    cells_read, written_rows = 0, with_formulas.iter_rows() if with_formulas else repeat(())
    for number, (cells, written) in enumerate(zip(sheet.iter_rows(), written_rows, strict=False), 1):
        cells_read += len(cells)
        if cells_read > MAX_WORKBOOK_CELLS:
            raise _workbook_too_large()
        row = list(map(_cell_text, cells))
        for at, (cell, source) in enumerate(zip(cells, written, strict=False)):
            # A formula whose saved value is empty text has the type "str".
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                row[at] = Broken("a formula with no saved value; open the workbook in a spreadsheet, and save it")
        if len("".join(row)) > LONGEST_ROW:
            raise MarketError(f"row {number} is longer than {LONGEST_ROW:,} characters")
        yield number, row


def _cell_text(cell: Any) -> str:
    if (value := cell.value) is None:
        return ""
    if cell.data_type == "e":
        return Broken(f"the error {value}")
    if isinstance(value, float):
        return Typed(f"{value:.15g}")  # What the spreadsheet shows: 0.1 + 0.2 is 0.3 there.
    if isinstance(value, date):
        shown = _FORMAT_LITERALS.sub("", cell.number_format.lower())
        is_month = value.day == 1 and "y" in shown and "m" in shown and "d" not in shown
        return (MonthCell if is_month else Typed)(value.isoformat())
    return unescape_xml(str(value))
