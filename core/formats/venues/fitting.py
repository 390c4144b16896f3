"""Chooses the outcomes that fit a venue's contracts, and finds the result that they record."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from core.formats.trade_lists.recorded_prices import tradable
from core.formats.venues.record import (
    NEARLY_ALL,
    NO_RESULT,
    Contract,
    Shape,
    VenueMarket,
    VenueTrade,
    adding_up,
    last_prices,
)
from core.formats.venues.strikes import common_step, strikes_of
from core.kinds.events.space import NONE, EventSpace
from core.kinds.name_list import join_names
from core.kinds.names.notation import OTHER
from core.kinds.names.space import NamedSpace
from core.kinds.odds import Probabilities
from core.kinds.ranges.space import RangeSpace
from core.kinds.space import Space
from core.support.errors import MarketError, errors_at, excerpt
from core.support.text import LONGEST_NAME, fold_name, quote_name
from core.support.units import MILLION, Number, decimal_text, proportion

FAR_FROM_ALL = Fraction(8, 10)
"""Last prices that add up to less than this leave room for Other even in a list that seemed whole."""
NEARLY_EVEN = Fraction(1, 200)
"""Opening prices that are all this near to even odds are taken for them."""
PRIOR_UNITS = 10**9


class Fit(NamedTuple):
    """The outcomes chosen for a venue's market, with its contracts and result written in their notation."""

    space: Space
    securities: dict[str, str]
    """This gives each contract's security, by the contract's key."""
    cells: list[str]
    """These are the smallest securities that the contracts tell apart. Separate events have none."""
    result: str | None
    notes: list[str]


def fitted(market: VenueMarket, trades: Sequence[VenueTrade], swing: Number) -> Fit:
    """Fit a range, a list of names or a set of events to a venue's market, according to its shape."""
    if market.shape is Shape.SEPARATE_EVENTS:
        return _events(market.contracts, _opening_prices(market, trades), swing)
    if proportion(swing, "the swing"):
        raise MarketError("a swing is for separate events, and these files are not about those", field="swing")
    if market.shape is Shape.DATES:
        return _dates(market, trades)
    return _range(market) if market.shape is Shape.RANGE else _names(market, trades)


def _opening_prices(market: VenueMarket, trades: Sequence[VenueTrade]) -> dict[str, Fraction]:
    """Return the prices before the first trades, where the files say. A description alone opens at its own."""
    if not trades:
        return last_prices(market, trades)
    if market.shape is not Shape.SEPARATE_EVENTS:  # After the first moment, every rival has moved.
        trades = [trade for trade in trades if trade.time == trades[0].time]
    first = {trade.contract: trade.price_before for trade in reversed(trades)}
    return {key: price for key, price in first.items() if price is not None}


def _rivals_prior(prices: Sequence[Fraction | None]) -> Probabilities:
    """Make opening prices into a prior that adds up to 1. Names that have no price share what the others leave."""
    rest = (1 - sum(filter(None, prices), Fraction(0))) / max(prices.count(None), 1)
    chances = adding_up([rest if price is None else price for price in prices])
    if all(abs(chance - Fraction(1, len(chances))) <= NEARLY_EVEN / (len(chances) - 1) for chance in chances):
        return "uniform"
    units = [round(chance * PRIOR_UNITS) for chance in chances]
    units[units.index(max(units))] += PRIOR_UNITS - sum(units)
    return [decimal_text(Fraction(own, PRIOR_UNITS)) for own in units]


def shortened(text: str, room: int = LONGEST_NAME) -> str:
    """Put text on one line, and cut it to fit."""
    line = " ".join("".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text).split())
    return line if len(line) <= room else line[: room - 1].rstrip() + "…"


def _distinct_names(contracts: Sequence[Contract]) -> tuple[list[str], list[str]]:
    """Return a short, distinct name for each contract, and a note if any had to change."""
    names: dict[str, str] = {}
    for number, contract in enumerate(contracts, 1):
        name = shortened(contract.name)
        while not fold_name(name) or fold_name(name) in names:
            name = f"{shortened(name, LONGEST_NAME - 10)} ({number})".strip()
        names[fold_name(name)] = name
    changed = sum(name != own.name.strip() for name, own in zip(names.values(), contracts, strict=True))
    notes = [f"shortened or numbered {changed} of the names, to fit and to differ"] if changed else []
    return list(names.values()), notes


def _events(contracts: Sequence[Contract], opening: Mapping[str, Fraction], swing: Number) -> Fit:
    names, notes = _distinct_names(contracts)
    payouts, result = [contract.payout for contract in contracts], None
    if set(payouts) <= {0, 1}:
        result = join_names(name for name, payout in zip(names, payouts, strict=True) if payout) or NONE
    elif any(payout is not None for payout in payouts):
        notes.append(f"only some of its events were settled as Yes or No, {NO_RESULT}")
    securities = {contract.key: quote_name(name) for contract, name in zip(contracts, names, strict=True)}
    chances = (tradable(opening.get(contract.key, Fraction(1, 2))) for contract in contracts)
    prior = [decimal_text(round(chance, 6)) for chance in chances]
    return Fit(EventSpace.checked(names, prior, swing=swing), securities, [], result, notes)


