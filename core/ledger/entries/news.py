"""The result is now known to lie in a security. Every price becomes conditional, and no money moves."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.state import State
from core.makers.book import Security


@dataclass(slots=True, unsafe_hash=True)
class News(Entry):
    """Drops the outcomes in which its security does not pay, and resets the maker so that C stays where it is."""

    ROW_KINDS, NOUN, HEADINGS = ("news",), "news", ("known security",)

    security: Security
    anchor: Decimal | None
    """The maker's anchor from here on."""
    cancelled: tuple[int, ...] = ()
    """The resting orders that it ends, since they would have traded on the jump."""

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        [news] = entries
        state.require_open()
        book, house = state.book.given(news.security), state.house
        return state.without_orders(news.cancelled).with_unsolved_book(
            book,
            exact_maker=state.exact_maker.anchored(news.anchor),
            known=(*state.known, news.security),
            house=house and house._replace(others=house.others.knowing(book.known)),
        )

    def to_row(self) -> Row:
        detail = {"anchor": None if self.anchor is None else str(self.anchor), "cancelled": self.cancelled}
        return Row("news", self.time, subject=self.security.text, detail=json.dumps(detail))

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        more = json.loads(row.detail)
        anchor = None if more["anchor"] is None else Decimal(more["anchor"])
        if anchor is not None and not (anchor.is_finite() and anchor < 10**20):
            raise ValueError("the anchor of a piece of news is out of range")
        return cls(row.time, read_security(row.subject), anchor, tuple(more["cancelled"]))

    def exported(self, state: State) -> list[ExportedRow]:
        return [{"known security": self.security.text}]

    def describe(self, state: State) -> str:
        if not self.cancelled:
            return f"the news {self.security.text}"
        orders = f"order {self.cancelled[0]}" if len(self.cancelled) == 1 else f"{len(self.cancelled):,} orders"
        return f"the news {self.security.text}, which cancelled {orders}"
