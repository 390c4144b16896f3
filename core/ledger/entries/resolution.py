"""The market is settled. What the traders gain, the maker loses, to the last millionth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from rpds import HashTrieMap

from core.ledger.entry import Entry, ReadSecurity, Row
from core.ledger.state import Settlement, State


@dataclass(frozen=True, slots=True)
class Resolution(Entry):
    """Pays every position on a result. With none it voids: everyone gets their starting cash back, fees included."""

    ROW_KINDS, NOUN = ("resolve", "void"), "settlement"

    result: str | None

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        for entry in entries:
            state = settle_on(state, entry.result)
        return state

    @classmethod
    def revert(cls, state: State, entries: Sequence[Self]) -> State:
        assert state.settlement is not None
        return state.settlement.before

    def to_row(self) -> Row:
        return Row("void" if self.result is None else "resolve", self.time, subject=self.result)

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, row.subject)

    def describe(self, state: State) -> str:
        return "the settlement; the market is open again"


def settle_on(state: State, result: str | None) -> State:
    state.require_open()
    if result is None:
        outcome, maker_profit = None, 0
        payouts = {trader: state.starting_cash - account.cash for trader, account in state.accounts.items()}
    else:
        outcome, lot = state.outcome(result), state.terms.lot
        payouts = {
            trader: lot * sum(position.payout(outcome) for position in account.open_positions())
            for trader, account in state.accounts.items()
        }
        maker_profit = state.collected + state.fees - lot * state.book.at(outcome)
    accounts = {
        trader: account.closed_with(payouts[trader], state.starting_cash) for trader, account in state.accounts.items()
    }
    settlement = Settlement(outcome, dict(sorted(payouts.items())), maker_profit, state)
    return replace(state, accounts=HashTrieMap(accounts), settlement=settlement)
