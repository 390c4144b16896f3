"""The lots sold on each game, with the tables that sum them up. A change makes new tables only along its path."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from core.kinds.brackets.draw import Game
from core.kinds.brackets.formula import Formula
from core.kinds.brackets.plan import Grouping, Plan, Rule, States
from core.kinds.brackets.prior import BracketPrior, as_table
from core.kinds.brackets.tables import MASS, Decay, Measure, Sums, Table, Union
from core.makers.book import Part
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers, Rates
from core.makers.summary import Summary
from core.support.lazy_attribute import lazy
from core.support.units import Lots

NO_RULE = Rule()


class SoldGames:
    """A book as the oracle sees it, perhaps with one formula `asked`, by whose truth the outcomes are then split.

    Threads: plans and tables are made when first needed. Two threads may both make one, and either will do.
    """

    def __init__(self, prior: BracketPrior) -> None:
        self.prior, self.draw = prior, prior.draw
        self._on_wins: list[Integers] = [np.zeros(len(game.teams), np.int64) for game in self.draw.games]
        self._on_formulas: list[Mapping[Formula, Lots]] = [{}] * len(self.draw.games)
        self._rules: Sequence[Rule] = [NO_RULE] * len(self.draw.games)
        self._asked: Formula | None = None
        self._plans: list[Plan | None] = [None] * len(self.draw.games)
        self._tables: list[Table | None] = [None] * len(self.draw.games)

    def plus(self, purchases: Iterable[tuple[Formula, Lots]]) -> "SoldGames":
        on_wins, on_formulas, changed, reshaped = list(self._on_wins), list(self._on_formulas), set(), set()
        copied: dict[int, dict[Formula, Lots]] = {}
        for formula, lots in purchases:
            changed.add(last := formula.last.number)
            if formula.is_on_one_game:
                on_wins[last] = on_wins[last] + formula.pays * lots
                continue
            for number in formula.games:
                if number not in copied:
                    on_formulas[number] = copied[number] = dict(on_formulas[number])
                if total := (before := copied[number].pop(formula, 0)) + lots:
                    copied[number][formula] = total
                if not (before and total):
                    reshaped.add(number)
        sold = self._without_tables(changed, reshaped)
        sold._on_wins, sold._on_formulas = on_wins, on_formulas
        return sold

    def plus_wins(self, lots: Integers) -> "SoldGames":
        """Add lots on each team's winning its game in each round. There is a row for each round."""
        self.plan_of(self.draw.final)  # The plans are then made once, for every such call.
        sold, games = self._without_tables(range(len(self.draw.games)), ()), self.draw.games
        sold._on_wins = [self._on_wins[own.number] + lots[own.round, own.start : own.stop] for own in games]
        return sold

    def negated(self) -> "SoldGames":
        sold = self._without_tables(
            (number for number, own in enumerate(self._on_wins) if self._on_formulas[number] or own.any()), ()
        )
        sold._on_wins = [-own for own in self._on_wins]
        sold._on_formulas = [{formula: -lots for formula, lots in own.items()} for own in self._on_formulas]
        return sold

    def under(self, rules: Sequence[Rule]) -> "SoldGames":
        """Return the same lots under other news."""
        sold = self._without_tables((), (number for number, own in enumerate(rules) if own is not self._rules[number]))
        sold._rules = rules
        return sold

    def asking(self, formula: Formula) -> "SoldGames":
        self.table_of(self.draw.final)  # The tables off the formula's path are then made once, for every question.
        sold = self._without_tables((), formula.games)
        sold._asked = formula
        return sold

    def _without_tables(self, changed: Iterable[int], reshaped: Iterable[int]) -> "SoldGames":
        """Copy this, without the tables that depend on some games, or the plans that depend on others."""
        sold = copy.copy(self)
        vars(sold).pop("whole", None)
        sold._plans, sold._tables = list(self._plans), list(self._tables)
        for number in reshaped:
            for game in self.draw.onward(number):
                sold._plans[game.number] = sold._tables[game.number] = None
        for number in changed:
            for game in self.draw.onward(number):
                sold._tables[game.number] = None
        return sold

    def plan_of(self, game: Game) -> Plan:
        if (plan := self._plans[game.number]) is None:
            upper, lower = (
                States.of_team(team) if feeder is None else self.plan_of(self.draw.games[feeder]).states
                for team, feeder in zip((game.start, game.middle), game.feeders, strict=True)
            )
            sold, rule = self._on_formulas[game.number], self._rules[game.number]
            plan = self._plans[game.number] = Plan(game, (upper, lower), sold, rule, self._asked)
        return plan

    def table_of(self, game: Game) -> Table:
        if (table := self._tables[number := game.number]) is None:
            upper, lower = (None if own is None else self.table_of(self.draw.games[own]) for own in game.feeders)
            lots = self._on_wins[number], self._on_formulas[number]
            table = Table(game, self.plan_of(game), (upper, lower), self.prior.exits[number], *lots)
            self._tables[number] = table
        return table

    @property
    def most_rows(self) -> int:
        return max(self.plan_of(game).size for game in self.draw.games)

    @property
    def payoffs(self) -> list[int]:
        """What the formula that was asked can pay, in the order of `whole`'s groups. With none, it is just 1."""
        return sorted(set(self._verdicts().tolist()))

    @lazy
    def whole(self) -> Union:
        """The final's states, taken together by what they pay."""
        final = self.table_of(self.draw.final)
        champions = self.prior.champions[final.plan.states.winners]
        return Union(Grouping.by(self._verdicts(), ()), final.states.tops, champions)

    def _verdicts(self) -> Integers:
        states = self.plan_of(self.draw.final).states
        return np.ones_like(states.winners) if self._asked is None else states.remainders[self._asked]

    def total(self, measure: Measure) -> Sums:
        """Add up a measure for each of `payoffs`."""
        return self.whole.total(measure, self.table_of(self.draw.final).sums(measure))

    def parts(self, rates: Rates) -> list[Part]:
        """Summarise the outcomes of each payoff, the highest first."""
        found = zip(self.payoffs, self.whole.tops.tolist(), self.total(Decay(rates)), strict=True)
        return [Part(payoff, Summary.of_vector(top, own.item(-1), own[:-1])) for payoff, top, own in found][::-1]

    def chances(self, maker: Maker, root: Root) -> Floats:
        """Price each team's getting through each round, given any formula that was asked, in one pass back down."""
        log_scale, tail_weights = maker.tail_weights(root, root.top - self.whole.tops.item(-1))
        prices = {}
        for game, sums in self._wins(Decay(maker.rates)):
            peaks = sums[:, -1]
            weights = peaks + np.exp(log_scale) * (np.maximum(sums[:, :-1] - peaks[:, None], 0) @ tail_weights)
            prices[game.number] = weights / weights.sum()
        return as_table(self.draw, [prices[game.number] for game in self.draw.games])

    def prior_chances(self) -> Floats:
        """Return the same table as `chances`, under the prior."""
        shares = {game.number: sums[:, 0] / sums[:, 0].sum() for game, sums in self._wins(MASS)}
        return as_table(self.draw, [shares[game.number] for game in self.draw.games])

    def _wins(self, measure: Decay) -> Iterator[tuple[Game, Sums]]:
        outside = np.zeros((self.whole.groups.count, 1))
        outside[-1] = 1
        return self.table_of(self.draw.final).wins(measure, self.whole.handed_back(measure, outside))

    def drawn(self, count: int, generator: "np.random.Generator") -> tuple[Integers, Integers]:
        """Draw outcomes by the prior. Return their winners, with a row for each game, and their drops."""
        final = self.table_of(self.draw.final)
        states = self.whole.drawn(final.sums(MASS)[:, 0], np.zeros(count, np.int64), generator)
        winners, drops = np.zeros((len(self.draw.games), count), np.int64), self.whole.drops[states]
        for game, own, further in final.drawn(states, generator):
            winners[game.number] = own
            drops += further
        return winners, drops
