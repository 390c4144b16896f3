"""A tournament's outcomes and notation, as the seam asks for them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from core.kinds.brackets import notation
from core.kinds.brackets.book import BracketBook
from core.kinds.brackets.draw import Draw, Game, Winners
from core.kinds.brackets.known import KnownGames
from core.kinds.brackets.mending import mended
from core.kinds.brackets.notation import Beats, Reaches
from core.kinds.brackets.prior import BracketPrior, going_out, table_of_ratings
from core.kinds.brackets.security import BracketSecurity, Picks
from core.kinds.brackets.sold_games import SoldGames
from core.kinds.brackets.world import BracketWorld
from core.kinds.events.security import EventForecast
from core.kinds.forecasts import label_legs, read_legs, spell_legs
from core.kinds.name_list import unquote_name
from core.kinds.space import LEAST_WEIGHT, PlayedSpace
from core.makers.book import Legs
from core.makers.maker import Maker, Root
from core.makers.rates import NO_RATES, Floats, Rates
from core.support.arguments import checked_items, is_whole, number_or_text
from core.support.errors import MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.text import one_line, quote_name
from core.support.units import Number, exact, exact_proportion

USUAL_MAKER = "lmsr"
"""Many games are many events, on which CLUM saturates; see docs/which-maker.md."""
REMEMBERED_SECURITIES = 4096

Chances = str | Iterable[Iterable[Number]]
"""The word "uniform", or for each team its chance of getting through each round."""


class Opening(NamedTuple):
    """A new tournament, with the results that its table already shows, and notes on how that was mended."""

    space: "BracketSpace"
    news: list[str]
    notes: list[str]


@dataclass(frozen=True, eq=False)
class BracketSpace(PlayedSpace):
    """The ways in which a knockout tournament can go."""

    draw: Draw
    table: Floats | None = None
    """Each team's opening chance of getting through each round, or None if every game is even."""
    seeds: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    """Each team's seed and region, if those were given. They are only shown."""
    _securities: dict[str | int, BracketSecurity] = field(default_factory=dict, repr=False)

    KIND: ClassVar[str] = "bracket"
    scale = None

    @staticmethod
    def checked(
        teams: str | Iterable[str],
        prior: Chances = "uniform",
        seeds: Iterable[Number] | None = None,
        regions: Iterable[str] | None = None,
    ) -> "BracketSpace":
        """Make a tournament whose table needs no mending, as a market file's does not."""
        with errors_about("teams"):
            draw = Draw.checked(teams)
        with errors_about("prior"):
            table = _table(prior, draw)
            space = BracketSpace(draw, table, _labels(seeds, draw, "seed"), _labels(regions, draw, "region"))
            if table is not None:
                least = min(table[-1].min(), *(going_out(table, game).min() for game in draw.games))
                if least <= 0 or space.rarest < LEAST_WEIGHT:
                    raise MarketError("these chances make an outcome rarer than 1e-300")
        return space

    @staticmethod
    def opening(
        teams: str | Iterable[str],
        prior: Chances = "uniform",
        ratings: Iterable[Number] | None = None,
        seeds: Iterable[Number] | None = None,
        regions: Iterable[str] | None = None,
    ) -> Opening:
        """Make a tournament from a table of chances or from Elo ratings, as people give them."""
        even = BracketSpace.checked(teams, "uniform", seeds, regions)
        with errors_about("prior"):
            table, draw = _table(prior, even.draw), even.draw
            if ratings is not None:
                if table is not None:
                    raise MarketError("give either a table of chances or ratings, not both")
                rated = [float(exact(own, "a rating")) for own in _for_each_team(ratings, draw, "rating")]
                table = table_of_ratings(draw, np.array(rated))
            if table is None:
                return Opening(even, [], [])
            table, results, notes = mended(draw, table, may_have_results=ratings is None)
        space = BracketSpace.checked(draw.places, table.T.tolist(), even.seeds or None, even.regions or None)
        return Opening(space, [space.beats(*result).text for result in results], notes)

    def specification(self) -> dict[str, Any]:
        return {
            "kind": self.KIND,
            "teams": list(self.draw.places),
            "prior": "uniform" if self.table is None else self.table.T.tolist(),
            "seeds": list(self.seeds) or None,
            "regions": list(self.regions) or None,
        }

    @property
    def size(self) -> int:
        return 1 << len(self.draw.games)

    @lazy
    def prior(self) -> BracketPrior:
        is_even = self.table is None
        table = table_of_ratings(self.draw, np.zeros(len(self.draw.teams))) if is_even else self.table
        return BracketPrior.of(self.draw, cast(Floats, table))

    @property
    def rarest(self) -> float:
        return self.prior.rarest

    @lazy
    def no_news(self) -> KnownGames:
        return KnownGames(SoldGames(self.prior))

    def empty_book(self, rates: Rates) -> BracketBook:
        return BracketBook.empty(self.no_news, rates)

    def security(self, text: str, unit: str = "") -> BracketSecurity | EventForecast | Picks:
        if text in self._securities:
            return self._securities[text]
        if legs := read_legs(text, self.part):
            return self.forecast(legs)
        if (winners := notation.read_picks(text, self.draw)) is not None:
            return self.picks(winners)
        return self._remembered(text, notation.parse(text, self.draw))

    def is_basket(self, text: str) -> bool:
        return notation.is_picks(text)

    def part(self, text: str, unit: str = "") -> BracketSecurity:
        return self._securities.get(text) or notation.parse(text, self.draw, is_part=True)

    def forecast(self, legs: Legs) -> EventForecast:
        return EventForecast(spell_legs(legs), legs, self.empty_book(NO_RATES).add(legs).top)

    def wins(self, team: int, game: Game) -> BracketSecurity:
        """Return the security that a team wins one of the games on its path."""
        return self._atom(Reaches(team, self.draw.final.round - game.round))

    def beats(self, winner: int, loser: int) -> BracketSecurity:
        return self._atom(Beats(winner, loser))

    def picks(self, winners: Mapping[int, int]) -> Picks:
        """Make a filled-in bracket from the team that is picked in each of some games, by their numbers."""
        games = self.draw.games
        checked = notation.checked_winners(self.draw, ((team, games[number]) for number, team in winners.items()))
        contents = tuple((self.wins(team, games[own]), self.draw.points(games[own])) for own, team in checked.items())
        return Picks(notation.spell_picks(self.draw, checked), checked, contents)

    def _atom(self, atom: Reaches | Beats) -> BracketSecurity:
        number = notation.atom_number(self.draw, atom)
        return self._securities.get(number) or self._remembered(number, notation.security_of(self.draw, number))

    def _remembered(self, key: str | int, security: BracketSecurity) -> BracketSecurity:
        if len(self._securities) < REMEMBERED_SECURITIES:
            self._securities[key] = security
        return security

    def cells(self, belief: str) -> None:
        """Return None, since teams have no axis to lay a bell curve on."""

    def spelling(self, security: BracketSecurity) -> str:
        return security.text

    def label(self, security: BracketSecurity | EventForecast | Picks) -> str:
        if not isinstance(security, Picks):
            return label_legs(security.legs) if security.legs else security.text
        count, champion = len(security.winners), security.winners.get(self.draw.final.number)
        label = "a bracket of 1 pick" if count == 1 else f"a bracket of {count} picks"
        return label if champion is None else f"{label}, won by {self.draw.teams[champion]}"

    def outcome(self, text: str, unit: str = "") -> Winners:
        return self.outcome_after(text, None)

    def outcome_after(self, text: str, known: KnownGames | None) -> Winners:
        """Read the winner of every game. The champion alone will do, if the news leaves nothing else open."""
        if (champion := self.draw.teams.find(unquote_name(text.strip()))) is None:
            winners = notation.read_picks(text, self.draw) or notation.read_winners(text, self.draw)
        else:
            winners = {game.number: champion for game in self.draw.paths[champion]}
        told = (known or self.no_news).winners
        found = [winners.get(game.number, told[game.number]) for game in self.draw.games]
        if open_games := [game for game, winner in zip(self.draw.games, found, strict=True) if winner is None]:
            more = f", or of {len(open_games) - 1} more" if len(open_games) > 1 else ""
            raise MarketError(
                f"nothing says who won {self.draw.game_name(open_games[0])}{more}; "
                "give each result as news, or list the winner of every game"
            )
        wins = zip(cast(list[int], found), self.draw.games, strict=True)
        return tuple(notation.checked_winners(self.draw, wins).values())

    def result_text(self, result: object) -> str:
        if isinstance(result, str) or is_whole(result):
            return number_or_text(result, "the result")
        names = checked_items(result, "the result is a list of the winner of every game")
        return ", ".join(quote_name(number_or_text(name, "a team")) for name in names)

    def report(self, outcome: Winners) -> str:
        return ", ".join(quote_name(self.draw.teams[team]) for team in outcome)

    def outcome_text(self, outcome: Winners) -> str:
        return self.draw.teams[outcome[-1]]

    def describe(self) -> str:
        names = list(self.draw.teams)
        shown = names if len(names) <= 4 else [*names[:2], "...", names[-1]]
        return f"a bracket of {len(names)} teams: {', '.join(shown)}"

    def distribution(self, book: BracketBook, maker: Maker, root: Root, bins: int) -> tuple[list[str], list[float]]:
        return list(self.draw.teams), book.chances(maker, root)[-1].tolist()

    def world(self, generator: Random, result: Winners | None, book: BracketBook, noise: float) -> BracketWorld:
        return BracketWorld(self, generator, result, noise)


