"""A simulated host, who deepens the market whenever the window would warn that it is thin."""

from contextlib import suppress
from fractions import Fraction

from core.ledger.depth import MAX_FACTOR, thinness, with_depth
from core.ledger.state import State
from core.support.errors import MarketError
from core.support.units import Micros

LEAST_FACTOR = Fraction(11, 10)


def deepened(state: State, budget: Micros) -> State:
    """Deepen a thin market as far as would mend it, or else as far as keeps its loss bound within the budget."""
    if state.loss_bound * LEAST_FACTOR > budget or (thin := thinness(state)) is None:
        return state
    with suppress(MarketError):  # It is as deep as a market can be.
        growth = with_depth(state, 2)[0].loss_bound - state.loss_bound
        tenths = 10 + 10 * (budget - state.loss_bound) // max(growth, 1)
        if (factor := min(Fraction(tenths, 10), Fraction(thin.factor or MAX_FACTOR))) >= LEAST_FACTOR:
            after, _ = with_depth(state, factor)
            return after if after.loss_bound <= budget else state
    return state
