"""The oracle: for each game and each team, a summary of all the ways in which that team wins that game.

It is the team's own summary from the game before, times the union of its possible opponents', with the lots sold on
that win added to its top. Making a table finds the tops, and so how far below them everything lies. Any `Measure` of
those drops that turns sums into products can then be added up, in one pass from the first round to the final.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.kinds.brackets.draw import Game
from core.kinds.brackets.formula import Formula
from core.kinds.brackets.plan import Grouping, Plan
from core.makers.rates import NO_RATES, Floats, Integers, Rates
from core.makers.summary import product
from core.support.interruption import checkpoint
from core.support.units import Lots

Sums = NDArray[Any]
Measure = Callable[[Integers, Floats | None], Sums]
"""Turns drops, and any weights from the prior, into a row each of the things that are being added up."""


@dataclass(frozen=True)
class Decay:
    """The measure that gives a summary's vector, with the mass at its peak as one more column."""

    rates: Rates

    def __call__(self, drops: Integers, weights: Floats | None) -> Sums:
        terms = np.empty((len(drops), len(self.rates) + 1))
        terms[:, :-1], terms[:, -1] = self.rates.decays(drops, int(drops.max())), drops == 0
        return terms if weights is None else np.multiply(terms, weights[:, None], out=terms)


MASS = Decay(NO_RATES)


def count_at_peak(drops: Integers, weights: Floats | None) -> Sums:
    """The measure that counts outcomes. Its numbers are Python's, since there can be 2^255."""
    return np.where(drops == 0, 1, 0).astype(object)[:, None]


class Union:
    """Sets of outcomes taken together in groups, each with a weight from the prior or with none."""

    def __init__(self, groups: Grouping, tops: Integers, weights: Floats | None = None) -> None:
        self.groups, self.weights, self.tops = groups, weights, groups.highest(tops)
        self.drops = self.tops[groups.labels] - tops

    def total(self, measure: Measure, sums: Sums) -> Sums:
        if self.weights is None and self.groups.count == len(self.drops):  # Each set is alone, so none has dropped.
            return self.groups.total(sums)
        return self.groups.total(sums * measure(self.drops, self.weights))

    def handed_back(self, measure: Measure, outside: Sums) -> Sums:
        """Given what each group's sum is multiplied by in the whole, return what each set's is."""
        return np.asarray(outside[self.groups.labels] * measure(self.drops, self.weights))

    def drawn(self, masses: Floats, groups: Integers, generator: "np.random.Generator") -> Integers:
        return self.groups.drawn(masses if self.weights is None else masses * self.weights, groups, generator)


class Table:
    """The summary of each of one game's states. It never changes, so books share those that a trade leaves alone."""

    def __init__(
        self,
        game: Game,
        plan: Plan,
        feeders: "tuple[Table | None, Table | None]",
        exits: Floats,
        on_wins: Integers,
        on_formulas: Mapping[Formula, Lots],
    ) -> None:
        self.game, self.plan, self._feeders = game, plan, feeders
        entrants = np.concatenate([np.zeros(1, np.int64) if own is None else own.states.tops for own in feeders])
        self._losers = Union(plan.pools, entrants, exits[plan.entrants])
        matches = self._losers.tops[plan.beaten.labels]
        for formula, is_true in plan.paying.items():
            matches += is_true * on_formulas[formula]
        self._routes = Union(plan.routes, matches)
        sides = (entrants[plan.winners.labels], 1), (self._routes.tops[plan.taken.labels], 1)
        tops, _ = product(on_wins[plan.teams], 1, sides)
        self.states: Union = Union(plan.results, tops)
        self._sums: dict[Measure, Sums] = {}

    def sums(self, measure: Measure) -> Sums:
        """Add up a measure over the outcomes behind each state. Vectors are kept for the next time."""
        if (sums := self._sums.get(measure)) is None:
            checkpoint()
            sums = self.states.total(measure, self._rows(measure, self._entrants(measure)))
            if isinstance(measure, Decay):
                self._sums[measure] = sums
        return sums

    def wins(self, measure: Decay, outside: Sums) -> Iterator[tuple[Game, Sums]]:
        """Yield this game and all before it, each with the part of the whole sum in which each of its teams wins.

        `outside` is what each state's sum is multiplied by in the whole. It is handed back down the draw.
        """
        checkpoint()
        plan, entrants = self.plan, self._entrants(measure)
        by_team = Grouping(plan.states.winners - self.game.start, len(self.game.teams))
        yield self.game, by_team.total(outside * self.sums(measure))
        rows, routes = self.states.handed_back(measure, outside), self._opponents(measure, entrants)
        as_winners = plan.winners.total(rows * routes[plan.taken.labels])
        matches = self._routes.handed_back(measure, plan.taken.total(rows * entrants[plan.winners.labels]))
        as_losers = self._losers.handed_back(measure, plan.beaten.total(matches))
        for feeder, own in zip(self._feeders, np.split(as_winners + as_losers, [plan.upper_entrants]), strict=True):
            if feeder is not None:
                yield from feeder.wins(measure, own)

    def drawn(self, states: Integers, generator: "np.random.Generator") -> Iterator[tuple[Game, Integers, Integers]]:
        """Draw an outcome behind each of some states, by the prior.

        Yield this game and all before it, each with its winners and with how far it puts each outcome below the top.
        """
        checkpoint()
        plan, entrants = self.plan, self._entrants(MASS)
        rows = self.states.drawn(self._rows(MASS, entrants)[:, 0], states, generator)
        matches = self._routes.drawn(self._matches(MASS, entrants)[:, 0], plan.taken.labels[rows], generator)
        winners = plan.winners.labels[rows]
        losers = self._losers.drawn(entrants[:, 0], plan.beaten.labels[matches], generator)
        drops = self.states.drops[rows] + self._routes.drops[matches] + self._losers.drops[losers]
        yield self.game, plan.states.winners[states], drops
        sides = np.minimum(winners, losers), np.maximum(winners, losers) - plan.upper_entrants
        for feeder, own in zip(self._feeders, sides, strict=True):
            if feeder is not None:
                yield from feeder.drawn(own, generator)

    def _entrants(self, measure: Measure) -> Sums:
        unplayed = np.zeros(1, np.int64)
        return np.concatenate([measure(unplayed, None) if own is None else own.sums(measure) for own in self._feeders])

    def _matches(self, measure: Measure, entrants: Sums) -> Sums:
        return np.asarray(self._losers.total(measure, entrants)[self.plan.beaten.labels])

    def _opponents(self, measure: Measure, entrants: Sums) -> Sums:
        """Add up the ways in which the other side can be beaten, for each route."""
        return self._routes.total(measure, self._matches(measure, entrants))

    def _rows(self, measure: Measure, entrants: Sums) -> Sums:
        opponents = self._opponents(measure, entrants)[self.plan.taken.labels]
        return np.asarray(product(0, entrants[self.plan.winners.labels], [(0, opponents)])[1])
