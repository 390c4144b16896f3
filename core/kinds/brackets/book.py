"""The book of a tournament: the lots sold of each security, as the makers' seam asks for them."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np

from core.kinds.brackets.draw import Winners
from core.kinds.brackets.formula import Formula
from core.kinds.brackets.known import KnownGames
from core.kinds.brackets.plan import MAX_ROWS, TOO_WIDE
from core.kinds.brackets.security import BracketSecurity, Picks
from core.kinds.brackets.sold_games import SoldGames
from core.kinds.brackets.tables import Sums, count_at_peak
from core.kinds.events.book import MAX_FORMULAS, MAX_LOTS_IN_ALL, REMEMBERED_SPLITS
from core.kinds.events.levels import MAX_TERMS, LevelWeights, TooManyLevelsError
from core.makers.book import Legs, Part
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers, Rates
from core.makers.rounding import scaled_lots
from core.makers.sampling import Sampling, TooWideError, WideningBook
from core.makers.summary import Summary
from core.support.errors import MarketError, excerpt
from core.support.lazy_attribute import lazy
from core.support.units import Lots

SMALL_TEAMS, SMALL_FORMULAS = 16, 80
FEW_TO_PRICE = 4
"""Pricing up to so many securities one by one is quicker than a pass that prices every win."""
DRAWS_AT_ONCE = 2**15

Positions = Mapping[int, tuple[BracketSecurity, Lots]]


class BracketBook(WideningBook):
    """The lots sold of each formula. Forecasts and filled-in brackets are held as their parts."""

    TOO_WIDE, CAN_ESTIMATE = TOO_WIDE, False

    def __init__(
        self, opening: KnownGames, rates: Rates, positions: Positions, sold: SoldGames, left: KnownGames
    ) -> None:
        """`opening` stands for no news, and `left` for all that there has been."""
        self._opening, self.rates, self.positions, self.sold, self.left = opening, rates, positions, sold, left
        self._splits: dict[Hashable, list[Part]] = {}
        self._last_chances: tuple[Maker, Root, Floats] | None = None

    @staticmethod
    def empty(opening: KnownGames, rates: Rates) -> "BracketBook":
        return BracketBook(opening, rates, {}, opening.unsold, opening)

    @property
    def known(self) -> KnownGames | None:
        return None if self.left is self._opening else self.left

    @property
    def only_outcome(self) -> Winners | None:
        return None if self.known is None or None in self.left.winners else cast(Winners, tuple(self.left.winners))

    @property
    def prior_left(self) -> float:
        return 1.0 if self.known is None else self.left.mass

    def given(self, security: BracketSecurity) -> "BracketBook":
        return self.knowing(self.left.after(security.formula))

    def knowing(self, known: KnownGames | None) -> "BracketBook":
        if (left := known or self._opening) is self.left:
            return self
        sold = self.sold.under(left.rules) if self.positions else left.unsold
        return BracketBook(self._opening, self.rates, self.positions, sold, left)

    def scaled(self, factor: Fraction, rates: Rates) -> "BracketBook":
        """Each formula's lots are rounded on their own."""
        empty = BracketBook.empty(self._opening, rates).knowing(self.known)
        return empty.add((security, scaled_lots(lots, factor)) for security, lots in self.positions.values())

    def minus(self, other: "BracketBook") -> "BracketBook":
        if other is self:
            return BracketBook.empty(self._opening, self.rates).knowing(self.known)
        return self.add((security, -lots) for security, lots in other.positions.values())

    def for_rates(self, rates: Rates) -> "BracketBook":
        return BracketBook(self._opening, rates, self.positions, self.sold, self.left)

    def add(self, purchases: Iterable[tuple[Any, Lots]]) -> "BracketBook":
        positions, changes = dict(self.positions), dict[Formula, Lots]()
        for whole, bundles in purchases:
            for security, each in _plain_parts(whole):
                spelling, held = positions.pop(security.key, (security, 0))
                changes[spelling.formula] = changes.get(spelling.formula, 0) + each * bundles
                if total := held + each * bundles:
                    positions[security.key] = spelling, total
        if len(positions) > MAX_FORMULAS:
            raise MarketError(f"a market can hold at most {MAX_FORMULAS:,} different formulas at once")
        if sum(abs(lots) for _, lots in positions.values()) > MAX_LOTS_IN_ALL:
            raise MarketError("a market can hold at most 2e18 lots over all its formulas")
        sold = self.sold.plus(change for change in changes.items() if change[1])
        return BracketBook(self._opening, self.rates, positions, sold, self.left)

    def contents(self) -> Iterator[tuple[str, Lots]]:
        return ((security.text, lots) for security, lots in self.positions.values())

    def at(self, outcome: Winners) -> Lots:
        return sum(lots * security.payoff(outcome) for security, lots in self.positions.values())

    @property
    def top(self) -> Lots:
        return int(self.sold.whole.tops[0])

    @lazy
    def top_count(self) -> int:
        return int(self.sold.total(count_at_peak)[0, 0])

    @lazy
    def bottom(self) -> Lots:
        return -int(self.sold.negated().whole.tops[0])

    @lazy
    def floor(self) -> Lots:
        return sum(min(lots, 0) for _, lots in self.positions.values())

    @property
    def is_small(self) -> bool:
        return len(self.sold.draw.teams) <= SMALL_TEAMS and len(self.positions) <= SMALL_FORMULAS

    @property
    def width(self) -> int:
        return (self.sold.most_rows - 1).bit_length()

    @property
    def can_be_sampled(self) -> bool:
        return False

    def sampled(self, sampling: Sampling | None) -> "BracketBook":
        if sampling is not None:
            raise TooWideError("a bracket's prices are never estimated")
        return self

    def is_outgrown(self, security: Any | None = None) -> bool:
        if security is None:
            return self.fullness([]) > 1
        return bool(self._new_links([security])) and self.fullness([security]) > 1

    def fullness(self, securities: Iterable[Any]) -> float:
        links = self._new_links(securities)
        sold: SoldGames = self.sold.plus((formula, 1) for formula in links) if links else self.sold
        try:
            return sold.most_rows / MAX_ROWS
        except TooWideError:
            return math.inf

    def _new_links(self, securities: Iterable[Any]) -> list[Formula]:
        """List the formulas on several games that buying some securities would add. Only those can widen the book."""
        parts = {own.key: own.formula for security in securities for own, _ in _plain_parts(security)}
        return [formula for key, formula in parts.items() if not formula.is_on_one_game and key not in self.positions]

    def summary(self, *, explicit: bool = False) -> Summary:
        return self._parts(None, explicit)[0].summary

    def split(self, security: BracketSecurity, *, explicit: bool = False) -> list[Part]:
        return self._parts(security, explicit)

    def chances(self, maker: Maker, root: Root, given: BracketSecurity | None = None) -> Floats:
        """Price each team's getting through each round, in a row for each round. `given` makes that conditional."""
        if given is not None:
            if 1 not in (sold := self._asking(given)).payoffs:
                raise MarketError(f"the news has ruled out {excerpt(given.text)}, so nothing has a price given it")
            return sold.chances(maker, root)
        if (last := self._last_chances) is None or last[0] is not maker or last[1] is not root:
            last = self._last_chances = maker, root, self.sold.chances(maker, root)
        return last[2]

    def prior_chances(self, given: BracketSecurity | None = None) -> Floats:
        """Return the same table under the prior. It has a 0 exactly where the news or `given` rules a team out."""
        return self.left.chances if given is None else self.left.unsold.asking(given.formula).prior_chances()

    def rough_prices(self, maker: Maker, root: Root, securities: Sequence[Any]) -> dict[Hashable, tuple[float, float]]:
        """Price the securities that are about one game each, in one pass."""
        simple = [own for own in securities if isinstance(own, BracketSecurity) and own.formula.is_on_one_game]
        if len(simple) <= FEW_TO_PRICE:
            return {}
        chances, prices = self.chances(maker, root), {}
        for security in simple:
            game = security.formula.last
            prices[security.key] = float(chances[game.round, game.start : game.stop] @ security.formula.pays)
        return {key: (price, price) for key, price in prices.items()}

    def list_levels(self, draws: int, generator: "np.random.Generator") -> tuple[Summary, bool]:
        if (whole := self.summary(explicit=True)).tail is None:
            return whole, True
        drawn = whole._replace(tail=None)
        for done in range(0, draws, DRAWS_AT_ONCE):
            drops = self.sold.drawn(min(DRAWS_AT_ONCE, draws - done), generator)[1]
            below = drops[drops > 0]
            masses = np.append(drawn.masses, np.ones(len(below)))
            drawn = drawn._replace(drops=np.append(drawn.drops, below), masses=masses).merged()
        return drawn._replace(masses=drawn.masses * max(whole.mass - whole.peak, 0) / max(drawn.masses.sum(), 1)), False

    def _asking(self, security: BracketSecurity | None) -> SoldGames:
        if security is None:
            return self.sold
        return self.sold.asking(self.positions.get(security.key, (security, 0))[0].formula)

    def _parts(self, security: BracketSecurity | None, explicit: bool) -> list[Part]:
        if (parts := self._splits.get(key := (security and security.key, explicit))) is None:
            sold = self._asking(security)
            parts = (explicit and _listed(sold)) or sold.parts(self.rates)
            if len(self._splits) >= REMEMBERED_SPLITS:
                self._splits = {}
            self._splits[key] = parts
        return parts


def _plain_parts(security: Any) -> Legs:
    return security.contents if isinstance(security, Picks) else security.legs or ((security, 1),)


def _listed(sold: SoldGames) -> list[Part] | None:
    """Summarise each payoff with its levels listed, or return None where they are too many."""
    budget = [MAX_TERMS]
    single = np.frompyfunc(lambda drop, weight: LevelWeights({drop: weight}, budget), 2, 1)

    def measure(drops: Integers, weights: Floats | None) -> Sums:
        return np.asarray(single(drops, 1.0 if weights is None else weights)[:, None])

    try:
        totals = [own.finished() for own in sold.total(measure)[:, 0]]
    except TooManyLevelsError:
        return None
    parts = []
    for payoff, top, total in zip(sold.payoffs, sold.whole.tops.tolist(), totals, strict=True):
        levels, masses = top - np.array(list(total), np.float64), np.array(list(total.values()))
        parts.append(Part(payoff, Summary.of_levels(levels, masses, float(masses.sum()))))
    return parts[::-1]
