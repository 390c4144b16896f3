"""Everything that reads or writes a file.

The names below are all that the window may use.
"""

from core.formats.dimacs import parse_formula, read_formula_text
from core.formats.files import atomic_write
from core.formats.importing import draft_import
from core.formats.listed import ImportOptions
from core.formats.rows import terms_from
from core.formats.sources import makes_a_market, state_from_files
from core.formats.spreadsheet import Cell, Sheet, save_sheets, write_csv

__all__ = [
    "Cell",
    "ImportOptions",
    "Sheet",
    "atomic_write",
    "draft_import",
    "makes_a_market",
    "parse_formula",
    "read_formula_text",
    "save_sheets",
    "state_from_files",
    "terms_from",
    "write_csv",
]
