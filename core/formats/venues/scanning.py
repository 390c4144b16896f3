"""Reads one file, of any size or format, as a stream of descriptions, trades and prices."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from core.formats.tables.large_file import LargeFile
from core.formats.tables.table import NO_HEADING, Layout, NoHeaderError, Record, Records, Table, heading, no_header
from core.formats.tables.tidying import says_total
from core.formats.venues.cells import fields_of, objects_in
from core.formats.venues.columns import BLANKS, EVERY_OTHER, Columns, Sample, columns_of, names_a_time
from core.formats.venues.record import ENCLOSING, Venue
from core.formats.venues.rows import VENUES, JsonWalk, Kind, Row, kind_of
from core.support.errors import MarketError, errors_at
from core.support.files import memory_errors
from core.support.interruption import checkpoint
from core.support.text import fold_name

SAMPLE_ROWS = 500
_ANY_TABLE = Layout({}, lambda columns: True, "those of a venue's markets or trades, or a time and prices")


class VenueFile:
    """One of the files that a market is opened from. Its attributes are filled in as its rows are read."""

    def __init__(self, path: Path, encoding: str | None, given: Columns) -> None:
        self.path, self._given = path, given
        self._file = LargeFile(path, encoding)
        self._held: list[Row] | None = None
        self.frame = Table(frozenset(), [], ",")
        """This is the table that the file's trades stand in, without its rows."""
        self.sample = Sample([], [])
        self.columns: Columns = {}
        """These are the meanings of the columns in the file's rows of prices."""

    def rows(self) -> Iterator[Row]:
        """Yield the file's rows from its start. Those of a small file are read only once."""
        if not self._file.is_small:
            return self.first_rows()
        if self._held is None:
            self._held = list(self.first_rows())
        return iter(self._held)

    def first_rows(self) -> Iterator[Row]:
        """Yield the file's rows, reading no further than the caller does."""
        with errors_at(str(self.path)), memory_errors():
            rows = self._json_rows() if self._file.holds_json else self._table_rows()
            waiting: list[Row] = []
            for row in rows:
                checkpoint()
                if row.kind is not Kind.PRICE:
                    yield row
                    continue
                waiting.append(row)
                if self.columns or len(waiting) == SAMPLE_ROWS:
                    yield from self._keyed(waiting)
                    waiting = []
            yield from self._keyed(waiting)

    def _keyed(self, rows: list[Row]) -> Iterator[Row]:
        """Give rows of prices the keys of their markets, after working out their columns from the first of them."""
        if rows and not self.columns:
            headings = self.sample.headings or list(dict.fromkeys(name for row in rows for name in row.fields))
            self.sample = Sample(headings, [row.fields for row in rows], self.frame.separator)
            self.columns = columns_of(self.sample, self._given)
        for row in rows:
            key = fold_name(row.fields.get(self.columns.get("market", ""), ""))
            yield row._replace(key="" if says_total(key) else key)

    def _json_rows(self) -> Iterator[Row]:
        for is_loose in (False, True):
            walk = JsonWalk(is_loose=is_loose)
            rows = walk.rows(self._file.pieces())
            if first := next(rows, None):
                yield from chain([first], rows)
                return
        if walk.complaint:
            addresses = ", ".join(f"{venue.name}'s at {venue.trades_address}" for venue in VENUES)
            raise MarketError(f"it holds only the venue's error message, {walk.complaint}; trades are now {addresses}")
        raise MarketError("it holds no market, trades or prices of Kalshi, Manifold or Polymarket")

    def _table_rows(self) -> Iterator[Row]:
        table, records = self._table()
        self.frame = table
        kind, venue = kind_of(tuple(table.unknown.values())) or (Kind.PRICE, None)
        if kind is Kind.TRADE and venue is not None and not self._is_mapped(table):
            yield from self._trades(table, records, venue)
        elif kind is Kind.DESCRIPTION and venue is not None and not self._is_mapped(table):
            yield from _descriptions(table, records, venue)
        else:
            names = _distinct_headings(table)
            self.sample = self.sample._replace(headings=list(names.values()))
            for place, record in records:
                yield Row(Kind.PRICE, venue, "", place, {names[key]: cell for key, cell in record.items()})

    def _is_mapped(self, table: Table) -> bool:
        """Say whether the user has named this table's column of prices, and so overruled its venue's reader."""
        named = heading(self._given.get("price") or self._given.get("yes-price") or "")
        return bool(named) and named in map(heading, table.unknown.values())

    def _table(self) -> tuple[Table, Records]:
        """Find the header by the surest of several signs, so that a title above it is not taken for it."""
        named = {heading(name) for name in self._given.values() if name not in ("", EVERY_OTHER)}
        signs: list[Callable[[list[str]], bool]] = [
            lambda row: bool((found := kind_of(tuple(row))) and found[1]),
            lambda row: bool(named) and named <= set(map(heading, row)),
            lambda row: kind_of(tuple(row)) is not None,
            lambda row: _could_head(row) and any(map(names_a_time, row)),
            _could_head,
        ]
        for sign in signs:
            with suppress(NoHeaderError):
                table, records = self._file.table(_ANY_TABLE._replace(is_header=sign))
                first = list(islice(records, SAMPLE_ROWS))
                if sign in signs[:2] or _lists_prices(table, [record for _, record in first]):
                    return table, chain(first, records)
                break
        raise no_header(_ANY_TABLE)

    def _trades(self, table: Table, records: Records, venue: Venue) -> Iterator[Row]:
        names = {key: venue.aliases.get(heading(name), key) for key, name in table.unknown.items()}
        repeated = Counter(map(heading, table.unknown.values()))
        if twice := [own for own, count in repeated.items() if count > 1 and own in venue.aliases]:
            raise MarketError(f"it has the column {venue.aliases[twice[0]]!r} twice")
        unknown = {key: name for key, name in table.unknown.items() if names[key] == key}
        self.frame = table._replace(columns=frozenset(names.values()) - unknown.keys(), unknown=unknown)
        for place, cells in records:
            record = {names[key]: cell for key, cell in cells.items()}
            key = fold_name(record.get(venue.key, ""))
            yield Row(Kind.TRADE, venue, "" if says_total(key) else key, place, record)


