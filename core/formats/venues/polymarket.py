"""Reads Polymarket's events and markets, from its Gamma or CLOB service, with trades from its data service."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from typing import NamedTuple

from core.formats.tables.table import Record, Table, required
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.cells import (
    TradeCells,
    checked_price,
    is_true,
    list_in,
    objects_in,
    read_pages,
    stated_price,
    text_of,
)
from core.formats.venues.record import (
    ENCLOSING,
    NEARLY_ALL,
    Contract,
    Fields,
    Mention,
    Shape,
    Venue,
    VenueMarket,
    VenueTrade,
    yes_or_no,
)
from core.support.errors import MarketError, excerpt
from core.support.text import fold_name
from core.support.units import exact

_FIELDS = "proxyWallet conditionId side outcome outcomeIndex asset size price timestamp transactionHash title slug"
ALIASES = {name.lower(): name for name in _FIELDS.split()} | {
    "tokenid": "asset",
    "assetid": "asset",
    "wallet": "proxyWallet",
    "txhash": "transactionHash",
}
_EVENT_ADDRESS = "gamma-api.polymarket.com/events/slug/SLUG"
_FINAL_PRICES = ({0, 1}, {Fraction(1, 2)})


class _Token(NamedTuple):
    """One of a market's two outcomes."""

    name: str
    id: str
    price: Fraction | None
    place: int


def _is_trade(columns: Set[str]) -> bool:
    return "conditionId" in columns and len(columns & {"side", "size", "price", "proxyWallet"}) > 1


def _describes(keys: Set[str]) -> bool:
    return _is_market(keys) or (
        "markets" in keys
        and bool(keys & {"negrisk", "slug", "title"})
        and not keys & {"eventticker", "mutuallyexclusive"}
    )


def _is_market(keys: Set[str]) -> bool:
    has_outcomes = bool(keys & {"outcomes", "tokens", "outcomeprices"})
    return has_outcomes and ("conditionid" in keys or {"question", "outcomeprices"} <= keys)


def _mention_in_description(market: Fields) -> Mention:
    if not _is_market(market.keys()):
        return _event_mention(market)
    key, question, slug = _key(market), text_of(market, "question"), text_of(market, "slug", "marketslug")
    event = _event_mention(_event(market))
    return event._replace(
        market=event.market or text_of(market, "eventslug", "eventid", "negriskmarketid") or key,
        title=event.title or text_of(market, "eventtitle") or question,
        key=key,
        question=question,
        part_ids=(slug, question, text_of(market, "id"), *_token_ids(market)),
    )


def _event_mention(event: Fields) -> Mention:
    first = "" if event.keys() & {"slug", "id", "title"} else "".join(map(_key, objects_in(event.get("markets"))[:1]))
    ids = (text_of(event, "id"), text_of(event, "ticker"))
    return Mention(text_of(event, "slug", "id", "title") or first, text_of(event, "title"), market_ids=ids)


def _mention_in_trade(trade: Record) -> Mention:
    key = trade["conditionId"].lower()
    return Mention(key, trade.get("title", ""), key, market_ids=(trade.get("slug", ""),))


def _event(market: Fields) -> Fields:
    """Return the event that a market stood in, or that it names."""
    events: list[Fields] = [market[ENCLOSING]] if ENCLOSING in market else objects_in(market.get("events"))
    return events[0] if events else {}


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    markets: dict[str, Fields] = {}
    for own in found or [_lone_market(tables)]:
        if _is_market(own.keys()):
            markets[_key(own)] = markets.get(_key(own), {}) | own
    if not markets:
        raise MarketError(f"the event file lists no markets; save it again from {_EVENT_ADDRESS}")
    tokens = {key: _tokens(market) for key, market in markets.items()}

    def read(cells: TradeCells) -> VenueTrade | str:
        trade = cells.record
        if (key := required(trade, "conditionId").lower()) not in markets:
            return "of other markets"
        token = _traded_token(trade, tokens[key])
        price = cells.price("price") if token is tokens[key][0] else 1 - cells.price("price")
        # One transaction can fill many, so a repeat is known by all of its fields.
        identity = f"{trade.get('transactionHash')} {trade.get('side', '').lower()} {fold_name(token.name)}"
        time, trader = cells.time("timestamp"), trade.get("proxyWallet") or "Polymarket's traders"
        shares = abs(cells.number("size"))
        return VenueTrade(time, key, trader, shares, price, identity if trade.get("transactionHash") else None)

    pages, left_out = read_pages(tables, options, ("size", "price"), "timestamp", read)
    traded = {trade.contract for page in pages for trade in page}
    every = [_contract(market, tokens[key]) for key, market in markets.items()]
    active = [own for own in every if is_true(markets[own.key].get("active", True)) or own.key in traded or own.payout]
    contracts, notes = active or every, []
    if len(contracts) < len(every):
        notes.append(f"left out {len(every) - len(contracts):,} of the event's markets, as inactive placeholders")
    first = markets[contracts[0].key]
    is_alone = len(contracts) == 1 and (ENCLOSING not in first or len(every) > 1)
    title = text_of(first, "question") if is_alone else _mention_in_description(first).title
    if len(contracts) == 1:
        names = [token.name for token in tokens[contracts[0].key]]
        return VenueMarket(title, Shape.ONE_WINS, yes_or_no(contracts[0], names), pages, left_out, notes)
    shape = _shape([markets[own.key] for own in contracts], contracts, traded)
    return VenueMarket(title, shape, contracts, pages, left_out, notes)


