"""Finds a table in a file of any format. The file's contents, not its name, say what it is."""

import io
import re
from collections.abc import Callable

from core.formats.tables.compression import unpacked
from core.formats.tables.parquet import PARQUET, parquet_rows
from core.formats.tables.table import Layout, Table, no_header, table_in, text_table
from core.formats.tables.workbook import workbook_table
from core.support.errors import MarketError
from core.support.files import LARGEST_FILE, decode

WORKBOOK = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(
    data: bytes, layout: Layout, encoding: str | None, from_json: Callable[[str], Table] | None = None
) -> Table:
    """Read the table with this layout from a workbook, Parquet or CSV, or from JSON if `from_json` is given."""
    data = unpacked(data)
    if data.startswith(PARQUET):
        if (table := table_in(parquet_rows(io.BytesIO(data), LARGEST_FILE), layout, "row")) is None:
            raise no_header(layout)
        return table
    if data.startswith(WORKBOOK):
        return workbook_table(data, layout)
    if data.startswith(OLD_EXCEL):
        raise MarketError("this is an old or encrypted Excel workbook; save it as .xlsx or CSV")
    text = decode(data, encoding)
    if not text or text.isspace():
        raise MarketError("the file is empty")
    return from_json(text) if from_json and is_json(text) else text_table(text, layout)


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[\[{\]])", text))
