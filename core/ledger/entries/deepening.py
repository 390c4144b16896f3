"""The depth is multiplied by a factor. So is the book, which leaves every price where it was."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Self

from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.house import House
from core.ledger.state import State
from core.makers.registry import deepened
from core.support.units import Micros, decimal_text


@dataclass(slots=True, unsafe_hash=True)
class Deepening(Entry):
    """A change of depth. The house takes the shares that it adds to the book."""

    ROW_KINDS, NOUN, HEADINGS = ("deepen",), "deepening", ("depth factor",)

    factor: Fraction
    cost: Micros
    """What the house pays for those shares."""
    loss_bound: Micros
    """The bound on the maker's loss from here on."""

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        [own] = entries
        state.require_open()
        maker = deepened(state.exact_maker, own.factor)
        return state.with_unsolved_book(
            state.book.scaled(own.factor, maker.rates),
            exact_maker=maker,
            liquidity=round(maker.exact_liquidity * state.terms.lot),
            loss_bound=own.loss_bound,
            house=House(own.cost + (state.house.paid if state.house else 0), state.owed),
        )

    def to_row(self) -> Row:
        factor = decimal_text(self.factor)
        return Row("deepen", self.time, subject=factor, cost=str(self.cost), detail=str(self.loss_bound))

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, Fraction(row.subject), int(row.cost), int(row.detail))

    def exported(self, state: State) -> list[ExportedRow]:
        return [{"depth factor": Decimal(decimal_text(self.factor))}]

    def describe(self, state: State) -> str:
        return f"the change of depth by a factor of {decimal_text(self.factor)}"
