"""Compares a finished market with the last prices that its files state, and says where and why they differ."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from core.formats.trade_lists.recorded_prices import CLOSE_ENOUGH
from core.formats.venues.fitting import Fit, shortened
from core.formats.venues.following import MAX_SWEEPS, Follower
from core.formats.venues.record import Shape, VenueMarket, VenueTrade, is_nearly_one, last_prices, stated_prices

MOST_NAMED = 20
NEARLY_EXACT = 0.002
ROUNDING = 0.0005
"""A lot can leave a price this far from its target, which must not tip a gap of just two points over the limit."""


class Check:
    """Holds the last prices that some files state, and the market that is following those files."""

    def __init__(self, market: VenueMarket, trades: Sequence[VenueTrade], fit: Fit, follower: Follower) -> None:
        self._market, self._trades, self._fit, self._follower = market, trades, fit, follower
        self._last, self._stated = last_prices(market, trades), stated_prices(market, trades)
        self._traded = {trade.contract: trade for trade in trades}
        self._names = {own.key: shortened(own.name, 40) for own in market.contracts if own.key}

    def gaps(self, prices: Mapping[str, Fraction] | None = None, least: float = CLOSE_ENOUGH) -> dict[str, float]:
        """Return how far each contract is from its last price, for those that are more than `least` off."""
        wanted = self._last if prices is None else prices
        gaps = {key: abs(self._follower.price(key) - float(price)) for key, price in wanted.items()}
        return {key: gap for key, gap in gaps.items() if gap > least + ROUNDING}

    def mend(self, time: str) -> int:
        """Trade to the last prices if the market is off them and they can all hold. Return how many trades it took.

        Where they cannot, the trades have the last word, unless that leaves a contract at a price that nobody gave it.
        """
        before, gaps, is_range = self._follower.state, self.gaps(), self._market.shape is Shape.RANGE
        has_only_trades = all(key in self._traded and not self._traded[key].is_inferred for key in self._last)
        if has_only_trades and is_range:
            return 0
        # An Other that was added takes up what the stated prices leave, so they can all hold exactly.
        has_slack = self._stated and not is_range and len(self._fit.cells) > len(self._market.contracts)
        can_be_exact = has_slack or all(trade.is_inferred for trade in self._trades)
        if not (gaps or (can_be_exact and self.gaps(least=NEARLY_EXACT))):
            return 0
        self._follower.reach(self._last, time, sweeps=5 * MAX_SWEEPS)
        left = self.gaps()
        if self._trades and left and (has_only_trades or sum(left.values()) >= sum(gaps.values())):
            self._follower.state = before
        return len(self._follower.state.trades) - len(before.trades)

    def notes(self) -> list[str]:
        notes, gaps = [], self.gaps()
        unpriced = [name for key, name in self._names.items() if key not in self._last]
        if unpriced:
            notes.append(
                f"{len(unpriced):,} of the {len(self._names):,} outcomes have no trades and no price in these files, "
                f"so their prices here are not the venue's: {_listed(unpriced)}"
            )
        if self._trades and (untraded := [self._names[key] for key in self._last if key not in self._traded]):
            notes.append(f"with no trades in these files, only the description prices {_listed(untraded)}")
        by_reason = defaultdict(list)
        for key in gaps:
            by_reason[self._reason(key)].append(self._gap_text(key, self._last[key]))
        for key in self.gaps({key: price for key, price in self._stated.items() if key not in gaps}):
            by_reason[self._reason_for_description(key)].append(self._gap_text(key, self._stated[key]))
        notes += [f"more than two points off: {_listed(own)}; {reason}" for reason, own in by_reason.items()]
        return notes if by_reason else [*notes, "it ends within two points of every last price in the files"]

    def _gap_text(self, key: str, price: Fraction) -> str:
        return f"{self._names[key]} ends at {self._follower.price(key):.3f} here and {float(price):.3f} in the files"

    def _reason(self, key: str) -> str:
        if self._market.shape is Shape.SEPARATE_EVENTS:
            return "under this maker a trade in one event moves the others, and lmsr follows better"
        total = sum(self._last.values())
        are_rivals = (
            len(self._fit.cells) == len(self._names) == len(self._last) and self._market.shape is not Shape.DATES
        )
        if are_rivals and not is_nearly_one(self._last.values()):
            return f"the last prices are of different moments, or have a spread, and add up to {float(total):.2f}"
        if key in self._traded and self._traded[key].time < self._trades[-1].time:
            return "later trades in the other outcomes have moved it since its own last one"
        if len(self._last) > 1:
            return "the last prices contradict one another"
        return "this maker or lot could not reach it"

    def _reason_for_description(self, key: str) -> str:
        if self._traded[key].is_inferred and abs(self._last[key] + self._stated[key] - 1) <= CLOSE_ENOUGH:
            return "the history may be that of the No token"
        return "that is the description's price, so it was likely saved at another time than the trades"


def _listed(items: Sequence[str]) -> str:
    more = f", and {len(items) - MOST_NAMED:,} more" if len(items) > MOST_NAMED else ""
    return ", ".join(items[:MOST_NAMED]) + more
