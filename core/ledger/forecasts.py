"""Turns a belief and a stake into an order for one forecast, which replaces its trader's last."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import cast

import numpy as np

from core.kinds.forecasts import MAX_LEGS, listed_items, plain
from core.kinds.space import Cells, HasEvents
from core.ledger.orders import Order, Shares
from core.ledger.quotes import NothingToTradeError
from core.ledger.state import State
from core.ledger.trading import trader_name
from core.makers.book import MAX_LOTS, Legs, Security
from core.makers.kelly import kelly_lots
from core.makers.rates import NO_RATES
from core.makers.rounding import SOLVER_ALLOWANCE, cost_rounded_up
from core.makers.sampling import WideningBook
from core.makers.summary import union
from core.support.arguments import number_or_text
from core.support.errors import FundsError, MarketError, errors_about, excerpt
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros, Number, cents_text, exact_cash, money_text, proportion

Belief = str | Mapping[str, Number]
SUM_TOLERANCE = Fraction(1, 10**9)
ROUNDING = 4
"""Millionths kept back from the stake, for rounding the cost and the fee."""


class ReadBelief(Mapping[str, float]):
    """Probabilities by security, which have been read already and so need no checking."""

    def __init__(self, cells: Cells, *, are_events: bool) -> None:
        self.cells, self.are_events = cells, are_events
        self._chances = {security.text: chance for security, chance in cells}

    def __getitem__(self, security: str) -> float:
        return self._chances[security]

    def __iter__(self) -> Iterator[str]:
        return iter(self._chances)

    def __len__(self) -> int:
        return len(self._chances)

    def __repr__(self) -> str:
        return repr(self._chances)


def forecast_order(state: State, belief: Belief, stake: Number, trader: str) -> Order:
    state.require_trading()
    with errors_about("belief"):
        cells, are_events = _read(state, belief)
    with errors_about("stake"):
        if (amount := math.floor(exact_cash(stake, "the stake"))) <= 0:
            raise MarketError("the stake must be above 0")
        return _order_for_cells(state, cells, amount, trader_name(trader), are_events=are_events)


def cash_to_stake(state: State, trader: str) -> Micros:
    """A trader's cash, with what their last forecast would sell for."""
    if (without := state.without_forecast(trader)) is state:
        return state.account(trader).cash
    return state.account(trader).cash - cost_rounded_up(state.root, without.root, state.maker, state.terms.lot)


def _order_for_cells(state: State, cells: Cells, stake: Micros, trader: str, *, are_events: bool) -> Order:
    """The cells share out the outcomes, unless they are single events."""
    if not state.is_exact:
        raise MarketError("a forecast needs exact prices, and this market's are estimates", field="belief")
    terms, without, cash = state.terms, state.without_forecast(trader), cash_to_stake(state, trader)
    if terms.cash is not None and stake > cash:
        owner = "your" if trader == DEFAULT_TRADER else f"{trader}'s"
        included = ", counting the forecast that it replaces" * (without is not state)
        raise FundsError(f"the stake is above {owner} cash of {cents_text(cash)}{included}")
    allowance = 2 * SOLVER_ALLOWANCE * state.maker.scale
    budget = min(float((stake - ROUNDING) / (1 + terms.fee)) / terms.lot - allowance, MAX_LOTS / 4)
    if budget <= 0:
        legs: Legs = ()
    elif are_events:
        legs = cast(HasEvents, state.space).legs_towards(without.book, without.maker, without.root, cells, budget)
    else:
        legs = _cell_legs(without, cells, budget)
    if not legs:
        raise NothingToTradeError(
            f"a stake of {money_text(stake)} buys no whole lot on that belief; it is too small, or the market agrees"
        )
    return Order(state.space.forecast(legs), Shares(terms.shares_text(1)), trader)


def _cell_legs(state: State, cells: Cells, budget: float) -> Legs:
    securities, chances = [security for security, _ in cells], np.array([chance for _, chance in cells])
    if isinstance(state.book, WideningBook):
        summaries = [next(part.summary for part in state.curve(own).parts if part.payoff) for own in securities]
    else:  # Numbering the cells lets one split of the tree find them all.
        numbered = state.space.forecast(tuple((own, number) for number, own in enumerate(securities, 1)))
        summaries = [part.summary for part in sorted(state.book.split(numbered), key=lambda part: part.payoff)]
    wanted = kelly_lots(state.maker, state.root, summaries, chances, budget)
    while True:  # Its own error could leave the cost a hair over the budget.
        lots = [int(amount) for amount in wanted]
        tops = [summary.top + own for summary, own in zip(summaries, lots, strict=True)]
        after = state.maker.solve(union(summaries, tops, state.maker.rates))
        if (cost := after.top - state.root.top + after.gap - state.root.gap) <= budget or not any(lots):
            return tuple((security, own) for security, own in zip(securities, lots, strict=True) if own)
        wanted *= min(budget / cost, 1 - 1e-6)


def _read(state: State, belief: Belief) -> tuple[Cells, bool]:
    """Also says whether they are single events."""
    items: Sequence[tuple[object, Number]]
    if isinstance(belief, ReadBelief) and len(belief) > 1:
        return belief.cells, belief.are_events
    if isinstance(belief, Mapping):
        items = list(belief.items())
    elif not isinstance(belief, str):
        raise MarketError(f"a belief is text, or a dict of securities and probabilities, not {excerpt(belief)}")
    elif (curve := state.space.cells(belief)) is not None:
        return curve, False
    else:
        items = listed_items(belief, "'A: 0.2; B: 50%'")
    if not 0 < len(items) < MAX_LEGS:
        raise MarketError(f"a belief lists from 1 to {MAX_LEGS - 1} securities, each with its probability")
    securities = [plain(state.security(number_or_text(text, "a security"))) for text, _ in items]
    chances = [proportion(chance, "a probability") for _, chance in items]
    for security, chance in zip(securities, chances, strict=True):
        if not 0 <= chance <= 1:
            raise MarketError(f"the probability of {excerpt(security.text)} must be from 0 to 1")
    listed = list(zip(securities, map(float, chances), strict=True))
    if isinstance(state.space, HasEvents) and len(securities) > 1 and state.space.are_single_events(securities):
        return listed, True
    return [*listed, *_rest(state, securities, 1 - Fraction(sum(chances)))], False


def _rest(state: State, securities: Sequence[Security], chance: Fraction) -> Cells:
    covered = state.space.empty_book(NO_RATES)
    for security in securities:
        if (covered := covered.add([(security, 1)])).top > 1:
            raise MarketError(f"{excerpt(security.text)} overlaps an earlier security; an outcome can be in only one")
    total = f"the probabilities add up to {float(1 - chance):.10g}"
    if chance < -SUM_TOLERANCE:
        raise MarketError(f"{total}, which is more than 1")
    if covered.bottom == 1:
        if chance > SUM_TOLERANCE:
            raise MarketError(f"{total}, but no outcome is left out to take the rest")
        return []
    others = " | ".join(state.space.spelling(security) for security in securities)
    return [(state.security(f"!({others})"), max(float(chance), 0.0))]
