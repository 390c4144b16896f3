"""Reads any file of trades, and prices it on a market."""

import zlib
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import cast

from core.formats.tables.any_table import read_table
from core.formats.tables.compression import unpacked
from core.formats.tables.table import Layout, only_columns
from core.formats.trade_lists import trade_list
from core.formats.trade_lists.batch import Batch
from core.formats.trade_lists.listed import OPENING_TRADER, ImportOptions, Listed, ListedTrade, by_time
from core.formats.venues import kalshi_trades
from core.formats.venues.gathering import refuse_to_import
from core.formats.venues.kalshi_event import KalshiMarket, read_brackets
from core.kinds.space import Space
from core.ledger.draft import Draft
from core.ledger.state import State
from core.support.collector import collector_paused
from core.support.errors import MarketError, errors_about, errors_at
from core.support.files import decode, memory_errors, read_bytes

_LAYOUT = Layout(
    trade_list.ALIASES | kalshi_trades.ALIASES,
    lambda columns: trade_list.is_trade_list(columns) or kalshi_trades.is_kalshi(columns),
    "'shares', and either 'security' or 'low' and 'high'",
)


def draft_import(path: Path, options: ImportOptions, state: State) -> Draft:
    """Price a file's trades on a state, and return them as a draft that is not yet committed."""
    state.require_open()
    return read_batch(path, options, state.space).draft(state)


@collector_paused()
def read_batch(path: Path, options: ImportOptions, space: Space) -> Batch:
    """Read a trade list, or Kalshi's trades, into rows that are not yet priced."""
    data = read_bytes(path)
    brackets = None if options.event is None else _event_brackets(options.event)
    rows: Sequence[Listed]
    try:
        with errors_at(str(path)), memory_errors():
            table = read_table(data, _LAYOUT, options.encoding, kalshi_trades.json_table)
    except MarketError:
        refuse_to_import(path, options)
        raise
    with errors_at(str(path)), memory_errors():
        if kalshi_trades.is_kalshi(table.columns) and (brackets or not trade_list.is_trade_list(table.columns)):
            if brackets is None:
                raise MarketError("Kalshi's trades need the event's file (--event) for their ranges", field="event")
            rows, notes = kalshi_trades.read_kalshi_trades(
                only_columns(table, kalshi_trades.ALIASES), brackets, space, options
            )
            opening = []
        elif brackets or options.follow_prices:
            raise MarketError("an event file and following prices are only for Kalshi's trades", field="event")
        else:
            rows, notes = trade_list.read_trade_list(only_columns(table, trade_list.ALIASES), space, options)
            opening = list(takewhile(_is_opening, rows))
            rows = rows[len(opening) :]
            if options.in_time_order:
                with errors_about("order"):
                    rows = by_time(rows)
            elif options.in_time_order is None:
                notes += _order_note(rows)
    notes += table.notes
    fingerprint = f"{len(data)}:{zlib.crc32(data):08x}"
    return Batch(
        path, fingerprint, cast(list[ListedTrade], opening), rows, notes, options, is_venues=brackets is not None
    )


def _is_opening(row: Listed) -> bool:
    return isinstance(row, ListedTrade) and row.trader == OPENING_TRADER and row.time is None


def _order_note(rows: Sequence[Listed]) -> list[str]:
    times = [row.time for row in rows if row.time]
    if times == sorted(times):
        return []
    found = "newest first" if times == sorted(times, reverse=True) else "not in order of time"
    return [
        f"the rows are {found}, and are traded as they stand; put them in time order (--order time) if that is wrong"
    ]


def _event_brackets(path: Path) -> dict[str, KalshiMarket]:
    with errors_about("event"):
        data = read_bytes(path)
        with errors_at(str(path)):
            return read_brackets(decode(unpacked(data)))
