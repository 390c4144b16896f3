"""The prior of a tournament, made from each team's chance of getting through each round.

It is drawn from the top down. The champion is drawn first. The winner of a game also won every earlier game on their
path, and its loser is drawn from the other side, in proportion to each team's chance of going out in that game. So an
outcome weighs the product of one number for each team: that of the game it loses, or of its being champion.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.kinds.brackets.draw import Draw, Game
from core.makers.rates import Floats
from core.support.lazy_attribute import lazy

ELO_SCALE = 400
"""A team that is rated this much higher is ten times as likely to win as to lose."""


@dataclass(frozen=True, eq=False)
class BracketPrior:
    """The weight of every outcome. A table of chances has a row for each round, and a column for each team."""

    draw: Draw
    champions: Floats
    exits: Sequence[Floats]
    """For each game and each of its teams, the chance that it is the loser if the loser is from its side."""

    @staticmethod
    def weighted(draw: Draw, champions: Floats, exits: Sequence[Floats]) -> "BracketPrior":
        """Make a prior from positive weights on any scale."""
        shares = [
            np.concatenate([own[side] / own[side].sum() for side in game.sides])
            for game, own in zip(draw.games, exits, strict=True)
        ]
        return BracketPrior(draw, champions / champions.sum(), shares)

    @staticmethod
    def of(draw: Draw, table: Floats) -> "BracketPrior":
        """Make the prior that returns a table, in which every team's chances fall at each of its games."""
        return BracketPrior.weighted(draw, table[-1], [going_out(table, game) for game in draw.games])

    def table(self) -> Floats:
        """Work out each team's chance of getting through each round."""
        wins, chances = [], self.champions.copy()
        for game in reversed(self.draw.games):
            wins.append(winning := chances[game.start : game.stop].copy())
            for own, other in (game.sides, game.sides[::-1]):
                chances[game.start : game.stop][own] += winning[other].sum() * self.exits[game.number][own]
        return as_table(self.draw, wins[::-1])

    @lazy
    def rarest(self) -> float:
        least = np.ones(len(self.champions))
        for game, exits in zip(self.draw.games, self.exits, strict=True):
            playing = least[game.start : game.stop]
            losing = playing * exits
            for own, other in (game.sides, game.sides[::-1]):
                playing[own] *= losing[other].min()
        return float((least * self.champions).min())


def as_table(draw: Draw, wins: Sequence[Floats]) -> Floats:
    """Lay the chances of winning each game out by round. A bye leaves a team's chance as it was."""
    table = np.ones((draw.rounds, len(draw.teams)))
    for game, chances in zip(draw.games, wins, strict=True):
        table[game.round :, game.start : game.stop] = chances
    return table


def going_out(table: Floats, game: Game) -> Floats:
    """Return each team's chance of playing in a game and losing it."""
    playing = table[game.round - 1, game.start : game.stop] if game.round else 1.0
    return np.asarray(playing - table[game.round, game.start : game.stop])


def table_of_ratings(draw: Draw, ratings: Floats) -> Floats:
    """Work out the table of chances from Elo ratings, in one pass up the draw."""
    wins, chances = [], np.ones(len(ratings))
    for game in draw.games:
        playing, rated = chances[game.start : game.stop].copy(), ratings[game.start : game.stop]
        for own, other in (game.sides, game.sides[::-1]):
            odds_against = 10 ** np.clip((rated[other] - rated[own, None]) / ELO_SCALE, -300, 300)
            chances[game.start : game.stop][own] *= 1 / (1 + odds_against) @ playing[other]
        wins.append(chances[game.start : game.stop].copy())
    return as_table(draw, wins)
