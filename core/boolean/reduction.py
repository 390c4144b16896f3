"""Algorithm 1: count a formula's models by asking a CLUM for one price.

Each clause is bought at C0 (2^n - 1) shares. The models then sit alone at the peak, so far above every other outcome
that the price p of any one of them has floor(1/p) equal to their number.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import mpmath

from core.boolean.enumeration import MOST_ENUMERATED, FailureCounts
from core.boolean.formula import Clause, Formula
from core.boolean.two_sat import ImplicationGraph
from core.errors import MarketError

LIQUIDITY = 1
"""C0. The market is homogeneous, so any other gives the same prices."""
GUARD_DIGITS = 30

BigFloat = Any
"""An mpmath number. Gaps such as 1e-40000000 are far outside the range of a float."""


@dataclass(frozen=True)
class Stage:
    """The market once the first `bought` clauses have been bought."""

    bought: int
    levels: Mapping[int, int]
    """How many outcomes fail each number of those clauses, in order. Failing one is `shares` below the peak."""
    cost_function: BigFloat
    excess: BigFloat
    """1/p minus the number of outcomes at the peak. Apart from that number, it keeps its digits however small."""
    inverse_price: BigFloat

    @property
    def count(self) -> int:
        """floor(1/p)."""
        return int(self.inverse_price)


class Reduction:
    def __init__(self, formula: Formula) -> None:
        """Steps 1 to 3: look for a witness."""
        self.formula = formula
        self.clauses = formula.distinct_clauses()
        _check_size(formula, self.clauses)
        self.graph = ImplicationGraph(formula.variables, self.clauses)
        self.witness = None if () in self.clauses else self.graph.witness()
        self.shares = LIQUIDITY * (2**formula.variables - 1)
        self._context = mpmath.MPContext()
        # The excess can come within 2^-n of 1, beside a count of up to 2^n.
        self._context.dps = 2 * len(str(self.shares)) + GUARD_DIGITS

    def steps(self) -> Iterator[Stage]:
        """The fresh market, then the market after each purchase. With no witness there is nothing to price."""
        if self.witness is None:
            return
        failures = FailureCounts(self.formula.variables)
        yield self._priced(0, failures.levels())
        for bought, clause in enumerate(self.clauses, 1):
            failures.add(clause)
            yield self._priced(bought, failures.levels())

    def _priced(self, bought: int, levels: Mapping[int, int]) -> Stage:
        """Step 5. The witness fails no clause, so it is at the peak, and 1/p sums gap / (gap + depth)."""
        below = [(count, failed * self.shares) for failed, count in levels.items() if failed]
        gap = self._gap(levels[0], below)
        excess = self._context.fsum(count * gap / (gap + depth) for count, depth in below)
        return Stage(bought, levels, bought * self.shares + gap, excess, levels[0] + excess)

    def _gap(self, peak: int, below: list[tuple[int, int]]) -> BigFloat:
        """Solve the invariant for log(gap) by Newton's method, which descends onto the root from log C0."""
        mp = self._context
        log_gap = mp.log(LIQUIDITY)
        target = 2**self.formula.variables * log_gap
        while True:
            gap = mp.exp(log_gap)
            utility = peak * log_gap + mp.fsum(count * mp.log(gap + depth) for count, depth in below)
            step = (utility - target) / (peak + mp.fsum(count * gap / (gap + depth) for count, depth in below))
            log_gap -= step
            if step <= mp.sqrt(mp.eps):
                return mp.exp(log_gap)


def inverse_price_text(stage: Stage, places: int = 20) -> str:
    """1/p as a decimal, cut rather than rounded so that its whole part is the count."""
    return f"{stage.count}.{int((stage.inverse_price - stage.count) * 10**places):0{places}d}"


def _check_size(formula: Formula, clauses: list[Clause]) -> None:
    if formula.variables > MOST_ENUMERATED:
        raise MarketError(
            f"the formula has {formula.variables} variables; the most that can be counted is {MOST_ENUMERATED}"
        )
    for clause in clauses:
        if len(clause) > 2:
            raise MarketError(
                f"the clause {formula.clause_text(clause[:6])} has {len(clause)} literals; 2-SAT allows two"
            )
