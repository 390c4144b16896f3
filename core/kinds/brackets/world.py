"""What simulated traders learn about a tournament.

A signal is a tip on every game. Each names that game's winner with some chance, and is otherwise drawn from the prior.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from random import Random
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from core.kinds.brackets.book import BracketBook
from core.kinds.brackets.draw import Game, Winners
from core.kinds.brackets.known import KnownGames
from core.kinds.brackets.prior import BracketPrior, going_out
from core.kinds.brackets.security import BracketSecurity
from core.kinds.evidence import OPEN_MIND
from core.makers.lmsr import Lmsr
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.support.errors import MarketError, excerpt
from core.support.lazy_attribute import lazy

if TYPE_CHECKING:
    from core.kinds.brackets.space import BracketSpace

FALSE_TIPS = 6
"""There are this many false tips for each true one, at the usual noise."""
MAX_CELLS = 16
TEAMS_SHOWN = 5
LEAST_HEEDED = 1e-9
"""A trader who learns from prices takes any smaller chance for this one."""
_BAYES = Lmsr(Fraction(1000))
"""LMSR's prices are the prior times exp(lots / depth). With log likelihoods as the lots, that is Bayes' rule."""

Wins = list[tuple[BracketSecurity, float]]


class BracketWorld:
    """A hidden winner of every game, and the source of tips about them. Noise traders never widen the book."""

    SCORED: ClassVar[str] = "the typical chance of a game's true winner"
    DOUBTFUL_NOISE: ClassVar[float] = 6

    def __init__(self, space: "BracketSpace", generator: Random, result: Winners | None, noise: float) -> None:
        self.space, self.draw, self._generator, self.false_tips = space, space.draw, generator, FALSE_TIPS * noise
        self.left, self.questions = space.no_news, len(space.draw.games)
        drawn = self._drawn()
        self.result: Winners = drawn if result is None else result
        self.is_played = np.zeros((self.draw.rounds, len(self.draw.teams)), bool)
        for game in self.draw.games:
            self.is_played[game.round, game.start : game.stop] = True

    @lazy
    def securities(self) -> list[BracketSecurity]:
        """Every team's winning every game, in the order of a table's entries that `is_played`."""
        return [self.space.wins(team, game) for game in self.draw.games for team in game.teams]

    def follow(self, space: object) -> None:
        """Do nothing, since a draw is fixed."""

    def heed(self, known: KnownGames | None) -> None:
        if (left := known or self.space.no_news) is not self.left:
            self.left = left
            if not left.allows(self.result):
                self.result = self._drawn()

    def new_name(self) -> None:
        return None

    def signal(self, generator: Random) -> list[tuple[int, float]]:
        """Give each game's tip, with the logarithm of its likelihood ratio."""
        tips = []
        for game, winner in zip(self.draw.games, self.result, strict=True):
            team = winner if generator.random() * (1 + self.false_tips) < 1 else self._any_team(game, generator)
            tips.append(self._tip(game, team))
        return tips

    def read_signal(self, given: object) -> list[tuple[int, float]]:
        games, places = self.draw.games, {name: team for team, name in enumerate(self.draw.teams)}
        teams = [places.get(name, -1) for name in given] if isinstance(given, list | tuple) else []
        if len(teams) != len(games) or any(team not in game.teams for game, team in zip(games, teams, strict=True)):
            raise MarketError(f"a signal lists a possible winner of each game, round by round, not {excerpt(given)}")
        return list(map(self._tip, games, teams))

    def _tip(self, game: Game, team: int) -> tuple[int, float]:
        return team, float(np.log1p(1 / self.false_tips / self.left.chances[game.round, team]))

    def opinion(self) -> "BracketOpinion":
        return BracketOpinion(self)

    def random_security(self, generator: Random) -> str:
        """Choose a round, one of its open games, and a team in that."""
        games = [game for game in self.draw.games if self.left.winners[game.number] is None] or [self.draw.final]
        round = generator.choice(sorted({game.round for game in games}))
        game = generator.choice([game for game in games if game.round == round])
        return self.space.wins(self._any_team(game, generator), game).text

    def chances(self, book: BracketBook, maker: Maker, root: Root) -> Floats:
        return book.chances(maker, root)

    def chances_from(self, cells: Sequence[tuple[BracketSecurity, float]]) -> Floats:
        raise MarketError("no one belief gives the chances of every game, so a tournament's world has no posterior")

    def evidence(self, chances: Floats) -> Floats:
        """Find the log likelihood of each win. A team's add up to that of its going out where it does."""
        (champions, exits), (opening_champions, opening_exits) = map(self._log_weights, (chances, self.left.chances))
        later, evidence = champions - opening_champions, np.zeros_like(chances)
        for game in reversed(self.draw.games):
            losing = exits[game.number] - opening_exits[game.number]
            evidence[game.round, game.start : game.stop] = later[game.start : game.stop] - losing
            later[game.start : game.stop] = losing
        return evidence

    def _log_weights(self, chances: Floats) -> tuple[Floats, list[Floats]]:
        exits = [np.maximum(going_out(chances, game), LEAST_HEEDED) for game in self.draw.games]
        prior = BracketPrior.weighted(self.draw, np.maximum(chances[-1], LEAST_HEEDED), exits)
        return np.log(prior.champions), list(map(np.log, prior.exits))

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        truths, wins = np.zeros_like(chances), ([game.round for game in self.draw.games], list(self.result))
        truths[wins] = 1
        return chances[self.is_played], truths[self.is_played], chances[wins]

    def _any_team(self, game: Game, generator: Random) -> int:
        return generator.choices(game.teams, self.left.chances[game.round, game.start : game.stop].tolist())[0]

    def _drawn(self) -> Winners:
        winners, _ = self.left.unsold.drawn(1, np.random.default_rng(self._generator.getrandbits(64)))
        return tuple(winners[:, 0].tolist())


