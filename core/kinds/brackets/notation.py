"""Reads and writes the notation for a tournament. The connectives and counts are those of a market on events.

atom  = team | "reaches" "(" team "," places ")" | "beats" "(" team "," team ")" | count
picks = "picks" "(" teams {";" teams} ")"
"""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from core.kinds.brackets.draw import LAST_ROUNDS, Draw, Game
from core.kinds.brackets.formula import Formula, win
from core.kinds.brackets.security import BracketSecurity
from core.kinds.events.expression import TRUE, Expression, gate, negation
from core.kinds.events.notation import FormulaGrammar, readable_spelling
from core.kinds.grammar import check_length
from core.kinds.name_list import unquote_name
from core.support.errors import MarketError, excerpt
from core.support.text import quote_name

MOST_TOKENS_IN_A_NAME = 24
_PICKS = re.compile(r"\s*picks\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_ROUND = re.compile(r'((?:"[^"]*"|“[^”]*”|[^;])*);')
_TEAM = re.compile(r'(?:"[^"]*"|“[^”]*”|[^,\n])+')


class Reaches(NamedTuple):
    """The atom that a team is among the last 2^`stage`. At stage 0 it is the champion."""

    team: int
    stage: int


class Beats(NamedTuple):
    winner: int
    loser: int


def atom_number(draw: Draw, atom: Reaches | Beats) -> int:
    """Number an atom, so that champions are listed first, then earlier and earlier rounds, and then single games."""
    row = atom.stage if isinstance(atom, Reaches) else draw.rounds + atom.loser
    return 1 + row * len(draw.teams) + atom[0]


def atom_of(draw: Draw, number: int) -> Reaches | Beats:
    row, team = divmod(number - 1, len(draw.teams))
    return Reaches(team, row) if row < draw.rounds else Beats(team, row - draw.rounds)


def parse(text: str, draw: Draw, *, is_part: bool = False) -> BracketSecurity:
    """
    >>> parse("reaches(c, 2) and not beats(a,b)", Draw.checked("A, B, C, D")).text
    'reaches(C, final) & !beats(A, B)'
    """
    if (security := security_of(draw, _Parser(check_length(text, is_part=is_part), draw).read(), is_part)).key == 0:
        raise MarketError(f"{excerpt(text)} is true in no outcome of this draw, so it can never pay")
    return security


def security_of(draw: Draw, written: Expression, is_part: bool = False) -> BracketSecurity:
    """Make the security of a formula over atoms. Its key is 0 if it can never pay."""
    formula = Formula(draw, _over_wins(draw, written))
    if (key := formula.fingerprint()) == 1:
        written, formula = TRUE, Formula(draw, TRUE)
    text = (
        readable_spelling(written, draw.teams, lambda number: _spell_atom(draw, number), is_part=is_part) if key else ""
    )
    return BracketSecurity(key, text, formula, written)


def _spell_atom(draw: Draw, number: int) -> str:
    atom = atom_of(draw, number)
    team = quote_name(draw.teams[atom[0]])
    if isinstance(atom, Beats):
        return f"beats({team}, {quote_name(draw.teams[atom.loser])})"
    return f"reaches({team}, {'final' if atom.stage == 1 else 1 << atom.stage})" if atom.stage else team


def _over_wins(draw: Draw, written: Expression) -> Expression:
    if not isinstance(written, int):
        return gate((_over_wins(draw, part) for part in written.inputs), written.counts)
    if written < 0:
        return negation(_over_wins(draw, -written))

    def gets_through(team: int, round: int) -> Expression:
        return TRUE if (game := draw.last_win(team, round)) is None else win(draw, team, game)

    if isinstance(atom := atom_of(draw, written), Reaches):
        return gets_through(atom.team, draw.final.round - atom.stage)
    round = draw.meeting(atom).round
    return gate([gets_through(atom.winner, round), gets_through(atom.loser, round - 1)], [2])


