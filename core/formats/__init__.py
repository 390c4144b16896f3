"""People's files: tables, lists of trades, venues' downloads and formulas.

The names below are all that the window may use. Each is loaded when it is first asked for, since a command that only
opens a market would otherwise wait for every reader.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_MODULES = {
    "bracket_table": ("bracket_in", "is_bracket_table"),
    "dimacs": ("parse_formula", "read_formula_text"),
    "importing": ("draft_import",),
    "trade_lists.listed": ("ImportOptions",),
    "sources": ("makes_a_market", "state_from_files"),
    "tables.spreadsheet": ("Cell", "Sheet", "save_sheets", "write_csv"),
    "venues.catalogue": ("Choice", "Listing", "ManyMarketsError"),
    "venues.columns": ("EVERY_OTHER", "UnsureColumnsError"),
    "venues.price_tables": ("first_prices",),
}

if TYPE_CHECKING:
    from core.formats.bracket_table import bracket_in, is_bracket_table
    from core.formats.dimacs import parse_formula, read_formula_text
    from core.formats.importing import draft_import
    from core.formats.sources import makes_a_market, state_from_files
    from core.formats.tables.spreadsheet import Cell, Sheet, save_sheets, write_csv
    from core.formats.trade_lists.listed import ImportOptions
    from core.formats.venues.catalogue import Choice, Listing, ManyMarketsError
    from core.formats.venues.columns import EVERY_OTHER, UnsureColumnsError
    from core.formats.venues.price_tables import first_prices
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(name)


__all__ = [
    "EVERY_OTHER",
    "Cell",
    "Choice",
    "ImportOptions",
    "Listing",
    "ManyMarketsError",
    "Sheet",
    "UnsureColumnsError",
    "bracket_in",
    "draft_import",
    "first_prices",
    "is_bracket_table",
    "makes_a_market",
    "parse_formula",
    "read_formula_text",
    "save_sheets",
    "state_from_files",
    "write_csv",
]
