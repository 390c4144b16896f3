"""Reads Kalshi's markets: an event of brackets, a ladder, named contracts, or one yes-or-no market."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction

from core.formats.tables.numbers import plain_text
from core.formats.tables.table import Record, Table
from core.formats.tables.tidying import says_total
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.cells import checked_price, is_true, stated_price, text_of
from core.formats.venues.kalshi_event import KalshiMarket, bracket_of, check_one_axis, event_of
from core.formats.venues.kalshi_trades import ALIASES, public_trades
from core.formats.venues.ladders import unit_in
from core.formats.venues.record import Contract, Fields, Mention, Shape, Venue, VenueMarket, VenueTrade, yes_or_no
from core.support.errors import MarketError, errors_at
from core.support.units import exact

TRADER = "Kalshi's traders"
"""Kalshi's public trades name nobody, so all of them are made under this name."""
WIDEST_SPREAD = Fraction(1, 5)
"""A bid and an ask that are further apart than this say little about the price."""
_API = "external-api.kalshi.com/trade-api/v2"
_PAYOUTS = {"yes": Fraction(1), "no": Fraction(0)}
_OF_MARKET = {"striketype", "yessubtitle", "eventticker", "markettype", "result"}
_QUOTES = {"lastprice", "lastpricedollars", "yesbid", "yesbiddollars"}


def _is_trade(columns: Set[str]) -> bool:
    return "ticker" in columns and bool(columns & {"count", "count_fp", "trade_id"})


def _describes(keys: Set[str]) -> bool:
    if "ticker" in keys:
        return bool(keys & (_OF_MARKET | _QUOTES))
    is_named = bool(keys & {"seriesticker", "eventticker"})  # A saved request has these too, and nothing more.
    return "mutuallyexclusive" in keys or (is_named and bool(keys & {"title", "markets"}))


def _mention_in_description(fields: Fields) -> Mention:
    event, title = text_of(fields, "eventticker").upper(), text_of(fields, "title").replace("**", "")
    if not (ticker := text_of(fields, "ticker").upper()):
        return Mention(event, title)
    subtitle = text_of(fields, "yessubtitle", "subtitle")
    question = title if subtitle.casefold() in title.casefold() else f"{title} {subtitle}".strip()
    return Mention(event or event_of(ticker), title, ticker, question)


def _mention_in_trade(trade: Record) -> Mention:
    ticker = trade["ticker"].upper()
    return Mention(event_of(ticker), key=ticker)


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    described = [own for own in found if "ticker" in own]
    if found and not described:
        raise MarketError(
            "the event file lists no markets, as happens after about three months; "
            f"add {_API}/historical/markets?event_ticker={text_of(found[0], 'eventticker') or 'EVENT_TICKER'}"
        )
    by_ticker = {text_of(own, "ticker").upper(): own for own in described or [_lone_market(tables)]}
    markets = {bracket_of(own): own for own in by_ticker.values()}
    first, events = next(iter(markets)), [own for own in found if "ticker" not in own]
    event: Fields = {key: item for own in reversed(events) for key, item in own.items()}
    if not events and "mutuallyexclusive" in markets[first]:  # A table may repeat the event's fields on each row.
        event = {"mutuallyexclusive": markets[first]["mutuallyexclusive"]}
    title = str(event.get("title") or markets[first].get("title", first.event if found else first.ticker))
    market = VenueMarket(title.replace("**", ""), *_contracts(markets, event), value=_value(markets))
    market.unit = unit_in(text_of(own, "yessubtitle", "subtitle") for own in markets.values())
    market.is_void = all(text_of(own, "result").lower() == "void" for own in markets.values())
    for name, table in tables.items():
        with errors_at(name):
            _add_trades(market, _in_dollars(table, market.notes), markets, options)
    if market.shape is Shape.SEPARATE_EVENTS and "mutuallyexclusive" not in event:
        market.notes.append(
            "the event does not say whether its markets exclude one another, so they are not assumed to"
        )
    return market


