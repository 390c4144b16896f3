"""A new outcome is split from the catch-all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from core.kinds.space import GrowingSpace, Space
from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.state import State
from core.support.errors import MarketError


@dataclass(slots=True, unsafe_hash=True)
class Addition(Entry):
    """A name joins an open list. No price moves, so the market's root stays as it is."""

    ROW_KINDS, NOUN = ("add",), "outcome"
    HEADINGS = ("new outcome", "part of other")

    name: str
    share: str | None
    """The part of the catch-all's weight that it takes, if that is not the usual part."""

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        state.require_open()
        space = cls.space_after(state.space, entries)
        if state.known and state.known_payoff(state.security(space.catch_all)) == 0:
            raise MarketError(
                f"the news has ruled out {space.catch_all}, so no name can be split from it", field="name"
            )
        return replace(state, space=space, book=space.fitted(state.book))

    @classmethod
    def revert(cls, state: State, entries: Sequence[Self]) -> State:
        space = cls.space_before(state.space, entries)
        return replace(state, space=space, book=space.fitted(state.book))

    def to_row(self) -> Row:
        return Row("add", self.time, subject=self.name, detail=self.share)

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, row.subject, row.detail)

    def exported(self, state: State) -> list[ExportedRow]:
        return [{"new outcome": self.name, "part of other": self.share}]

    def describe(self, state: State) -> str:
        return f"the outcome {self.name}"

    @classmethod
    def space_after(cls, space: Space, entries: Sequence[Self]) -> GrowingSpace:
        return _growing(space).with_outcomes([(entry.name, entry.share) for entry in entries])

    @classmethod
    def space_before(cls, space: Space, entries: Sequence[Self]) -> GrowingSpace:
        return _growing(space).without_last(len(entries))


def _growing(space: Space) -> GrowingSpace:
    if not isinstance(space, GrowingSpace):
        raise MarketError("outcomes can be added only to a list of names that was made open (--open)")
    return space
