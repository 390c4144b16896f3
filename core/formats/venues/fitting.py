"""Chooses the outcomes that fit a venue's contracts, and finds the result that they record."""

import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from core.formats.venues.record import Contract, Shape, VenueMarket, VenueTrade
from core.formats.venues.strikes import common_step, strikes_of
from core.kinds.events.space import NONE, EventSpace
from core.kinds.name_list import join_names
from core.kinds.names.notation import OTHER
from core.kinds.names.space import NamedSpace
from core.kinds.ranges.space import RangeSpace
from core.kinds.space import Space
from core.support.errors import MarketError, errors_at, excerpt
from core.support.text import LONGEST_NAME, fold_name, quote_name
from core.support.units import MILLION, Number, decimal_text, proportion

NEARLY_ALL = Fraction(97, 100)
"""Names whose last prices add up to less leave room for one that is not listed."""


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
        return _events(market.contracts, swing)
    if proportion(swing, "the swing"):
        raise MarketError("a swing is for separate events, and these files are not about those", field="swing")
    return _range(market) if market.shape is Shape.RANGE else _names(market, trades)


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


def _events(contracts: Sequence[Contract], swing: Number) -> Fit:
    names, notes = _distinct_names(contracts)
    payouts, result = [contract.payout for contract in contracts], None
    if set(payouts) <= {0, 1}:
        result = join_names(name for name, payout in zip(names, payouts, strict=True) if payout) or NONE
    elif any(payout is not None for payout in payouts):
        notes.append("only some of its events were settled as Yes or No, so it has no recorded result")
    securities = {contract.key: quote_name(name) for contract, name in zip(contracts, names, strict=True)}
    return Fit(EventSpace.checked(names, swing=swing), securities, [], result, notes)


def _names(market: VenueMarket, trades: Sequence[VenueTrade]) -> Fit:
    names, notes = _distinct_names(market.contracts)
    payouts = {name: contract.payout for name, contract in zip(names, market.contracts, strict=True)}
    listed = [name for name in names if fold_name(name) != fold_name(OTHER)]
    is_open = len(listed) < len(names)
    if market.shape is Shape.ONE_OR_NONE_WINS and not is_open:
        if set(payouts.values()) == {0}:
            is_open, payouts = True, {OTHER: Fraction(1)}
        is_open = is_open or sum({trade.contract: trade.price for trade in trades}.values()) < NEARLY_ALL
        if is_open:
            notes.append(f"added {OTHER}, since the listed names leave room for it")
    won, result = {name: payout for name, payout in payouts.items() if payout}, None
    if sum(won.values()) == 1:
        result = next(iter(won)) if len(won) == 1 else _split(won)
    elif won:
        notes.append("what its names paid does not add up to 1, so it has no recorded result")
    securities = {contract.key: quote_name(name) for contract, name in zip(market.contracts, names, strict=True)}
    cells = [*map(quote_name, listed), *([OTHER] if is_open else [])]
    return Fit(NamedSpace.checked(listed, is_open), securities, cells, result, notes)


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
    securities = {}
    for contract in market.contracts:
        with errors_at(excerpt(contract.key)):
            securities[contract] = space.security(contract.name)
    edges = sorted({0, space.extent, *(edge for own in securities.values() for span in own.spans for edge in span)})
    settled = [(own, contract.payout) for contract, own in securities.items() if contract.payout is not None]
    possible = [span for span in pairwise(edges) if all(own.payoff(span[0]) == paid for own, paid in settled)]
    result, notes, value = None, [], market.value
    if value is not None and any(start <= space.axis.nearest(value) < stop for start, stop in possible):
        is_exact = space.axis.position(value).denominator == 1 or not strikes[0] - tail < value < strikes[-1] + tail
        result = decimal_text(value) if is_exact else space.axis.text(space.axis.nearest(value))
    elif settled and len(possible) == 1:
        result = space.axis.text((sum(possible[0]) - 1) // 2)
        notes = [f"the files say which brackets won, and give no number that fits; {result} stands for the result"]
    elif settled:
        notes = ["the brackets that won do not point to one result, so it has no recorded result"]
    cells = [f"{space.axis.text(start)}..{space.axis.text(stop - 1)}" for start, stop in pairwise(edges)]
    return Fit(space, {contract.key: own.text for contract, own in securities.items()}, cells, result, notes)