class BracketOpinion:
    """What one simulated trader believes about every game, after the tips that they have had."""

    def __init__(self, world: BracketWorld) -> None:
        self._world = world
        self.signals: list[list[str]] = []
        self._evidence = np.zeros((world.draw.rounds, len(world.draw.teams)))

    def observe(self, signal: list[tuple[int, float]]) -> None:
        draw = self._world.draw
        self.signals.append([draw.teams[team] for team, _ in signal])
        for game, (team, evidence) in zip(draw.games, signal, strict=True):
            self._evidence[game.round, team] += evidence

    def chances(self, hearsay: Floats | float = 0.0) -> Floats:
        lots = np.rint((self._evidence + hearsay) * _BAYES.liquidity).astype(np.int64)
        sold = self._world.left.unsold.plus_wins(lots)
        return sold.chances(_BAYES, _BAYES.solve(sold.parts(_BAYES.rates)[0].summary))

    def cells(self, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND) -> Wins:
        """Give a chance to each of the likeliest champions, and one to all the rest together."""
        cells = self._likeliest(MAX_CELLS, self._doubted(hearsay, doubt))
        if len(cells) < len(self._world.draw.teams):
            rest = self._world.space.part(f"!({' | '.join(security.text for security, _ in cells)})")
            cells.append((rest, max(1 - sum(chance for _, chance in cells), 0)))
        return cells

    def wins(self, prices: Floats, hearsay: Floats | float = 0.0, doubt: float = OPEN_MIND) -> tuple[Wins, Floats]:
        world, chances = self._world, self._doubted(hearsay, doubt)
        is_open = world.is_played & (world.left.chances > 0) & (world.left.chances < 1)
        securities = compress(world.securities, is_open[world.is_played])
        return list(zip(securities, chances[is_open].tolist(), strict=True)), prices[is_open]

    def belief(self) -> str:
        alive = int(np.count_nonzero(self._world.left.chances[-1]))
        shown = self._likeliest(min(TEAMS_SHOWN, max(alive - 1, 1)), self._doubted(0.0, OPEN_MIND))
        return "; ".join(f"{security.text}: {int(chance * 1000) / 10:g}%" for security, chance in shown)

    def summary(self) -> str:
        tips = Counter(signal[-1] for signal in self.signals).most_common(TEAMS_SHOWN)
        counts = " · ".join(f"{name} ×{count}" for name, count in tips)
        return f"Tips on the champion, of which 1 in {1 + self._world.false_tips:.3g} is inside knowledge: {counts}"

    def _doubted(self, hearsay: Floats | float, doubt: float) -> Floats:
        return (1 - doubt) * self.chances(hearsay) + doubt * self._world.left.chances

    def _likeliest(self, count: int, chances: Floats) -> Wins:
        world, teams = self._world, np.argsort(-chances[-1], kind="stable")[:count].tolist()
        return [(world.space.wins(team, world.draw.final), chances.item(-1, team)) for team in teams]
