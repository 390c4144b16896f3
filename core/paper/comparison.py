"""Prices a market's shares as another maker would have. No maker cares about the order of trades."""

import math
from fractions import Fraction

import numpy as np

from core.ledger.state import State
from core.makers.book import Security
from core.makers.curve import Curve
from core.makers.registry import curve_of, maker_from
from core.makers.summary import Summary


class Repriced:
    """A market's book under one maker. Quantities are in lots."""

    def __init__(self, state: State, name: str, liquidity: float | None = None) -> None:
        """Price the state's book under the maker `name`, at the market's own liquidity unless one is given."""
        self._state = state
        if name == state.terms.maker_name and liquidity is None:
            self.maker, self._book, self.root = state.maker, state.book, state.root
        else:
            self.maker = maker_from(name, Fraction(liquidity or state.exact_maker.exact_liquidity))
            self._book = state.book.for_rates(self.maker.rates)
            self.root = self.maker.solve_book(self._book)

    @property
    def takings(self) -> float:
        """Return what this maker would have collected, which is the rise in C from an empty book.

        It counts the house's shares. Any maker but the market's own is taken to have opened knowing all the news.
        """
        if self.maker is self._state.maker:
            house = self._state.house
            return (self._state.collected + (house.paid if house else 0)) / self._state.terms.lot
        empty = self.maker.solve(Summary(0, 1.0, 1.0, np.zeros(0), np.zeros(0)))
        return self.root.top + self.root.gap - empty.gap

    def curve(self, security: Security) -> Curve:
        return curve_of(self.maker, self._book, self.root, security)


def lmsr_liquidity_at_equal_loss(state: State) -> float:
    """Return the liquidity at which LMSR can lose as much as CLUM can at the market's own liquidity."""
    return state.exact_maker.liquidity / -math.log(state.space.rarest)