class _Parser(FormulaGrammar):
    def __init__(self, text: str, draw: Draw) -> None:
        super().__init__(text, draw.teams, "team")
        self._draw, self._allows_signs = draw, False

    def atom(self, depth: int) -> Expression | None:
        word = self.peek().lower() if self.peek(1) == "(" else ""
        if word == "picks":
            raise MarketError("picks(...) is traded on its own, and cannot be part of a formula or a forecast")
        if word in ("reaches", "beats"):
            self.next += 2
            team = self._team()
            self.require("',' and then " + ("the team that it beats" if word == "beats" else "a round"), ",")
            found = self._beats(team) if word == "beats" else self._reaches(team)
            self.require("')'", ")")
            return found
        if (count := self.count(depth)) is not None:
            return count
        return None if (champion := self.name()) is None else atom_number(self._draw, Reaches(champion, 0))

    def read(self) -> Expression:
        """Read the text. If that fails, read it again with signs allowed in names, as in Texas A&M or Miami (FL)."""
        tokens = self.tokens
        with suppress(MarketError):
            return super().read()
        self.tokens, self.next, self._allows_signs = tokens, 0, True
        return super().read()

    def name(self) -> int | None:
        if self._allows_signs:
            for stop in range(min(self.next + MOST_TOKENS_IN_A_NAME, len(self.tokens)), self.next, -1):
                if (team := self.find("".join(self.tokens[self.next : stop]))) is not None:
                    self.next = stop
                    return team
        return super().name()

    def _team(self) -> int:
        if (team := self.name()) is None:
            raise self.missing_atom()
        return team

    def _beats(self, winner: int) -> Expression:
        if (loser := self._team()) == winner:
            raise MarketError(f"{excerpt(self.names[winner])} cannot play itself")
        return atom_number(self._draw, Beats(winner, loser))

    def _reaches(self, team: int) -> Expression:
        stages = {str(1 << stage): stage for stage in range(self._draw.rounds + 1)}
        named = {name + ending: stage for stage, name in enumerate(LAST_ROUNDS, 1) for ending in ("", "s")}
        stage = (named | {str(len(self.names)): self._draw.rounds} | stages).get(self.peek().lower().replace("-f", "f"))
        if stage is None or stage > self._draw.rounds:
            choices = ", ".join([*list(stages)[-2:1:-1], "final"])
            raise self.unexpected(f"a round, as the number of teams left in it: {choices}")
        self.next += 1
        return TRUE if stage == self._draw.rounds else atom_number(self._draw, Reaches(team, stage))


def is_picks(text: str) -> bool:
    return _PICKS.fullmatch(text) is not None


def read_picks(text: str, draw: Draw) -> dict[int, int] | None:
    """Read a filled-in bracket as the team that is picked in each game. Any other text gives None."""
    if not (match := _PICKS.fullmatch(text)) or draw.teams.find(text) is not None:
        return None
    return read_winners(check_length(match[1], is_part=True), draw)


def read_winners(text: str, draw: Draw) -> dict[int, int]:
    """Read the winners of some games: round by round with semicolons between, or else each once for every win."""
    rounds = [_teams(own, draw) for own in _ROUND.findall(text + ";")]
    if len(rounds) > draw.rounds:
        raise MarketError(f"that lists {len(rounds)} rounds, and the draw has {draw.rounds}")
    wins: list[tuple[int, Game]] = []
    if len(rounds) == 1:
        for team, count in Counter(rounds[0]).items():
            if count > len(path := draw.paths[team]):
                raise MarketError(f"{excerpt(draw.teams[team])} is listed {count} times, and can win only {len(path)}")
            wins += ((team, game) for game in path[:count])
        return checked_winners(draw, wins)
    for round, teams in enumerate(rounds):
        for team in teams:
            if (game := draw.last_win(team, round)) is None or game.round != round:
                raise MarketError(f"{excerpt(draw.teams[team])} has a bye in round {round + 1}, so leave it out there")
            wins.append((team, game))
    return checked_winners(draw, wins)


def checked_winners(draw: Draw, wins: Iterable[tuple[int, Game]]) -> dict[int, int]:
    """Return the winner of each of some games, in order, and refuse wins that cannot all happen."""
    winners: dict[int, int] = {}
    implied: dict[int, int] = {}
    for team, game in wins:
        winners[game.number] = team
        for earlier in draw.paths[team][: draw.paths[team].index(game) + 1]:
            if (other := implied.setdefault(earlier.number, team)) != team:
                both = " and ".join(excerpt(draw.teams[own]) for own in (other, team))
                raise MarketError(f"{both} cannot both win {draw.game_name(earlier)}")
    if not winners:
        raise MarketError("list the winner of at least one game")
    return dict(sorted(winners.items()))


def spell_picks(draw: Draw, winners: dict[int, int]) -> str:
    """
    >>> draw = Draw.checked("A, B, C, D")
    >>> spell_picks(draw, read_winners("d, a, d", draw))
    'picks(A, D; D)'
    """
    rounds: list[list[str]] = [[] for _ in range(draw.rounds)]
    for number, team in winners.items():
        rounds[draw.games[number].round].append(quote_name(draw.teams[team]))
    return f"picks({check_length('; '.join(map(', '.join, rounds)).strip(), is_part=True)})"


def _teams(text: str, draw: Draw) -> list[int]:
    teams = []
    for name in (unquote_name(item.strip()) for item in _TEAM.findall(text) if item.strip()):
        if (team := draw.teams.find(name)) is None:
            raise draw.teams.unknown(name, "team")
        teams.append(team)
    return teams
