"""Writes tables for spreadsheets, so that people's text stays text and is never run as a formula."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

from core.formats.files import replacing
from core.ledger.batch import Progress
from core.support.errors import MarketError

Cell = str | int | float | Decimal | None
Sheet = Iterable[Sequence[Cell]]

SPREADSHEET_DIGITS = 15
MOST_SHEET_ROWS = 2**20

_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")


def guarded(text: str) -> str:
    """An apostrophe in front is how spreadsheets are told that a cell is text."""
    return "'" + text if _LOOKS_LIKE_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _LOOKS_LIKE_FORMULA.match(text) else text


def write_csv(sheet: Sheet, stream: TextIO, separator: str = ",") -> None:
    """A row with a semicolon is quoted, or a name could start a new cell in countries that separate with one."""
    plain = csv.writer(stream, delimiter=separator, lineterminator="\n")
    quoted = csv.writer(stream, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in sheet:
        cells = [guarded(cell) if isinstance(cell, str) else _number_text(cell) for cell in row]
        (quoted if any(";" in cell for cell in cells) else plain).writerow(cells)


def save(sheets: Mapping[str, Sheet], path: Path, *, overwrite: bool, progress: Progress | None = None) -> None:
    """An `.xlsx` file takes every sheet. Any other takes the first, as CSV with the mark that Excel needs for UTF-8."""
    if progress is not None:
        sheets = {name: _reported(rows, progress) for name, rows in sheets.items()}
    with replacing(path, overwrite=overwrite) as draft:
        if path.suffix.lower() == ".xlsx":
            _save_workbook(sheets, draft)
        else:
            with draft.open("w", encoding="utf-8-sig", newline="") as stream:
                write_csv(next(iter(sheets.values())), stream)


def _reported(rows: Sheet, progress: Progress) -> Sheet:
    for done, row in enumerate(rows):
        progress(done, 0)
        yield row


def _number_text(number: int | float | Decimal | None) -> str:
    return "" if number is None else f"{number:f}" if isinstance(number, Decimal) else str(number)


def _save_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    import openpyxl  # Loading it takes longer than most commands do.
    from openpyxl.cell import WriteOnlyCell

    def typed(page: Any, value: Cell) -> Any:
        if isinstance(value, int | Decimal) and len(Decimal(value).as_tuple().digits) > SPREADSHEET_DIGITS:
            value = _number_text(value)  # As a number it would lose its last digits.
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(page, "'" + value if value != unguarded(value) else value)
        cell.data_type = "s"
        cell.number_format = "@"
        return cell

    tables = {name: list(rows) for name, rows in sheets.items()}
    if any(len(rows) > MOST_SHEET_ROWS for rows in tables.values()):
        raise MarketError(f"a workbook holds at most {MOST_SHEET_ROWS:,} rows; export as CSV")
    workbook = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        page = workbook.create_sheet(name)
        for letter in "ABCDEFGH":
            page.column_dimensions[letter].width = 28 if letter == "A" else 18
        for row in rows:
            page.append([typed(page, value) for value in row])
    workbook.save(path)
