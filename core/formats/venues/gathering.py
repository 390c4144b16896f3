"""Gathers one market's rows from some files, and has the readers make its record.

Large files are read twice: once to list their markets, and once to keep the rows of the chosen one.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from core.formats.tables.table import NoHeaderError, Table
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.catalogue import Catalogue, Choice
from core.formats.venues.columns import Columns, UnsureColumnsError
from core.formats.venues.kalshi import KALSHI
from core.formats.venues.ladders import as_date_ladder
from core.formats.venues.price_tables import add_prices, market_of_prices, read_prices
from core.formats.venues.record import UNNAMED_VENUE, Fields, Venue, VenueMarket, left_out_notes
from core.formats.venues.rows import VENUES, AccountHistoryError, Kind, Row
from core.formats.venues.scanning import VenueFile
from core.support.collector import collector_paused
from core.support.errors import MarketError, UnavailableError, errors_at
from core.support.files import check_row_count, memory_errors
from core.support.text import fold_name


@collector_paused()
def read_venue(
    paths: Sequence[Path], options: ImportOptions, wanted: str | Choice | None, columns: Columns
) -> VenueMarket | None:
    """Return the market in the files, or None if there is only one file and it is no table of trades or prices."""
    files = [VenueFile(path, options.encoding, columns) for path in dict.fromkeys(paths)]
    try:
        if not isinstance(wanted, Choice):
            wanted = Catalogue(chain.from_iterable(file.rows() for file in files)).choose(wanted)
    except NoHeaderError:
        if len(files) == 1:
            return None
        raise
    with memory_errors():
        market = _Gathered(files, wanted).market(options)
    if not any(market.pages) and all(contract.price is None for contract in market.contracts):
        causes = "".join(f" ({note})" for note in left_out_notes(market.left_out))
        address = f" from {wanted.venue.trades_address}" if wanted.venue else ""
        raise MarketError(
            f"{' and '.join(path.name for path in paths)}: there are no trades in this market{causes}, and its "
            f"description states no price, so it also needs its trades; add them{address}"
        )
    if columns and not any(file.columns for file in files):
        market.notes.append("the files are in the venue's own form, so the meanings given to columns were not used")
    return as_date_ladder(market)


class _Gathered:
    """The rows of one market, by file."""

    def __init__(self, files: Sequence[VenueFile], choice: Choice) -> None:
        self._choice = choice
        self._descriptions: list[Fields] = []
        self._trades: dict[VenueFile, list[Row]] = {}
        self._prices: dict[VenueFile, list[Row]] = {}
        self._notes: list[str] = []
        self._rows = self._kept = 0
        for file in files:
            for row in file.rows():
                self._keep(file, row)
            self._notes += file.frame.notes

    def _keep(self, file: VenueFile, row: Row) -> None:
        choice = self._choice
        if row.kind is Kind.DESCRIPTION and row.venue is not None:
            mention = row.venue.mention_in_description(row.fields)
            if fold_name(mention.key) in choice.keys if mention.key else mention.market in ("", choice.market):
                self._descriptions.append(row.fields)
            return
        self._rows += 1
        if not row.key or row.key in choice.keys or choice.takes_every_row:
            (self._trades if row.kind is Kind.TRADE else self._prices).setdefault(file, []).append(row)
            self._kept += 1
            check_row_count(self._kept)

    def market(self, options: ImportOptions) -> VenueMarket:
        venue = self._choice.venue or _venue_by_name([file.path for file in self._prices])
        name = venue.name if venue else UNNAMED_VENUE
        pages = [read_prices(file, rows, name, options) for file, rows in self._prices.items()]
        if venue is not None and (self._descriptions or self._trades):
            tables = {str(file.path): _table(file, rows) for file, rows in self._trades.items()}
            market = venue.read(self._descriptions, tables, options)
            add_prices(market, pages)
            if not self._descriptions:
                market.notes.append(f"for its title and result, add its description from {venue.market_address}")
        elif pages:
            market = market_of_prices(pages)
        else:
            raise MarketError("these files hold no market and no trades")
        market.venue, market.rows, market.title = name, self._rows, self._choice.title or market.title
        market.left_out += Counter({"of other markets": self._rows - self._kept})
        market.notes += self._notes + self._paging_notes()
        return market

    def _paging_notes(self) -> list[str]:
        rows = [row for rows in self._trades.values() for row in rows]
        if {row.key for row in rows} <= {row.key for row in rows if not row.is_on_cut_page}:
            return []
        return ["a page says that there are older trades; ask again with its cursor, and add each further page"]


def _table(file: VenueFile, rows: Sequence[Row]) -> Table:
    columns = file.frame.columns or frozenset(name for row in rows for name in row.fields)
    return file.frame._replace(columns=columns, records=[(row.place, row.fields) for row in rows])


def _venue_by_name(paths: Sequence[Path]) -> Venue | None:
    """Find the venue in the name that its site gave a download, since the table itself does not say."""
    named = [venue for venue in VENUES if any(venue.name.lower() in path.name.lower() for path in paths)]
    return named[0] if len(named) == 1 else None


def first_row(path: Path, encoding: str | None = None) -> Row | None:
    """Return a file's first description, trade or price, or None if it has none that can be read."""
    try:
        return next(VenueFile(path, encoding, {}).first_rows(), None)
    except UnsureColumnsError:
        return Row(Kind.PRICE, None, "", "", {})
    except (AccountHistoryError, UnavailableError):
        raise
    except MarketError:
        return None


def refuse_to_import(path: Path, options: ImportOptions) -> None:
    """Refuse a file that opens as a new market, or is an account history, with an error that says which."""
    row = first_row(path, options.encoding) if path.is_file() else None
    if row and row.venue and (row.venue is not KALSHI or row.kind is Kind.PRICE):
        with errors_at(str(path)):
            raise MarketError(
                f"this is from {row.venue.name}, whose files open as a new market (--from), and are not imported"
            )
