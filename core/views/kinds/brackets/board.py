"""A tournament on the guests' page: the draw a region at a time, and brackets that are filled in on it."""

from collections.abc import Hashable, Sequence
from itertools import groupby

from core import MarketError
from core.kinds.brackets import Game, Picks
from core.ledger import State
from core.makers import Security
from core.support import fold_name
from core.views import formatting
from core.views.kinds.board import MOST_ROWS, MOST_SHORTCUTS, Board, Data, Pick, choice, left_out, rounded
from core.views.kinds.brackets.filling import Filling, standing_of
from core.views.kinds.brackets.picture import DrawPicture, Region, bracket_space
from core.views.kinds.brackets.view import favourites_of

CONTENDERS = 16
"""The games between regions could have any team in them, and at first show about this many."""


class BracketBoard(Board):
    """A filled-in bracket is picked as `winners`: each game's team by its number, or nothing, with commas between."""

    KIND = "bracket"

    def picture(self, state: State, search: str) -> Data:
        picture = DrawPicture.of(state)
        draw = picture.draw
        found = [team for team in favourites_of(state) if fold_name(search) in fold_name(draw.teams[team])]
        return {
            "choices": _choices(state, found[:MOST_ROWS]),
            "left_out": left_out(MOST_ROWS, len(found)),
            "teams": [{"name": name, "seed": picture.seed(team)} for team, name in enumerate(draw.teams)],
            "rounds": picture.round_names,
            "games": [_game(picture, game) for game in draw.games],
            "regions": [_region(picture, region) for region in picture.regions],
        }

    def first_pick(self, state: State) -> Pick:
        space = bracket_space(state)
        return {"security": space.wins(favourites_of(state)[0], space.draw.final).text}

    def shortcuts(self, state: State) -> list[Data]:
        return _choices(state, favourites_of(state)[:MOST_SHORTCUTS])

    def notation(self, state: State, pick: Pick) -> str:
        if "winners" not in pick:
            return super().notation(state, pick)
        space, listed = bracket_space(state), pick["winners"].split(",")
        if len(listed) != len(space.draw.games) or any(
            team and team not in map(str, game.teams) for team, game in zip(listed, space.draw.games, strict=True)
        ):
            raise MarketError("those picks are not of this draw; load the page again", field="security")
        filling = Filling(space, {number: int(team) for number, team in enumerate(listed) if team})
        if not (text := filling.security(state)):
            raise MarketError("tap the winner of at least one game", field="security")
        return text

    def breakdowns(self, state: State, held: Sequence[Security]) -> dict[Hashable, Data]:
        if not (brackets := [own for own in held if isinstance(own, Picks)]):
            return {}
        picture = DrawPicture.of(state)
        return {picks.key: _breakdown(picture, picks) for picks in brackets}


def _choices(state: State, teams: Sequence[int]) -> list[Data]:
    space = bracket_space(state)
    champions = {space.draw.teams[team]: space.wins(team, space.draw.final) for team in teams}
    return [choice(state, name, security.text, state.curve(security).price) for name, security in champions.items()]


def _fate(picture: DrawPicture, team: int, game: Game) -> str:
    """Say whether a team has "won" a game or is "out" of it. While it may yet win, the text is empty."""
    if (winner := picture.winners[game.number]) is not None:
        return "won" if winner == team else "out"
    return "" if picture.possible[game.round, team] else "out"


def _game(picture: DrawPicture, game: Game) -> Data:
    """Describe a game. A draw has up to two thousand `wins`, so each is a short list: fate, security, chance, share."""
    wins = [
        [fate]
        if (fate := _fate(picture, team, game))
        else ["", picture.security(team, game), picture.chance_text(team, game), rounded(picture.chance(team, game))]
        for team in game.teams
    ]
    return {
        "round": game.round,
        "start": game.start,
        "middle": game.middle,
        "stop": game.stop,
        "points": picture.draw.points(game),
        "winner": picture.winners[game.number],
        "wins": wins,
    }


def _region(picture: DrawPicture, region: Region) -> Data:
    """List a region's games, and the `contenders` to show first: of the teams from an earlier region, the likeliest."""
    numbers = [game.number for game in region.games]
    ways_in = [
        (game, side) for game in region.games for side, feeder in enumerate(game.feeders) if feeder not in numbers
    ]
    contenders = []
    for game, side in ways_in:
        if (team := picture.playing(game)[side]) is not None:
            contenders.append(team)
        else:
            contenders += [own.team for own in picture.entrants(game, side)[: max(CONTENDERS // len(ways_in), 1)]]
    return {"name": region.name, "games": numbers, "contenders": sorted(contenders)}


def _breakdown(picture: DrawPicture, picks: Picks) -> Data:
    draw, standing = picture.draw, standing_of(picture, picks)
    wins = [(team, draw.games[number]) for number, team in picks.winners.items()]
    groups = [
        {
            "name": picture.round_names[round],
            "items": [{"text": draw.teams[team], "fate": _fate(picture, team, game)} for team, game in own],
        }
        for round, own in groupby(wins, lambda win: win[1].round)
    ]
    so_far = f"{standing.right} right, {standing.wrong} wrong · {formatting.count(standing.points, 'point')}"
    to_come = f", and at most {standing.most_points}" if standing.most_points > standing.points else ""
    return {"summary": so_far + to_come, "groups": groups[::-1]}
