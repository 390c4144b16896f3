"""Kelly's rule against a market maker: the purchase that maximises a trader's expected log wealth.

The trader believes p of each cell and risks B. Their net result y in a cell solves `p / (B + y) = lambda m(y)`, where m
is the maker's marginal utility summed over the cell, and lambda is whatever makes the y's cost nothing together. Both
sides are monotone, so this is a root in every y inside a root in lambda. Quantities are in lots.
"""

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np

from core.makers.book import MAX_LOTS
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.makers.summary import Summary, union
from core.support.interruption import checkpoint

PRECISION = 1e-4
MAX_STEPS = 80
LOGIT_REACH = 50.0
LONGEST_STEP = 8.0
NUDGE = 1e-5


def kelly_lots(maker: Maker, root: Root, cells: Sequence[Summary], chances: Floats, budget: float) -> Floats:
    """Find how much of each cell to buy, for at most `budget`. The cells share out all the outcomes."""
    problem = _Problem(maker, root, cells, chances, budget)
    start = -float(np.logaddexp.reduce(problem.log_marginals(np.full(len(cells), -min(budget, maker.liquidity) / 8))))
    results = problem.results(_falling_root(problem.net_cost, start - math.log(budget), problem.precision))
    lots: Floats = results - results.min()
    return lots


class _Problem:
    def __init__(self, maker: Maker, root: Root, cells: Sequence[Summary], chances: Floats, budget: float) -> None:
        self._maker, self._root, self._cells, self._budget = maker, root, cells, budget
        self._log_chances = np.log(chances, out=np.full(len(cells), -np.inf), where=chances > 0)
        self._heights = np.array([cell.top - root.top for cell in cells], np.float64)
        self._reserves = root.gap - self._heights
        most = np.minimum(self._reserves - maker.least_reserve, MAX_LOTS / 2)
        self._widths, self._is_live = most + budget, chances > 0
        self._last_reserves = self._reserves - most
        self._logits = np.log(budget / np.maximum(most, 1e-6 * budget)).clip(-LOGIT_REACH)
        self.precision = PRECISION + 1e-11 * max(budget, maker.scale)
        self._peaks = np.array([cell.peak for cell in cells], np.float64)
        self._owners = np.repeat(np.arange(len(cells)), [len(cell.drops) for cell in cells])
        self._drops = np.concatenate([cell.drops for cell in cells])
        self._masses = np.concatenate([cell.masses for cell in cells])
        self._with_tails = [index for index, cell in enumerate(cells) if cell.tail is not None]
        self._tails = np.array([cell.tail for cell in cells if cell.tail is not None])

    def log_marginals(self, results: Floats) -> Floats:
        return self._log_marginals_at(self._reserves - results)

    def _log_marginals_at(self, reserves: Floats) -> Floats:
        maker = self._maker
        reserves = np.maximum(reserves, maker.least_reserve + sys.float_info.min)
        at_tops = maker.log_marginals(reserves)
        below = np.exp(maker.log_marginals(reserves[self._owners] + self._drops) - at_tops[self._owners])
        weights = self._peaks + np.bincount(self._owners, below * self._masses, len(reserves))
        if self._with_tails:
            weights[self._with_tails] += maker.weigh_tails(reserves[self._with_tails], self._tails)
        logs: Floats = at_tops + np.log(weights)
        return logs

    def results(self, log_lambda: float) -> Floats:
        """Every cell's y, by Newton's method side by side, from where the last call left them.

        A y lies between -B and the maker's reserve. Its equation is nearly straight in the logit of its place between
        those, so a few steps do. A step that leaves the bracket is replaced by a bisection.
        """
        checkpoint()
        logits, results = self._logits, self._results_at(self._logits)
        low, high = np.full(len(logits), -LOGIT_REACH), np.full(len(logits), LOGIT_REACH)
        for step in range(2 * MAX_STEPS):
            level = self._log_ratio(logits)
            excess = self._log_chances - log_lambda - level
            low, high = np.where(excess > 0, logits, low), np.where(excess > 0, high, logits)
            slope = np.maximum((self._log_ratio(logits + NUDGE) - level) / NUDGE, NUDGE)
            newton = logits + np.clip(excess / slope, -LONGEST_STEP, LONGEST_STEP)
            is_trusted = (low <= newton) & (newton <= high) & (step < MAX_STEPS // 2)
            logits, earlier = np.where(is_trusted, newton, (low + high) / 2), logits
            before, results = results, self._results_at(logits)
            if np.abs(results - before).max() < self.precision and np.abs(logits - earlier)[self._is_live].max() < 1:
                break
        self._logits = logits
        return results

    def _results_at(self, logits: Floats) -> Floats:
        results: Floats = self._widths / (1 + np.exp(-logits)) - self._budget
        return np.where(self._is_live, results, -self._budget)

    def _log_ratio(self, logits: Floats) -> Floats:
        """log((B + y) m(y)), which rises with y. A narrow peak leaves a reserve too small to find by subtraction."""
        wealth, unspent = self._widths / (1 + np.exp(-logits)), self._widths / (1 + np.exp(logits))
        ratios: Floats = np.log(wealth) + self._log_marginals_at(self._last_reserves + unspent)
        return ratios

    def net_cost(self, log_lambda: float) -> float:
        """Cost the purchase with fractions of a lot, since whole lots would make its root slow to find."""
        tops = (self._heights + self.results(log_lambda)).tolist()
        after = self._maker.solve(union(self._cells, tops, self._maker.rates))
        return after.top + after.gap - self._root.gap


def _falling_root(function: Callable[[float], float], start: float, precision: float) -> float:
    """Find a falling function's root: double the step until the sign changes, then use the Illinois method."""
    far, far_value = near, near_value = start, function(start)
    step = 0.25 if near_value > 0 else -0.25
    while near_value * step > 0 and abs(step) < 2**14:
        far, far_value, near, step = near, near_value, near + step, 2 * step
        near_value = function(near)
    for _ in range(MAX_STEPS):
        if abs(near_value) <= precision or near_value * far_value >= 0 or abs(near - far) < 1e-11:
            break
        between = near - near_value * (near - far) / (near_value - far_value)
        value = function(between)
        far, far_value = (near, near_value) if value * near_value < 0 else (far, far_value / 2)
        near, near_value = between, value
    return near
