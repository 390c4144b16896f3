"""Turns a belief and a stake into an order for one forecast, which replaces its trader's last."""

import math

from core.kinds.space import Cells
from core.ledger.orders.beliefs import Belief, read_belief
from core.ledger.orders.order import Order, Shares, WholePosition
from core.ledger.pricing.quotes import NothingToTradeError
from core.ledger.pricing.sizing import Sizer
from core.ledger.pricing.waking import Waker
from core.ledger.state import State
from core.makers.book import MAX_LOTS, Legs
from core.makers.rounding import SOLVER_ALLOWANCE, cost_rounded_up
from core.support.errors import FundsError, MarketError, errors_about
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros, Number, cents_text, exact_cash, money_text

ROUNDING = 4
"""Millionths kept back from the stake, for rounding the cost and the fee."""


def forecast_order(state: State, belief: Belief, stake: Number, trader: str) -> Order:
    """Make the order that trades a belief, and cannot lose more than `stake`."""
    state.require_trading()
    state = state.without_expired_orders()
    with errors_about("belief"):
        cells, are_events = read_belief(state, belief)
    with errors_about("stake"):
        if (amount := math.floor(exact_cash(stake, "the stake"))) <= 0:
            raise MarketError("the stake must be above 0")
        return _order_for_cells(state, cells, amount, state.trader(trader), are_events=are_events)


def withdrawal_order(state: State, trader: str) -> Order:
    """Make the order that sells a trader's forecast."""
    name = state.trader(trader)
    if (held := state.account(name).forecast) is None:
        raise MarketError(f"{'you have' if name == DEFAULT_TRADER else f'{name} has'} no forecast to withdraw")
    return Order(state.as_spelled_now(held), WholePosition(), name)


def cash_to_stake(state: State, trader: str) -> Micros:
    """Add to a trader's cash what their last forecast would sell for."""
    state = state.without_expired_orders()
    if (without := state.without_forecast(trader)) is state:
        return state.account(trader).cash
    sale = Waker(without).ending([], without.root)
    cost = cost_rounded_up(state.root, sale.true_root, state.maker, state.terms.lot) - sale.credit
    return state.account(trader).cash - cost


def _order_for_cells(state: State, cells: Cells, stake: Micros, trader: str, *, are_events: bool) -> Order:
    """Size a forecast on cells, which share out the outcomes unless they are single events."""
    if not state.is_exact:
        raise MarketError("a forecast needs exact prices, and this market's are estimates", field="belief")
    terms, without, cash = state.terms, state.without_forecast(trader), cash_to_stake(state, trader)
    if terms.cash is not None and stake > cash:
        owner = "your" if trader == DEFAULT_TRADER else f"{trader}'s"
        included = "" if without is state else ", counting the forecast that it replaces"
        raise FundsError(f"the stake is above {owner} cash of {cents_text(cash)}{included}")
    allowance = 2 * SOLVER_ALLOWANCE * state.maker.scale
    budget = min(float((stake - ROUNDING) / (1 + terms.fee)) / terms.lot - allowance, MAX_LOTS / 4)
    if budget <= 0:
        legs: Legs = ()
    elif are_events:
        legs = Sizer(without, budget).legs_on_events(cells)
    else:
        legs = Sizer(without, budget).legs_on_cells(cells)
    if not legs:
        raise NothingToTradeError(
            f"a stake of {money_text(stake)} buys no whole lot on that belief; it is too small, or the market agrees"
        )
    return Order(state.space.forecast(legs), Shares(terms.shares_text(1)), trader)
