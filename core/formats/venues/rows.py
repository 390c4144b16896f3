"""Tells what a row or a JSON object is from its keys, and finds all such objects in JSON of any shape."""

import re
from collections.abc import Iterator, Set
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from core.formats.tables.json_stream import Piece
from core.formats.tables.table import Record, heading
from core.formats.venues.cells import fields_of, is_true, text_of
from core.formats.venues.columns import names_a_time, names_a_time_and_a_price
from core.formats.venues.kalshi import KALSHI
from core.formats.venues.manifold import MANIFOLD
from core.formats.venues.polymarket import POLYMARKET
from core.formats.venues.record import ENCLOSING, Fields, Venue
from core.support.errors import MarketError, excerpt
from core.support.text import fold_name

VENUES = (KALSHI, MANIFOLD, POLYMARKET)
_ACCOUNT_HISTORIES = (
    ("Kalshi", {"marketticker", "priceincents"}),
    ("Kalshi", {"marketticker", "entrypricecents"}),
    ("Kalshi", {"ticker", "orderid", "istaker"}),
    ("Polymarket", {"marketname", "usdcamount"}),
    ("Polymarket", {"proxywallet", "usdcsize", "type"}),
    ("PredictIt", {"dateexecuted", "contractname"}),
)
_OWNERS = ("ticker", "marketticker", "tokenid", "assetid", "conditionid", "marketid", "market", "slug", "question")
_ID = re.compile(r"0x[0-9a-fA-F]+|[0-9]{3,}|[A-Z][A-Z0-9]*(?:-[A-Z0-9.]*)+")
_WRAPPER = re.compile(
    r"|.*(history|histories|candles|candlesticks|prices|points|series|trades)|data|response|results?|rows|items"
)


class AccountHistoryError(MarketError):
    """The file is one person's history across many markets, which can be neither opened nor imported."""


class Kind(Enum):
    DESCRIPTION = auto()
    TRADE = auto()
    """This is a trade in its venue's own form."""
    PRICE = auto()
    """This is any other row of prices or trades, whose columns have to be worked out."""


class Row(NamedTuple):
    kind: Kind
    venue: Venue | None
    key: str
    """A trade or a price names its market by this, as `fold_name` gives it. It is empty if the row names none."""
    place: str
    fields: Fields
    is_on_cut_page: bool = False
    """This is true if the row's page says that another page follows."""


@lru_cache(256)
def kind_of(names: tuple[str, ...]) -> tuple[Kind, Venue | None] | None:
    """Classify a row by its keys or headings. It is cached, since most rows have the same keys as the one before."""
    keys, is_priced = set(map(heading, names)), names_a_time_and_a_price(names)
    _refuse_account_history(keys)
    if "endperiodts" in keys:
        return Kind.PRICE, KALSHI
    for venue in VENUES:
        columns = {venue.aliases[key] for key in keys if key in venue.aliases}
        if venue.is_trade(columns):
            is_renamed = is_priced and not all(columns & needed for needed in venue.needs)
            return Kind.PRICE if is_renamed else Kind.TRADE, venue
    for venue in VENUES:
        if venue.describes(keys):
            is_history = is_priced and bool(keys & {"timestamp", "ts", "time", "datetime"}) and venue is KALSHI
            return Kind.PRICE if is_history and "floorstrike" not in keys else Kind.DESCRIPTION, venue
    if {"t", "p"} <= keys or {"timestamp", "price", "resolutionseconds"} <= keys:
        return Kind.PRICE, POLYMARKET
    return (Kind.PRICE, None) if is_priced else None


def _refuse_account_history(keys: Set[str]) -> None:
    for venue, fields in _ACCOUNT_HISTORIES:
        if fields <= keys:
            raise AccountHistoryError(
                f"this is one person's account history at {venue}, which mixes many markets; "
                "it needs one market's own file and its public trades, from Kalshi, Manifold or Polymarket"
            )


class _Context(NamedTuple):
    """What the objects round a value say about it."""

    name: str = ""
    owner: str = ""
    description: Fields | None = None
    is_on_cut_page: bool = False


