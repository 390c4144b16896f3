"""A market at one moment. It never changes, so the window and its workers can hold one without locks."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rpds import HashTrieMap

from core.ledger.accounts import Account
from core.ledger.entries import Addition, Event, Resolution, Trade
from core.ledger.terms import Terms
from core.makers.book import (
    TOO_MANY_LOTS,
    Book,
    GrowingSpace,
    Outcome,
    SampledBook,
    Sampling,
    Security,
    Space,
    WideningBook,
)
from core.makers.curve import Curve, is_within_limit
from core.makers.estimation import curve_of, solve_book
from core.makers.rounding import capped_at_payout, cost_rounded_up
from core.makers.solver import Root
from core.paper.search import MOST_DRAWS, Search
from core.support.collector import collector_paused
from core.support.errors import MarketError, excerpt
from core.support.persistent_list import PersistentList
from core.support.units import Number


class Settlement(NamedTuple):
    resolution: Resolution
    outcome: Outcome | None
    """None when the market was voided."""
    payouts: dict[str, int]
    maker_profit: int
    before: "State"


@dataclass(frozen=True, eq=False)
class State:
    """Money is in millionths and quantities are in lots, except where a name says shares."""

    terms: Terms
    space: Space
    opening: Book
    """What had been sold, to no trader, when the market opened."""
    book: Book
    root: Root
    collected: int
    """What the curve has taken in. Fees are kept apart."""
    fees: int = 0
    accounts: "HashTrieMap[str, Account]" = field(default_factory=HashTrieMap)
    trades: PersistentList[Trade] = field(default_factory=PersistentList)
    additions: PersistentList[tuple[int, Addition]] = field(default_factory=PersistentList)
    """Each with the number of trades before it."""
    settlement: Settlement | None = None
    journal: PersistentList[Event] = field(default_factory=PersistentList)
    """Every event, including those that were undone and the undoing of them."""

    @staticmethod
    @collector_paused()
    def opened(terms: Terms, sold: Iterable[tuple[Security, int]] = ()) -> "State":
        """A new market. The maker is taken to have been paid the fair cost of whatever is already `sold`."""
        empty, liquidity = terms.space.empty_book(), terms.liquidity_in_lots
        book = empty.add(sold)
        if isinstance(book, WideningBook) and book.is_outgrown():
            book = book.sampled(Sampling(0, liquidity.value))
        if not is_within_limit(book):
            raise MarketError(TOO_MANY_LOTS)
        root = solve_book(book, liquidity)
        cost = cost_rounded_up(solve_book(empty, liquidity), root, liquidity, terms.lot)
        return State(terms, terms.space, book, book, root, capped_at_payout(cost, book.top * terms.lot))

    @property
    def is_exact(self) -> bool:
        return not isinstance(self.book, SampledBook)

    @property
    def changes(self) -> int:
        """How many events stand."""
        return len(self.trades) + len(self.additions) + (self.settlement is not None)

    @property
    def starting_cash(self) -> int:
        return self.terms.cash or 0

    @property
    def cost_function(self) -> float:
        """C(q), in shares."""
        return (self.root.top + self.root.gap) * self.terms.shares_per_lot

    @property
    def log_gap(self) -> float:
        """log(C(q) - q_max), in shares."""
        return self.root.log_gap + math.log(self.terms.shares_per_lot)

    @property
    def worst_case_loss(self) -> int:
        return self.book.top * self.terms.lot - self.collected

    def account(self, trader: str) -> Account:
        return self.accounts.get(trader) or Account(self.starting_cash)

    def security(self, text: str) -> Security:
        if not isinstance(text, str):
            raise MarketError(f"a security is written as text, not as {excerpt(text)}", field="security")
        try:
            return self.space.security(text)
        except MarketError as error:
            error.field = "security"
            raise

    def is_outgrown_by(self, security: Security) -> bool:
        """Whether a trade in it would end exact pricing."""
        return isinstance(self.book, WideningBook) and self.book.is_outgrown(security)

    def curve(self, security: Security) -> Curve:
        return curve_of(self.book, self.terms.liquidity_in_lots, self.root, security)

    def search(self, *, epsilon: Number, delta: Number, seed: int | None, most_draws: int = MOST_DRAWS) -> Search:
        liquidity = self.terms.liquidity_in_lots.value
        return Search(
            self.book,
            liquidity,
            self.terms.shares_per_lot,
            epsilon=epsilon,
            delta=delta,
            seed=seed,
            most_draws=most_draws,
        )

    def require_open(self) -> None:
        if self.settlement is not None:
            how = "was voided" if self.settlement.outcome is None else "is settled"
            raise MarketError(f"this market {how}, so trading is closed; undo reopens it")

    def with_trades(self, trades: Sequence[Trade], root: Root | None = None) -> "State":
        """The state after trades that are already priced. `root` saves solving again, where a quote has found it."""
        if not trades:
            return self
        book = book_after(self.book, trades)
        accounts = self.accounts
        for trader, own in _by_trader(trades).items():
            accounts = accounts.insert(trader, self.account(trader).after(own))
        return State(
            self.terms,
            self.space,
            self.opening,
            book,
            root or solve_book(book, self.terms.liquidity_in_lots, self.root),
            self.collected + sum(trade.cost for trade in trades),
            self.fees + sum(trade.fee for trade in trades),
            accounts,
            self.trades.extended(trades),
            self.additions,
            None,
            self.journal.extended(trades),
        )

    def with_additions(self, additions: Sequence[tuple[int, Addition]]) -> "State":
        """No price moves, so the root stays."""
        if not additions:
            return self
        space = grown(self.space, [addition for _, addition in additions])
        return replace(
            self,
            space=space,
            book=space.fitted(self.book),
            additions=self.additions.extended(additions),
            journal=self.journal.extended(addition for _, addition in additions),
        )

    def rewound(self, count: int, additions: int | None = None) -> "State":
        """The open market just before the trade after `count`, or with fewer `additions`. The journal is left whole."""
        if self.settlement is not None:
            return replace(self.settlement.before, journal=self.journal).rewound(count, additions)
        additions = self._additions_by(count) if additions is None else additions
        trades = self.trades.between(count, len(self.trades))
        if not trades and additions == len(self.additions):
            return self
        book = self.book.add((trade.security, -trade.lots) for trade in trades) if count else self.opening
        if count and isinstance(book, WideningBook) and any(trade.sampling for trade in trades):
            book = book.sampled(None)
        space = self.space
        if isinstance(space, GrowingSpace):
            space = space.after_additions(additions)
            book = space.fitted(book)
        accounts = self.accounts
        for trader, own in _by_trader(trades).items():
            stays = accounts[trader].trades > len(own)
            accounts = accounts.insert(trader, accounts[trader].before(own)) if stays else accounts.remove(trader)
        return replace(
            self,
            space=space,
            book=book,
            root=solve_book(book, self.terms.liquidity_in_lots, self.root),
            collected=self.collected - sum(trade.cost for trade in trades),
            fees=self.fees - sum(trade.fee for trade in trades),
            accounts=accounts,
            trades=self.trades.first(count),
            additions=self.additions.first(additions),
        )

    def advanced(self, count: int, later: "State") -> "State":
        """`later.rewound(count)`, reached from this earlier moment of it."""
        additions = later.additions.between(len(self.additions), later._additions_by(count))
        return self.with_additions(additions).with_trades(later.trades.between(len(self.trades), count))

    def _additions_by(self, count: int) -> int:
        return bisect_right(self.additions, count, key=lambda entry: entry[0])


def grown(space: Space, additions: Sequence[Addition]) -> GrowingSpace:
    if not isinstance(space, GrowingSpace):
        raise MarketError("outcomes can be added only to a list of names that was made open (--open)")
    return space.with_outcomes([(addition.name, addition.share) for addition in additions])


def book_after(book: Book, trades: Sequence[Trade]) -> Book:
    if isinstance(book, WideningBook) and (sampling := next(filter(None, (trade.sampling for trade in trades)), None)):
        book = book.sampled(sampling)
    return book.add((trade.security, trade.lots) for trade in trades)


def _by_trader(trades: Iterable[Trade]) -> dict[str, list[Trade]]:
    grouped = defaultdict(list)
    for trade in trades:
        grouped[trade.trader].append(trade)
    return grouped
