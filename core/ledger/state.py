"""A market at one moment. It never changes, so the window and its workers can hold one without locks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from rpds import HashTrieMap

from core.kinds.space import GrowingSpace, Space
from core.ledger.accounts import Account
from core.ledger.history import History
from core.ledger.resting import OrderBook
from core.ledger.terms import Terms
from core.makers.book import TOO_MANY_LOTS, Book, Outcome, Security
from core.makers.curve import Curve, is_within_limit
from core.makers.maker import Maker, Root
from core.makers.registry import choose_sampling, curve_of, maker_for
from core.makers.rounding import capped_at_payout, cost_rounded_up
from core.makers.sampling import SampledBook, WideningBook
from core.support.collector import collector_paused
from core.support.errors import ClosedError, MarketError, errors_about
from core.support.lazy_attribute import lazy
from core.support.persistent_list import PersistentList
from core.support.times import now, readable_time
from core.support.units import Lots, Micros

if TYPE_CHECKING:
    from core.ledger.entries.trade import Trade


class Settlement(NamedTuple):
    shares: dict[Outcome, Fraction]
    """The result, or the parts of one that is split. Empty when the market was voided."""
    payouts: dict[str, Micros]
    maker_profit: Micros
    before: "State"

    @property
    def outcome(self) -> Outcome | None:
        """None unless there is just one."""
        return next(iter(self.shares)) if len(self.shares) == 1 else None

    @property
    def text(self) -> str | None:
        """Made to be read."""
        spell = self.before.space.outcome_text
        if len(self.shares) > 1:
            return "; ".join(f"{spell(outcome)}: {float(share):.9g}" for outcome, share in self.shares.items())
        return spell(self.outcome) if self.shares else None


@dataclass(frozen=True, eq=False)
class State:
    """Threads: it is never changed, so any thread may read it. Each change gives a new one that shares nearly all."""

    terms: Terms
    space: Space
    created_with: Book
    """What had been sold, to no trader, when the market was made."""
    opening: Book
    """The same, unless a starting state was imported later."""
    book: Book
    root: Root
    collected: Micros
    """What the curve has taken in. Fees are kept apart."""
    fees: Micros = 0
    accounts: "HashTrieMap[str, Account]" = field(default_factory=HashTrieMap)
    trades: "PersistentList[Trade]" = field(default_factory=PersistentList)
    """The trades among the entries that stand."""
    settlement: Settlement | None = None
    history: History = field(default_factory=History)
    orders: OrderBook = field(default_factory=OrderBook)

    @staticmethod
    @collector_paused()
    def opened(terms: Terms, sold: Iterable[tuple[Security, Lots]] = ()) -> "State":
        """A new market. The maker is taken to have been paid the fair cost of whatever is already `sold`."""
        maker, empty = terms.maker, terms.space.empty_book(terms.maker.rates)
        book = empty.add(sold)
        if isinstance(book, WideningBook) and book.is_outgrown():
            book = book.sampled(choose_sampling(maker, book, None))
        if not is_within_limit(book):
            raise MarketError(TOO_MANY_LOTS)
        root = maker_for(maker, book).solve_book(book)
        cost = cost_rounded_up(maker.solve_book(empty), root, maker, terms.lot)
        return State(terms, terms.space, book, book, book, root, capped_at_payout(cost, book.top * terms.lot))

    def with_book(self, book: Book, root: Root | None = None, **changes: Any) -> "State":
        """With another book, which is solved unless its `root` is known."""
        root = root or maker_for(self.terms.maker, book).solve_book(book, self.root)
        return replace(self, book=book, root=root, **changes)

    @lazy
    def maker(self) -> Maker:
        """The one that prices the book as it now is."""
        return maker_for(self.terms.maker, self.book)

    @property
    def book_before_trading(self) -> Book:
        """The opening book, over the outcomes that there are now."""
        return self.space.fitted(self.opening) if isinstance(self.space, GrowingSpace) else self.opening

    @property
    def status(self) -> Literal["open", "closed", "settled", "void"]:
        if self.settlement is not None:
            return "settled" if self.settlement.shares else "void"
        return "closed" if self.terms.closes is not None and self.terms.closes <= now() else "open"

    @property
    def width(self) -> int | None:
        """Of a book that can outgrow exact pricing, and has not."""
        return self.book.width if isinstance(self.book, WideningBook) else None

    @lazy
    def is_exact(self) -> bool:
        return not isinstance(self.book, SampledBook)

    @property
    def starting_cash(self) -> Micros:
        return self.terms.cash or 0

    @property
    def cost_function(self) -> float:
        """C(q), in shares."""
        return (self.root.top + self.root.gap) * self.terms.shares_per_lot

    @property
    def log_gap(self) -> float | None:
        """log(C(q) - q_max), in shares. None under a maker whose C is below q_max."""
        return None if math.isnan(self.root.log_gap) else self.root.log_gap + math.log(self.terms.shares_per_lot)

    @property
    def worst_case_loss(self) -> Micros:
        return self.book.top * self.terms.lot - self.collected

    def account(self, trader: str) -> Account:
        return self.accounts.get(trader) or Account(self.starting_cash)

    def without_forecast(self, trader: str) -> "State":
        """The market once this trader's forecast is off the book. Sizing a new one and pricing it both start there."""
        if (last := self.account(trader).forecast) is None:
            return self
        if trader not in self._without_forecasts:
            self._without_forecasts[trader] = self.with_book(self.book.add([(last, -1)]))
        return self._without_forecasts[trader]

    @lazy
    def _without_forecasts(self) -> "dict[str, State]":
        return {}

    def security(self, text: str) -> Security:
        try:
            return self.space.security(text, self.terms.unit)
        except MarketError as error:
            error.field = "security"
            raise

    def outcome(self, result: str) -> Outcome:
        with errors_about("result"):
            return self.space.outcome(result, self.terms.unit)

    def as_written(self, security: Security) -> Security:
        """What its spelling means now. That differs once outcomes have been added: Other is whatever is left over."""
        return self.security(security.text) if isinstance(self.space, GrowingSpace) else security

    def is_outgrown_by(self, security: Security) -> bool:
        """Whether a trade in it would end exact pricing."""
        return self._widening_book is not None and self._widening_book.is_outgrown(security)

    @lazy
    def _widening_book(self) -> WideningBook | None:
        return self.book if isinstance(self.book, WideningBook) else None

    def curve(self, security: Security) -> Curve:
        return curve_of(self.maker, self.book, self.root, security)

    def require_open(self) -> None:
        if self.settlement is not None:
            how = "is settled" if self.settlement.shares else "was voided"
            raise ClosedError(f"this market {how}, so trading is closed; undo reopens it")

    def require_trading(self, moment: str | None = None) -> None:
        """As `require_open`, and the closing time must not have come by that moment, or by now."""
        self.require_open()
        if (closes := self.terms.closes) is not None and closes <= (moment or now()):
            raise ClosedError(f"trading closed at {readable_time(closes)}; the market can only be settled")
