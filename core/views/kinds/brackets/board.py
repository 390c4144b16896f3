"""A tournament on the guests' page: its teams, with each one's chance of being champion."""

from collections.abc import Sequence

from core.ledger import State
from core.support import fold_name
from core.views.kinds.board import MOST_ROWS, MOST_SHORTCUTS, Board, Data, Pick, choice, left_out
from core.views.kinds.brackets.picture import bracket_space
from core.views.kinds.brackets.view import favourites_of


class BracketBoard(Board):
    KIND = "names"

    def picture(self, state: State, search: str) -> Data:
        names = bracket_space(state).draw.teams
        teams = [team for team in favourites_of(state) if fold_name(search) in fold_name(names[team])]
        return {"choices": _choices(state, teams[:MOST_ROWS]), "left_out": left_out(MOST_ROWS, len(teams))}

    def first_pick(self, state: State) -> Pick:
        space = bracket_space(state)
        return {"security": space.wins(favourites_of(state)[0], space.draw.final).text}

    def shortcuts(self, state: State) -> list[Data]:
        return _choices(state, favourites_of(state)[:MOST_SHORTCUTS])


def _choices(state: State, teams: Sequence[int]) -> list[Data]:
    space = bracket_space(state)
    champions = {space.draw.teams[team]: space.wins(team, space.draw.final) for team in teams}
    return [choice(state, name, security.text, state.curve(security).price) for name, security in champions.items()]
