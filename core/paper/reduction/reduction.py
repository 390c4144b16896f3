"""Algorithm 1: count a formula's models by asking a market maker for one price.

Each clause is bought at C0 (2^n - 1) shares. The models then sit alone at the peak, so far above every other outcome
that the price p of any one of them has floor(1/p) equal to their number.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sortedcontainers import SortedDict

from core.paper.reduction.branching import Brancher
from core.paper.reduction.elimination import failure_levels, find_model
from core.paper.reduction.enumeration import MAX_ENUMERATED, FailureCounts, first_model
from core.paper.reduction.formula import Clause, Formula
from core.paper.reduction.simplifying import is_surely_wider, propagate_units
from core.paper.reduction.two_sat import ImplicationGraph
from core.paper.reduction.utility import BigFloat, Utility
from core.support.elimination_order import Ordering, min_fill
from core.support.interruption import checkpoint
from core.support.units import Number

WIDEST = 20
WIDEST_BEFORE_ENUMERATING = 14
# Work is counted in the 30-bit digits that the tables hold. This much takes a second or two.
MAX_WORK = 10**8
LARGEST_TABLE_BYTES = 10**8
STEP_WORK = 400
QUICKLY_ORDERED_LITERALS = 10_000
MAX_TABLE_ENTRIES = 10**9
CLAUSE_ENTRY_WEIGHT = 8
"""The tables of all the clauses are held at once, at eight bytes an entry."""


@dataclass(frozen=True)
class Stage:
    """The market once the first `bought` clauses have been bought."""

    bought: int
    levels: Mapping[int, int]
    """This counts the outcomes that fail each number of clauses. Each failure is `shares` below the peak."""
    is_bound: bool
    """This is true if the last level stands for all lower ones too, which can only overstate the gap and excess."""
    cost_function: BigFloat
    log_excess: BigFloat
    excess: BigFloat
    """The excess is 1/p less the number of outcomes at the peak, kept apart lest that number swallow its digits."""

    @property
    def count(self) -> int:
        """Return the number of models, which is floor(1/p)."""
        return self.levels[0] + int(self.excess)

    @property
    def inverse_price(self) -> BigFloat:
        return self.levels[0] + self.excess

    def inverse_price_text(self, places: int = 20) -> str:
        """Format 1/p, cutting it and not rounding it, so that its whole part is the count."""
        return f"{self.count}.{int(self.excess % 1 * 10**places):0{places}d}"


class Reduction:
    """Algorithm 1 on one formula, under log utility or the power utility that `gamma` gives."""

    def __init__(self, formula: Formula, gamma: Number = 1) -> None:
        """Steps 1 to 3: look for a witness. This and the later steps refuse a formula that is too hard to count."""
        self.formula, self.utility = formula, Utility(gamma)
        self.shares = self.utility.separating_shares(formula.variables)
        written = formula.distinct_clauses()
        self.graph = ImplicationGraph(formula.variables, [clause for clause in written if len(clause) <= 2])
        self.is_two_sat = all(len(clause) <= 2 for clause in written)
        self.clauses = propagate_units(written)
        self.witness = None if () in self.clauses else self.graph.witness()
        self.ordering = _ordering(self.clauses)
        self._brancher = Brancher(formula.variables, self.clauses) if self.witness and self.is_too_wide else None
        if self.witness is not None and not self.is_two_sat:
            if self._brancher is not None:
                self.witness = self._brancher.model()
            elif self._enumerates:
                self.witness = first_model(formula.variables, self.clauses)
            else:
                self.witness = find_model(formula.variables, self.clauses, self.ordering)

    @property
    def is_too_wide(self) -> bool:
        """Say whether elimination is out of reach. Then only the peak is counted, and the rest taken to fail once."""
        if self._enumerates:
            return False
        if self.ordering.width > WIDEST:
            return True
        entries = sum(2 << each for each in self.ordering.widths)
        return entries + sum(CLAUSE_ENTRY_WEIGHT << len(clause) for clause in self.clauses) > MAX_TABLE_ENTRIES

    @property
    def width_text(self) -> str:
        return str(self.ordering.width) if self.ordering.width <= WIDEST else f"over {WIDEST}"

    def run(self) -> Stage | None:
        """Return the market with every clause bought, or None if there is no witness to price."""
        return next(self._stages([len(self.clauses)], MAX_WORK), None)

    def steps(self) -> Iterator[Stage]:
        """Yield the fresh market, and then the market after each purchase, or every few if each is much work."""
        total = len(self.clauses)
        if self._brancher is not None:  # Half of the clauses are far harder to count than all of them.
            return self._stages([0, total], 0)
        each = self._work(total + 1) + STEP_WORK * (total + len(self.ordering.variables))
        stages = total if self._enumerates else max(MAX_WORK // (each or 1), 4)
        counts = [*range(0, total, math.ceil(total / (stages or 1)) or 1), total]
        return self._stages(counts, MAX_WORK // min(len(counts), 4))

    @property
    def _enumerates(self) -> bool:
        """A small, dense formula is quicker to visit outcome by outcome."""
        return self.formula.variables <= MAX_ENUMERATED and self.ordering.width > WIDEST_BEFORE_ENUMERATING

    def _stages(self, counts: Sequence[int], work: int) -> Iterator[Stage]:
        if self.witness is None:
            return
        variables, failures, added = self.formula.variables, FailureCounts(self.formula.variables), 0
        room = LARGEST_TABLE_BYTES // ((2 << self.ordering.width) * (variables // 8 + 1))
        kept = max(1, min(work // (self._work(1) or 1), room))
        for bought in counts:
            if self._enumerates:
                for clause in self.clauses[added:bought]:
                    checkpoint()
                    failures.add(clause)
                added = bought
                yield self._priced(bought, failures.levels(), is_bound=False)
            elif self._brancher is not None:
                models = self._brancher.count() if bought else 2**variables
                below = {1: 2**variables - models} if bought else {}
                yield self._priced(bought, SortedDict({0: models} | below), is_bound=bought > 1)
            else:
                levels = failure_levels(variables, self.clauses[:bought], self.ordering, min(kept, bought + 1))
                yield self._priced(bought, levels, is_bound=kept in levels and kept < bought)

    def _priced(self, bought: int, levels: Mapping[int, int], *, is_bound: bool) -> Stage:
        """Step 5. The witness fails no clause, so it is at the peak, and 1/p sums every price in units of its own."""
        utility, shares = self.utility, self.utility.mp.mpf(self.shares)
        below = [(count, failed * shares) for failed, count in levels.items() if failed]
        log_gap = utility.log_gap(levels[0], below)
        log_excess = utility.log_excess(log_gap, below)
        return Stage(
            bought, levels, is_bound, bought * shares + utility.exp(log_gap), log_excess, utility.exp(log_excess)
        )

    def _work(self, levels: int) -> int:
        """Estimate one elimination's work with so many levels. Long integers cost more per digit to multiply."""
        digits = self.formula.variables // 30 + 1
        return math.ceil(sum(2 << width for width in self.ordering.widths) * levels * math.pow(digits, 1.3))


def _ordering(clauses: list[Clause]) -> Ordering:
    if sum(map(len, clauses)) > QUICKLY_ORDERED_LITERALS and is_surely_wider(clauses, WIDEST):
        return Ordering([], [WIDEST + 1])
    return min_fill((map(abs, clause) for clause in clauses), WIDEST)
