"""The paper's ORACLE for a book of any width: weighted MaxSAT by CP-SAT, and a count of the outcomes that reach it."""

import math
import sys
import time
from collections import Counter
from typing import Any

import numpy as np

from core.kinds.events.elimination import Peak
from core.kinds.events.expression import TRUE, Expression, Gate, Truths, substitute
from core.kinds.events.security import EventFormula
from core.kinds.events.sold_formulas import SoldFormulas
from core.makers.rates import Floats
from core.support.errors import UnavailableError
from core.support.interruption import checkpoint
from core.support.units import Lots

MAX_LISTED = 2000
"""A peak with more outcomes is counted by elimination, once for each way of fixing the events that make it wide."""
NARROW_WORK = 20_000
POLL_SECONDS = 0.05


class Oracle:
    """Finds the peak of the outcomes that satisfy `condition` with a MaxSAT solver. There must be some."""

    def __init__(self, sold: SoldFormulas, condition: Expression, seconds: float) -> None:
        try:
            from ortools.sat.python import cp_model
        except ImportError:
            raise UnavailableError(
                "this is too interconnected to price exactly, and estimating it needs OR-Tools: "
                f"install the extra [dense], or run {sys.executable} -m pip install ortools"
            ) from None
        self._api: Any = cp_model
        self._sold, self._condition = sold, condition
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._events = sorted({*sold.events, *EventFormula(condition).events})
        self._model = self._api.CpModel()
        self._truths: dict[Expression, Any] = {event: self._model.new_bool_var("") for event in self._events}
        self._model.add_bool_or([self._truth(condition)])
        self._level = self._api.LinearExpr.weighted_sum(
            [self._truth(formula.expression) for formula in sold.lots], list(sold.lots.values())
        )

    def top(self) -> Lots:
        self._model.maximize(self._level)
        solver = self._solve()
        self._model.clear_objective()
        # The solver reports its objective as a float, which may have lost digits.
        return self._sold.at(sum(solver.value(self._truths[event]) << event - 1 for event in self._events))

    def peak(self) -> tuple[Peak, Floats]:
        """The peak, and the part of it in which each event happens."""
        top, odds = self.top(), self._sold.prior.odds[..., 0].copy()
        self._model.add(self._level >= top)
        found = self._listed()
        if len(found) >= MAX_LISTED:
            return self._counted(top, found)
        places = np.array(self._events, np.int64) - 1
        weights, shares = odds[places, found.astype(np.int64)].prod(1), odds[:, 1]
        shares[places] = weights @ found / weights.sum()
        return Peak(top, float(weights.sum()), len(found) << self._sold.prior.open_events - len(places)), shares

    def _counted(self, top: int, found: Truths) -> tuple[Peak, Floats]:
        cut, odds = self._cutset(), self._sold.prior.odds[..., 0]
        mass, count, shares = 0.0, 0, np.zeros(len(odds))
        while len(found):
            for values in np.unique(found[:, [self._events.index(event) for event in cut]], axis=0).tolist():
                self._time_left()
                known = dict(zip(cut, values, strict=True))
                self._model.add_bool_or([self._truth(-event if value else event) for event, value in known.items()])
                condition = EventFormula(substitute(self._condition, known))
                rest = self._sold.given(known).eliminated(condition if condition.events else None)
                row = rest.plan.payoffs.index(int(bool(condition.events)))
                weight = rest.peaks[row].mass * math.prod(odds[event - 1, int(value)] for event, value in known.items())
                own = rest.peak_shares(row)
                own[[event - 1 for event in cut]] = values
                mass, count, shares = (
                    mass + weight,
                    count + (rest.peaks[row].outcomes >> len(cut)),
                    shares + weight * own,
                )
            found = self._listed()
        return Peak(top, mass, count), shares / mass

    def _cutset(self) -> list[int]:
        """Events whose values, once fixed, leave a book that is quick to eliminate."""
        cut: list[int] = []
        formulas = [*self._sold.lots, EventFormula(self._condition)]
        while True:
            self._time_left()
            rest = SoldFormulas({_without(formula, cut): 1 for formula in formulas}, self._sold.prior)
            if rest.plan(budget=NARROW_WORK) is not None:
                return cut
            links = Counter(event for formula in rest.lots if len(formula.events) > 1 for event in formula.events)
            cut.append(max(sorted(links), key=links.__getitem__))

    def _listed(self) -> Truths:
        """Up to `MAX_LISTED` of the model's solutions, as rows."""
        rows, variables = [], [self._truths[event] for event in self._events]

        def record(callback: Any) -> None:
            rows.append([callback.boolean_value(variable) for variable in variables])
            if len(rows) >= MAX_LISTED:
                callback.stop_search()

        callback = type("Lister", (self._api.CpSolverSolutionCallback,), {"on_solution_callback": record})()
        self._solve(callback, is_enough=lambda: len(rows) >= MAX_LISTED)
        return np.array(rows, bool).reshape(len(rows), len(variables))

    def _solve(self, callback: Any = None, is_enough: Any = lambda: False) -> Any:
        """Run the solver on a thread of its own, so that this one can still be interrupted."""
        from concurrent.futures import ThreadPoolExecutor, wait  # It loads logging, which would slow every launch.

        solver = self._api.CpSolver()
        options = solver.parameters
        options.num_workers, options.linearization_level, options.catch_sigint_signal = 1, 2, False
        options.max_time_in_seconds, options.enumerate_all_solutions = self._time_left(), callback is not None
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, self._model, callback)
            try:
                while not wait([solving], POLL_SECONDS).done:
                    checkpoint()
            finally:
                solver.stop_search()
        if solving.result() not in (self._api.OPTIMAL, self._api.INFEASIBLE) and not is_enough():
            raise self._out_of_time()
        return solver

    def _time_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise self._out_of_time()
        return left

    def _out_of_time(self) -> UnavailableError:
        return UnavailableError(
            f"finding the peak of so interconnected a market took more than {self._seconds:g} s; "
            "trade a simpler formula, or close or undo some positions"
        )

    def _truth(self, expression: Expression) -> Any:
        """A variable that equals the formula, so that solutions and outcomes match one to one."""
        if isinstance(expression, int):
            return self._truths[expression] if expression > 0 else ~self._truths[-expression]
        if expression not in self._truths:
            model, inputs = self._model, list(map(self._truth, expression.inputs))
            output = self._truths[expression] = model.new_bool_var("")
            if expression.is_and or expression.is_or:
                either, parts = (output, inputs) if expression.is_or else (~output, [~part for part in inputs])
                model.add_bool_or([*parts, ~either])
                for part in parts:
                    model.add_implication(part, either)
            else:
                counts = self._api.Domain.from_values(sorted(expression.counts))
                total = self._api.LinearExpr.weighted_sum(inputs, expression.steps)
                model.add_linear_expression_in_domain(total, counts).only_enforce_if(output)
                model.add_linear_expression_in_domain(total, counts.complement()).only_enforce_if(~output)
        return self._truths[expression]


def _without(formula: EventFormula, cut: list[int]) -> EventFormula:
    """A formula that links the same events as `formula` still could, whatever the values of those in `cut`."""

    def pruned(expression: Expression) -> Expression | None:
        if isinstance(expression, int):
            return None if abs(expression) in cut else expression
        parts = zip(map(pruned, expression.inputs), expression.steps, strict=True)
        if not (kept := [(part, step) for part, step in parts if part is not None]):
            return None
        inputs, steps = zip(*kept, strict=True)
        most = min(len(expression.counter()[1]) - 1, sum(steps))
        return Gate(inputs, frozenset(range(most, sum(steps) + 1)), steps if expression.weights else ())

    return EventFormula(pruned(formula.expression) or TRUE)
