"""The seam between a market maker and everything else. Only a `Maker` knows its utility.

To add one, subclass `Maker` in a file of this folder, and list it in `registry.py`. Quantities here are lots.
"""

import copy
import decimal
import math
from abc import ABC, abstractmethod
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from core.makers.book import Book
from core.makers.rates import Floats, Integers, Rates
from core.makers.summary import Summary
from core.support.units import Lots

ANCHOR_DIGITS = 60
"""A price on a knife edge turns on digits of the invariant's right side that a float does not have."""
FEW_LEVELS, MOST_ANCHORED_LEVELS = 100, 50_000


class Root(NamedTuple):
    """A solved market: its cost function is C = top + gap."""

    top: Lots
    gap: float
    """C less the top. It may underflow to 0, but its error is always far below the allowance in `rounding.py`."""
    log_gap: float
    """The logarithm of the gap, or NaN under a maker whose C lies below the top."""
    error_bound: float = 0.0
    """A bound on the error of `log_gap`, and so on a price's relative error. It is 0 when negligible."""


class Price(NamedTuple):
    value: float
    log: float
    """The logarithm of the price's size, which stays meaningful when `value` underflows to 0."""
    error: float | None = None
    """How far off an estimate may be. None for an exact price."""
    is_decided: bool = False
    """Whether news has fixed it, which tells a true 0 or 1 from a price that only rounds to one."""


