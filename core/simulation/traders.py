"""The built-in traders. They are bots like any other, and can be copied as a start for one."""

import math
from collections.abc import Mapping

import numpy as np

from core.makers.rates import Floats
from core.simulation.turn import Turn, boldness, open_wins

STAKE, BOLDEST_STAKE = 0.8, 0.95
"""An informed trader will risk this part of its wealth, or more if it learns from prices that are hard to move."""
BOLDEST_SPREAD = 20
"""A learner's bankroll for each of n events is up to this over n times its spare cash, since few bets fail at once."""
SMALLEST_EDGE = 0.02


def informed(turn: Turn, trust: float = 0) -> None:
    """Trade a belief by Kelly's rule, in place of the last one. With any `trust`, it draws on the prices too."""
    if turn.kind == "bracket":
        _trade_one_event(turn, *open_wins(turn, trust), boldness(turn, trust))
        return
    belief = turn.learned_belief(trust)
    if turn.kind == "events":
        _trade_one_event(turn, belief, turn.distribution().prices, len(belief), boldness(turn, trust))
    else:
        turn.forecast(belief, stake=(STAKE + boldness(turn, trust) * (BOLDEST_STAKE - STAKE)) * turn.wealth)


def noise(turn: Turn) -> None:
    """Buy a little of anything at random, and sooner or later sell it again."""
    held = turn.positions()
    if turn.random.random() < len(held) / 8:
        security = turn.random.choice(list(held))
        turn.trade(security, -held[security])
    else:
        cash = min(turn.budget, turn.liquidity) * turn.random.uniform(0.005, 0.03)
        quote = turn.quote(turn.random_security(), spend=cash)
        if not quote.notes:  # It still heeds the ticket's warnings.
            turn.trade(quote.security, quote.shares)


def _trade_one_event(turn: Turn, belief: Mapping[str, float], prices: Floats, questions: int, nerve: float) -> None:
    """Trade the event furthest from what the trader wants to hold. That takes one pass, and a forecast dozens.

    With a bankroll b, Kelly's rule holds `b (belief - price) / (price (1 - price))` shares, and each share moves the
    price by `price (1 - price) / liquidity`. The two meet at a mean of belief and price, weighted by b and liquidity.
    """
    if not belief:  # News has decided every game.
        return
    held = turn.positions()
    events, beliefs = list(belief), np.array(list(belief.values()))
    prices = prices.clip(0.001, 0.999)
    holdings = np.array([float(held.get(event, 0)) for event in events])
    spare = turn.cash + holdings.clip(max=0).sum()
    bankroll = max(STAKE * turn.budget / max(questions / 2, 1), nerve * spare * min(BOLDEST_SPREAD / questions, 2))
    committed = holdings * prices * (1 - prices)
    moves = (bankroll * (beliefs - prices) - committed) / (bankroll + turn.liquidity)
    moves[np.isin(beliefs, (0, 1))] = 0  # News has decided those.
    at = int(np.abs(moves).argmax())
    price, target = prices[at], np.clip(prices[at] + moves[at], 0.001, 0.999)
    if abs(moves[at]) >= SMALLEST_EDGE * bankroll / (bankroll + turn.liquidity):
        shares = turn.liquidity * math.log(target / (1 - target) * (1 - price) / price)
        lots = int(shares / float(turn.lot))
        # That is exact under LMSR. Under the others a market grows thin near its peak, and the price runs away.
        while lots:
            quote = turn.quote(events[at], lots * turn.lot)
            risk = float(quote.cost) + min(holdings[at], 0) - min(holdings[at] + float(quote.shares), 0)
            is_too_much = bool(nerve) and risk > spare
            if abs(quote.price_after - price) <= 1.2 * abs(target - price) and not quote.notes and not is_too_much:
                turn.trade(events[at], quote.shares)
                return
            lots = int(lots / 2)
