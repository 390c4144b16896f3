"""A market at one moment. It never changes, so the window and its workers can hold one without locks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from rpds import HashTrieMap

from core.kinds.space import GrowingSpace, PlayedSpace, Space
from core.ledger.accounts import Account
from core.ledger.entry import Entry
from core.ledger.history import History
from core.ledger.house import HOUSE, House, is_house
from core.ledger.orders.resting import Clock, OrderBook
from core.ledger.terms import Terms
from core.makers.book import TOO_MANY_LOTS, Basket, Book, Outcome, Security
from core.makers.curve import Curve, is_within_limit, known_payoff
from core.makers.maker import Maker, Root
from core.makers.price_bounds import PriceBounds
from core.makers.rates import NO_RATES
from core.makers.registry import choose_sampling, curve_of, maker_for
from core.makers.rounding import capped_at_payout, cost_rounded_up
from core.makers.sampling import SampledBook, WideningBook
from core.support.collector import collector_paused
from core.support.errors import ClosedError, MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.persistent_list import PersistentList
from core.support.text import fold_name, trader_name
from core.support.times import now, readable_time
from core.support.units import Lots, Micros

if TYPE_CHECKING:
    from core.ledger.entries.trade import Trade


class Settlement(NamedTuple):
    """How a market ended, and what it paid."""

    shares: dict[Outcome, Fraction]
    """The result, or the parts of one that is split. Empty when the market was voided."""
    payouts: dict[str, Micros]
    maker_profit: Micros
    before: "State"

    @property
    def outcome(self) -> Outcome | None:
        """The result, or None if the market was voided or its result was split."""
        return next(iter(self.shares)) if len(self.shares) == 1 else None

    @property
    def text(self) -> str | None:
        """The result as a person reads it, or None if the market was voided."""
        spell = self.before.space.outcome_text
        if len(self.shares) > 1:
            return "; ".join(f"{spell(outcome)}: {float(share):.9g}" for outcome, share in self.shares.items())
        return spell(self.outcome) if self.shares else None


class Milestone(NamedTuple):
    """An entry that is applied on its own, with the market on either side of it. Their histories are not kept up."""

    entry: Entry
    before: "State"
    after: "State"


@dataclass(frozen=True, eq=False)
class State:
    """A market at one moment. Any thread may read it, since a change gives a new one that shares nearly all."""

    terms: Terms
    """The terms with the title, description, closing time and starting cash that are in force."""
    space: Space
    created_with: Book
    """What had been sold, to no trader, when the market was made."""
    opening: Book
    """What had been sold before any trade: `created_with`, unless a starting state was imported later."""
    book: Book
    last_root: Root
    """The book's root if `is_solved`, and otherwise an earlier one. Read `root`."""
    collected: Micros
    """What the curve has taken in from traders. Fees are kept apart, and so is what the house has paid."""
    exact_maker: Maker
    """The maker in force. Prices come from `maker`, which is this one unless they have to be estimated."""
    liquidity: Micros
    """The depth in force."""
    loss_bound: Micros
    """The maker's worst loss stays below this, fees aside."""
    fees: Micros = 0
    is_solved: bool = True
    known: tuple[Security, ...] = ()
    """The securities that were given as news, in order."""
    house: House | None = None
    """The account that pays for changes of depth, once there has been one."""
    accounts: "HashTrieMap[str, Account]" = field(default_factory=HashTrieMap)
    trades: "PersistentList[Trade]" = field(default_factory=PersistentList)
    """The trades among the entries that stand."""
    settlement: Settlement | None = None
    history: History = field(default_factory=History)
    milestones: tuple[Milestone, ...] = ()
    """The milestones among the entries that stand. Only they change the maker, the depth or the terms."""
    orders: OrderBook = field(default_factory=OrderBook)
    spellings: "HashTrieMap[str, frozenset[str]]" = field(default_factory=HashTrieMap)
    """Every name that has traded or placed an order, by what is left of it without its case and spacing."""
    price_bounds: PriceBounds = field(default_factory=PriceBounds)
    """What is known of the prices that orders wait on. It spares a trade from pricing them all again."""

    @staticmethod
    @collector_paused()
    def opened(terms: Terms, sold: Iterable[tuple[Security, Lots]] = ()) -> "State":
        """Open a new market. The maker is taken to have been paid the fair cost of whatever is already `sold`."""
        maker = terms.opening_maker
        empty = terms.space.empty_book(maker.rates)
        book = empty.add(sold)
        if isinstance(book, WideningBook) and book.is_outgrown():
            book = book.sampled(choose_sampling(maker, book, None))
        if not is_within_limit(book):
            raise MarketError(TOO_MANY_LOTS)
        root = maker_for(maker, book).solve_book(book)
        cost = cost_rounded_up(maker.solve_book(empty), root, maker, terms.lot)
        collected = capped_at_payout(cost, book.top * terms.lot)
        in_force = maker, terms.liquidity, terms.opening_loss_bound
        return State(terms, terms.space, book, book, book, root, collected, *in_force)

    def with_book(self, book: Book, root: Root | None = None, **changes: Any) -> "State":
        """Return the market with another book, which is solved unless its `root` is known."""
        root = root or maker_for(self.exact_maker, book).solve_book(book, self.last_root)
        return replace(self, book=book, last_root=root, is_solved=True, price_bounds=PriceBounds(), **changes)

    def with_unsolved_book(self, book: Book, **changes: Any) -> "State":
        """Put off solving until a price is wanted. Opening a file then solves once, however many milestones it has."""
        return replace(self, book=book, is_solved=False, price_bounds=PriceBounds(), **changes)

    def solved(self) -> "State":
        return self if self.is_solved else replace(self, last_root=self.root, is_solved=True)

    @lazy
    def root(self) -> Root:
        return self.last_root if self.is_solved else self.maker.solve_book(self.book, self.last_root)

    @property
    def owed(self) -> Book:
        """The lots that are to be paid out in each outcome: the book, without what the house holds."""
        return self.book if self.house is None else self.fitted(self.house.others)

    @lazy
    def nothing_sold(self) -> Book:
        """An empty book on the outcomes that news has left, for asking what is still possible."""
        return self.space.empty_book(NO_RATES).knowing(self.book.known)

    def known_payoff(self, security: Security) -> int | None:
        """Return the lots that a bundle will pay, if news has decided that."""
        return known_payoff(self.nothing_sold, security)

    def payoff_range(self, security: Security) -> tuple[int, int]:
        """Return the least and the most lots that a bundle can pay. For a basket, that allows for the news."""
        if self.book.known is None or not isinstance(security, Basket):
            return security.payoff_range
        alone = self.nothing_sold.add([(security, 1)])
        return alone.bottom, alone.top

    def bounds_after(
        self, bounds: PriceBounds, before: Root, after: Root, purchases: Sequence[tuple[Security, Lots]]
    ) -> PriceBounds:
        """Return what is left of `bounds` after some purchases. Estimated prices can jump, so they keep none."""
        is_useful = self.is_exact and self.orders.queues
        return bounds.after(self.maker, before, after, purchases) if is_useful else PriceBounds()

    def without_orders(self, ids: Sequence[int]) -> "State":
        """Return the market as if those orders had ended. Its history does not say so."""
        return replace(self, orders=self.orders.with_cancelled(ids, self.terms)) if ids else self

    def without_expired_orders(self, clock: Clock | None = None) -> "State":
        return self.without_orders(self.orders.expired(clock or Clock.now())) if self.orders.queues else self

    @lazy
    def maker(self) -> Maker:
        """The maker that prices the book: `exact_maker`, or the one that estimates for it."""
        return maker_for(self.exact_maker, self.book)

    def fitted(self, book: Book) -> Book:
        """Lay an earlier book over the outcomes that there are now."""
        return self.space.fitted(book) if isinstance(self.space, GrowingSpace) else book

    @property
    def status(self) -> Literal["open", "closed", "settled", "void"]:
        if self.settlement is not None:
            return "settled" if self.settlement.shares else "void"
        return "closed" if self.terms.closes is not None and self.terms.closes <= now() else "open"

    @property
    def width(self) -> int | None:
        """The width of a book that can outgrow exact pricing and has not yet, or else None."""
        return self.book.width if isinstance(self.book, WideningBook) else None

    @lazy
    def is_exact(self) -> bool:
        return not isinstance(self.book, SampledBook)

    @property
    def opening_terms(self) -> Terms:
        """The terms before any edit, which are the ones at the head of the market's file."""
        return self.milestones[0].before.terms if self.milestones else self.terms

    @property
    def starting_cash(self) -> Micros:
        return self.terms.cash or 0

    @property
    def cost_function(self) -> float:
        """C(q), in shares."""
        return (self.root.top + self.root.gap + self.maker.offset) * self.terms.shares_per_lot

    @property
    def log_gap(self) -> float | None:
        """log(C(q) - q_max), in shares. None under a maker whose C is below q_max."""
        return None if math.isnan(self.root.log_gap) else self.root.log_gap + math.log(self.terms.shares_per_lot)

    @property
    def worst_case_loss(self) -> Micros:
        return self.owed.top * self.terms.lot - self.collected

    def account(self, trader: str) -> Account:
        return self.accounts.get(trader) or Account(self.starting_cash)

    def trader(self, typed: str) -> str:
        """Find whom a typed name means: a trader who differs from it only in case or spacing, or else a new one."""
        name = trader_name(typed)
        if self._is_trading(name):
            return name
        alike = sorted(filter(self._is_trading, self.spellings.get(fold_name(name), ())))
        if len(alike) > 1:
            both = " or ".join(map(excerpt, alike))
            raise MarketError(f"{excerpt(name)} could be {both}; spell it as one of those", field="trader")
        if not alike and self.house is not None and is_house(name):
            raise MarketError(f"{HOUSE!r} is the account that pays for depth; choose another name", field="trader")
        return alike[0] if alike else name

    def spellings_with(self, traders: Iterable[str]) -> "HashTrieMap[str, frozenset[str]]":
        spellings = self.spellings
        for name in traders:
            if name not in self.accounts:
                folded = fold_name(name)
                spellings = spellings.insert(folded, spellings.get(folded, frozenset()) | {name})
        return spellings

    def _is_trading(self, name: str) -> bool:
        return name in self.accounts or name in self.orders.reserved

    def without_forecast(self, trader: str) -> "State":
        """Take this trader's forecast off the book. Sizing a new one and pricing it both start there."""
        if (last := self.account(trader).forecast) is None:
            return self
        if trader not in self._without_forecasts:
            without = self.with_book(self.book.add(sale := [(last, -1)]))
            bounds = self.bounds_after(self.price_bounds, self.root, without.root, sale)
            self._without_forecasts[trader] = replace(without, price_bounds=bounds)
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
            if isinstance(self.space, PlayedSpace):
                outcome = self.space.outcome_after(result, self.book.known)
            else:
                outcome = self.space.outcome(result, self.terms.unit)
            if self.book.known is not None and not self.book.known.allows(outcome):
                raise MarketError(f"the news has ruled out {excerpt(result)}; undo the news if it was wrong")
            return outcome

    def known_result(self) -> str:
        """Return the result as `outcome` reads it, and refuse unless news has left just one."""
        if (outcome := self.book.only_outcome) is None:
            raise MarketError("more than one outcome is possible, so give either the result or --void", field="result")
        return self.space.report(outcome)

    def as_written(self, security: Security) -> Security:
        """Read a security's spelling afresh. Once outcomes have been added, Other covers less than it did."""
        return self.security(security.text) if isinstance(self.space, GrowingSpace) else security

    def as_spelled_now(self, security: Security) -> Security:
        """Spell the same outcomes with today's names, against which the file will read a new trade."""
        spelling = self.space.spelling(security)
        return security if spelling == security.text else self.security(spelling)

    def is_outgrown_by(self, security: Security) -> bool:
        """Say whether a trade in the security would end exact pricing."""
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
        """Refuse if the market is settled, or its closing time has come by `moment`, which defaults to now."""
        self.require_open()
        if (closes := self.terms.closes) is not None and closes <= (moment or now()):
            raise ClosedError(f"trading closed at {readable_time(closes)}; the market can only be settled, or reopened")
