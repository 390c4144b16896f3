"""The logarithmic market scoring rule, C = b log(sum of w exp(q / b)), over a book that CLUM has sold."""

import math
from fractions import Fraction
from typing import Any, Protocol, cast

import numpy as np

from core.kinds.ranges.space import RangeSpace
from core.ledger.state import State
from core.makers.book import Book, Security
from core.makers.clum.maker import Clum
from core.support.units import Lots

STAKE = 200
"""A bet of this many times C0 takes either maker to within a rounding error of its worst case."""


def matched_depth(state: State) -> float:
    """On a fresh market a share moves CLUM's price by p(1 - p) / C0, and LMSR's by p(1 - p) / b."""
    return state.terms.maker.liquidity


def matched_loss(state: State) -> float:
    """LMSR loses b log(1 / w) if the outcome of weight w comes true."""
    return state.terms.maker.liquidity / -math.log(state.space.rarest)


class Tiltable(Protocol):
    def tilted(self, security: Any, rate: float) -> list[tuple[int, Lots, float]]:
        """For each part of `Book.split`: its payoff, its top, and the sum of `weight * exp(-rate * depth)` over it."""


class LmsrCurve:
    """As `Curve`. C is 0 on an empty book, so it is also all that the maker has taken, in any order of trades."""

    def __init__(self, book: Book, b: float, security: Security) -> None:
        self._b, self._bundle, self._top = b, security.bundle, book.top
        payoffs, tops, sums = zip(*cast(Tiltable, book).tilted(security, 1 / b), strict=True)
        self.payoffs = np.array(payoffs, np.float64)
        self._logs = np.array([top - book.top for top in tops], np.float64) / b + np.log(sums)

    def cost_function(self, bundles: float = 0) -> float:
        return self._top + self._b * float(np.logaddexp.reduce(self._logs + self.payoffs * bundles / self._b))

    def price(self, bundles: float = 0) -> float:
        logs = self._logs + self.payoffs * bundles / self._b
        weights = np.exp(logs - logs.max())
        return float(self.payoffs @ weights / weights.sum()) / self._bundle


def worst_losses(outcomes: int) -> tuple[float, float]:
    """What CLUM and LMSR each lose, in units of C0 = b, when a trader who knows the result bets heavily on it."""
    space = RangeSpace.checked(0, outcomes - 1)
    clum = Clum(Fraction(10**6))
    winner, stake = space.security("0"), STAKE * int(clum.liquidity)
    book = space.empty_book(clum.rates).add([(winner, stake)])
    root = clum.solve_book(book)
    takings = root.top + root.gap - clum.liquidity, LmsrCurve(book, clum.liquidity, winner).cost_function()
    return (stake - takings[0]) / clum.liquidity, (stake - takings[1]) / clum.liquidity
