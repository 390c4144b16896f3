"""Finds a table in a file of any format. The file's contents, not its name, say what it is."""

import re
from collections.abc import Callable

from core.formats.tables.table import Layout, Table, text_table
from core.formats.tables.workbook import workbook_table
from core.support.errors import MarketError
from core.support.files import decode

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(
    data: bytes, layout: Layout, encoding: str | None, from_json: Callable[[str], Table] | None = None
) -> Table:
    """Read the table with this layout from a workbook or CSV, or from JSON if `from_json` is given."""
    if data.startswith(b"PK\x03\x04"):
        return workbook_table(data, layout)
    if data.startswith(_OLD_EXCEL):
        raise MarketError("this is an old or encrypted Excel workbook; save it as .xlsx or CSV")
    text = decode(data, encoding)
    if not text or text.isspace():
        raise MarketError("the file is empty")
    return from_json(text) if from_json and re.match(r"\s*(\{|\[\s*[\[{\]])", text) else text_table(text, layout)
