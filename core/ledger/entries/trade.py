"""A trader buys or sells: with the maker, and with any resting orders on the way."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from sys import intern
from typing import NamedTuple, Self

from core.ledger.accounts import Deal, ReplacementLeg
from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.orders.resting import OrderBook
from core.ledger.state import State
from core.makers.book import Book, Security
from core.makers.maker import Root
from core.makers.sampling import Sampling, WideningBook
from core.support.units import Lots, Micros, as_decimal


class Link(NamedTuple):
    """What a trade has to do with limit orders."""

    order: int | None = None
    """The id of the order that the trade fills."""
    was_resting: bool = False
    matched_lots: Lots = 0
    matched_cost: Micros = 0
    """These parts of its lots and cost were with other traders, and never reach the maker's book or takings."""


@dataclass(slots=True, unsafe_hash=True)
class Trade(Entry):
    """A purchase or, with negative `lots` and `cost`, a sale. `cost` is without the fee."""

    ROW_KINDS, NOUN = ("trade",), "trade"

    trader: str
    security: Security
    lots: Lots
    cost: Micros
    fee: Micros
    price_after: float | None = None
    """The price at which it left its security. A file of format 1 did not record it."""
    sampling: Sampling | None = None
    """The sample that prices the market from here on, if this trade took it past exact pricing."""
    source_id: str | None = None
    """Its id at the venue that it was imported from."""
    replaced: ReplacementLeg | None = None
    """The sale of its trader's last forecast, which `cost` and `fee` include."""
    link: Link | None = None

    @property
    def is_consequence(self) -> bool:
        return self.link is not None and self.link.order is not None

    @property
    def was_resting(self) -> bool:
        """Whether it is the fill of a resting order. The market never stood between that and the trade before."""
        return self.link is not None and self.link.was_resting

    @property
    def total(self) -> Micros:
        return self.cost + self.fee

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self], root: Root | None = None) -> State:
        """Return the state after these trades. A `root` that a quote has found saves solving again."""
        state.require_open()
        accounts, by_trader = state.accounts, _by_trader(entries)
        for trader, own in by_trader.items():
            accounts = accounts.insert(trader, state.account(trader).after(_deals(own), len(own)))
        with_book = partial(state.with_book, root=root) if root else state.with_unsolved_book
        return with_book(
            book_after(state.book, entries),
            house=state.house and state.house._replace(others=book_after(state.owed, entries)),
            collected=state.collected + _takings(entries),
            orders=_orders_after(state, entries, 1),
            fees=state.fees + sum(trade.fee for trade in entries),
            accounts=accounts,
            spellings=state.spellings_with(by_trader),
            trades=state.trades.extended(entries),
        )

    @classmethod
    def revert(cls, state: State, entries: Sequence[Self]) -> State:
        left, start = len(state.trades) - len(entries), state.milestones[-1].after if state.milestones else None
        if left == (len(start.trades) if start else 0):  # The book that they began from is at hand.
            book = state.fitted(start.book if start else state.created_with)
        else:
            book = _book_before(state.book, entries)
        accounts = state.accounts
        for trader, own in _by_trader(entries).items():
            stays = accounts[trader].trades > len(own)
            accounts = (
                accounts.insert(trader, accounts[trader].before(_deals(own), len(own)))
                if stays
                else accounts.remove(trader)
            )
        return state.with_book(
            book,
            house=state.house and state.house._replace(others=_book_before(state.owed, entries)),
            collected=state.collected - _takings(entries),
            orders=_orders_after(state, entries, -1),
            fees=state.fees - sum(trade.fee for trade in entries),
            accounts=accounts,
            trades=state.trades.first(left),
        )

    def to_row(self) -> Row:
        """Most trades have only a price to record, and a bare number is far quicker to read than an object."""
        more = (self.sampling._asdict() if self.sampling else {}) | ({"id": self.source_id} if self.source_id else {})
        if self.replaced is not None:
            more |= {"replaced": self.replaced.security.text, "for": str(self.replaced.total)}
        if self.link is not None:
            more |= {"link": self.link}
        price = None if self.price_after is None else repr(float(self.price_after))
        detail = json.dumps(more | {"price": self.price_after}) if more else price
        return Row(
            "trade", self.time, self.trader, self.security.text, self.lots, str(self.cost), str(self.fee), detail
        )

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        _, time, trader, security, lots, cost, fee, detail = row
        price = sampling = source_id = replaced = link = None
        if detail and detail[0] == "{":
            more = json.loads(detail)
            price, source_id = more.pop("price", None), more.pop("id", None)
            if "replaced" in more:
                replaced = ReplacementLeg(read_security(more.pop("replaced")), -1, int(more.pop("for")))
            link = Link(*more.pop("link")) if "link" in more else None
            sampling = Sampling(**more) if more else None
        elif detail:
            price = float(detail)
        return cls(
            time,
            intern(trader),
            read_security(security),
            lots,
            int(cost),
            int(fee),
            price,
            sampling,
            source_id,
            replaced,
            link,
        )

    def exported(self, state: State) -> list[ExportedRow]:
        row: ExportedRow = {"trader": self.trader, "security": self.security.text}
        row["shares"], row["cost"], row["fee"] = map(as_decimal, (self.lots * state.terms.lot, self.total, self.fee))
        if self.link is not None and self.link.order is not None:
            row |= {"order id": self.link.order, "order step": "fill"}
        return [row]

    def describe(self, state: State) -> str:
        if self.security.legs:
            return f"{'the sale of a' if self.lots < 0 else 'a'} forecast by {self.trader}"
        return f"a trade by {self.trader}: {state.terms.shares_text(self.lots)} of {self.security.text}"


def book_after(book: Book, trades: Sequence[Trade]) -> Book:
    if isinstance(book, WideningBook) and (sampling := next(filter(None, (trade.sampling for trade in trades)), None)):
        book = book.sampled(sampling)
    return book.add(_sold(trades))


def _book_before(book: Book, trades: Sequence[Trade]) -> Book:
    book = book.add((security, -lots) for security, lots in _sold(trades))
    return book.sampled(None) if isinstance(book, WideningBook) and any(own.sampling for own in trades) else book


def _sold(trades: Iterable[Trade]) -> Iterator[tuple[Security, Lots]]:
    """Yield the lots that the maker sold in these trades, leaving out those matched between traders."""
    for trade in trades:
        if trade.replaced is not None:
            yield trade.replaced.security, trade.replaced.lots
        if lots := trade.lots - (trade.link.matched_lots if trade.link else 0):
            yield trade.security, lots


def _takings(trades: Iterable[Trade]) -> Micros:
    return sum(trade.cost - (trade.link.matched_cost if trade.link else 0) for trade in trades)


def _orders_after(state: State, trades: Iterable[Trade], sign: int) -> OrderBook:
    if not state.orders.placed:
        return state.orders
    fills = [(own.link.order, sign * abs(own.lots)) for own in trades if own.link and own.link.order is not None]
    return state.orders.with_fills(fills, state.terms) if fills else state.orders


def _deals(trades: Iterable[Trade]) -> list[Deal]:
    deals: list[Deal] = []
    for trade in trades:
        if trade.replaced is None:
            deals.append(trade)
        else:
            deals += trade.replaced, ReplacementLeg(trade.security, trade.lots, trade.total - trade.replaced.total)
    return deals


def _by_trader(trades: Iterable[Trade]) -> dict[str, list[Trade]]:
    by_trader = defaultdict(list)
    for trade in trades:
        by_trader[trade.trader].append(trade)
    return by_trader
