"""What each box on the picture of a draw says, and what a click on it is about."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from core.kinds.brackets import Game
from core.views.kinds.brackets.picture import DrawPicture, Region

MOST_AT_ONCE = 80
"""A draw with more teams than this is shown only a region at a time."""
MOST_LISTED = 8


class Tool(Enum):
    """The things that a click on the draw can do."""

    TRADE = "Trade"
    SUPPOSE = "What if"
    FILL = "Fill in a bracket"
    RESULT = "Results"


class Spot(NamedTuple):
    """A box on the draw: either a team's starting place, or the place for a game's winner."""

    team: int | None = None
    game: Game | None = None


class Box(NamedTuple):
    """What a spot shows. It has no team while it waits for a pick or a result."""

    team: int | None = None
    name: str = ""
    figure: str = ""
    """The team's chance of winning the game, or a tick if it has."""
    chance: float = 0
    is_out: bool = False
    is_won: bool = False
    is_picked: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """A draw, with everything that the user has marked on it."""

    picture: DrawPicture
    tool: Tool = Tool.TRADE
    picks: Mapping[int, int] = field(default_factory=dict)
    """The team that is picked, or supposed to win, in some games."""
    team: int | None = None
    """The team whose path is lit."""
    chosen: Collection[tuple[int, int]] = ()
    """The wins that the ticket is about, each as a team's number and a game's."""
    changed: Collection[int] = ()
    """The games that a trade works out afresh."""

    @property
    def shows_favourites(self) -> bool:
        return self.tool in (Tool.TRADE, Tool.SUPPOSE)

    def is_out(self, team: int) -> bool:
        return not self.picture.possible[-1, team]

    def box(self, spot: Spot) -> Box:
        picture, game = self.picture, spot.game
        if (team := spot.team if game is None else self._shown_in(game)) is None:
            return Box()
        name = picture.draw.teams[team]
        if game is None:
            return Box(team, name, picture.seed(team), is_out=self.is_out(team))
        is_picked, winner = self.picks.get(game.number) == team, picture.winners[game.number]
        if winner == team:
            return Box(team, name, "✓", is_out=self.is_out(team), is_won=True, is_picked=is_picked)
        if winner is not None or not picture.possible[game.round, team]:
            return Box(team, name, "out", is_out=True, is_picked=is_picked)
        return Box(team, name, picture.chance_text(team, game), picture.chance(team, game), is_picked=is_picked)

    def next_game(self, spot: Spot) -> Game | None:
        """Find the first game after a spot that its team has still to play, or None if it has none."""
        if (team := self.box(spot).team) is None or self.is_out(team):
            return None
        after = -1 if spot.game is None else spot.game.number
        path = self.picture.draw.paths[team]
        return next((game for game in path if game.number > after and self.picture.winners[game.number] is None), None)

    def description(self, spot: Spot) -> list[str]:
        """Give a team's chance in each of its games, or the chances of a game's likeliest winners."""
        picture = self.picture
        if (game := spot.game) is None:
            assert spot.team is not None
            team, path = spot.team, picture.draw.paths[spot.team]
            chances = [f"{picture.round_names[own.round]}: {picture.chance_text(team, own)}" for own in path]
            return [f"The chance that {picture.draw.teams[team]} wins each round", *chances]
        title = picture.round_names[game.round]
        if (winner := picture.winners[game.number]) is not None:
            return [f"{title}: won by {picture.draw.teams[winner]}"]
        entrants = picture.entrants(game)
        lines = [f"{own.name}: {picture.chance_text(own.team, game)}" for own in entrants[:MOST_LISTED]]
        if len(entrants) > MOST_LISTED:
            lines.append(f"and {len(entrants) - MOST_LISTED} more")
        return [f"{title}: the chance of winning it", *lines]

    def region_name(self, spot: Spot) -> str:
        """Name the region that leads up to a spot, if there is one."""
        return next((own.name for own in self.picture.regions[:-1] if own.games[-1] == spot.game), "")

    def _shown_in(self, game: Game) -> int | None:
        picture, winner = self.picture, self.picture.winners[game.number]
        if self.tool is Tool.FILL:
            return self.picks.get(game.number, winner)
        if winner is not None or not self.shows_favourites:
            return winner
        if self.team is not None and self.team in game.teams and picture.possible[game.round, self.team]:
            return self.team
        return game.start + int(picture.chances[game.round, game.start : game.stop].round(12).argmax())


def parts_of(picture: DrawPicture) -> list[Region]:
    """List the parts of a draw that can be shown, beginning with the whole of it unless that is too large."""
    regions = [region for region in picture.regions if region.games]
    if len(regions) == 1 or len(picture.draw.teams) > MOST_AT_ONCE:
        return regions
    return [Region("Whole draw", picture.draw.games), *regions]
