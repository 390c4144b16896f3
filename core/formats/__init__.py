"""Everything that reads or writes a file.

The names below are all that the window may use. Each is loaded when it is first asked for, since a command that only
opens a market would otherwise wait for every reader.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_MODULES = {
    "dimacs": ("parse_formula", "read_formula_text"),
    "files": ("atomic_write",),
    "importing": ("draft_import",),
    "listed": ("ImportOptions",),
    "rows": ("terms_from",),
    "sources": ("makes_a_market", "state_from_files"),
    "spreadsheet": ("Cell", "Sheet", "save_sheets", "write_csv"),
}

if TYPE_CHECKING:
    from core.formats.dimacs import parse_formula, read_formula_text
    from core.formats.files import atomic_write
    from core.formats.importing import draft_import
    from core.formats.listed import ImportOptions
    from core.formats.rows import terms_from
    from core.formats.sources import makes_a_market, state_from_files
    from core.formats.spreadsheet import Cell, Sheet, save_sheets, write_csv
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(name)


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
