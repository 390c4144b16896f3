"""Finds which venue each file is from, and whether it describes a market or holds its trades."""

from collections import defaultdict
from collections.abc import Sequence, Set
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from core.formats.tables.any_table import read_table
from core.formats.tables.json_records import cell_text, json_documents
from core.formats.tables.table import Layout, NoHeaderError, Record, Table, heading, only_columns
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.kalshi import KALSHI
from core.formats.venues.manifold import MANIFOLD
from core.formats.venues.polymarket import POLYMARKET
from core.formats.venues.record import Fields, Venue, VenueMarket
from core.support.collector import collector_paused
from core.support.errors import MarketError, errors_at
from core.support.files import check_row_count, memory_errors, read_bytes

VENUES = {venue.name: venue for venue in (KALSHI, MANIFOLD, POLYMARKET)}
_ACCOUNT_HISTORIES = (
    ("Kalshi", {"marketticker", "priceincents"}),
    ("Kalshi", {"marketticker", "entrypricecents"}),
    ("Kalshi", {"ticker", "orderid", "istaker"}),
    ("Polymarket", {"marketname", "usdcamount"}),
    ("Polymarket", {"proxywallet", "usdcsize", "type"}),
    ("PredictIt", {"dateexecuted", "contractname"}),
)
_ALIASES = {key: name for venue in VENUES.values() for key, name in venue.aliases.items()}


class AccountHistoryError(MarketError):
    """The file is one person's history across many markets, which can be neither opened nor imported."""


class Contents(NamedTuple):
    """The descriptions of markets and the trades that one file holds, each by the name of its venue."""

    descriptions: dict[str, list[Fields]]
    trades: dict[str, Table]

    @property
    def venues(self) -> set[str]:
        return {*self.descriptions, *self.trades}


def read_venue(paths: Sequence[Path], options: ImportOptions) -> tuple[str, VenueMarket] | None:
    """Return the venue's name and its market, or None if there is only one file and it is no venue's table."""
    files: dict[str, Contents] = {}
    for path in paths:
        data = read_bytes(path)
        with errors_at(str(path)), memory_errors():
            try:
                files[str(path)] = contents_of(data, options)
            except NoHeaderError:
                if len(paths) == 1:
                    return None
                raise
    [first, *others] = sorted({name for contents in files.values() for name in contents.venues})
    if others:
        raise MarketError(f"these files are from {first} and from {others[0]}; give one market's files")
    venue, given = VENUES[first], " and ".join(Path(name).name for name in files)
    found = [fields for contents in files.values() for fields in contents.descriptions.get(first, ())]
    tables = {name: contents.trades[first] for name, contents in files.items() if contents.trades}
    if not found:
        raise MarketError(f"{given}: these are {first}'s trades, which also need its {venue.market_file}; give both")
    market = venue.read(found, tables, options)  # First, since a shape that is not supported matters most.
    if not tables:
        raise MarketError(f"{given}: this is {first}'s {venue.market_file}, which also needs its trades; give both")
    if not any(market.pages):
        causes = "".join(f" ({note})" for note in market.notes[-1:])
        raise MarketError(f"there are no trades in the market that the {venue.market_file} describes{causes}")
    return first, market


def refuse_to_import(data: bytes, options: ImportOptions) -> None:
    """Refuse a file that opens as a new market, or is an account history, with an error that says which."""
    try:
        names = contents_of(data, options).venues - {KALSHI.name}
    except AccountHistoryError:
        raise
    except MarketError:
        return
    for name in names:
        raise MarketError(f"this is from {name}, whose files open as a new market (--from), and are not imported")


@collector_paused()
def contents_of(data: bytes, options: ImportOptions) -> Contents:
    """Sort what a file holds into descriptions and trades, and refuse a file that is no venue's."""
    contents = Contents({}, {})

    def from_json(text: str) -> Table:
        _sort_objects(text, contents)
        if not contents.venues:
            raise MarketError("it holds no market and no trades of Kalshi, Manifold or Polymarket")
        return Table(frozenset(), [])

    def is_known(columns: set[str]) -> bool:
        return _venue_of_trades(columns) is not None

    needs = "those of Kalshi's, Manifold's or Polymarket's trades"
    try:
        table = read_table(data, Layout(_ALIASES, is_known, needs), options.encoding, from_json)
    except NoHeaderError:
        with suppress(NoHeaderError):
            fields = {field: field for _, own in _ACCOUNT_HISTORIES for field in own}
            read_table(data, Layout(fields, _refuse_account_history, ""), options.encoding)
        raise
    if venue := _venue_of_trades(table.columns):
        _refuse_account_history({*map(heading, table.columns), *map(heading, table.unknown.values())})
        contents.trades[venue.name] = only_columns(table, venue.aliases)
    return contents


def _sort_objects(text: str, contents: Contents) -> None:
    trades: dict[str, list[tuple[str, Record]]] = defaultdict(list)

    @lru_cache
    def sort_of(keys: tuple[str, ...]) -> tuple[list[str], Venue | None, Venue | None]:
        """Classify an object by its keys. It is cached, since most objects have the same keys as the one before."""
        _refuse_account_history(set(headings := [heading(key) for key in keys]))
        of_trades = _venue_of_trades({_ALIASES[key] for key in headings if key in _ALIASES})
        return headings, of_trades, next((own for own in VENUES.values() if own.describes(set(headings))), None)

    def noted(found: dict[str, Any]) -> Fields | None:
        headings, of_trades, of_market = sort_of(tuple(found))
        fields = {key: item for key, item in zip(headings, found.values(), strict=True) if item not in (None, "")}
        if of_trades is not None:
            own, aliases = trades[of_trades.name], of_trades.aliases
            own.append(
                (
                    f"trade {len(own) + 1}",
                    {aliases[key]: cell_text(item) for key, item in fields.items() if key in aliases},
                )
            )
            check_row_count(len(own))
            return None
        if of_market is not None and of_market.describes(fields.keys()):
            contents.descriptions.setdefault(of_market.name, []).append(fields)
        return fields

    json_documents(text, noted)
    for name, records in trades.items():
        contents.trades[name] = Table(frozenset(key for _, record in records for key in record), records, ",")


def _venue_of_trades(columns: Set[str]) -> Venue | None:
    return next((venue for venue in VENUES.values() if venue.is_trade(columns)), None)


def _refuse_account_history(headings: Set[str]) -> bool:
    for venue, fields in _ACCOUNT_HISTORIES:
        if fields <= headings:
            raise AccountHistoryError(
                f"this is one person's account history at {venue}, which mixes many markets; "
                "it needs one market's own file and its public trades, from Kalshi, Manifold or Polymarket"
            )
    return False
