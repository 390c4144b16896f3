"""A market at one moment. It never changes, so the window and its workers can hold one without locks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rpds import HashTrieMap

from core.collector import collector_paused
from core.errors import MarketError, excerpt
from core.pricing.book import MOST_LOTS, TOO_MANY_LOTS, Book, Outcome, Security, Space
from core.pricing.curve import Curve, solve_book
from core.pricing.rounding import capped_at_payout, cost_rounded_up
from core.pricing.search import Search
from core.pricing.solver import Root
from core.sandbox.accounts import Account
from core.sandbox.events import Event, Resolution, Trade
from core.sandbox.history import History
from core.sandbox.terms import Terms
from core.units import Number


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
    opening: Book
    """What had been sold, to no trader, when the market opened."""
    book: Book
    root: Root
    collected: int
    """What the curve has taken in. Fees are kept apart."""
    fees: int = 0
    accounts: "HashTrieMap[str, Account]" = field(default_factory=HashTrieMap)
    trades: History[Trade] = field(default_factory=History)
    settlement: Settlement | None = None
    journal: History[Event] = field(default_factory=History)
    """Every event, including those that were undone and the undoing of them."""

    @staticmethod
    @collector_paused()
    def opened(terms: Terms, sold: Iterable[tuple[Security, int]] = ()) -> "State":
        """A new market. The maker is taken to have been paid the fair cost of whatever is already `sold`."""
        empty, liquidity = terms.space.empty_book(), terms.liquidity_in_lots
        book = empty.add(sold)
        if book.top > MOST_LOTS or book.bottom < -MOST_LOTS:
            raise MarketError(TOO_MANY_LOTS)
        root = solve_book(book, liquidity)
        cost = cost_rounded_up(solve_book(empty, liquidity), root, liquidity, terms.lot)
        return State(terms, book, book, root, capped_at_payout(cost, book.top * terms.lot))

    @property
    def space(self) -> Space:
        return self.terms.space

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

    def curve(self, security: Security) -> Curve:
        return Curve(self.book, self.terms.liquidity_in_lots, self.root, security)

    def search(self, *, epsilon: Number, delta: Number, seed: int | None) -> Search:
        liquidity = self.terms.liquidity_in_lots.value
        return Search(self.book, liquidity, self.terms.shares_per_lot, epsilon=epsilon, delta=delta, seed=seed)

    def require_open(self) -> None:
        if self.settlement is not None:
            how = "was voided" if self.settlement.outcome is None else "is settled"
            raise MarketError(f"this market {how}, so trading is closed; undo reopens it")

    def with_trades(self, trades: Sequence[Trade], root: Root | None = None) -> "State":
        """The state after trades that are already priced. `root` saves solving again, where a quote has found it."""
        if not trades:
            return self
        book = self.book.add((trade.security, trade.lots) for trade in trades)
        accounts = self.accounts
        for trader, own in _by_trader(trades).items():
            accounts = accounts.insert(trader, self.account(trader).after(own))
        return State(
            self.terms,
            self.opening,
            book,
            root or solve_book(book, self.terms.liquidity_in_lots, self.root),
            self.collected + sum(trade.cost for trade in trades),
            self.fees + sum(trade.fee for trade in trades),
            accounts,
            self.trades.extended(trades),
            None,
            self.journal.extended(trades),
        )

    def rewound(self, count: int) -> "State":
        """The open market as it stood after its first `count` trades. The journal is left whole."""
        if self.settlement is not None:
            return replace(self.settlement.before, journal=self.journal).rewound(count)
        trades = self.trades.between(count, len(self.trades))
        if not trades:
            return self
        book = self.book.add((trade.security, -trade.lots) for trade in trades) if count else self.opening
        accounts = self.accounts
        for trader, own in _by_trader(trades).items():
            stays = accounts[trader].trades > len(own)
            accounts = accounts.insert(trader, accounts[trader].before(own)) if stays else accounts.remove(trader)
        return replace(
            self,
            book=book,
            root=solve_book(book, self.terms.liquidity_in_lots, self.root),
            collected=self.collected - sum(trade.cost for trade in trades),
            fees=self.fees - sum(trade.fee for trade in trades),
            accounts=accounts,
            trades=self.trades.first(count),
        )


def _by_trader(trades: Iterable[Trade]) -> dict[str, list[Trade]]:
    grouped = defaultdict(list)
    for trade in trades:
        grouped[trade.trader].append(trade)
    return grouped