class Maker(ABC):
    """A market maker at one depth. It finds C(q) from a summary, and weighs each level of shares in a price.

    An outcome's price is proportional to its prior mass times the weight of its level. Weights are always relative to
    some higher level, `drop` lots below the market's peak, so that none overflows or hides the others.
    """

    name: str
    """The maker's name as `--maker` takes it."""
    title: str
    rates: Rates
    least_reserve = 0.0
    """C - q is always above this on every outcome."""
    anchor: Decimal | None = None
    """Where news has reset the invariant, or None. It is the logarithm of the right side, or under LMSR `offset`."""
    offset = 0.0
    """A constant in C that no price or cost depends on, and that roots therefore leave out."""

    def __init__(self, liquidity: Fraction) -> None:
        """The liquidity is the depth: under every maker, a first share moves a price p by p (1 - p) / liquidity."""
        self.exact_liquidity, self.liquidity = liquidity, float(liquidity)
        self.scale = self.liquidity
        """The size of the numbers that it solves for, and so of its errors."""
        self._set_level(liquidity)

    def _set_level(self, level: Fraction, log_level: float | None = None) -> None:
        self.exact_level, self.level = level, float(level)
        """The invariant's right side, as the reserve that every outcome would have if all had the same."""
        self.log_level = math.log(level) if log_level is None else log_level
        """After saturation the level can be far below the smallest float, and then only this tells it."""
        self.scale = max(self.scale, self.level)

    def anchored(self, anchor: Decimal | None) -> Self:
        """Return the same maker with its invariant reset to an anchor that `anchor_for` found."""
        if anchor is None:
            return self
        maker = copy.copy(self)
        maker.anchor = anchor
        maker._adopt(anchor)
        return maker

    def _adopt(self, anchor: Decimal) -> None:
        with decimal.localcontext(decimal.Context(max(len(anchor.as_tuple().digits), ANCHOR_DIGITS))):
            self._set_level(Fraction(anchor.exp() if anchor > -800 else 0), float(anchor))

    def scaled_anchor(self, factor: Fraction) -> Decimal | None:
        """Return the anchor of a maker `factor` times as deep."""
        if self.anchor is None:
            return None
        with decimal.localcontext(decimal.Context(max(len(self.anchor.as_tuple().digits), ANCHOR_DIGITS))):
            return self.anchor + (Decimal(factor.numerator) / factor.denominator).ln()

    def anchor_for(self, root: Root, before: Book, after: Book) -> Decimal:
        """Find the anchor that keeps C where it is when news cuts a book down. Every price is then conditional."""
        summary = after.summary()
        anchor = Decimal(self._anchor_at(root, summary))
        if math.isnan(root.log_gap):
            return anchor
        is_knife_edge = (
            self.anchored(anchor).solve(summary, root.log_gap).error_bound
            or self.solve(before.summary(), root.log_gap).error_bound
        )
        if not (is_knife_edge or after.is_small):
            return anchor
        levels = after.summary(explicit=True).merged()
        if levels.tail is not None or len(levels.drops) > (MOST_ANCHORED_LEVELS if is_knife_edge else FEW_LEVELS):
            return anchor
        digits = ANCHOR_DIGITS - int(math.log10(levels.peak / levels.mass))
        with decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
            height = Decimal(root.gap) + (root.top - levels.top)
            logs = [Decimal(root.log_gap) if root.top == levels.top else height.ln()]
            logs += ((height + int(drop)).ln() for drop in levels.drops.tolist())
            masses = list(map(Decimal, (levels.peak, *levels.masses.tolist())))
            total = sum(masses)
            return self._log_mean(logs, [mass / total for mass in masses])

    @abstractmethod
    def _anchor_at(self, root: Root, summary: Summary) -> float:
        """The anchor under which some of the outcomes, on their own, have the C of `root`."""

    def _log_mean(self, logs: list[Decimal], weights: list[Decimal]) -> Decimal:
        """The logarithm of the level, from those of the reserves. This is CLUM's mean, the geometric one."""
        return sum((log * weight for log, weight in zip(logs, weights, strict=True)), Decimal(0))

    def lowest_reserve(self, rarest: float) -> float:
        """Bound from below where trading can take C - q, if no outcome has less of the prior than `rarest`."""
        return 0.0

    def depth_at_peak(self, root: Root) -> float:
        """The liquidity of a new market that would be as hard to move as this one is at its peak."""
        return root.gap

    @abstractmethod
    def loss_bound(self, rarest: float) -> float:
        """Bound its loss, in units of its liquidity, if no outcome has less prior than `rarest`."""

    @abstractmethod
    def solve(self, summary: Summary, start: float | None = None) -> Root:
        """Find the root for a summary of all the outcomes. A good guess at its `log_gap` saves steps."""

    def solve_precisely(self, summary: Summary, rough: Root) -> Root:
        """Find a root with no `error_bound` from listed levels. It is needed only where `solve` leaves one."""
        return rough

    @abstractmethod
    def log_weight(self, root: Root, drop: Lots) -> float:
        """The logarithm of the weight of the level `drop` below the peak, relative to the peak's."""

    @abstractmethod
    def log_weights(self, root: Root, drops: Floats | Integers, drop: Lots = 0) -> Floats:
        """Return the log weights of levels `drops` further down than the level at `drop`, relative to that one."""

    @abstractmethod
    def tail_weights(self, root: Root, drop: Lots = 0) -> tuple[float, Floats]:
        """Return `log_scale` and `weights`: a tail at `drop` weighs `exp(log_scale) * (tail @ weights)`."""

    @abstractmethod
    def log_marginals(self, reserves: Floats) -> Floats:
        """The logarithm of its marginal utility at each value of C - q, give or take a constant."""

    def weigh(self, root: Root, summary: Summary, drop: Lots) -> float:
        """The weight of a set of outcomes whose top is `drop` below the peak, relative to a unit mass at its top."""
        weight = summary.peak + float(np.exp(self.log_weights(root, summary.drops, drop)).dot(summary.masses))
        if summary.tail is None:
            return weight
        log_scale, weights = self.tail_weights(root, drop)
        return weight + math.exp(log_scale) * float(weights.dot(summary.tail))

    def weigh_tails(self, reserves: Floats, tails: Floats) -> Floats:
        """Weigh each row of `tails`, which hangs from a level with its own C - q, against a unit mass there."""
        roots = (Root(0, reserve, math.log(reserve) if reserve > 0 else math.nan) for reserve in reserves.tolist())
        weights = zip(map(self.tail_weights, roots), tails, strict=True)
        return np.array([math.exp(log_scale) * float(own.dot(tail)) for (log_scale, own), tail in weights])

    def solve_book(self, book: Book, near: Root | None = None) -> Root:
        """Find the root of a whole book, precisely enough for prices."""
        root = self.solve(book.summary(), near.log_gap if near else None)
        return self.solve_precisely(book.summary(explicit=True), root) if root.error_bound else root
