"""Reads an event from Polymarket's Gamma service, with trades from its data service."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction

from core.formats.tables.json_records import json_documents
from core.formats.tables.table import Table, required
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.record import (
    Contract,
    Fields,
    Shape,
    TradeCells,
    Venue,
    VenueMarket,
    VenueTrade,
    is_true,
    objects_in,
    read_pages,
    yes_or_no,
)
from core.support.errors import MarketError, excerpt
from core.support.text import fold_name
from core.support.units import exact

_FIELDS = ("proxyWallet", "conditionId", "side", "outcome", "size", "price", "timestamp", "transactionHash")
ALIASES = {name.lower(): name for name in _FIELDS}
_FINAL_PRICES = ({0, 1}, {Fraction(1, 2)})


def _is_trade(columns: Set[str]) -> bool:
    return "conditionId" in columns and len(columns & {"side", "size", "price", "proxyWallet"}) > 1


def _describes(keys: Set[str]) -> bool:
    return {"conditionid", "outcomes"} <= keys or (
        "markets" in keys
        and bool(keys & {"negrisk", "slug", "title"})
        and not keys & {"eventticker", "mutuallyexclusive"}
    )


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    markets = {_key(own): own for own in found if "conditionid" in own}
    outcomes = {key: _outcomes(market) for key, market in markets.items()}

    def read(cells: TradeCells) -> VenueTrade | str:
        trade = cells.record
        if (key := required(trade, "conditionId").lower()) not in markets:
            return "of other markets"
        sides = [fold_name(name) for name in outcomes[key]]
        if (side := fold_name(required(trade, "outcome"))) not in sides:
            raise MarketError(f"its market has no outcome {excerpt(trade['outcome'])}")
        price = cells.price("price") if side == sides[0] else 1 - cells.price("price")
        # One transaction can fill many, so a repeat is known by all of its fields.
        identity = f"{trade.get('transactionHash', '')} {trade.get('side', '').lower()} {side}".strip()
        trader = trade.get("proxyWallet") or "Polymarket's traders"
        return VenueTrade(cells.time("timestamp"), key, trader, abs(cells.number("size")), price, identity)

    pages, notes = read_pages(tables, options, ("size", "price"), "timestamp", read)
    traded = {trade.contract for page in pages for trade in page}
    events = {frozenset(map(_key, objects_in(own["markets"]))): own for own in found if "markets" in own}
    keys, event = next(((keys, own) for keys, own in events.items() if keys & traded), (frozenset(markets), {}))
    if traded - keys:
        raise MarketError("the trades are of two events; give one event's file")
    own = {key: market for key, market in markets.items() if key in keys}
    title = str(event.get("title") or next(iter(own.values()), {}).get("question", ""))
    if len(own) == 1:
        [(key, market)] = own.items()
        return VenueMarket(title, Shape.ONE_WINS, yes_or_no(key, _payout(market), outcomes[key]), pages, notes)
    is_exclusive = is_true(event.get("negrisk")) or all(is_true(market.get("negrisk")) for market in own.values())
    contracts = [Contract(key, _name(market), _payout(market)) for key, market in own.items()]
    return VenueMarket(title, Shape.ONE_WINS if is_exclusive else Shape.SEPARATE_EVENTS, contracts, pages, notes)


def _key(market: Fields) -> str:
    return str(market.get("conditionid")).lower()


def _listed(market: Fields, field: str) -> list[str]:
    """Read a field that holds a list, which Polymarket writes as JSON inside a string."""
    value = market.get(field, [])
    documents = json_documents(value, dict) if isinstance(value, str) else [value]
    return [str(item) for item in documents[0]] if documents and isinstance(documents[0], list) else []


def _outcomes(market: Fields) -> list[str]:
    """Return a market's two outcomes, with Yes or the first team first."""
    if len(names := _listed(market, "outcomes")) != 2:
        raise MarketError(f"{excerpt(market.get('question'))} has {len(names)} outcomes, and each market needs two")
    return sorted(names, key=lambda name: fold_name(name) != "yes")


def _name(market: Fields) -> str:
    name, first = str(market.get("groupitemtitle") or market.get("question", "")), _outcomes(market)[0]
    return name if fold_name(first) == "yes" else f"{name}: {first}"


def _payout(market: Fields) -> Fraction | None:
    """Return what Yes paid, if the market has closed. An open market can show the same prices as a settled one."""
    prices = [exact(price, "an outcome's price") for price in _listed(market, "outcomeprices")]
    is_final = (
        is_true(market.get("closed", set(prices) == {0, 1})) and len(prices) == 2 and set(prices) in _FINAL_PRICES
    )
    return prices[_listed(market, "outcomes").index(_outcomes(market)[0])] if is_final else None


POLYMARKET = Venue("Polymarket", "event file", ALIASES, _is_trade, _describes, _read)