def _descriptions(table: Table, records: Records, venue: Venue) -> Iterator[Row]:
    """Yield the description in each row, and those of any markets that an event's row holds in one cell."""
    for place, record in records:
        fields = fields_of({table.unknown[key]: cell for key, cell in record.items() if cell.lower() not in BLANKS})
        if len(fields) > 1 and venue.describes(fields.keys()) and not says_total(next(iter(fields.values()))):
            for own in (fields, *(market | {ENCLOSING: fields} for market in objects_in(fields.get("markets")))):
                yield Row(Kind.DESCRIPTION, venue, "", place, own)


def _could_head(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.strip()]
    is_title = len(filled) == 2 and filled[1].strip()[:1].isdigit()
    return len(filled) > 1 and not is_title and not any(";" in cell or "\t" in cell for cell in row)


def _lists_prices(table: Table, records: list[Record]) -> bool:
    """Say whether a table has times, and is not a table of events that happens to have a column of dates."""
    sample = Sample(list(table.unknown), records)
    keys = {heading(name): key for key, name in table.unknown.items()}
    names = [sample.cells(keys[own]) for own in ("event", "events", "state", "name") if own in keys]
    has_chances = bool(keys.keys() & {"probability", "prob", "chance", "prior"})
    if has_chances and any(3 * len(set(cells)) > 2 * len(records) for cells in names):  # A history repeats its names.
        return False
    return any(names_a_time(name) or sample.holds_times(key) for key, name in table.unknown.items())


def _distinct_headings(table: Table) -> dict[str, str]:
    """Return each column's heading by its key, numbering any that has none. Refuse a heading that is there twice."""
    names = {key: f"{name} {int(key[1:]) + 1}" if name == NO_HEADING else name for key, name in table.unknown.items()}
    if twice := [name for name, count in Counter(names.values()).items() if count > 1]:
        raise MarketError(f"it has the column {twice[0]!r} twice")
    return names
