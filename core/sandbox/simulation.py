"""Simulated traders. The same seed and the same market give the same trades."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from core.errors import MarketError
from core.pricing.book import Opinion, Outcome, Security
from core.sandbox.orders import Order, Shares, Size, Spend, ToPrice, WholePosition
from core.sandbox.quotes import Pricer
from core.sandbox.state import State
from core.sandbox.trading import fill
from core.units import as_decimal

INFORMED_TRADERS = 6
NOISE_TRADERS = 2
MOST_POSITIONS = 12
ATTEMPTS = 30
SMALLEST_EDGE = 0.02
"""How far a price must be from an informed trader's value to be worth a trade."""


@dataclass
class _Trader:
    name: str
    opinion: Opinion | None
    bought: list[Security] = field(default_factory=list)
    """In the order of buying. An account's own order varies from run to run, and would spoil the seed."""


class Crowd:
    """Informed traders, who each see noisy signals of a hidden result, and noise traders, who see nothing."""

    def __init__(self, state: State, seed: int, result: Outcome | None = None) -> None:
        self._random = Random(seed)
        self._world = state.space.world(self._random, result)
        self._traders = [
            *(_Trader(f"Simulated informed {n + 1}", self._world.opinion()) for n in range(INFORMED_TRADERS)),
            *(_Trader(f"Simulated noise {n + 1}", None) for n in range(NOISE_TRADERS)),
        ]

    @property
    def result(self) -> Outcome:
        return self._world.result

    def step(self, state: State) -> State:
        """The state after one more trade, or the same state if nobody finds one that they want and can afford."""
        state.require_open()
        for _ in range(ATTEMPTS):
            trader = self._random.choice(self._traders)
            try:
                if (order := self._order(state, trader)) is None:
                    continue
                offer, after = fill(state, order)
            except MarketError:  # Too little cash for one lot, or a price that one lot would overshoot.
                continue
            if offer.lots > 0 and offer.security not in trader.bought:
                trader.bought.append(offer.security)
            return after
        return state

    def run(self, state: State, going: Callable[[int], bool]) -> State:
        """Trade for as long as `going` says so, given the number of trades made."""
        made = 0
        while going(made) and (after := self.step(state)) is not state:
            state, made = after, made + 1
        return state

    def _order(self, state: State, trader: _Trader) -> Order | None:
        account = state.account(trader.name)
        trader.bought = [security for security in trader.bought if account.held(security) > 0]
        # With unlimited credit they still keep to a budget, of C0 each.
        cash = account.cash + (state.terms.liquidity if state.terms.cash is None else 0)
        if trader.opinion is not None:
            trader.opinion.sharpen()
        if self._random.random() < len(trader.bought) / MOST_POSITIONS:
            return self._sale(state, trader)
        stake = self._random.uniform(0.05, 0.3) if trader.opinion else self._random.uniform(0.003, 0.02)
        budget = int(min(cash, state.terms.liquidity) * stake)
        if trader.opinion is None:
            return Order(self._world.whim(), Spend(as_decimal(budget)), trader.name)
        pricer = Pricer(state, state.security(trader.opinion.idea()))
        price, value = pricer.price.value, trader.opinion.value(pricer.security)
        if value < price * (1 + state.terms.fee) + SMALLEST_EDGE:
            return None
        offer = pricer.offer(Spend(as_decimal(budget)))
        size: Size = Shares(as_decimal(offer.lots * state.terms.lot))
        if offer.price_after.value > (target := (price + 2 * value) / 3):
            size = ToPrice(target, side=1)
        return Order(pricer.security.text, size, trader.name)

    def _sale(self, state: State, trader: _Trader) -> Order | None:
        """A noise trader lets any holding go. An informed one sells the most overpriced, or makes room."""
        if (opinion := trader.opinion) is None:
            return Order(self._random.choice(trader.bought).text, WholePosition(), trader.name)
        reviewed = self._random.sample(trader.bought, min(3, len(trader.bought)))
        edge, text = min((opinion.value(held) - Pricer(state, held).price.value, held.text) for held in reviewed)
        if edge < -SMALLEST_EDGE or len(trader.bought) >= MOST_POSITIONS:
            return Order(text, WholePosition(), trader.name)
        return None
