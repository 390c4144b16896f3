"""A bracket that someone is filling in, a click at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from core.kinds.brackets import BracketSpace, Game, Picks
from core.ledger import State
from core.views.kinds.brackets.picture import DrawPicture, bracket_book, bracket_space


@dataclass(frozen=True, eq=False)
class Filling:
    """The picks so far. Each change gives a new one, whose picks can all come true together."""

    space: BracketSpace
    winners: Mapping[int, int] = field(default_factory=dict)
    """The team that is picked in each game that has a pick, by the game's number."""

    def with_pick(self, team: int, game: Game) -> "Filling":
        """Pick a team to win a game, and so all its earlier ones. Whoever it displaces loses their later picks too."""
        draw = self.space.draw
        won = {own.number: team for own in draw.paths[team] if own.number <= game.number}
        kept = {
            number: other
            for number, other in self.winners.items()
            if all(won.get(own.number, other) == other for own in draw.paths[other] if own.number <= number)
        }
        return Filling(self.space, kept | won)

    def without_pick(self, game: Game) -> "Filling":
        """Take back the pick of a game, with that team's later ones."""
        team = self.winners.get(game.number)
        kept = {number: own for number, own in self.winners.items() if own != team or number < game.number}
        return Filling(self.space, kept)

    def choices(self, picture: DrawPicture, game: Game) -> tuple[int | None, int | None]:
        """Return the team that each side sends to a game, by the results and the picks, or None if there is none."""
        upper, lower = (
            self.winners.get(feeder) if team is None and feeder is not None else team
            for team, feeder in zip(picture.playing(game), game.feeders, strict=True)
        )
        return upper, lower

    def completed(self, picture: DrawPicture) -> "Filling":
        """Fill every open game with whichever of its two teams the market thinks likelier to win it."""
        filling = self
        for game in self.unpicked(picture):
            teams = [team for team in filling.choices(picture, game) if team is not None]
            filling = filling.with_pick(max(teams, key=lambda team: picture.chance(team, game)), game)
        return filling

    def unpicked(self, picture: DrawPicture) -> list[Game]:
        """List the games that have neither a pick nor a result."""
        games = self.space.draw.games
        return [game for game in games if game.number not in self.winners and picture.winners[game.number] is None]

    def security(self, state: State) -> str:
        """Write the picks as one security, or as empty text if there are none. Games with a result are left out."""
        results = bracket_book(state).left.winners
        open_picks = {number: team for number, team in self.winners.items() if results[number] is None}
        return self.space.picks(open_picks).text if open_picks else ""


class Standing(NamedTuple):
    """How a filled-in bracket is doing. Points are what one share pays."""

    right: int
    wrong: int
    """The picks that are right, and those that no longer can be."""
    points: int
    most_points: int
    """The points so far, with those of every pick that can still be right."""


def filling_of(state: State, picks: Picks) -> Filling:
    """Return a bracket that is held, to show it or to start another from it."""
    return Filling(bracket_space(state), picks.winners)


def standing_of(picture: DrawPicture, picks: Picks) -> Standing:
    draw, right, wrong, points, lost = picture.draw, 0, 0, 0, 0
    for number, team in picks.winners.items():
        game, winner = draw.games[number], picture.winners[number]
        if winner == team:
            right, points = right + 1, points + draw.points(game)
        elif winner is not None or not picture.possible[game.round, team]:
            wrong, lost = wrong + 1, lost + draw.points(game)
    return Standing(right, wrong, points, picks.payoff_range[1] - lost)
