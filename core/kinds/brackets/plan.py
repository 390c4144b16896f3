"""The shape of one game's table, which does not depend on how many lots are sold.

A *state* of a game is a winner, with the remainder of each formula that is still open. With no such formula there is
one state for each team. The *entrants* are the states of the two games that feed it.

Entrants from one side that have the same remainders are alike as losers, and form a *pool*. They are alike as winners
too, and form a *camp*, but for teams that a formula names as this game's winner. A *match* is a camp beating a pool of
the other side. A camp's matches that leave the same remainders form a *route*. A *row* is an entrant on a route.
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
MAX_ROWS = 1 << MAX_WIDTH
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
        return np.asarray(self._order[np.clip(places, self._starts[groups], ends[groups])])


class States(NamedTuple):
    """The ways in which part of the draw can end, as far as anything later depends on them."""

    winners: Integers
    remainders: Mapping[Formula, Integers]

    @staticmethod
    def of_team(team: int) -> "States":
        return States(np.array([team]), {})


class Plan:
    """The matches and rows of one game, and the state to which each row leads."""

    def __init__(
        self, game: Game, sides: tuple[States, States], sold: Collection[Formula], rule: Rule, asked: Formula | None
    ) -> None:
        """`sold` has the formulas on several games that have this among them. The one `asked` is never closed."""
        self.upper_entrants = len(sides[0].winners)
        self.entrants = np.concatenate([own.winners for own in sides]) - game.start
        """Each entrant's team, counted from the game's first."""
        above, below = (Grouping.by(np.zeros_like(own.winners), own.remainders.values()) for own in sides)
        self.pools = Grouping(np.concatenate([above.labels, above.count + below.labels]), above.count + below.count)
        formulas = dict.fromkeys((*sold, *rule.required))
        if asked is not None and (game.number in asked.steps or any(asked in own.remainders for own in sides)):
            formulas[asked] = None

        contenders = (
            np.arange(len(self.entrants)) if rule.allowed is None else np.flatnonzero(rule.allowed[self.entrants])
        )
        named = np.zeros(len(game.teams), np.int64)
        for team in {team for formula in formulas for team in formula.wins.get(game.number, ())}:
            named[team - game.start] = 1 + team
        camps = Grouping.by(self.pools.labels[contenders], [named[self.entrants[contenders]]])
        is_upper = (leaders := contenders[camps.examples]) < self.upper_entrants
        match_camps, beaten = _runs(np.where(is_upper, above.count, 0), np.where(is_upper, below.count, above.count))
        remainders = self._remainders(game, sides, formulas, leaders[match_camps], self.pools.examples[beaten])

        kept = np.ones(len(beaten), bool)
        for formula in rule.required:
            if formula.last is game:
                kept &= remainders[formula] == 1
        self.beaten = Grouping(beaten[kept], self.pools.count)
        """The pool that loses each match."""
        self.paying = {formula: remainders[formula][kept] == 1 for formula in sold if formula.last is game}
        """The matches in which each formula that is decided here is true."""
        still_open = {own: column[kept] for own, column in remainders.items() if own is asked or own.last is not game}
        self.routes = Grouping.by(match_camps[kept], still_open.values())
        """The route that each match is part of."""

        counts = np.bincount(match_camps[kept][self.routes.examples], minlength=camps.count)
        winners, taken = _runs((counts.cumsum() - counts)[camps.labels], counts[camps.labels])
        self.winners, self.taken = Grouping(contenders[winners], len(self.entrants)), Grouping(taken, self.routes.count)
        """Each row's entrant, and its route."""
        self.teams = self.entrants[self.winners.labels]
        """Each row's winner, counted from the game's first team."""
        still_open = {formula: column[self.routes.examples[taken]] for formula, column in still_open.items()}
        self.results = Grouping.by(self.teams, still_open.values())
        """The state to which each row leads."""
        examples = self.results.examples
        self.states = States(
            self.teams[examples] + game.start, {formula: column[examples] for formula, column in still_open.items()}
        )
        self.size = max(len(beaten), len(taken))
        """The number of its matches or of its rows, whichever is greater."""

    def _remainders(
        self, game: Game, sides: tuple[States, States], formulas: Iterable[Formula], winners: Integers, losers: Integers
    ) -> dict[Formula, Integers]:
        """Find what is left of each formula once some entrants have beaten others."""
        entrants = np.minimum(winners, losers), np.maximum(winners, losers) - self.upper_entrants
        teams, remainders = self.entrants[winners], {}
        for formula in formulas:
            upper, lower = (
                side.remainders[formula][own] if formula in side.remainders else 0
                for side, own in zip(sides, entrants, strict=True)
            )
            step = formula.steps.get(game.number)  # With none, it is decided, and one side brings the verdict.
            remainders[formula] = np.asarray(upper + lower if step is None else step[upper, lower, teams])
        return remainders


def _runs(starts: Integers, lengths: Integers) -> tuple[Integers, Integers]:
    """Pair each item with each of its own run of numbers, and refuse if there are too many pairs.

    >>> [own.tolist() for own in _runs(np.array([5, 0]), np.array([2, 1]))]
    [[0, 0, 1], [5, 6, 0]]
    """
    if (total := int(lengths.sum())) > MAX_ROWS_ASKED:
        raise TooWideError(f"that would make the market {TOO_WIDE}")
    items = np.arange(len(lengths)).repeat(lengths)
    return items, np.arange(total) + (starts - (lengths.cumsum() - lengths))[items]
