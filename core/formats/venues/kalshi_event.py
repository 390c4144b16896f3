"""Reads the range that each of Kalshi's tickers pays on, and checks that a market's axis can tell them apart."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from core.formats.tables.json_records import json_documents
from core.formats.tables.table import heading
from core.formats.venues.ladders import range_in
from core.formats.venues.strikes import common_step, strikes_of
from core.kinds.ranges.space import RangeSpace
from core.kinds.space import Space
from core.support.errors import MarketError, excerpt
from core.support.units import decimal_text

_BY_STRIKE_TYPE = {
    "between": "{floorstrike}..{capstrike}",
    "less": "<{capstrike}",
    "lessorequal": "<={capstrike}",
    "greater": ">{floorstrike}",
    "greaterorequal": ">={floorstrike}",
}
_LAST_PART_OF_TICKER = re.compile(r"-(?:[A-Z]-[0-9.]+|[^-]*)$")
"""This matches an ending such as -B48.5, or -T-100000 with a negative strike."""


class KalshiMarket(NamedTuple):
    """One of the markets in a Kalshi event, which is usually a range of a number."""

    ticker: str
    event: str
    security: str | None
    """The security is None if the market is not a range."""
    subject: str
    """The subject is whatever else sets the market apart from the event's others, such as a team."""
    strike_type: str
    wording: str
    """This is the subtitle up to its first number, which markets of one type on one axis all share."""

    def require_range(self) -> str:
        if self.security is None:
            raise MarketError(f"{excerpt(self.ticker)} is not a range: neither its strikes nor its subtitle give one")
        return self.security


def read_brackets(text: str) -> dict[str, KalshiMarket]:
    """Read the brackets in an event file, by ticker."""
    brackets = {}

    def noted(found: dict[str, Any]) -> dict[str, Any]:
        market = {heading(key): item for key, item in found.items() if item not in (None, "")}
        if market.keys() & {"striketype", "yessubtitle"}:
            bracket = bracket_of(market)
            brackets[bracket.ticker] = bracket
        return found

    json_documents(text, noted)
    if not brackets:
        raise MarketError("it is not a Kalshi event: it has no markets with a strike_type")
    return brackets


def bracket_of(market: dict[str, Any]) -> KalshiMarket:
    """Make a bracket from a market's JSON object, whose keys are as `heading` gives them."""
    ticker = str(market.get("ticker", "")).strip().upper()
    event = str(market.get("eventticker", "")).strip().upper() or event_of(ticker)
    subject, kind = str(market.get("customstrike") or ""), str(market.get("striketype"))
    wording = heading(re.split("[0-9]", str(market.get("yessubtitle", "")))[0])
    return KalshiMarket(ticker, event, _security(market), subject, kind, wording)


def event_of(ticker: str) -> str:
    """Guess a market's event from its ticker, for files that do not name it."""
    return _LAST_PART_OF_TICKER.sub("", ticker)


def check_one_axis(brackets: Sequence[KalshiMarket]) -> None:
    """Refuse brackets that are not all ranges of the same number."""
    first, by_type = brackets[0], {bracket.strike_type: bracket for bracket in brackets if bracket.wording}
    for other in brackets:
        if other.event != first.event:
            raise MarketError(f"its trades are of two events, {first.event} and {other.event}; give one event's file")
        if other.subject != first.subject:
            raise _not_one_axis(first, other)
        if other.wording and other.wording != by_type[other.strike_type].wording:
            raise _not_one_axis(other, by_type[other.strike_type])


def _security(market: dict[str, Any]) -> str | None:
    """Write a market's range. Kalshi often drops the winner's strikes, and then only its subtitle gives the range."""
    kind = heading(str(market.get("striketype", "")))
    if kind and kind not in _BY_STRIKE_TYPE:
        return None
    with suppress(KeyError):
        return _BY_STRIKE_TYPE[kind].format_map(market)
    return range_in(str(market.get("yessubtitle") or market.get("subtitle")))


def check_axis(traded: Sequence[KalshiMarket], every: Sequence[KalshiMarket], space: Space) -> None:
    """Refuse brackets that would be traded as something that they are not."""
    if not traded:
        return
    if not isinstance(space, RangeSpace):
        raise MarketError("Kalshi's brackets are ranges of a number, so they need a market on a range")
    check_one_axis(traded)
    first = traded[0]
    ranges = [bracket for bracket in every if bracket.security and bracket.event == first.event]
    ranges = [bracket for bracket in ranges if bracket.subject == first.subject]
    on_grid: dict[Hashable, list[KalshiMarket]] = defaultdict(list)
    for bracket in ranges:
        on_grid[_grid_points(bracket, space)].append(bracket)
    for bracket in traded:
        points = _grid_points(bracket, space)
        twins = [other for other in on_grid[points] if other != bracket]
        if points is None:
            cause = f"{bracket.ticker} ({bracket.security}) holds no point"
        elif not twins:
            continue
        elif twins[0].security == bracket.security:
            raise _not_one_axis(bracket, twins[0])
        else:
            cause = f"{bracket.ticker} ({bracket.security}) and {twins[0].ticker} ({twins[0].security}) are one range"
        raise MarketError(f"{cause} on this market, which runs from {space.axis.describe()}; {_remedy(ranges, space)}")


def _grid_points(bracket: KalshiMarket, space: RangeSpace) -> Hashable | None:
    try:
        return space.security(bracket.require_range()).key
    except MarketError:
        return None


def _not_one_axis(one: KalshiMarket, other: KalshiMarket) -> MarketError:
    return MarketError(
        f"{one.ticker} and {other.ticker} are about different things, such as two teams, "
        "so they are not ranges of one number; give each one's trades a market of their own"
    )


def _remedy(brackets: Sequence[KalshiMarket], space: RangeSpace) -> str:
    axis = space.axis
    strikes = [strike for own in brackets for strike in strikes_of(own.security or "")]
    if not strikes:
        return "check the event file's strikes"
    tick = common_step([axis.tick, *(strike - axis.value(0) for strike in strikes)])
    needs = [f"a tick of {decimal_text(tick)} (--tick)"] if tick != axis.tick else []
    if not axis.value(0) < min(strikes) <= max(strikes) < axis.value(axis.size - 1):
        needs.append(f"a range from below {decimal_text(min(strikes))} to above {decimal_text(max(strikes))}")
    return f"make a market with {' and '.join(needs or ['a smaller tick'])}"