def _for_each_team(given: Iterable[Any], draw: Draw, what: str) -> Sequence[Any]:
    expected = f"give a {what} for each team, in the order of the draw"
    if isinstance(given, str | set | frozenset | Mapping):
        raise MarketError(f"{expected}, as a list")
    if len(items := list(checked_items(given, expected))) != len(draw.teams):
        raise MarketError(f"{expected}: {len(draw.teams)}, not {len(items):,}")
    return items


def _labels(given: Iterable[Number] | None, draw: Draw, what: str) -> tuple[str, ...]:
    items = () if given is None else _for_each_team(given, draw, what)
    return tuple(one_line(number_or_text(item, f"a {what}"), f"a {what}", f"{what}s") for item in items)


def _table(prior: Chances, draw: Draw) -> Floats | None:
    if isinstance(prior, str) and prior.strip().lower() in ("uniform", ""):
        return None
    rows = []
    for team, given in zip(draw.teams, _for_each_team(prior, draw, "list of chances"), strict=True):
        expected = f"{excerpt(team)} needs a list of {draw.rounds} chances from 0 to 1, one for each round"
        row = [
            own if type(own) is float else float(exact_proportion(own, "a chance"))
            for own in checked_items(given, expected)
        ]
        if len(row) != draw.rounds or not all(0 <= chance <= 1 + 1e-12 for chance in row):
            raise MarketError(expected)
        rows.append(row)
    return np.array(rows).T
