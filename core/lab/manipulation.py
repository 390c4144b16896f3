"""Manipulators, who spend all their cash on a false answer part of the way through a run, and hold it to the end."""

from contextlib import suppress
from random import Random
from typing import Any

from core.ledger.orders.order import Order, size_from
from core.ledger.pricing.quotes import Pricer
from core.ledger.state import State
from core.ledger.trading import fill
from core.makers.book import Security
from core.simulation import MAX_TRADERS
from core.simulation.crowd import Crowd
from core.support.arguments import checked_count
from core.support.errors import MarketError
from core.support.units import MILLION, money_text

PUSH_TIMES = (0.2, 0.25, 0.3, 0.35, 0.4)
"""They spend an equal part of their cash at each of these parts of the run."""
RECOVERED = 0.9
"""The price has recovered once it has given back this much of its rise."""
MAX_DRAWS = 500


class Manipulation:
    """The pushes of one run, and what they did. They are outside the crowd's clock, so they change nobody's signals."""

    def __init__(self, opening: State, crowd: Crowd, manipulators: int, trades: int, seed: str) -> None:
        self.answer = _false_answer(opening, crowd, Random(f"{seed} false answer"))
        self._names = [f"Simulated manipulator {number}" for number in range(1, manipulators + 1)]
        self._spend = size_from(None, money_text(max(crowd.budget // len(PUSH_TIMES), 1)), None)
        self._pushes = [int(part * trades) for part in PUSH_TIMES]
        self._before: float | None = None
        self._highest, self._last_push = 0.0, 0
        self._recovery: int | None = None

    def price(self, state: State) -> float:
        return Pricer(state, self.answer).price.value

    def act(self, state: State, ticks: int) -> State:
        """Make any pushes that are due at this tick of the crowd's clock, and after the last watch for the recovery."""
        while self._pushes and ticks >= self._pushes[0]:
            del self._pushes[0]
            self._before = self.price(state) if self._before is None else self._before
            for name in self._names:
                with suppress(MarketError):  # Too little cash for one lot.
                    state = fill(state, Order(self.answer, self._spend, name)).state
            self._highest, self._last_push = max(self._highest, self.price(state)), ticks
        if self._before is not None and not self._pushes and self._recovery is None:
            level = self._highest - RECOVERED * (self._highest - self._before)
            self._recovery = ticks - self._last_push if self.price(state) <= level else None
        return state

    def row(self, closing: State, settled: State) -> dict[str, Any]:
        return {
            "false_answer": self.answer.text,
            "pushed_from": self._before,
            "pushed_to": self._highest,
            "false_price": self.price(closing),
            "recovered": int(self._recovery is not None),
            "recovery_trades": self._recovery,
            "manipulation_cost": -sum(settled.account(name).realised for name in self._names) / MILLION,
        }


def checked_manipulators(count: int) -> int:
    return checked_count(count, "manipulators", MAX_TRADERS, least=0)


def _false_answer(opening: State, crowd: Crowd, generator: Random) -> Security:
    """Choose a plain bet that will lose, from among those that noise traders make."""
    for _ in range(MAX_DRAWS):
        security = opening.security(crowd.world.random_security(generator))
        if security.payoff_range == (0, 1) and not security.payoff(crowd.result):
            return security
    raise MarketError("this market has no false answer for a manipulator to push", field="manipulators")
