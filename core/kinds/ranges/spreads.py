"""Option spreads as ladders of ranges.

Each rung pays what the spread pays at the rung's lowest grid point. With one rung to a tick that is exact, and at any
step a call spread and a put spread on the same strikes still add up to a sure thing.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from core.kinds.ranges.axis import LARGEST_VALUE, MAX_PLACES, Axis
from core.kinds.ranges.security import RangeSecurity, Step
from core.support.errors import MarketError
from core.support.units import decimal_places, decimal_text

DEFAULT_RUNGS = 100
MAX_RUNGS = 1000


class Spread(NamedTuple):
    strikes: int
    payoff: Callable[..., Fraction]
    """What a share pays, given the result and the strikes."""


def _call(result: Fraction, strike: Fraction) -> Fraction:
    return max(result - strike, Fraction(0))


SPREADS = {
    "callspread": Spread(2, lambda result, low, high: _call(result, low) - _call(result, high)),
    "putspread": Spread(2, lambda result, low, high: _call(high, result) - _call(low, result)),
    "butterfly": Spread(
        3, lambda result, low, middle, high: _call(result, low) - 2 * _call(result, middle) + _call(result, high)
    ),
}


def spread(name: str, arguments: list[Fraction], axis: Axis) -> RangeSecurity:
    """Make the named spread from its strikes, which a step between rungs may follow.

    >>> spread("callspread", [Fraction(2), Fraction(4)], Axis.between(0, 9, 1)).steps
    ((3, 4, 1), (4, 10, 2))
    """
    strike_count, payoff = SPREADS[name]
    if len(arguments) not in (strike_count, strike_count + 1):
        raise MarketError(f"{name} takes {strike_count} strikes, and then a step between rungs if you want one")
    if any(abs(number) > LARGEST_VALUE or decimal_places(number) > MAX_PLACES for number in arguments):
        raise MarketError(f"a strike must be within 1e30 of zero, with at most {MAX_PLACES} decimal places")
    strikes = arguments[:strike_count]
    if any(low >= high for low, high in pairwise(strikes)):
        raise MarketError(f"the strikes of a {name} must rise from left to right")
    corners = [min(axis.count_below(strike), axis.size - 1) for strike in strikes]
    default_stride = _default_stride(corners)
    stride = default_stride if len(arguments) == strike_count else _chosen_stride(arguments[-1], corners, axis)
    starts = sorted({0, corners[-1], *(start for low, high in pairwise(corners) for start in range(low, high, stride))})
    payoffs = [payoff(axis.value(start), *strikes) for start in starts]
    steps = [] if stride == default_stride else [decimal_text(arguments[-1])]
    text = f"{name}({', '.join([*map(axis.scale.text, strikes), *steps])})"
    if not any(payoffs):
        raise MarketError(f"{text} pays nothing on this market, which runs from {axis.describe()}")
    bundle = math.lcm(*(amount.denominator for amount in payoffs))
    lots = [int(amount * bundle) for amount in payoffs]
    return RangeSecurity(text, _steps([*starts, axis.size], lots), (min(lots), max(lots)), text, bundle)


def option(name: str, arguments: list[Fraction], axis: Axis) -> RangeSecurity:
    """Make a call or a put, which is the spread from its strike to that end of the range.

    >>> option("put", [Fraction(4)], Axis.between(0, 9, 1)).text
    'putspread(0, 4)'
    """
    strike, *step = arguments
    if len(step) > 1:
        raise MarketError(f"{name} takes a strike, and then a step between rungs if you want one")
    if axis.is_open_above if name == "call" else axis.is_open_below:
        raise MarketError(f"a {name} on an endless range could pay without limit; use a {name}spread")
    low, high = (strike, axis.value(axis.size - 1)) if name == "call" else (axis.value(0), strike)
    if low >= high:
        raise MarketError(f"that {name} pays nothing on this market, which runs from {axis.describe()}")
    return spread(f"{name}spread", [low, high, *step], axis)


def moved_spread(security: RangeSecurity, ticks: int, axis: Axis) -> str:
    """Spell a spread with all its strikes moved by so many ticks.

    >>> axis = Axis.between(0, 9, 1)
    >>> moved_spread(spread("callspread", [Fraction(2), Fraction(6), Fraction(2)], axis), 1, axis)
    'callspread(3, 7, 2)'
    """
    name, _, listed = security.text.rstrip(")").partition("(")
    arguments, count = listed.split(", "), SPREADS[name].strikes
    strikes = [axis.scale.read(strike, "a strike") for strike in arguments[:count]]
    # The strikes stay on the axis, if they were on it, so that the spread keeps its shape.
    least, most = math.ceil(-axis.position(strikes[0])), math.floor(axis.size - 1 - axis.position(strikes[-1]))
    distance = min(max(ticks, min(least, 0)), max(most, 0)) * axis.tick
    arguments[:count] = (axis.scale.text(strike + distance) for strike in strikes)
    return f"{name}({', '.join(arguments)})"


def _rungs(corners: list[int], stride: int) -> int:
    return sum(-((low - high) // stride) for low, high in pairwise(corners))


def _default_stride(corners: list[int]) -> int:
    stride = max(1, -((corners[0] - corners[-1]) // DEFAULT_RUNGS))
    if _rungs(corners, stride) > DEFAULT_RUNGS:  # Each wing of a butterfly can end on a short rung.
        stride = max(stride + 1, -((corners[0] - corners[-1]) // (DEFAULT_RUNGS - 1)))
    return stride


def _chosen_stride(step: Fraction, corners: list[int], axis: Axis) -> int:
    stride, leftover = divmod(step, axis.tick)
    if stride < 1 or leftover:
        raise MarketError(f"the step between rungs must be a whole number of ticks of {decimal_text(axis.tick)}")
    if _rungs(corners, stride) > MAX_RUNGS:
        raise MarketError(f"a spread can have at most {MAX_RUNGS:,} rungs; use a larger step")
    return stride


def _steps(edges: list[int], lots: list[int]) -> tuple[Step, ...]:
    steps = []
    for amount, run in groupby(range(len(lots)), key=lots.__getitem__):
        indices = list(run)
        if amount:
            steps.append((edges[indices[0]], edges[indices[-1] + 1], amount))
    return tuple(steps)
