"""Reads Manifold's yes-or-no and multiple-choice markets."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction

from core.formats.tables.table import Record, Table, required
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.cells import TradeCells, is_true, objects_in, read_pages, stated_price, text_of
from core.formats.venues.record import (
    NEARLY_ALL,
    NO_RESULT,
    Contract,
    Fields,
    Mention,
    Shape,
    Venue,
    VenueMarket,
    VenueTrade,
    in_time_order,
    is_nearly_one,
    yes_or_no,
)
from core.support.errors import MarketError, excerpt
from core.support.units import exact

_API = "api.manifold.markets/v0"
_FIELDS = "id userId contractId answerId shares probBefore probAfter limitProb isRedemption"
ALIASES = {name.lower(): name for name in _FIELDS.split()} | {"createdtime": "created_time"}


def _is_trade(columns: Set[str]) -> bool:
    return "probAfter" in columns or {"probBefore", "shares"} <= columns


def _describes(keys: Set[str]) -> bool:
    return "outcometype" in keys and bool(keys & {"question", "mechanism"})


def _mention_in_description(market: Fields) -> Mention:
    key, question = text_of(market, "id"), text_of(market, "question")
    slug = text_of(market, "slug", "url").rpartition("/")[2]
    return Mention(key or slug or question, question, key, market_ids=(slug,))


def _mention_in_trade(bet: Record) -> Mention:
    return Mention(bet["contractId"], key=bet["contractId"])


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    fields = {key: item for own in found or [_lone_market(tables)] for key, item in own.items()}
    kind, mechanism = _word(fields.get("outcometype")), _word(fields.get("mechanism", "cpmm-1")).lower()
    is_multiple = mechanism.startswith("cpmm-multi") or (kind == "MULTIPLE_CHOICE" and "mechanism" not in fields)
    if mechanism.startswith("dpm"):
        raise MarketError("this is a parimutuel market, whose shares do not pay 1; only Manifold's cpmm markets open")
    if is_multiple:
        contracts = _answers(fields)
    elif kind in ("BINARY", "PSEUDO_NUMERIC") and mechanism == "cpmm-1":
        contracts = yes_or_no(_contract("YES", "YES", fields)._replace(labels=_ids(fields)))
    else:
        cause = f"Manifold's {excerpt(kind)} markets on {excerpt(mechanism)} are not supported"
        raise MarketError(f"{cause}; it needs a yes-or-no or a multiple-choice one")
    keys = {contract.key for contract in contracts}

    def read(cells: TradeCells) -> VenueTrade | str:
        bet, is_redemption = cells.record, is_true(cells.record.get("isRedemption"))
        before = cells.price("probBefore") if bet.get("probBefore") else None
        # Where answers add up to 1, a bet on one is recorded on each of the others as a redemption that moves it.
        if is_redemption and not (is_multiple and before is not None and before != cells.price("probAfter")):
            return "redemptions"
        shares, price = Fraction(0) if is_redemption else abs(cells.number("shares")), cells.price("probAfter")
        if not shares and not is_redemption:
            return "unfilled orders"
        if bet.get("limitProb") and before == price:
            return "limit orders that moved no price"  # Whatever filled them later is a bet of its own.
        if (answer := required(bet, "answerId") if is_multiple else "YES") not in keys:
            raise MarketError(f"the market has no answer {excerpt(answer)}; save its file again, after the bets")
        time, trader = cells.time("created_time"), bet.get("userId") or "Manifold's traders"
        return VenueTrade(time, answer, trader, shares, price, bet.get("id") or None, before, is_redemption)

    pages, left_out = read_pages(tables, options, ("shares", "probBefore", "probAfter"), "created_time", read)
    market = VenueMarket(text_of(fields, "question"), Shape.ONE_WINS, contracts, pages, left_out)
    market.is_void = _word(fields.get("resolution")) == "CANCEL"
    if kind == "PSEUDO_NUMERIC":
        market.notes.append("this market is yes-or-no with a scale on it, and opens without the scale")
    if is_multiple:
        _relate_answers(market, fields)
    return market


def _ids(market: Fields) -> tuple[str, ...]:
    return text_of(market, "id"), text_of(market, "slug"), text_of(market, "question")


def _lone_market(tables: Mapping[str, Table]) -> Fields:
    """Stand in for the description of bets that came without one, which is possible only for yes or no."""
    bets = [bet for table in tables.values() for _, bet in table.records]
    key = next((bet["contractId"] for bet in bets if bet.get("contractId")), "")
    if any(bet.get("answerId", "") not in ("", "undefined") for bet in bets):
        raise MarketError(
            "these are Manifold's bets on several answers, which also need its market file to name them; "
            f"add {_API}/market/{key or 'ID'}"
        )
    return {"outcometype": "BINARY", "question": f"Manifold's market {key}".strip()}


def _answers(market: Fields) -> list[Contract]:
    if not (answers := objects_in(market.get("answers"))):
        address = f"{_API}/market/{text_of(market, 'id') or 'ID'}"
        raise MarketError(f"this multiple-choice market lists no answers; it needs the whole market's file, {address}")
    names = ["Other" if is_true(answer.get("isother")) else text_of(answer, "text") for answer in answers]
    return [
        _contract(text_of(answer, "id"), name, answer)._replace(question=text_of(market, "question"))
        for name, answer in zip(names, answers, strict=True)
    ]


def _contract(key: str, name: str, question: Fields) -> Contract:
    resolution = _word(question.get("resolution"))
    payout = {"YES": Fraction(1), "NO": Fraction(0)}.get(resolution)
    if resolution == "MKT":
        payout = stated_price(question, "resolutionprobability")
    return Contract(key, name, payout, stated_price(question, "probability" if "probability" in question else "prob"))


def _relate_answers(market: VenueMarket, fields: Fields) -> None:
    """Make the answers separate events, or else rivals that share the market's one result."""
    if "shouldanswerssumtoone" in fields:
        are_rivals = is_true(fields["shouldanswerssumtoone"])
    else:
        are_rivals = _look_like_rivals(market, fields)
        reading = "exactly one wins" if are_rivals else "each is an event of its own"
        market.notes.append(f"the file does not say whether the answers exclude one another; by its prices, {reading}")
    if not are_rivals:
        market.shape = Shape.SEPARATE_EVENTS
        return
    market.has_linked_prices = True
    prices = [contract.price for contract in market.contracts]
    if None not in prices and sum(filter(None, prices)) < NEARLY_ALL:  # A search gives only the leading answers.
        market.shape = Shape.ONE_OR_NONE_WINS
    if isinstance(shares := fields.get("resolutions"), dict):
        weights = [exact(shares.get(own.key) or 0, "a share of the result") for own in market.contracts]
    else:
        weights = [Fraction(own.key == fields.get("resolution")) for own in market.contracts]
    if not any(weights) and is_nearly_one(own.payout or Fraction(0) for own in market.contracts):
        weights = [own.payout or Fraction(0) for own in market.contracts]
    total = sum(weights)
    market.contracts = [
        own._replace(payout=weight / total if total else None)
        for own, weight in zip(market.contracts, weights, strict=True)
    ]
    if not total and "resolution" in fields and not market.is_void:
        is_split = _word(fields["resolution"]) in ("CHOOSE_MULTIPLE", "MKT")
        cause = "a split whose shares the file lacks" if is_split else "an answer that the file does not list"
        market.notes.append(f"Manifold resolved it to {cause}, {NO_RESULT}")


def _look_like_rivals(market: VenueMarket, fields: Fields) -> bool:
    trades, _ = in_time_order(market.pages)
    keys = [contract.key for contract in market.contracts]
    if fields.get("resolution") in keys or any(trade.is_inferred for trade in trades):
        return True
    stated = [contract.price for contract in market.contracts if contract.price is not None]
    if len(stated) == len(keys):
        return is_nearly_one(stated)
    return sum({trade.contract: trade.price for trade in trades}.values()) <= 2 - NEARLY_ALL


def _word(value: object) -> str:
    return str(value).strip().upper()


MANIFOLD = Venue(
    "Manifold",
    f"{_API}/slug/SLUG",
    f"{_API}/bets?contractSlug=SLUG",
    ALIASES,
    "contractId",
    _is_trade,
    ({"created_time"}, {"probAfter"}, {"shares"}),
    _describes,
    _mention_in_description,
    _mention_in_trade,
    _read,
)
