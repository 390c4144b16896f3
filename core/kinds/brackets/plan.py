"""The shape of one game's table, which does not depend on how many lots are sold.

A *state* of a game is a winner, with the remainder of each formula that is still open. With no such formula there is
one state for each team. The *entrants* are the states of the two games that feed it. Entrants from one side that have
the same remainders are alike as losers, and are *pooled*. A *row* is an entrant beating a pool from the other side.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.brackets.draw import Game
from core.kinds.brackets.formula import Formula
from core.makers.rates import Floats, Integers
from core.makers.sampling import TooWideError
from core.support.lazy_attribute import lazy

MAX_WIDTH = 15
MAX_ROWS = 2**MAX_WIDTH
MAX_ROWS_ASKED = 4 * MAX_ROWS
"""Asking for a price takes more rows, and the widest market must still give them."""
TOO_WIDE = (
    f"too interconnected to price exactly (the limit is a width of {MAX_WIDTH}, and a bracket's prices are never "
    "estimated; bets that link early games in different parts of the draw widen it fastest)"
)
_LARGEST_CODE = 2**40


class Rule(NamedTuple):
    """What news says about one game."""

    allowed: NDArray[np.bool_] | None = None
    """Which of its teams may win it, if not all."""
    required: tuple[Formula, ...] = ()
    """The formulas that must be true, and have it among their games."""


class Grouping:
    """Sorts items into numbered groups. A group may be empty, except where its highest is asked for."""

    def __init__(self, labels: Integers, count: int) -> None:
        self.labels, self.count = labels, count

    @staticmethod
    def by(first: Integers, others: Iterable[Integers]) -> "Grouping":
        """Group the items that agree in every one of some columns. The groups are in the order of the first."""
        codes = first
        for column in others:
            if codes.max() > _LARGEST_CODE:
                codes = np.unique(codes, return_inverse=True)[1]
            codes = codes * (column.max() + 1) + column
        distinct, labels = np.unique(codes, return_inverse=True)
        return Grouping(labels, len(distinct))

    @lazy
    def _order(self) -> Integers:
        return np.argsort(self.labels, kind="stable")

    @lazy
    def _starts(self) -> Integers:
        """Where each group that is not empty starts, among the items in order."""
        sizes = np.bincount(self.labels)
        return np.asarray((sizes.cumsum() - sizes)[sizes > 0])

    @lazy
    def examples(self) -> Integers:
        """One item of each group that is not empty."""
        return self._order[self._starts]

    def highest(self, values: Integers) -> Integers:
        return np.maximum.reduceat(values[self._order], self._starts)

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        sums = values[self._order]
        if len(self._starts) < len(sums):
            sums = np.add.reduceat(sums, self._starts)
        if len(sums) == self.count:
            return sums
        padded = np.zeros((self.count, *values.shape[1:]), values.dtype)
        padded[self.labels[self.examples]] = sums
        return padded

    def drawn(self, weights: Floats, groups: Integers, generator: "np.random.Generator") -> Integers:
        """Draw an item from each of some groups, by weight."""
        shares = (weights / self.total(weights)[self.labels])[self._order]
        places = shares.cumsum().searchsorted(groups + generator.random(len(groups)))
        ends = np.append(self._starts[1:], len(shares)) - 1
        return self._order.take(np.clip(places, self._starts[groups], ends[groups]))


class States(NamedTuple):
    """The ways in which part of the draw can end, as far as anything later depends on them."""

    winners: Integers
    remainders: Mapping[Formula, Integers]

    @staticmethod
    def of_team(team: int) -> "States":
        return States(np.array([team]), {})


class Plan:
    """The rows of one game, and the state to which each leads."""

    def __init__(
        self, game: Game, sides: tuple[States, States], sold: Collection[Formula], rule: Rule, asked: Formula | None
    ) -> None:
        """`sold` has the formulas on several games that have this among them. The one `asked` is never closed."""
        upper, lower = sides
        self.upper_entrants = len(upper.winners)
        self.entrants = np.concatenate([upper.winners, lower.winners]) - game.start
        """Each entrant's team, counted from the game's first."""
        above, below = (Grouping.by(np.zeros_like(own.winners), own.remainders.values()) for own in sides)
        self.pools = Grouping(np.concatenate([above.labels, above.count + below.labels]), above.count + below.count)
        if len(upper.winners) * below.count + len(lower.winners) * above.count > MAX_ROWS_ASKED:
            raise TooWideError(f"that would make the market {TOO_WIDE}")
        winners, losers = _rows(len(upper.winners), len(lower.winners), above.count, below.count)
        beaten = self.pools.examples[losers]
        pairs = np.minimum(winners, beaten), np.maximum(winners, beaten) - self.upper_entrants
        teams = self.entrants[winners]

        def remainder(formula: Formula) -> Integers:
            before = [
                side.remainders[formula][states] if formula in side.remainders else 0
                for side, states in zip(sides, pairs, strict=True)
            ]
            if game.number in formula.steps:
                return np.asarray(formula.steps[game.number][before[0], before[1], teams])
            return np.asarray(before[0] + before[1])  # It is decided, and one side brings the verdict.

        is_asked = asked is not None and any((game.number in asked.steps, *(asked in own.remainders for own in sides)))
        formulas = dict.fromkeys((*sold, *rule.required, *([asked] if asked and is_asked else [])))
        remainders = {formula: remainder(formula) for formula in formulas}
        kept = np.ones(len(teams), bool) if rule.allowed is None else rule.allowed[teams]
        for formula in rule.required:
            if formula.last is game:
                kept &= remainders[formula] == 1
        self.winners, self.losers = (
            Grouping(winners[kept], len(self.entrants)),
            Grouping(losers[kept], self.pools.count),
        )
        """Each row's entrant, and the pool that it beats."""
        self.teams = teams[kept]
        """Each row's winner, counted from the game's first team."""
        self.paying = {formula: remainders[formula][kept] == 1 for formula in sold if formula.last is game}
        """The rows in which each formula that is decided here is true."""
        still_open = {own: column[kept] for own, column in remainders.items() if own is asked or own.last is not game}
        self.results = Grouping.by(self.teams, still_open.values())
        """The state to which each row leads."""
        examples = self.results.examples
        self.states = States(
            self.teams[examples] + game.start, {formula: column[examples] for formula, column in still_open.items()}
        )


def _rows(upper: int, lower: int, upper_pools: int, lower_pools: int) -> tuple[Integers, Integers]:
    """Pair each of so many entrants with each pool of the other side."""
    upper_winners, lower_losers = np.divmod(np.arange(upper * lower_pools), lower_pools)
    lower_winners, upper_losers = np.divmod(np.arange(lower * upper_pools), upper_pools)
    return np.append(upper_winners, upper + lower_winners), np.append(upper_pools + lower_losers, upper_losers)
