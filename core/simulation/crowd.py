"""Simulated traders. The same seed and the same market give the same trades."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import cast

from core.ledger.draft import Draft
from core.ledger.entries.addition import Addition
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry
from core.ledger.orders import NewOutcome, Order, Shares, Side, Size, Spend, ToPrice, WholePosition
from core.ledger.quotes import Offer, Pricer
from core.ledger.replay import as_one_action
from core.ledger.state import State
from core.ledger.trading import add_outcome, fill
from core.makers.book import Outcome, Security
from core.simulation.beliefs import Opinion, Simulable
from core.support.bisection import largest_passing
from core.support.errors import MarketError
from core.support.interruption import checkpoint
from core.support.units import as_decimal

INFORMED_TRADERS = 6
NOISE_TRADERS = 2
MAX_POSITIONS = 20
MAX_IDLE_ATTEMPTS = 200
SMALLEST_EDGE = 0.02
"""How far a price must be from an informed trader's value to be worth a trade, for each 1 that it can pay."""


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
        self._world = cast(Simulable, state.space).world(self._random, result, state.book)
        self._idle_attempts = 0
        self._traders = [
            *(_Trader(f"Simulated informed {n + 1}", self._world.opinion()) for n in range(INFORMED_TRADERS)),
            *(_Trader(f"Simulated noise {n + 1}", None) for n in range(NOISE_TRADERS)),
        ]

    @property
    def result(self) -> Outcome:
        return self._world.result

    @property
    def is_stuck(self) -> bool:
        """Whether nobody has found a trade that they want and can afford for a long while."""
        return self._idle_attempts >= MAX_IDLE_ATTEMPTS

    def attempt(self, state: State) -> State:
        """One trader looks at the market. Gives the state after their trade or new name, or else the same one."""
        state.require_open()
        trader = self._random.choice(self._traders)
        self._idle_attempts += 1
        try:
            if (name := self._world.new_name(state.space)) is not None:
                return add_outcome(state, NewOutcome(name))
            if (order := self._order(state, trader)) is None:
                return state
            offer, after = fill(state, order)
        except MarketError:  # Too little cash for one lot, or a price that one lot would overshoot.
            return state
        if offer.lots > 0 and all(offer.security.key != held.key for held in trader.bought):
            trader.bought.append(offer.security)
        self._idle_attempts = 0
        return after

    def step(self, state: State) -> State:
        """The state after one more trade or name, or the same one if the crowd is stuck."""
        self._idle_attempts = 0
        while (after := self.attempt(state)) is state and not self.is_stuck:
            pass
        return after

    def run(self, state: State, trades: int) -> State:
        """The state after so many more trades, or fewer if the crowd gets stuck."""
        before, self._idle_attempts = len(state.trades), 0
        while (made := len(state.trades) - before) < trades and not self.is_stuck:
            checkpoint(made, trades)
            state = self.attempt(state)
        return state

    def draft(self, before: State, trades: int, earlier: Sequence[Entry] = ()) -> Draft:
        """As `run`. If the market moves before that is written, the same orders are sent again, which is quicker."""
        state = before
        for done, entry in enumerate(earlier):
            checkpoint(done, len(earlier))
            with suppress(MarketError):  # Any that no longer passes is made up for by a new trade.
                state = _sent_again(state, entry)
        after = as_one_action(
            before, self.run(state, trades - len(state.trades) + len(before.trades)), "the simulation"
        )
        made = after.history.entries.between(len(before.history.entries), len(after.history.entries))
        return Draft(before, after, lambda moved: self.draft(moved, trades, made))

    def _order(self, state: State, trader: _Trader) -> Order | None:
        account = state.account(trader.name)
        trader.bought = [security for security in trader.bought if account.held(security) > 0]
        # With unlimited credit they still keep to a budget, of C0 each.
        cash = account.cash + (state.terms.liquidity if state.terms.cash is None else 0)
        if trader.opinion is not None:
            trader.opinion.observe_signal()
        short_of_cash = cash < (state.terms.cash or state.terms.liquidity) / 4
        if trader.bought and self._random.random() < (0.6 if short_of_cash else 0.3):
            return self._sale(state, trader, short_of_cash)
        stake = self._random.uniform(0.05, 0.3) if trader.opinion else self._random.uniform(0.005, 0.03)
        return self._purchase(state, trader, int(min(cash, state.terms.liquidity) * stake))

    def _purchase(self, state: State, trader: _Trader, budget: int) -> Order | None:
        if len(trader.bought) >= MAX_POSITIONS:
            security = self._random.choice(trader.bought)
        else:
            security = state.security(
                trader.opinion.likely_security() if trader.opinion else self._world.random_security()
            )
        if state.is_outgrown_by(security):  # Only a person may end exact pricing.
            return None
        pricer = Pricer(state, security)
        edge = trader.opinion.value(security) - pricer.price.value * (1 + state.terms.fee) if trader.opinion else 0
        if trader.opinion and edge < _smallest_edge(security):
            return None
        return self._restrained(pricer.offer(Spend(as_decimal(budget))), edge, trader)

    def _sale(self, state: State, trader: _Trader, short_of_cash: bool) -> Order | None:
        """A noise trader lets any holding go. An informed one keeps a bargain, and a fair bet while cash lasts."""
        pricer = Pricer(state, self._random.choice(trader.bought), trader.name)
        edge = pricer.price.value - trader.opinion.value(pricer.security) if trader.opinion else 0
        if edge < (-4 * _smallest_edge(pricer.security) if short_of_cash else 0):
            return None
        return self._restrained(pricer.offer(WholePosition()), edge, trader)

    def _restrained(self, most: Offer, edge: float, trader: _Trader) -> Order | None:
        """As much of a trade as its edge justifies. A narrow security saturates quickly, so cash is no restraint."""
        pricer, state, side = most.pricer, most.pricer.state, Side.BUY if most.lots > 0 else Side.SELL
        is_clum = state.terms.maker_name == "clum"  # The other makers' prices do not leap.
        least_gap = min(self._world.least_gap * state.terms.maker.liquidity, state.root.gap) if is_clum else -math.inf

        def leaves_gap(count: int) -> bool:
            return pricer.curve.root_after(side * count).gap >= least_gap

        if not leaves_gap(abs(most.bundles)):
            if not (count := largest_passing(leaves_gap, below=abs(most.bundles))):
                return None
            most = pricer.offer_for(side * count)
        furthest = max(edge / 2, _smallest_edge(most.security))
        size: Size = Shares(as_decimal(most.lots * state.terms.lot))
        if abs(most.price_after.value - pricer.price.value) > furthest:
            size = ToPrice(pricer.price.value + side * furthest, side)
        return Order(state.space.spelling(most.security), size, trader.name)


def _smallest_edge(security: Security) -> float:
    return SMALLEST_EDGE * security.payoff_range[1] / security.bundle


def _sent_again(state: State, entry: Entry) -> State:
    if isinstance(entry, Addition):
        return add_outcome(state, NewOutcome(entry.name))
    assert isinstance(entry, Trade)
    after = fill(state, Order(entry.security.text, Shares(state.terms.shares_text(entry.lots)), entry.trader)).state
    return after if after.is_exact == state.is_exact else state
