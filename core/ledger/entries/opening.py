"""An untouched market is given a starting state, as when the export of a market that had one is imported."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.state import State
from core.makers.book import Security
from core.support.errors import MarketError
from core.support.units import Lots


@dataclass(slots=True, unsafe_hash=True)
class Opening(Entry):
    """Shares that no trader holds, and for which the maker counts as paid. Only edits can come before it."""

    ROW_KINDS, NOUN = ("opening",), "opening"

    sold: tuple[tuple[Security, Lots], ...]

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        if state.trades or state.orders.queues or state.space.size != state.terms.space.size:
            raise MarketError("a starting state follows other entries")
        return replace(State.opened(state.terms, entries[0].sold), created_with=state.created_with)

    def to_row(self) -> Row:
        return Row("opening", self.time, detail=json.dumps([(security.text, lots) for security, lots in self.sold]))

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, tuple((read_security(text), lots) for text, lots in json.loads(row.detail)))

    def exported(self, state: State) -> list[ExportedRow]:
        return []  # A list starts with the opening book, however the market came by it.

    def describe(self, state: State) -> str:
        return "the starting state"
