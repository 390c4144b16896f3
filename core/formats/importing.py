"""Reads any file of trades as a batch of orders. The file's contents, not its name, say what it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from core.formats import kalshi, trade_list
from core.formats.files import decode, memory_errors, read_bytes
from core.formats.tables import Layout, Table, text_table, workbook_table
from core.ledger.batch import Batch
from core.ledger.orders import DEFAULT_TRADER, NewOutcome, Order
from core.support.collector import collector_paused
from core.support.errors import MarketError, blamed_on, located

_LAYOUT = Layout(
    trade_list.ALIASES | kalshi.ALIASES,
    lambda columns: trade_list.is_trade_list(columns) or kalshi.is_kalshi(columns),
    "'shares', and either 'security' or 'low' and 'high'",
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class ImportOptions:
    event: Path | None = None
    follow_prices: bool = False
    trader: str = DEFAULT_TRADER
    """For rows that name none."""
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None


@collector_paused()
def read_batch(path: Path, options: ImportOptions) -> Batch:
    data = read_bytes(path)
    securities = None if options.event is None else _event_brackets(options.event)
    notes: list[str] = []
    orders: Sequence[tuple[str, Order | NewOutcome]]
    with located(str(path)), memory_errors():
        table = _table(data, options.encoding)
        if kalshi.is_kalshi(table.columns) and (securities or not trade_list.is_trade_list(table.columns)):
            if securities is None:
                raise MarketError("Kalshi's trades need the event's file (--event) for their ranges", field="event")
            orders, notes = kalshi.kalshi_orders(
                table,
                securities,
                options.trader,
                follow_prices=options.follow_prices,
                decimal=options.decimal,
                dates=options.dates,
            )
        elif securities or options.follow_prices:
            raise MarketError("an event file and following prices are only for Kalshi's trades", field="event")
        else:
            orders = trade_list.trade_list_orders(table, options.trader, options.decimal, options.dates)
    return Batch(str(path), orders, tuple(notes))


def _event_brackets(path: Path) -> dict[str, str]:
    with blamed_on("event"):
        data = read_bytes(path)
        with located(str(path)):
            return kalshi.brackets(decode(data))


def _table(data: bytes, encoding: str | None) -> Table:
    if data.startswith(b"PK\x03\x04"):
        return workbook_table(data, _LAYOUT)
    if data.startswith(_OLD_EXCEL):
        raise MarketError("this is an old or encrypted Excel workbook; save it as .xlsx or CSV")
    text = decode(data, encoding)
    if not text or text.isspace():
        raise MarketError("the file is empty")
    return kalshi.json_table(text) if re.match(r"\s*(\{|\[\s*[\[{\]])", text) else text_table(text, _LAYOUT)