class JsonWalk:
    """Finds the descriptions, trades and prices in JSON, at any depth.

    With `is_loose`, any object that has a time is taken for a row of prices, as in a table that pandas wrote.
    """

    def __init__(self, *, is_loose: bool) -> None:
        self._is_loose, self._count = is_loose, 0
        self.complaint = ""
        """This holds any error message that the venue sent in place of data."""

    def rows(self, pieces: Iterator[Piece]) -> Iterator[Row]:
        try:
            for piece in pieces:
                yield from self._within(piece.value, _Context(piece.name))
        except RecursionError:
            raise MarketError("its JSON is nested too deeply") from None

    def _within(self, value: object, context: _Context) -> Iterator[Row]:
        if isinstance(value, list):
            for item in value:
                if isinstance(item, dict | list):
                    yield from self._within(item, context)
        elif isinstance(value, dict):
            if (records := _pandas_records(value)) is not None:
                yield from self._within(records, context)
                return
            kind, venue = kind_of(tuple(value)) or (None, None)
            if kind is Kind.TRADE and venue is not None:
                yield self._trade(value, venue, context)
            elif self._is_price(value, kind):
                self._count += 1
                yield Row(Kind.PRICE, venue, "", f"row {self._count}", _flattened(value, context))
            else:
                fields = fields_of(value)
                if kind is Kind.DESCRIPTION and venue is not None and venue.describes(fields.keys()):
                    own = fields if context.description is None else fields | {ENCLOSING: context.description}
                    yield Row(Kind.DESCRIPTION, venue, "", "", own)
                    context = context._replace(description=fields)
                yield from self._members(value, fields, context)

    def _is_price(self, value: dict[str, Any], kind: Kind | None) -> bool:
        is_timed = kind is None and self._is_loose and any(map(names_a_time, value))
        return (kind is Kind.PRICE or is_timed) and not any(_holds_objects(item) for item in value.values())

    def _members(self, value: dict[str, Any], fields: Fields, context: _Context) -> Iterator[Row]:
        if "error" in fields:
            error = fields["error"]
            self.complaint = excerpt(error.get("message", error) if isinstance(error, dict) else error)
        if owner := next((fields[key] for key in _OWNERS if isinstance(fields.get(key), str)), ""):
            context = context._replace(owner=owner, name="")
        elif _ID.fullmatch(context.name):
            context = context._replace(owner=context.name)
        if isinstance(fields.get("outcome"), str):
            context = context._replace(name=fields["outcome"])
        context = context._replace(is_on_cut_page=context.is_on_cut_page or _has_next_page(fields))
        tickers, candles = fields.get("markettickers"), fields.get("marketcandlesticks")
        if isinstance(tickers, list) and isinstance(candles, list) and len(tickers) == len(candles):
            for ticker, own in zip(tickers, candles, strict=True):
                yield from self._within(own, context._replace(name="", owner=str(ticker)))
            return
        for key, item in value.items():
            # The events that one of Polymarket's markets names are read with that market.
            if isinstance(item, dict | list) and not (key == "events" and "conditionid" in fields):
                is_wrapper = _WRAPPER.fullmatch(heading(key)) and not _ID.fullmatch(key)
                yield from self._within(item, context if is_wrapper else context._replace(name=key))

    def _trade(self, value: dict[str, Any], venue: Venue, context: _Context) -> Row:
        record = {
            name: _cell(item)
            for key, item in value.items()
            if item not in (None, "") and (name := venue.aliases.get(heading(key)))
        }
        if venue is MANIFOLD and context.description and "id" in context.description:
            record.setdefault(venue.key, text_of(context.description, "id"))
        self._count += 1
        key = fold_name(record.get(venue.key, ""))
        return Row(Kind.TRADE, venue, key, f"trade {self._count}", record, context.is_on_cut_page)


def _cell(item: object) -> str:
    """Write a JSON value as a cell. It is not interned, since Python 3.12 would then keep every id in a dump."""
    return "[...]" if isinstance(item, dict | list) else str(item).strip()


def _holds_objects(item: object) -> bool:
    return isinstance(item, list) and any(isinstance(own, dict) for own in item[:1])


def _has_next_page(fields: Fields) -> bool:
    paging = fields_of(fields["pagination"]) if isinstance(fields.get("pagination"), dict) else fields
    if "hasmore" in paging:
        return is_true(paging["hasmore"])
    return text_of(paging, "cursor", "nextcursor") not in ("", "LTE=")  # Polymarket's CLOB ends its pages with this.


def _flattened(value: dict[str, Any], context: _Context) -> Record:
    """Make a table's row of an object, with whatever the objects round it say of its market and outcome."""
    record: Record = {}
    for key, item in value.items():
        members = {f"{key}.{name}": own for name, own in item.items()} if isinstance(item, dict) else {key: item}
        record |= {name: "" if own is None else _cell(own) for name, own in members.items()}
    if "end_period_ts" in value and not any(heading(name).startswith("close") for name in value):
        closing = record.pop("price.close_dollars", "") or record.get("price.close", "") or record.get("price", "")
        record["price.close"] = closing  # A period with no trade may leave the field out.
    is_id = bool(_ID.fullmatch(context.name))
    if owner := context.name if is_id else context.owner:
        record.setdefault("market", owner)
    if not is_id and not _WRAPPER.fullmatch(heading(context.name)):
        record.setdefault("outcome", context.name)
    return record


def _pandas_records(value: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Return the rows of a table that pandas wrote by column or as `split`, or None for any other object."""
    columns, data = value.get("columns"), value.get("data")
    if isinstance(columns, list) and isinstance(data, list):
        return [dict(zip(map(str, columns), row, strict=False)) for row in data if isinstance(row, list)]
    first = next(iter(value.values()), None)
    if not (isinstance(first, dict) and first and len(value) > 1 and all(map(str.isdecimal, first))):
        return None
    if not all(isinstance(own, dict) and own.keys() == first.keys() for own in value.values()):
        return None
    return [{name: own[index] for name, own in value.items()} for index in first]
