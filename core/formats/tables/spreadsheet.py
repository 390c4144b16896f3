"""Writes tables for spreadsheets, so that people's text stays text and is never run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

from core.support.errors import MarketError, excerpt
from core.support.files import atomic_write
from core.support.interruption import checkpoint

Cell = str | int | float | Decimal | date | None
Sheet = Iterable[Sequence[Cell]]

SPREADSHEET_DIGITS = 15
MAX_SHEET_ROWS = 2**20
LONGEST_CELL = 32_767
FIRST_SHEET_DAY = date(1900, 3, 1)
"""Spreadsheets disagree about the days before this one, or cannot hold them."""

_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")

# XML cannot hold these characters. A workbook spells one as _xFFFF_, and the start of such a spelling as _x005F_.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XML_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF]|005F)_")


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that looks like a formula, which tells a spreadsheet that it is text."""
    return "'" + text if _LOOKS_LIKE_FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _LOOKS_LIKE_FORMULA.match(text) else text


def escape_xml(text: str) -> str:
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_xml(text: str) -> str:
    return _XML_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def write_csv(sheet: Sheet, stream: TextIO, separator: str = ",") -> None:
    """Write CSV. A row with a semicolon is quoted, or a name could start a new cell where that is the separator."""
    plain = csv.writer(stream, delimiter=separator, lineterminator="\n")
    quoted = csv.writer(stream, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in sheet:
        checkpoint()
        cells = [escape_formula(cell) if isinstance(cell, str) else _number_text(cell) for cell in row]
        (quoted if any(";" in cell for cell in cells) else plain).writerow(cells)


def save_sheets(sheets: Mapping[str, Sheet], path: Path, *, overwrite: bool, is_private: bool = False) -> None:
    """Save every sheet to an `.xlsx` file, or the first to any other, as CSV marked as UTF-8 for Excel."""
    with atomic_write(path, overwrite=overwrite, is_private=is_private) as draft:
        if path.suffix.lower() == ".xlsx":
            draft.write_bytes(_workbook(sheets))
        else:
            with draft.open("w", encoding="utf-8-sig", newline="") as stream:
                write_csv(next(iter(sheets.values())), stream)


def _number_text(number: int | float | Decimal | date | None) -> str:
    return "" if number is None else f"{number:f}" if isinstance(number, Decimal) else str(number)


def _workbook(sheets: Mapping[str, Sheet]) -> bytes:
    """Pack a workbook in memory, since an archive that meets a full disk prints a traceback when it is collected."""
    import openpyxl  # Loading it takes longer than most commands do.
    from openpyxl.cell import WriteOnlyCell

    def typed(page: Any, value: Cell) -> Any:
        if isinstance(value, int | Decimal) and len(Decimal(value).as_tuple().digits) > SPREADSHEET_DIGITS:
            value = _number_text(value)  # As a number it would lose its last digits.
        if isinstance(value, date) and value < FIRST_SHEET_DAY:
            value = value.isoformat()
        if not isinstance(value, str):
            return value
        text = escape_xml("'" + value if value != unescape_formula(value) else value)
        # openpyxl would cut a longer text short in silence. Spreadsheets count in UTF-16, where an emoji is two.
        if len(text.encode("utf-16-le", "surrogatepass")) > 2 * LONGEST_CELL:
            cause = f"a workbook's cell holds at most {LONGEST_CELL:,} characters, and {excerpt(value)} is longer"
            raise MarketError(f"{cause}; export as CSV")
        cell = WriteOnlyCell(page, text)
        cell.data_type = "s"
        cell.number_format = "@"
        return cell

    tables = {name: list(rows) for name, rows in sheets.items()}
    if any(len(rows) > MAX_SHEET_ROWS for rows in tables.values()):
        raise MarketError(f"a workbook holds at most {MAX_SHEET_ROWS:,} rows; export as CSV")
    workbook, packed = openpyxl.Workbook(write_only=True), io.BytesIO()
    try:
        for name, rows in tables.items():
            page = workbook.create_sheet(name)
            for letter in "ABCDEFGHI":
                page.column_dimensions[letter].width = 28 if letter == "A" else 18
            for row in rows:
                checkpoint()
                page.append([typed(page, value) for value in row])
            page.close()
        workbook.save(packed)
    except OSError:
        cause = "a workbook needs room in the folder for temporary files, which is full or cannot be written"
        raise MarketError(f"{cause}; nothing was saved") from None
    finally:
        for page in workbook.worksheets:
            _discard_scratch_file(page)
    return packed.getvalue()


def _discard_scratch_file(page: Any) -> None:
    """openpyxl writes each sheet to a temporary file, and has no public way to abandon one.

    Left alone, the file would fill the disk until the program ends, and its writers would print tracebacks.
    """
    for part, method in (("_rows", "close"), ("_writer", "close"), ("_writer", "cleanup")):
        with suppress(Exception):  # It may be gone already, never have been made, or fail again as it closes.
            getattr(getattr(page, part), method)()
