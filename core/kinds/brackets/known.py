"""What news has left of a tournament. A result only strikes teams from games, so it makes the market narrower."""

from collections.abc import Sequence

import numpy as np

from core.kinds.brackets.draw import Winners
from core.kinds.brackets.formula import Formula
from core.kinds.brackets.plan import Rule
from core.kinds.brackets.sold_games import NO_RULE, SoldGames
from core.kinds.brackets.tables import MASS
from core.kinds.events.expression import Gate
from core.makers.rates import Floats
from core.support.lazy_attribute import lazy


class KnownGames:
    """The rule that news has given each game."""

    def __init__(self, before: SoldGames, rules: Sequence[Rule] | None = None) -> None:
        """`before` has nothing sold, and lends the tables that the rules leave alone."""
        self.rules = rules or [NO_RULE] * len(before.draw.games)
        self.unsold = before.under(self.rules)

    def after(self, news: Formula) -> "KnownGames":
        """Add news that can be true."""
        rules, expression = list(self.rules), news.expression
        is_and = isinstance(expression, Gate) and expression.is_and
        for part in expression.inputs if isinstance(expression, Gate) and is_and else [expression]:
            formula = Formula(news.draw, part)
            for number in formula.games:
                allowed, required = rules[number]
                if formula.is_on_one_game:
                    rules[number] = Rule((formula.pays == 1) & (True if allowed is None else allowed), required)
                else:
                    rules[number] = Rule(allowed, (*required, formula))
        return KnownGames(self.unsold, rules)

    def allows(self, outcome: Winners) -> bool:
        for game, (allowed, required) in zip(self.unsold.draw.games, self.rules, strict=True):
            if allowed is not None and not allowed[outcome[game.number] - game.start]:
                return False
            if not all(formula.is_true(outcome) for formula in required if formula.last is game):
                return False
        return True

    @lazy
    def mass(self) -> float:
        """The part of the prior that is left."""
        return min(float(self.unsold.total(MASS)[0, 0]), 1.0)

    @lazy
    def chances(self) -> Floats:
        """The prior's table of chances, given the news. It has a 0 exactly where a team cannot get through a round."""
        return self.unsold.prior_chances()

    @lazy
    def winners(self) -> list[int | None]:
        """The winner of each game, or None where more than one team could still win it."""
        games = self.unsold.draw.games
        possible = (game.start + np.flatnonzero(self.chances[game.round, game.start : game.stop]) for game in games)
        return [teams.item() if len(teams) == 1 else None for teams in possible]