def _names(market: VenueMarket, trades: Sequence[VenueTrade]) -> Fit:
    names, notes = _distinct_names(market.contracts)
    payouts = {name: contract.payout for name, contract in zip(names, market.contracts, strict=True)}
    listed = [name for name in names if fold_name(name) != fold_name(OTHER)]
    is_open = len(listed) < len(names)
    if not is_open and all(contract.key for contract in market.contracts):
        last = last_prices(market, trades)
        if market.shape is Shape.ONE_WINS:
            is_open = len(last) == len(names) and sum(last.values()) < FAR_FROM_ALL
        elif set(payouts.values()) == {0}:
            is_open, payouts = True, {OTHER: Fraction(1)}
        else:
            is_open = sum(last.values()) < NEARLY_ALL
        if is_open:
            notes.append(f"added {OTHER}, since the listed names leave room for it")
    won, result = {name: payout for name, payout in payouts.items() if payout}, None
    if sum(won.values()) == 1:
        result = next(iter(won)) if len(won) == 1 else _split(won)
    elif won:
        notes.append(f"what its names paid does not add up to 1, {NO_RESULT}")
    securities = {contract.key: quote_name(name) for contract, name in zip(market.contracts, names, strict=True)}
    cells = [*map(quote_name, listed), *([OTHER] if is_open else [])]
    opening = _opening_prices(market, trades)
    prices = {name: opening.get(contract.key) for name, contract in zip(names, market.contracts, strict=True)}
    others = [prices[name] for name in names if name not in listed] or [None]
    prior = _rivals_prior([*(prices[name] for name in listed), *(others if is_open else [])]) if listed else "uniform"
    return Fit(NamedSpace.checked(listed, is_open, prior), securities, cells, result, notes)


def _split(shares: dict[str, Fraction]) -> str:
    """Write a split result to a millionth, with the first name taking up what rounding leaves."""
    parts = [Fraction(round(share * MILLION), MILLION) for share in shares.values()]
    parts[0] += 1 - sum(parts)
    return "; ".join(f"{quote_name(name)}: {decimal_text(part)}" for name, part in zip(shares, parts, strict=True))


def _range(market: VenueMarket) -> Fit:
    strikes = sorted({strike for contract in market.contracts for strike in strikes_of(contract.name)})
    if not strikes:
        raise MarketError("the event's strikes are not numbers")
    fit = _on_grid(market, strikes, common_step(strikes) or Fraction(1))
    value = market.value
    if value is not None and fit.result != decimal_text(value):  # It may lie between two grid points.
        finer = _on_grid(market, strikes, common_step([*strikes, value]) or Fraction(1))
        return finer if finer.result == decimal_text(value) else fit
    return fit


def _on_grid(market: VenueMarket, strikes: Sequence[Fraction], tick: Fraction) -> Fit:
    """Fit a range with this tick, reaching past the outer strikes by the width of two brackets."""
    tail = tick * max(math.ceil(2 * (strikes[-1] - strikes[0]) / max(len(market.contracts) - 1, 1) / tick), 2)
    space = RangeSpace.checked(strikes[0] - tail, strikes[-1] + tail, tick, "uniform")
    value = market.value
    is_beyond = value is not None and not strikes[0] - tail < value < strikes[-1] + tail
    return _on_axis(market, space, is_beyond=is_beyond)


def _dates(market: VenueMarket, trades: Sequence[VenueTrade]) -> Fit:
    """Fit the days from before the first price until some while after the last deadline."""
    days = [date.fromisoformat(contract.name.removeprefix("<=")) for contract in market.contracts]
    began = datetime.fromisoformat(trades[0].time) if trades else datetime.now(UTC)
    first = min(began.date(), days[0] - (days[-1] - days[0]) // len(days) - timedelta(days=1))
    last = days[-1] + max((days[-1] - first) // 3, timedelta(days=2))
    fit = _on_axis(market, RangeSpace.checked(first, last), is_beyond=False)
    is_never = all(contract.payout == 0 for contract in market.contracts)
    return fit._replace(result=last.isoformat(), notes=[]) if is_never else fit


def _on_axis(market: VenueMarket, space: RangeSpace, *, is_beyond: bool) -> Fit:
    """Write the contracts on an axis, and find their result. `is_beyond` says that it lies past one of the ends."""
    securities = {}
    for contract in market.contracts:
        with errors_at(excerpt(contract.key)):
            securities[contract] = space.security(contract.name)
    edges = sorted({0, space.extent, *(edge for own in securities.values() for span in own.spans for edge in span)})
    settled = [(own, contract.payout) for contract, own in securities.items() if contract.payout is not None]
    possible = [span for span in pairwise(edges) if all(own.payoff(span[0]) == paid for own, paid in settled)]
    result, notes, value = None, [], market.value
    if value is not None and any(start <= space.axis.nearest(value) < stop for start, stop in possible):
        is_exact = space.axis.position(value).denominator == 1 or is_beyond
        result = decimal_text(value) if is_exact else space.axis.text(space.axis.nearest(value))
    elif settled and len(possible) == 1:
        result = space.axis.text((sum(possible[0]) - 1) // 2)
        notes = [f"the files say which brackets won, and give no value that fits; {result} stands for the result"]
    elif len(settled) == len(securities) or not possible:
        notes = [f"the brackets that won do not point to one result, {NO_RESULT}"]
    cells = [f"{space.axis.text(start)}..{space.axis.text(stop - 1)}" for start, stop in pairwise(edges)]
    return Fit(space, {contract.key: own.text for contract, own in securities.items()}, cells, result, notes)
