"""How a trader learns from prices. They take from them all the evidence but what they put there themselves."""

import numpy as np

from core.kinds.evidence import OPEN_MIND
from core.kinds.space import Cells
from core.ledger.state import State
from core.makers.rates import Floats
from core.simulation.beliefs import Opinion, World
from core.simulation.scores import market_chances
from core.support.units import Micros

QUESTIONS_PER_LIQUIDITY = 3
"""A trader needs about one depth's worth of cash for every so many questions."""
MOST_QUESTIONS_HELD = 10
"""However many questions there are, a trader has the turns to keep up large bets on only about so many."""
BOLDEST_OPEN_MIND = 0.002
SHORT_OF_A_BUBBLE = 0.8
MOST_RESISTANCE = 2.0
REMEMBERED = 20
"""A learner keeps track if up to this many of their trades are undone, as the window does to a turn that came late."""


class PriceReader:
    """Reads the evidence in a market's prices. A crowd shares one, since each turn starts where the last one ended."""

    def __init__(self, world: World) -> None:
        self.world = world
        self._last: tuple[State, Floats] | None = None

    def evidence(self, state: State) -> Floats:
        if self._last is None or self._last[0] is not state:
            self._last = state, self.world.evidence(market_chances(self.world, state))
        return self._last[1]


class Learner:
    """One trader's reading of the prices, and their memory of how far their own trades have moved them."""

    def __init__(self, reader: PriceReader, name: str, budget: Micros, peers: int) -> None:
        self._reader, self._name, self._budget, self._peers = reader, name, budget, max(peers, 1)
        self._impacts: dict[int, Floats] = {}
        """The evidence that their own trades put into the prices, by the number of those. Some may yet be undone."""
        self._known: object = None

    def belief(self, state: State, opinion: Opinion, trust: float) -> Cells:
        """Add to an opinion the evidence that other traders have put into the prices, as far as it is trusted."""
        return opinion.cells(*self.hearsay(state, trust))

    def hearsay(self, state: State, trust: float) -> tuple[Floats, float]:
        """Return that evidence, and the part of a belief that is to stay with the prior.

        By Kelly's rule, someone whose cash is k times the depth puts only `k / (1 + k)` of their evidence there. If
        everyone multiplies what their n peers put there by `1 + 1 / (k n)`, all of it gets in. Any more and they would
        talk each other into a bubble, so they stop short of that.
        """
        seen = self._reader.evidence(state)
        allowance = 1 + SHORT_OF_A_BUBBLE * min(self._resistance(state), MOST_RESISTANCE) / self._peers
        doubt = OPEN_MIND + self.boldness(state, trust) * (BOLDEST_OPEN_MIND - OPEN_MIND)
        return trust * allowance * (seen - self._impact(state, seen)), doubt

    def boldness(self, state: State, trust: float) -> float:
        """Say, from 0 to 1, how much more than usual to risk. That helps in a deep market, and upsets a thin one."""
        return trust * min(self._resistance(state), 1)

    def note_trade(self, before: State, after: State) -> None:
        """Remember how far the trader's own order moved the prices, if they have ever read them."""
        if self._impacts:
            seen = self._reader.evidence(before)
            impact = self._impact(before, seen)
            self._impacts[after.account(self._name).trades] = impact + self._reader.evidence(after) - seen

    def _resistance(self, state: State) -> float:
        """Return the depth at the favourite, over the cash that the trader can spare for it."""
        depth = state.maker.depth_at_peak(state.root) * state.terms.lot
        questions = min(self._reader.world.questions, MOST_QUESTIONS_HELD)
        return depth * max(questions / QUESTIONS_PER_LIQUIDITY, 1) / self._budget

    def _impact(self, state: State, seen: Floats) -> Floats:
        """Recall the trader's impact. Where memory does not serve, it is what selling all they hold would undo."""
        account = state.account(self._name)
        impact = self._impacts.get(account.trades)
        if impact is not None and len(impact) < len(seen) and state.book.known is self._known:
            impact = np.pad(impact, (0, len(seen) - len(impact)), "edge")  # New names are split from the last one.
        if impact is None or len(impact) != len(seen):
            sales = [(position.security, -position.lots) for position in account.open_positions()]
            impact = seen - self._reader.evidence(state.with_book(state.book.add(sales)) if sales else state)
        self._known, self._impacts[account.trades] = state.book.known, impact
        self._impacts = {count: own for count, own in self._impacts.items() if 0 <= account.trades - count < REMEMBERED}
        return impact
