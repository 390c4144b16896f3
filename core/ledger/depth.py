"""Changing a market's depth, and noticing when it needs that."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from core.ledger.entries.deepening import Deepening
from core.ledger.replay import apply_records
from core.ledger.results import DepthResult
from core.ledger.state import State
from core.ledger.trading import check_room
from core.makers.book import MAX_LOTS, TOO_MANY_LOTS
from core.makers.curve import is_within_limit
from core.support.errors import MarketError, errors_about, excerpt
from core.support.times import now
from core.support.units import MILLION, Micros, Number, as_decimal, millionths

LEAST_FACTOR, MAX_FACTOR = Fraction(1, 10), 100
THIN, MENDED = 0.01, 0.05
"""A favourite is thin with less than the first part of the opening depth, and mended with the second."""
FAVOURITE = 0.05
"""The outcomes with the most shares sold count as the favourite if they have this much of the price."""


class Thinness(NamedTuple):
    """How thin a market has become at its favourite."""

    depth: float
    """The depth there, in shares."""
    factor: int | None
    """The least whole factor that would mend it, or None if even the largest would leave it thin."""


def with_depth(state: State, factor: Number, moment: str | None = None) -> tuple[State, Deepening]:
    """Check and price a change of depth, and return the market after it."""
    check_room(state, moment)
    with errors_about("factor"):
        unpriced = Deepening(moment or now(), _checked_factor(state, factor), 0, state.loss_bound)
        after = Deepening.apply(state, [unpriced])
        if not is_within_limit(after.book):
            raise MarketError(TOO_MANY_LOTS)
    times = unpriced.factor
    deepening = replace(unpriced, cost=_cost(state, after, times), loss_bound=_loss_bound(state, after, times))
    return apply_records(state, [deepening]), deepening


def depth_result(after: State, deepening: Deepening) -> DepthResult:
    return DepthResult(*map(as_decimal, (after.liquidity, after.loss_bound, deepening.cost)))


def thinness(state: State) -> Thinness | None:
    """Say how thin an open market is at its favourite, or return None if it is deep enough."""
    depth, opening = state.maker.depth_at_peak(state.root), state.terms.opening_maker.liquidity
    if depth >= THIN * min(opening, state.exact_maker.liquidity):
        return None
    summary = state.book.summary()
    is_favourite = summary.peak >= FAVOURITE * state.maker.weigh(state.root, summary, 0)
    if state.status != "open" or state.book.only_outcome is not None or not is_favourite:
        return None
    can_be_mended = depth * MAX_FACTOR >= THIN * opening
    factor = min(math.ceil(MENDED * opening / depth), MAX_FACTOR) if can_be_mended else None
    return Thinness(depth * state.terms.shares_per_lot, factor)


def _checked_factor(state: State, given: Number) -> Fraction:
    factor, maker = Fraction(millionths(given, "the factor"), MILLION), state.exact_maker
    if not LEAST_FACTOR <= factor <= MAX_FACTOR:
        raise MarketError(f"the factor is from {float(LEAST_FACTOR)} to {MAX_FACTOR}, not {excerpt(given)}")
    if maker.exact_liquidity * factor * state.terms.lot < 1:
        raise MarketError("that would take the depth below a millionth")
    if factor > 1 and max(maker.exact_liquidity, 0 if maker.anchor is None else maker.exact_level) * factor > MAX_LOTS:
        raise MarketError("the depth can be at most 1e15 lots")
    return factor


def _cost(before: State, after: State, factor: Fraction) -> Micros:
    """The house buys as much again of what is in the book, at what that cost, and pays for any rounding exactly."""
    takings = before.collected + (before.house.paid if before.house else 0)
    rounding = after.root.top - factor * before.root.top + Fraction(after.root.gap - float(factor) * before.root.gap)
    return round((factor - 1) * takings + rounding * before.terms.lot)


def _loss_bound(before: State, after: State, factor: Fraction) -> Micros:
    """From here on, the maker can lose at most each outcome's reserve, less the lowest to which that can fall."""
    lot, rarest = before.terms.lot, min(before.space.rarest / before.book.prior_left, 1.0)

    def reserve_above(state: State, level: int) -> Fraction:
        return (state.root.top - level + Fraction(state.root.gap - state.maker.lowest_reserve(rarest))) * lot

    bound = reserve_above(after, after.book.minus(after.owed).bottom) - after.collected
    if factor >= 1:
        bound = max(bound, before.loss_bound + (factor - 1) * reserve_above(before, before.book.bottom))
    return max(math.ceil(bound), after.worst_case_loss + 1)