def _lone_market(tables: Mapping[str, Table]) -> Fields:
    """Stand in for the description of trades that came without one, which is possible only for one ticker."""
    rows = [row for table in tables.values() for _, row in table.records if row.get("ticker")]
    rows = [row for row in rows if not says_total(row["ticker"])]
    tickers = sorted({row["ticker"].upper() for row in rows})
    if not tickers:
        raise MarketError("its trades name no ticker")
    if len(tickers) > 1:
        raise MarketError(
            f"these are Kalshi's trades in {len(tickers)} tickers, which also need its event file to say what each "
            f"pays on; add {_API}/events/{event_of(tickers[0])}, or open one as yes-or-no (--market {tickers[0]})"
        )
    return {"ticker": tickers[0], "result": rows[0].get("result", "")}


def _in_dollars(table: Table, notes: list[str]) -> Table:
    """Rename a column of cents that somebody has divided by 100."""
    cells = [row["yes_price"] for _, row in table.records if row.get("yes_price")]
    if "yes_price_dollars" in table.columns or not cells or not all(re.match(r"0?[.,][0-9]", cell) for cell in cells):
        return table
    notes.append("every yes_price is below 1, so they are read as dollars")
    records = [(place, row | {"yes_price_dollars": row.get("yes_price", "")}) for place, row in table.records]
    return table._replace(columns=table.columns | {"yes_price_dollars"}, records=records)


def _add_trades(
    market: VenueMarket, table: Table, markets: Mapping[KalshiMarket, Fields], options: ImportOptions
) -> None:
    left_out = Counter[str]()
    trades, notes = public_trades(table, {own.ticker: own for own in markets}, options, left_out)
    market.pages.append(page := [])
    for trade in trades:
        with errors_at(trade.place):
            amounts = exact(trade.shares, "the count"), checked_price(trade.price)
            page.append(VenueTrade(trade.time, trade.ticker, TRADER, *amounts, trade.record.get("trade_id") or None))
    market.notes += notes
    market.left_out += left_out


def _contracts(markets: Mapping[KalshiMarket, Fields], event: Fields) -> tuple[Shape, list[Contract]]:
    contracts = {bracket: _contract(bracket.ticker, market) for bracket, market in markets.items()}
    first = next(iter(markets))
    if len(markets) == 1 and not (first.security and "striketype" in markets[first]):
        return Shape.ONE_WINS, yes_or_no(contracts[first])
    if all(bracket.security for bracket in markets):
        check_one_axis(list(markets))
        return Shape.RANGE, [own._replace(name=bracket.require_range()) for bracket, own in contracts.items()]
    shape = Shape.ONE_OR_NONE_WINS if is_true(event.get("mutuallyexclusive")) else Shape.SEPARATE_EVENTS
    return shape, list(contracts.values())


def _contract(ticker: str, market: Fields) -> Contract:
    name, result = text_of(market, "yessubtitle", "subtitle", "title") or ticker, text_of(market, "result").lower()
    payout = _amount(market, "settlementvalue") if result == "scalar" else _PAYOUTS.get(result)
    return Contract(
        ticker, name, payout, _price(market), text_of(market, "title"), text_of(market, "closetime"), (name,)
    )


def _price(market: Fields) -> Fraction | None:
    """Return the last price, or else the middle of the quotes. Kalshi gives 0 for a market that has never traded."""
    if last := _amount(market, "lastprice"):
        return last
    bid, ask = _amount(market, "yesbid"), _amount(market, "yesask")
    return (bid + ask) / 2 if bid is not None and ask and ask - bid <= WIDEST_SPREAD else None


def _amount(market: Fields, name: str) -> Fraction | None:
    """Read a field in dollars, or else its older form in cents, which somebody may have divided by 100."""
    if name + "dollars" in market:
        return stated_price(market, name + "dollars")
    return stated_price(market, name, 1 if re.match(r"0?[.,][0-9]", text_of(market, name)) else 100)


def _value(markets: Mapping[KalshiMarket, Fields]) -> Fraction | None:
    """Find the number that the event ended on. Kalshi may give it on the winner alone, or give words instead."""
    for market in markets.values():
        with suppress(MarketError):
            return exact(plain_text(str(market.get("expirationvalue"))).strip("$%°FC "), "")
    return None


KALSHI = Venue(
    "Kalshi",
    f"{_API}/events/EVENT_TICKER",
    f"{_API}/markets/trades?ticker=TICKER&limit=1000",
    ALIASES,
    "ticker",
    _is_trade,
    ({"created_time"}, {"yes_price", "yes_price_dollars"}, {"count", "count_fp"}),
    _describes,
    _mention_in_description,
    _mention_in_trade,
    _read,
)
