"""A limit order is placed, or cancelled. Its fills are trades."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Self

from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.orders.resting import NEVER, RestingOrder
from core.ledger.state import State
from core.makers.book import Security
from core.support.errors import MarketError
from core.support.units import Lots, as_decimal, decimal_text


@dataclass(slots=True, unsafe_hash=True)
class Placement(Entry):
    ROW_KINDS, NOUN = ("order",), "order"
    HEADINGS = ("order id", "order step", "order shares", "order limit", "order expires")

    id: int
    trader: str
    security: Security
    lots: Lots
    limit: Fraction
    expires: str | None

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        orders = state.orders.with_orders((own.as_order(state) for own in entries), state.terms)
        return replace(state, orders=orders, spellings=state.spellings_with(own.trader for own in entries))

    @classmethod
    def revert(cls, state: State, entries: Sequence[Self]) -> State:
        return state.without_orders([entry.id for entry in entries])

    def as_order(self, state: State) -> RestingOrder:
        security, opposite = self.security, None
        if security.payoff_range == (0, 1) and security.bundle == 1:
            with suppress(MarketError):  # It is a spread that pays 0 or 1, or is already as long as a security can be.
                opposite = state.security(f"!({state.space.spelling(security)})").key
        side, bundles = (1 if self.lots > 0 else -1), abs(self.lots) // security.bundle
        expires = self.expires or NEVER
        order = RestingOrder(
            self.id, self.trader, security, opposite, side, bundles, self.limit, NEVER, expires=expires
        )
        return order.under(state.terms)

    def to_row(self) -> Row:
        detail = json.dumps({"order": self.id, "at": decimal_text(self.limit), "expires": self.expires})
        return Row("order", self.time, self.trader, self.security.text, self.lots, detail=detail)

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        more, security = json.loads(row.detail), read_security(row.subject)
        return cls(row.time, more["order"], row.trader, security, row.lots, Fraction(more["at"]), more["expires"])

    def exported(self, state: State) -> list[ExportedRow]:
        shares, limit = as_decimal(self.lots * state.terms.lot), Decimal(decimal_text(self.limit))
        order: ExportedRow = dict(zip(self.HEADINGS, (self.id, "place", shares, limit, self.expires), strict=True))
        return [order | {"trader": self.trader, "security": self.security.text}]

    def describe(self, state: State) -> str:
        shares = state.terms.shares_text(self.lots)
        return f"an order by {self.trader}: {shares} of {self.security.text} at {decimal_text(self.limit)}"


@dataclass(slots=True, unsafe_hash=True)
class Cancellation(Entry):
    ROW_KINDS, NOUN = ("cancel", "lapse"), "cancellation"

    ids: tuple[int, ...]
    is_lapse: bool = False
    """Whether the market did it: the orders expired, lost their cover, or can no longer be priced exactly."""

    @property
    def is_consequence(self) -> bool:
        return self.is_lapse

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        return state.without_orders([number for entry in entries for number in entry.ids])

    @classmethod
    def revert(cls, state: State, entries: Sequence[Self]) -> State:
        ids = [number for entry in entries for number in entry.ids]
        return replace(state, orders=state.orders.with_cancelled(ids, state.terms, is_cancelled=False))

    def to_row(self) -> Row:
        return Row("lapse" if self.is_lapse else "cancel", self.time, detail=json.dumps(self.ids))

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, tuple(json.loads(row.detail)), row.kind == "lapse")

    def exported(self, state: State) -> list[ExportedRow]:
        return [] if self.is_lapse else [{"order id": number, "order step": "cancel"} for number in self.ids]

    def describe(self, state: State) -> str:
        return f"the cancelling of {f'order {self.ids[0]}' if len(self.ids) == 1 else f'{len(self.ids):,} orders'}"
