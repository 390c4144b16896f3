"""Turns a belief and a stake into an order for one forecast, which replaces its trader's last."""

import math
from typing import cast

import numpy as np

from core.kinds.space import Cells, HasEvents
from core.ledger.beliefs import Belief, read_belief
from core.ledger.orders import Order, Shares
from core.ledger.quotes import NothingToTradeError
from core.ledger.state import State
from core.ledger.trading import trader_name
from core.makers.book import MAX_LOTS, Legs
from core.makers.kelly import kelly_lots
from core.makers.rounding import SOLVER_ALLOWANCE, cost_rounded_up
from core.makers.sampling import WideningBook
from core.makers.summary import union
from core.support.errors import FundsError, MarketError, errors_about
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros, Number, cents_text, exact_cash, money_text

ROUNDING = 4
"""Millionths kept back from the stake, for rounding the cost and the fee."""


def forecast_order(state: State, belief: Belief, stake: Number, trader: str) -> Order:
    state.require_trading()
    with errors_about("belief"):
        cells, are_events = read_belief(state, belief)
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
