"""What is traded on a tournament: a formula, or a filled-in bracket."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from core.kinds.brackets.draw import Winners
from core.kinds.brackets.formula import Formula
from core.kinds.events.expression import TRUE, Expression, sort_key
from core.makers.book import Basket, Legs
from core.makers.maker import Maker, Root
from core.support.lazy_attribute import lazy

if TYPE_CHECKING:
    from core.kinds.brackets.book import BracketBook


@dataclass(frozen=True)
class BracketSecurity:
    """A security that pays 1 if its formula is true."""

    key: int
    text: str = field(compare=False)
    formula: Formula = field(compare=False)
    written: Expression = field(compare=False)
    """The formula over the notation's atoms, from which it is spelled."""

    bundle, legs = 1, ()

    @property
    def payoff_range(self) -> tuple[int, int]:
        return int(self.formula.expression == TRUE), 1

    @property
    def order(self) -> Any:
        return sort_key(self.written)

    def payoff(self, outcome: Winners) -> int:
        return int(self.formula.is_true(outcome))


@dataclass(frozen=True, eq=False)
class Picks(Basket):
    """A filled-in bracket. A share pays the points of each game that it has right.

    It is no forecast, so a trader may hold any number of them, in any quantity.
    """

    text: str
    winners: Mapping[int, int]
    """The team that is picked in each game that has a pick, in the games' order."""
    contents: Legs
    """Each of those wins as a security, with its points."""

    bundle, legs = 1, ()

    @lazy
    def key(self) -> Hashable:
        return tuple(self.winners.items())

    @lazy
    def payoff_range(self) -> tuple[int, int]:
        return 0, sum(points for _, points in self.contents)

    @property
    def order(self) -> Any:
        return 2, self.key  # After every formula.

    def payoff(self, outcome: Winners) -> int:
        picks = zip(self.winners.items(), self.contents, strict=True)
        return sum(points for (game, team), (_, points) in picks if outcome[game] == team)

    def price_in(self, book: "BracketBook", maker: Maker, root: Root) -> float:
        chances, picks = book.chances(maker, root), zip(self.winners.values(), self.contents, strict=True)
        return sum(points * chances.item(win.formula.last.round, team) for team, (win, points) in picks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Picks) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)
