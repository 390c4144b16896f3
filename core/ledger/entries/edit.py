"""The host corrects the question's wording or its closing time, or gives the traders a starting cash."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from rpds import HashTrieMap

from core.ledger.entries.placement import Cancellation
from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.orders.resting import Clock
from core.ledger.state import State
from core.support.text import listed
from core.support.times import readable_time


@dataclass(slots=True, unsafe_hash=True)
class Edit(Entry):
    """Changes some of the terms in force. No price moves, and no profit changes."""

    ROW_KINDS, NOUN = ("edit",), "edit"

    changes: tuple[tuple[str, str | None], ...]
    """The name of each term that changes, with its new value as `Terms.specification` writes it."""

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        state.require_open()
        edit = entries[0]
        terms = state.terms.edited(dict(edit.changes))
        after = replace(state.without_orders(edit._ended_orders(state)), terms=terms)
        if terms.closes != state.terms.closes:
            after = replace(after, orders=after.orders.with_closing_time(terms))
        if gift := after.starting_cash - state.starting_cash:
            accounts = {trader: account.credited(gift) for trader, account in state.accounts.items()}
            after = replace(after, accounts=HashTrieMap(accounts))
        return after

    def to_row(self) -> Row:
        return Row("edit", self.time, detail=json.dumps(dict(self.changes)))

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, tuple(dict(json.loads(row.detail)).items()))

    def exported(self, state: State) -> list[ExportedRow]:
        """A trade list holds no terms. It does need to say which orders ended while the market was closed."""
        before = next(milestone.before for milestone in state.milestones if milestone.entry is self)
        return Cancellation(self.time, self._ended_orders(before)).exported(state)

    def describe(self, state: State) -> str:
        return listed([self._change_text(name, value) for name, value in self.changes])

    def _change_text(self, name: str, value: str | None) -> str:
        if name == "cash":
            return f"the starting cash of {value}"
        if name != "closes":
            return f"the edit of the {name}"
        if value is None:
            return "the removal of the closing time"
        return "the closing of trading" if value <= self.time else f"the closing time of {readable_time(value)}"

    def _ended_orders(self, before: State) -> tuple[int, ...]:
        """List the orders whose time had come. Reopening must not revive them, at prices that have gone stale."""
        return tuple(before.orders.expired(Clock(self.time)))
