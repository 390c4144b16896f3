"""Reads Manifold's yes-or-no and multiple-choice markets."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction

from core.formats.tables.table import Table, heading, required
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.record import (
    Contract,
    Fields,
    Shape,
    TradeCells,
    Venue,
    VenueMarket,
    VenueTrade,
    checked_price,
    is_true,
    objects_in,
    read_pages,
    yes_or_no,
)
from core.support.errors import MarketError, excerpt
from core.support.units import exact

_FIELDS = (
    "id",
    "userId",
    "contractId",
    "answerId",
    "shares",
    "probBefore",
    "probAfter",
    "limitProb",
    "isRedemption",
)
ALIASES = {name.lower(): name for name in _FIELDS} | {"createdtime": "created_time"}


def _is_trade(columns: Set[str]) -> bool:
    return "probAfter" in columns or {"probBefore", "shares"} <= columns


def _describes(keys: Set[str]) -> bool:
    return "outcometype" in keys and bool(keys & {"question", "mechanism"})


def _read(found: Sequence[Fields], tables: Mapping[str, Table], options: ImportOptions) -> VenueMarket:
    market, notes = _traded_market(found, tables), []
    kind, mechanism = _word(market["outcometype"]), _word(market.get("mechanism", "cpmm-1")).lower()
    if mechanism.startswith("dpm"):
        raise MarketError("this is a parimutuel market, whose shares do not pay 1; only Manifold's cpmm markets open")
    if kind in ("BINARY", "PSEUDO_NUMERIC") and mechanism == "cpmm-1":
        shape, contracts = Shape.ONE_WINS, yes_or_no("YES", _payout(market))
        if kind != "BINARY":
            notes.append("this market is yes-or-no with a scale on it, and opens without the scale")
    elif mechanism.startswith("cpmm-multi"):
        shape, contracts = _answers(market)
    else:
        cause = f"Manifold's {excerpt(kind)} markets on {excerpt(mechanism)} are not supported"
        raise MarketError(f"{cause}; it needs a yes-or-no or a multiple-choice one")
    keys = {contract.key for contract in contracts}

    def read(cells: TradeCells) -> VenueTrade | str:
        bet = cells.record
        if bet.get("contractId") and market.get("id", bet["contractId"]) != bet["contractId"]:
            return "of other markets"
        if is_true(bet.get("isRedemption")):
            return "redemptions"
        shares, price = abs(cells.number("shares")), cells.price("probAfter")
        if not shares:
            return "unfilled orders"
        if bet.get("limitProb") and bet.get("probBefore") and cells.price("probBefore") == price:
            return "limit orders that moved no price"  # Whatever filled them later is a bet of its own.
        answer = "YES" if mechanism == "cpmm-1" else required(bet, "answerId")
        if answer not in keys:
            raise MarketError(f"the market has no answer {excerpt(answer)}; save its file again, after the bets")
        return VenueTrade(
            cells.time("created_time"), answer, bet.get("userId") or "Manifold's traders", shares, price, bet.get("id")
        )

    pages, left_out = read_pages(tables, options, ("shares", "probBefore", "probAfter"), "created_time", read)
    is_void = _word(market.get("resolution")) == "CANCEL"
    return VenueMarket(str(market.get("question", "")), shape, contracts, pages, notes + left_out, is_void=is_void)


def _traded_market(found: Sequence[Fields], tables: Mapping[str, Table]) -> Fields:
    markets = {str(market.get("id")): market for market in found}
    traded = {bet.get("contractId") for table in tables.values() for _, bet in table.records}
    chosen = [market for key, market in markets.items() if key in traded or len(markets) == 1]
    if len(chosen) != 1:
        raise MarketError(f"the bets are on {len(chosen)} of the {len(markets)} markets given; give one, with its bets")
    return chosen[0]


def _answers(market: Fields) -> tuple[Shape, list[Contract]]:
    if not (answers := objects_in(market.get("answers"))):
        raise MarketError("this multiple-choice market lists no answers; it needs the whole market's file")
    names = {
        str(answer.get("id")): "Other" if is_true(answer.get("isother")) else str(answer.get("text", ""))
        for answer in answers
    }
    if not is_true(market.get("shouldanswerssumtoone", True)):
        payouts = {str(answer.get("id")): _payout(answer) for answer in answers}
        return Shape.SEPARATE_EVENTS, [Contract(key, name, payouts[key]) for key, name in names.items()]
    shares = market.get("resolutions")
    if not isinstance(shares, dict):
        shares = {heading(key): 1 for key in names if key == market.get("resolution")}
    weights = {key: exact(shares.get(heading(key), 0), "a share of the result") for key in names}
    total = sum(weights.values())
    return Shape.ONE_WINS, [Contract(key, name, weights[key] / total if total else None) for key, name in names.items()]


def _payout(question: Fields) -> Fraction | None:
    resolution = _word(question.get("resolution"))
    if resolution == "MKT" and "resolutionprobability" in question:
        return checked_price(exact(question["resolutionprobability"], "resolutionProbability"))
    return {"YES": Fraction(1), "NO": Fraction(0)}.get(resolution)


def _word(value: object) -> str:
    return str(value).strip().upper()


MANIFOLD = Venue("Manifold", "market file", ALIASES, _is_trade, _describes, _read)
