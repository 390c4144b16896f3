"""A round of Play: one person against the crowd, on a market that starts afresh, with a secret result."""

import math
from typing import NamedTuple

from core.ledger.entries.resolution import settle_on
from core.ledger.reports.valuation import leaderboard
from core.ledger.state import State
from core.simulation.crowd import Crowd, CrowdSettings, afresh, usual_budget
from core.simulation.scores import market_chances, score
from core.support.text import DEFAULT_TRADER
from core.support.units import Micros

ROUND_TRADES = 150
"""A round lasts for this many of the crowd's trades. The player's own do not bring the end nearer."""


class Place(NamedTuple):
    """Where the player stands among everyone in the round."""

    rank: int
    players: int
    profit: Micros
    """This is what the player would have made if everything were sold now."""


class Verdict(NamedTuple):
    """How the round went. Each chance is the one given to what happened, as the log score counts it."""

    signals: int
    prior_chance: float
    signals_chance: float
    market_chance: float
    follower_profit: Micros
    """This is what an informed trader makes with the player's seat and signals, in a replay of the round."""


class PlayRound:
    """One round's opening market, its crowd, and the player's private opinion."""

    def __init__(self, template: State, seed: int, settings: CrowdSettings) -> None:
        self._seed = seed
        cash = template.terms.cash or settings.cash or usual_budget(template, Crowd(template, seed).world)
        self.opening = afresh(template, cash=cash)
        self.crowd = Crowd(self.opening, seed, settings=settings)
        self.opinion = self.crowd.listener(DEFAULT_TRADER)

    @property
    def trades_left(self) -> int:
        return max(ROUND_TRADES - self.crowd.trades, 0)

    def place(self, state: State) -> Place:
        profits = dict.fromkeys([DEFAULT_TRADER, *self.crowd.names], 0)
        profits |= {standing.trader: standing.profit for standing in leaderboard(state)}
        own = profits[DEFAULT_TRADER]
        return Place(1 + sum(profit > own for profit in profits.values()), len(profits), own)

    def verdict(self, closing: State) -> Verdict:
        world = self.crowd.world
        forecasts = market_chances(world, closing), world.opinion().chances(), self.opinion.chances()
        market, prior, signals = (math.exp(score(world, chances).log_score) for chances in forecasts)
        return Verdict(len(self.opinion.signals), prior, signals, market, self._follower_profit())

    def _follower_profit(self) -> Micros:
        crowd = Crowd(self.opening, self._seed, settings=self.crowd.settings._replace(bots=()))
        crowd.join(DEFAULT_TRADER)
        closing = crowd.run(self.opening, ROUND_TRADES)
        return settle_on(closing, closing.space.report(crowd.result)).account(DEFAULT_TRADER).realised
