"""The draw of a knockout tournament: who could meet whom, and in which round."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.kinds.name_list import Names, split_names
from core.support.errors import MarketError, excerpt
from core.support.lazy_attribute import lazy

MAX_TEAMS = 256
MAX_PLACES = 2 * MAX_TEAMS
BYE = "-"
LAST_ROUNDS = ("final", "semifinal", "quarterfinal")

Winners = tuple[int, ...]
"""An outcome: the winner of each game, in the games' order."""


class Game(NamedTuple):
    """One game. Teams are numbered in the order of the draw, so those who could play in it are a run of numbers."""

    number: int
    round: int
    """Rounds are counted from 0, and any play-ins are a round."""
    start: int
    middle: int
    """The teams from `start` up to this one come from one side, and those from it up to `stop` from the other."""
    stop: int
    feeders: tuple[int | None, int | None]
    """The game that each side comes from, or None where it is one team that has not played yet."""

    @property
    def teams(self) -> range:
        return range(self.start, self.stop)

    @property
    def sides(self) -> tuple[slice, slice]:
        """Each side's part of an array that has an entry for each of `teams`."""
        return slice(0, self.middle - self.start), slice(self.middle - self.start, self.stop - self.start)


@dataclass(frozen=True, eq=False)
class Draw:
    """The teams and their games. Games are numbered round by round, so each comes after those that feed it."""

    places: tuple[str, ...]
    """The teams in order, with `BYE` for each empty place."""
    teams: Names
    games: tuple[Game, ...]

    @staticmethod
    def checked(listed: str | Iterable[str]) -> "Draw":
        """
        >>> [list(game.teams) for game in Draw.checked("A, -, B, C").games]
        [[1, 2], [0, 1, 2]]
        """
        if isinstance(listed, set | frozenset):
            raise MarketError("a set has no order; list the teams in the order of the draw")
        given = split_names(listed, "the teams")
        names = [name for name in given if not is_bye(name)]
        if not 2 <= len(names) <= MAX_TEAMS:
            raise MarketError(f"a bracket has from 2 to {MAX_TEAMS} teams, not {len(names):,}")
        teams, count = Names().extended(names), len(given)
        if count > MAX_PLACES:
            raise MarketError(f"a draw has at most {MAX_PLACES} places, byes included, not {count:,}")
        if missing := (1 << (count - 1).bit_length()) - count:
            raise MarketError(
                f"a draw has 2, 4, 8, 16... places, and this one has {count}; "
                f"add {missing} more, with {BYE} beside each team that has a bye"
            )
        if any(all(map(is_bye, half)) for half in (given[: count // 2], given[count // 2 :])):
            raise MarketError("one half of the draw has only byes, so there would be no final; leave that half out")
        spelled = iter(teams)
        places = tuple(BYE if is_bye(name) else next(spelled) for name in given)
        return Draw(places, teams, tuple(_games(places)))

    @property
    def final(self) -> Game:
        return self.games[-1]

    @property
    def rounds(self) -> int:
        return self.final.round + 1

    @lazy
    def paths(self) -> list[list[Game]]:
        """The games that each team must win, in order."""
        paths: list[list[Game]] = [[] for _ in self.teams]
        for game in self.games:
            for team in game.teams:
                paths[team].append(game)
        return paths

    def onward(self, number: int) -> list[Game]:
        """List a game, and the later ones that its winner could go on to."""
        return [game for game in self.paths[self.games[number].start] if game.number >= number]

    def meeting(self, teams: Sequence[int]) -> Game:
        """Find the first game that all of some teams could be in."""
        return next(game for game in self.paths[min(teams)] if max(teams) < game.stop)

    def last_win(self, team: int, round: int) -> Game | None:
        """Find the last game that a team must win to get through a round. With byes there may be none."""
        return next((game for game in reversed(self.paths[team]) if game.round <= round), None)

    def left_after(self, round: int) -> int:
        """The number of places in the round after this one."""
        return 1 << self.final.round - round

    @lazy
    def main_round(self) -> int:
        """The first of the rounds with the most games. Any before it are play-ins."""
        return Counter(game.round for game in self.games).most_common(1)[0][0]

    def points(self, game: Game) -> int:
        """What a right pick of a game pays: 1 up to the main round, and twice as much in each round after it."""
        return 1 << max(game.round - self.main_round, 0)

    def round_name(self, round: int) -> str:
        """Name a round, in lower case."""
        if (from_last := self.final.round - round) < len(LAST_ROUNDS):
            return LAST_ROUNDS[from_last]
        return "play-in" if round < self.main_round else f"round of {2 * self.left_after(round)}"

    def game_name(self, game: Game) -> str:
        """Name a game so that a person can find it.

        >>> draw = Draw.checked("A, B, C, D")
        >>> draw.game_name(draw.games[1])
        "the semifinal between 'C' and 'D'"
        """
        if game is self.final:
            return "the final"
        name, first, last = (
            self.round_name(game.round),
            *map(excerpt, (self.teams[game.start], self.teams[game.stop - 1])),
        )
        noun = name if name in LAST_ROUNDS else f"{name} game"
        return f"the {noun} between {first} and {last}" if len(game.teams) == 2 else f"the {noun} of {first} to {last}"


def is_bye(name: object) -> bool:
    return isinstance(name, str) and name.strip() in (BYE, "–", "—")


def _games(places: Sequence[str]) -> Iterator[Game]:
    """Pair off the places, round after round. Whoever has nobody to play goes straight through."""
    entrants: list[tuple[int, int, int | None]] = []
    for name in places:
        start = entrants[-1][1] if entrants else 0
        entrants.append((start, start + (name != BYE), None))
    number = 0
    for round in range(len(places).bit_length() - 1):
        pairs, entrants = zip(entrants[::2], entrants[1::2], strict=True), []
        for (start, middle, upper), (_, stop, lower) in pairs:
            if start < middle < stop:
                yield Game(number, round, start, middle, stop, (upper, lower))
                entrants.append((start, stop, number))
                number += 1
            else:
                entrants.append((start, stop, upper if start < middle else lower))
