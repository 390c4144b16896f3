"""Reads Kalshi's markets: an event of brackets, a ladder, named contracts, or one yes-or-no market."""

import re
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction

from core.formats.tables.numbers import plain_text
from core.formats.tables.table import Table
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.kalshi_event import KalshiMarket, bracket_of, check_one_axis
from core.formats.venues.kalshi_trades import ALIASES, public_trades
from core.formats.venues.record import (
    Contract,
    Fields,
    Shape,
    Venue,
    VenueMarket,
    VenueTrade,
    checked_price,
    is_true,
    yes_or_no,
)
from core.support.errors import MarketError, errors_at
from core.support.units import exact

TRADER = "Kalshi's traders"
"""Kalshi's public trades name nobody, so all of them are made under this name."""
_PAYOUTS = {"yes": Fraction(1), "no": Fraction(0)}


def _is_trade(columns: Set[str]) -> bool:
    return "ticker" in columns and bool(columns & {"count", "count_fp", "trade_id"})


def _describes(keys: Set[str]) -> bool:
    of_market = {"striketype", "yessubtitle", "eventticker", "markettype", "result", "lastprice", "yesbid"}
    return bool(keys & of_market if "ticker" in keys else keys & {"mutuallyexclusive", "seriesticker", "eventticker"})


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    markets = {bracket_of(own): own for own in found if "ticker" in own}
    brackets = {bracket.ticker: bracket for bracket in markets}
    pages, notes = [], []
    for name, table in tables.items():
        with errors_at(name):
            trades, more = public_trades(table, brackets, options)
            pages.append(page := list[VenueTrade]())
            for trade in trades:
                with errors_at(trade.place):
                    amounts = exact(trade.shares, "the count"), checked_price(trade.price)
                    page.append(VenueTrade(trade.time, trade.ticker, TRADER, *amounts, trade.record.get("trade_id")))
        notes += more
    traded = sorted({brackets[trade.contract].event for page in pages for trade in page})
    if len(traded) > 1:
        raise MarketError(f"the trades are of two events, {traded[0]} and {traded[1]}; give one event's file")
    own = {bracket: markets[bracket] for bracket in brackets.values() if [bracket.event] == traded}
    if not own:
        return VenueMarket("", Shape.ONE_WINS, [], pages, notes)
    events = [event for event in found if "ticker" not in event]
    event = next((one for one in events if str(one.get("eventticker", traded[0])).upper() == traded[0]), {})
    title = str(event.get("title") or next(iter(own.values())).get("title", traded[0])).replace("**", "")
    shape, contracts = _contracts(own, event)
    if shape is Shape.SEPARATE_EVENTS and "mutuallyexclusive" not in event:
        notes.append("the event does not say whether its markets exclude one another, so each is an event of its own")
    is_void = all(str(market.get("result")).lower() == "void" for market in own.values())
    return VenueMarket(title, shape, contracts, pages, notes, _value(own), _unit(own), is_void)


def _contracts(markets: Mapping[KalshiMarket, Fields], event: Fields) -> tuple[Shape, list[Contract]]:
    payouts = {bracket: _PAYOUTS.get(str(market.get("result")).strip().lower()) for bracket, market in markets.items()}
    first = next(iter(markets))
    if len(markets) == 1 and not (first.security and "striketype" in markets[first]):
        return Shape.ONE_WINS, yes_or_no(first.ticker, payouts[first])
    if all(bracket.security for bracket in markets):
        check_one_axis(list(markets))
        return Shape.RANGE, [Contract(own.ticker, own.require_range(), payouts[own]) for own in markets]
    names = {
        own: market.get("yessubtitle") or market.get("subtitle") or market.get("title") or own.ticker
        for own, market in markets.items()
    }
    shape = Shape.ONE_OR_NONE_WINS if is_true(event.get("mutuallyexclusive")) else Shape.SEPARATE_EVENTS
    return shape, [Contract(own.ticker, str(names[own]), payouts[own]) for own in markets]


def _value(markets: Mapping[KalshiMarket, Fields]) -> Fraction | None:
    """Find the number that the event ended on. Kalshi may give it on the winner alone, or give words instead."""
    for market in markets.values():
        with suppress(MarketError):
            return exact(plain_text(str(market.get("expirationvalue"))).strip("$%°FC "), "")
    return None


def _unit(markets: Mapping[KalshiMarket, Fields]) -> str:
    subtitles = " ".join(str(market.get("yessubtitle") or market.get("subtitle")) for market in markets.values())
    return found[0] if (found := re.search(r"°[CF]?|[$%]", subtitles)) else ""


KALSHI = Venue("Kalshi", "event file", ALIASES, _is_trade, _describes, _read)
