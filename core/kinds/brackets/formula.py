"""Formulas over who wins which game, read as the tournament is played.

Take "A and H both reach the final". Once A's half has been played, all that matters of it is which of two formulas is
left: "H reaches the final", or "false". Those are the formula's *remainders* at that semifinal. Each game turns the
remainders of its two sides, and its winner, into its own, and at the last game that matters they are false and true.
"""

import hashlib
from collections import defaultdict
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from core.kinds.brackets.draw import MAX_TEAMS, Draw, Game, Winners
from core.kinds.events.diagram import PRIME
from core.kinds.events.expression import Expression, mentions, substitute, truth
from core.makers.rates import Integers
from core.support.errors import MarketError
from core.support.interruption import checkpoint
from core.support.lazy_attribute import lazy

MAX_STEPS = 10_000


def win(draw: Draw, team: int, game: Game) -> int:
    """Number the event that a team wins a game, for use in an `Expression`."""
    return 1 + game.number * len(draw.teams) + team


class _Remainder(NamedTuple):
    expression: Expression
    example: frozenset[int]
    """The wins in one of the ways of playing the games so far that leave this remainder."""


class Formula:
    """An expression over wins. One that is about a single game needs no remainders, and never widens a market."""

    def __init__(self, draw: Draw, expression: Expression) -> None:
        self.draw, self.expression = draw, expression
        self.wins: dict[int, dict[int, int]] = {}
        """The events that it mentions, by game and then by team."""
        for event in mentions(expression):
            number, team = divmod(event - 1, len(draw.teams))
            self.wins.setdefault(number, {})[team] = event
        games = [draw.games[number] for number in self.wins] or [draw.final]
        self.last = draw.meeting([team for game in games for team in (game.start, game.stop - 1)])
        """The game by which it is sure to be decided."""
        onward = {later.number for game in games for later in draw.onward(game.number)}
        self.games = sorted(number for number in onward if number <= self.last.number)
        """The games that it mentions, and those between them and the last."""

    @property
    def is_on_one_game(self) -> bool:
        return len(self.games) == 1

    @property
    def pays(self) -> Integers:
        """What a formula on one game pays if each of that game's teams wins it."""
        return np.asarray(self.steps[self.last.number][0, 0])

    def is_true(self, winners: Winners) -> bool:
        teams = len(self.draw.teams)
        return bool(truth(self.expression, lambda event: winners[(event - 1) // teams] == (event - 1) % teams))

    @lazy
    def steps(self) -> dict[int, Integers]:
        """For each of `games`, its remainder's number, by that of each side and by the winner."""
        steps: dict[int, Integers] = {}
        remainders: dict[int | None, list[_Remainder]] = defaultdict(lambda: [_Remainder(self.expression, frozenset())])
        work = 0
        for game in (self.draw.games[number] for number in self.games[:-1]):
            upper, lower = (remainders[feeder] for feeder in game.feeders)
            if (work := work + len(upper) * len(lower) * (1 + len(self.wins.get(game.number, ())))) > MAX_STEPS:
                raise MarketError("the formula links too many games to be priced exactly; trade it in simpler parts")
            steps[game.number], remainders[game.number] = self._step(game, upper, lower)
        steps[self.last.number] = self._verdicts(*(remainders[feeder] for feeder in self.last.feeders))
        return steps

    def _step(self, game: Game, upper: list[_Remainder], lower: list[_Remainder]) -> tuple[Integers, list[_Remainder]]:
        own, games = self.wins.get(game.number, {}), self.draw.games
        unread = [
            event
            for number, events in self.wins.items()
            if number == game.number or game.middle <= games[number].start < games[number].stop <= game.stop
            for event in events.values()
        ]
        # The teams that are not mentioned all leave the same remainder, so they are filled in together, first.
        winners: list[tuple[Any, set[int]]] = [(slice(None), set())] if len(own) < len(game.teams) else []
        winners += [(team - game.start, {event}) for team, event in own.items()]
        step = np.zeros((len(upper), len(lower), len(game.teams)), np.int64)
        numbers: dict[Expression, int] = {}
        found: list[_Remainder] = []
        for (row, above), (column, below), (places, won) in product(enumerate(upper), enumerate(lower), winners):
            checkpoint()
            example = above.example | below.example | won
            left = substitute(above.expression, {event: event in example for event in unread})
            step[row, column, places] = number = numbers.setdefault(left, len(found))
            if number == len(found):
                found.append(_Remainder(left, example))
        return step, found

    def _verdicts(self, upper: list[_Remainder], lower: list[_Remainder]) -> Integers:
        game = self.last

        def happens(event: int) -> Any:
            number, team = divmod(event - 1, len(self.draw.teams))
            if number == game.number:
                return np.arange(game.start, game.stop) == team
            side, shape = (upper, (-1, 1, 1)) if team < game.middle else (lower, (-1, 1))
            return np.array([event in own.example for own in side]).reshape(shape)

        shape = len(upper), len(lower), len(game.teams)
        return np.broadcast_to(truth(self.expression, happens), shape).astype(np.int64)

    def fingerprint(self) -> int:
        """Work out the formula's chance if each game had a fixed random number, modulo a prime, as its odds.

        That is 0 if it is never true and 1 if it always is. Different meanings agree with a chance below 1e-35.
        """
        chances: dict[int, dict[tuple[int, int], int]] = {}
        for number, step in self.steps.items():
            game, outcomes = self.draw.games[number], defaultdict[tuple[int, int], int](int)
            sides = [
                chances[feeder] if feeder in chances else self._unmentioned(game, game.teams[side])
                for feeder, side in zip(game.feeders, game.sides, strict=True)
            ]
            for side, table in enumerate((step.tolist(), step.transpose(1, 0, 2).tolist())):
                losers: dict[int, int] = defaultdict(int)
                for (_, remainder), chance in sides[1 - side].items():
                    losers[remainder] += chance * _odds(number)[side]
                for ((team, own), chance), (other, weight) in product(sides[side].items(), losers.items()):
                    outcomes[team, table[own][other][team - game.start]] += chance * weight % PRIME
            chances[number] = outcomes
        return sum(chance for (_, verdict), chance in chances[self.last.number].items() if verdict) % PRIME

    def _unmentioned(self, game: Game, teams: range) -> dict[tuple[int, int], int]:
        """Return the chance that each team gets to a game, from a side of which the formula says nothing."""
        return {(team, 0): _arriving(self.draw, team)[game.number] for team in teams}


@cache
def _odds(game: int) -> tuple[int, int]:
    upper = int.from_bytes(hashlib.sha256(b"game %d" % game).digest()) % PRIME
    return upper, (1 - upper) % PRIME


@lru_cache(maxsize=4 * MAX_TEAMS)
def _arriving(draw: Draw, team: int) -> dict[int, int]:
    chances, chance = {}, 1
    for game in draw.paths[team]:
        chances[game.number], chance = chance, chance * _odds(game.number)[team >= game.middle] % PRIME
    return chances
