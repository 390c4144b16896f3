"""A tournament's draw, with each team's chance at each game, as plain data that any screen can draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from core.formats import Sheet
from core.kinds.brackets import BracketBook, BracketSecurity, BracketSpace, Draw, Formula, Game, Picks
from core.ledger import State
from core.makers import Floats, Price, Security
from core.support import lazy
from core.views import formatting

MOST_IN_A_REGION = 16
"""A draw with no regions of its own is cut into parts with this many places in their main round."""


def bracket_space(state: State) -> BracketSpace:
    assert isinstance(state.space, BracketSpace)
    return state.space


def bracket_book(state: State) -> BracketBook:
    assert isinstance(state.book, BracketBook)
    return state.book


class Region(NamedTuple):
    """A part of the draw that is small enough for a phone."""

    name: str
    games: Sequence[Game]
    """Its games, round by round. The last is the one that it leads up to."""


class Entrant(NamedTuple):
    """One team that could be in a game."""

    team: int
    name: str
    playing: float
    """Its chance of playing in the game."""
    winning: float
    """Its chance of playing in the game and winning it."""


@dataclass(frozen=True, eq=False)
class DrawPicture:
    """The draw at one moment. Teams and games are known by their numbers, as in `draw`."""

    space: BracketSpace
    chances: Floats
    """Each team's chance of getting through each round, with a row for each round. A bye leaves it as it was."""
    winners: Sequence[int | None]
    """The winner of each game, or None where neither news nor the settlement has said."""
    possible: Floats
    """A table like `chances`, which has a 0 exactly where the team is ruled out, and a 1 where it is sure."""

    @staticmethod
    def of(state: State, given: str | None = None) -> "DrawPicture":
        """Work out every chance in one pass, or every chance if the security `given` is true.

        Raises `MarketError` if that cannot be read, or news has ruled it out.
        """
        book, outcome = bracket_book(state), state.settlement.outcome if state.settlement else None
        condition = None if given is None else bracket_space(state).part(given)
        winners = outcome if isinstance(outcome, tuple) else book.left.winners
        chances = book.chances(state.maker, state.root, condition)
        return DrawPicture(bracket_space(state), chances, winners, book.prior_chances(condition))

    @property
    def draw(self) -> Draw:
        return self.space.draw

    @lazy
    def round_names(self) -> list[str]:
        return [self.draw.round_name(round).capitalize() for round in range(self.draw.rounds)]

    @lazy
    def regions(self) -> list[Region]:
        return regions_of(self.space)

    def seed(self, team: int) -> str:
        return self.space.seeds[team] if self.space.seeds else ""

    def chance(self, team: int, game: Game) -> float:
        """Return a team's chance of winning one of the games on its path."""
        return self.chances.item(game.round, team)

    def chance_text(self, team: int, game: Game) -> str:
        """Write that chance in whole percents. Only what is decided is 0% or 100%."""
        chance, is_decided = self.chance(team, game), self.possible.item(game.round, team) in (0, 1)
        return formatting.whole_chance(Price(chance, math.log(chance) if chance else -math.inf, is_decided=is_decided))

    def entrants(self, game: Game, side: int | None = None) -> list[Entrant]:
        """List who can still be in a game, or come from its upper (0) or lower (1) side, the likeliest first."""
        teams, before = game.teams if side is None else game.teams[game.sides[side]], game.round - 1
        found = [
            Entrant(
                team,
                self.draw.teams[team],
                self.chances.item(before, team) if game.round else 1.0,
                self.chance(team, game),
            )
            for team in teams
            if not game.round or self.possible[before, team]
        ]
        return sorted(found, key=lambda entrant: -(entrant.winning if side is None else entrant.playing))

    def playing(self, game: Game) -> tuple[int | None, int | None]:
        """Return the team that each side has sent to a game, or None for a side that is not decided yet."""
        upper, lower = (
            team if feeder is None else self.winners[feeder]
            for team, feeder in zip((game.start, game.middle), game.feeders, strict=True)
        )
        return upper, lower

    def security(self, team: int, game: Game) -> str:
        """Write the security that a team wins a game, for the ticket or for `given`."""
        return self.space.wins(team, game).text

    def result(self, team: int, game: Game) -> str:
        """Write the news that a team has won a game. It names the loser too, if that is known."""
        upper, lower = self.playing(game)
        loser = lower if team < game.middle else upper
        return self.security(team, game) if loser is None else self.space.beats(team, loser).text

    def sheet(self) -> Sheet:
        """Lay the chances out as the table that a new market can be made from."""
        yield ["team", *(f"win{round}" for round in range(1, self.draw.rounds + 1))]
        rows = iter(self.chances.T.tolist())
        for name in self.draw.places:
            yield [name] if self.draw.teams.find(name) is None else [name, *next(rows)]


def regions_of(space: BracketSpace) -> list[Region]:
    """Share the games out among regions, with the games between those last. A small draw is one region."""
    draw = space.draw
    runs = [(name, [team for team, _ in own]) for name, own in groupby(enumerate(space.regions), lambda own: own[1])]
    tops = [(name, draw.meeting(teams)) for name, teams in runs]
    if len(runs) < 2 or any(list(top.teams) != teams for (_, top), (_, teams) in zip(tops, runs, strict=True)):
        last = draw.main_round + MOST_IN_A_REGION.bit_length() - 2
        if last >= draw.final.round:
            return [Region("The draw", draw.games)]
        found = dict.fromkeys(draw.last_win(team, last) for team in draw.final.teams)
        tops = [(f"Section {number}", top) for number, top in enumerate(filter(None, found), 1)]
    regions = [
        Region(name, [game for game in draw.games if top.start <= game.start and game.stop <= top.stop])
        for name, top in tops
    ]
    taken = {game.number for region in regions for game in region.games}
    return [*regions, Region("Finals", [game for game in draw.games if game.number not in taken])]


def games_changed(state: State, security: Security) -> list[Game]:
    """List the games whose summaries a trade in the security makes afresh. For one team's win, that is one path."""
    draw = bracket_space(state).draw
    changed = {game for formula in _formulas(security) for number in formula.games for game in draw.onward(number)}
    return sorted(changed)


def wins_named(security: Security) -> list[tuple[int, int]]:
    """List the wins that a security is about, each as a team's number and a game's, so that they can be lit."""
    return [(team, game) for formula in _formulas(security) for game, teams in formula.wins.items() for team in teams]


def _formulas(security: Security) -> list[Formula]:
    parts = [own for own, _ in (security.contents if isinstance(security, Picks) else security.legs)] or [security]
    return [own.formula for own in parts if isinstance(own, BracketSecurity)]