def _shape(markets: Sequence[Fields], contracts: Sequence[Contract], traded: Set[str]) -> Shape:
    groups = {market["negriskmarketid"] for market in markets if isinstance(market.get("negriskmarketid"), str)}
    flags = (market.get("negrisk", _event(market).get("negrisk")) for market in markets)
    if len(groups) > 1 or not (is_true(markets[0].get(ENCLOSING, {}).get("negrisk")) or all(map(is_true, flags))):
        return Shape.SEPARATE_EVENTS
    is_whole = sum(own.price or 0 for own in contracts) >= NEARLY_ALL
    has_unpriced_name = any(own.price is None and own.key not in traded for own in contracts)
    return Shape.ONE_WINS if is_whole or has_unpriced_name else Shape.ONE_OR_NONE_WINS


def _lone_market(tables: Mapping[str, Table]) -> Fields:
    """Piece a market's description together from what its trades say of it."""
    rows = [row for table in tables.values() for _, row in table.records if row.get("conditionId")]
    named = {fold_name(row["outcome"]): row for row in rows if row.get("outcome")}
    if not named:
        raise MarketError(f"these trades name no outcome, so they also need their event file; add {_EVENT_ADDRESS}")
    if named.keys() <= {"yes", "no"}:
        sides = [named.get(name.lower(), {"outcome": name}) for name in ("Yes", "No")]
    elif len(sides := sorted(named.values(), key=lambda row: (row.get("outcomeIndex", ""), row["outcome"]))) == 1:
        other = {"outcome": f"Not {sides[0]['outcome']}"}
        sides.insert(0 if sides[0].get("outcomeIndex") == "1" else 1, other)
    return {
        "conditionid": rows[0]["conditionId"],
        "question": rows[0].get("title") or rows[0].get("slug") or rows[0]["conditionId"],
        "outcomes": [row["outcome"] for row in sides],
        "clobtokenids": [row.get("asset", "") for row in sides],
    }


def _key(market: Fields) -> str:
    return text_of(market, "conditionid", "id", "slug", "question").lower()


def _token_ids(market: Fields) -> list[str]:
    listed = [text_of(token, "tokenid") for token in objects_in(market.get("tokens"))]
    return listed or list(map(str, list_in(market.get("clobtokenids"))))


def _tokens(market: Fields) -> list[_Token]:
    """Return a market's two outcomes, with Yes or the first team first."""
    prices: Sequence[Fraction | None]
    if listed := objects_in(market.get("tokens")):
        names, prices = [text_of(own, "outcome") for own in listed], [stated_price(own, "price") for own in listed]
    else:
        names = list(map(str, list_in(market.get("outcomes", ["Yes", "No"]))))
        prices = [checked_price(exact(own, "an outcome's price")) for own in list_in(market.get("outcomeprices"))]
    if len(names) != 2:
        raise MarketError(f"{excerpt(market.get('question'))} has {len(names)} outcomes, and each market needs two")
    if len(prices) != 2 or not any(prices):  # A market that never opened has two prices of 0.
        prices = [None, None]
    ids = [*_token_ids(market), "", ""]
    tokens = [_Token(names[index], ids[index], prices[index], index) for index in (0, 1)]
    return sorted(tokens, key=lambda token: fold_name(token.name) != "yes")


def _traded_token(trade: Record, tokens: Sequence[_Token]) -> _Token:
    if name := trade.get("outcome"):
        matches = [token for token in tokens if fold_name(token.name) == fold_name(name)]
    else:
        matches = [token for token in tokens if token.id and token.id == trade.get("asset")]
        matches = matches or [token for token in tokens if str(token.place) == trade.get("outcomeIndex")]
    if not matches:
        unknown = "outcome is missing, and its token is not among the market's clobTokenIds"
        raise MarketError(f"its market has no outcome {excerpt(name)}" if name else unknown)
    return matches[0]


def _contract(market: Fields, tokens: Sequence[_Token]) -> Contract:
    yes, no = tokens
    name = text_of(market, "groupitemtitle", "question")
    return Contract(
        _key(market),
        name if fold_name(yes.name) == "yes" else f"{name}: {yes.name}",
        _payout(market, tokens),
        yes.price,
        text_of(market, "question"),
        text_of(market, "enddate", "enddateiso"),
        (name, yes.id, text_of(market, "slug", "marketslug"), text_of(market, "id")),
        no.id,
    )


def _payout(market: Fields, tokens: Sequence[_Token]) -> Fraction | None:
    """Return what Yes paid, if the market has closed. An open market can show the same prices as a settled one."""
    winners = [at for at, token in enumerate(objects_in(market.get("tokens"))) if is_true(token.get("winner"))]
    if len(winners) == 1:
        return Fraction(winners[0] == tokens[0].place)
    prices = {token.price for token in tokens}
    return tokens[0].price if is_true(market.get("closed", prices == {0, 1})) and prices in _FINAL_PRICES else None


POLYMARKET = Venue(
    "Polymarket",
    _EVENT_ADDRESS,
    "data-api.polymarket.com/v2/trades?condition_id=CONDITION_ID&limit=1000",
    ALIASES,
    "conditionId",
    _is_trade,
    ({"timestamp"}, {"price"}, {"size"}, {"outcome", "asset", "outcomeIndex"}),
    _describes,
    _mention_in_description,
    _mention_in_trade,
    _read,
)
