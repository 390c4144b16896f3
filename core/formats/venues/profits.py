"""Finds what each maker would have earned on a venue's market."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from core.formats.trade_lists.recorded_prices import CLOSE_ENOUGH, price_of
from core.formats.venues.fitting import Fit
from core.formats.venues.following import at_prices
from core.ledger.entries.resolution import settle_on
from core.ledger.state import State
from core.support.units import Micros

COMPARED_MAKERS = ("clum", "power:20", "lmsr")


def maker_profits(followed: State, fit: Fit) -> dict[str, Micros | None]:
    """Return each maker's profit before fees, or None for a maker that cannot reach the closing prices.

    A profit depends only on the prices that the maker ends at, so the other makers need not make every trade.
    """
    own = followed.terms.maker_name
    closing = [(text, price_of(followed, followed.security(text))) for text in fit.cells or fit.securities.values()]
    profits: dict[str, Micros | None] = {own: _profit(followed, fit.result)}
    for maker in COMPARED_MAKERS:
        if maker != own:
            state = _at_prices(State.opened(replace(followed.terms, maker_name=maker, fee=Fraction(0))), closing)
            profits[maker] = None if state is None else _profit(state, fit.result)
    return profits


def _at_prices(state: State, prices: Sequence[tuple[str, float]]) -> State | None:
    """Trade to all the prices, or return None if they cannot be reached."""
    targets = [(state.security(text), price) for text, price in prices]
    state = at_prices(state, targets)
    return state if all(abs(price_of(state, security) - price) <= CLOSE_ENOUGH for security, price in targets) else None


def _profit(state: State, result: str | None) -> Micros:
    """Return the maker's profit on the result, or its worst case if no result was recorded."""
    if result is None:
        return -state.worst_case_loss
    settlement = settle_on(state, result).settlement
    assert settlement is not None
    return settlement.maker_profit - state.fees
