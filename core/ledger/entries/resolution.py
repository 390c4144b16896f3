"""The market is settled. What the traders gain, the maker loses, to the last millionth."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from rpds import HashTrieMap

from core.kinds.forecasts import listed_items
from core.kinds.space import UnlistedError
from core.ledger.accounts import Account
from core.ledger.entry import Entry, ExportedRow, ReadSecurity, Row
from core.ledger.orders.resting import OrderBook
from core.ledger.state import Settlement, State
from core.makers.book import Outcome
from core.support.errors import MarketError, errors_about, excerpt
from core.support.units import Lots, exact_proportion

MAX_PARTS = 1000
SUM_TOLERANCE = Fraction(1, 10**9)


@dataclass(slots=True, unsafe_hash=True)
class Resolution(Entry):
    """Pays every position on a result. With none it voids: everyone gets their starting cash back, fees included."""

    ROW_KINDS, NOUN = ("resolve", "void"), "settlement"

    result: str | None

    @classmethod
    def apply(cls, state: State, entries: Sequence[Self]) -> State:
        return settle_on(state, entries[0].result)

    def to_row(self) -> Row:
        return Row("void" if self.result is None else "resolve", self.time, subject=self.result)

    @classmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self:
        return cls(row.time, row.subject)

    def exported(self, state: State) -> list[ExportedRow]:
        return []  # An imported list leaves its market open.

    def describe(self, state: State) -> str:
        return "the settlement"


def settle_on(state: State, result: str | None) -> State:
    """Resting orders end with it."""
    state.require_open()
    if result is None:
        shares, maker_profit = {}, 0
        payouts = {trader: state.starting_cash - account.cash for trader, account in state.accounts.items()}
    else:
        shares, lot = result_shares(state, result), state.terms.lot
        owed = {
            trader: lot * sum(share * _payout(account, outcome) for outcome, share in shares.items())
            for trader, account in state.accounts.items()
        }
        payouts = {trader: math.floor(amount) for trader, amount in owed.items()}
        sold = lot * sum(share * state.owed.at(outcome) for outcome, share in shares.items())
        maker_profit = state.collected + state.fees + round(sum(owed.values()) - sum(payouts.values()) - sold)
    accounts = {
        trader: account.closed_with(payouts[trader], state.starting_cash) for trader, account in state.accounts.items()
    }
    settlement = Settlement(shares, dict(sorted(payouts.items())), maker_profit, state)
    return replace(state, accounts=HashTrieMap(accounts), settlement=settlement, orders=OrderBook())


def result_shares(state: State, result: str) -> dict[Outcome, Fraction]:
    """A result, or several with their shares. A name that only looks like such a list is that name."""
    try:
        return {state.outcome(result): Fraction(1)}
    except MarketError:
        if not re.search(r":\s*[-+.0-9][^:]*$", result):
            raise
    with errors_about("result"):
        if len(items := listed_items(result, "'Alice: 0.6; Bob: 0.4'")) > MAX_PARTS:
            raise MarketError(f"a result can be split into at most {MAX_PARTS:,} parts")
        shares: dict[Outcome, Fraction] = {}
        for text, number in items:
            try:
                outcome = state.outcome(text)
            except UnlistedError as error:  # Confirming it would pay the catch-all for the whole.
                raise MarketError(str(error)) from None
            if outcome in shares:
                raise MarketError(f"{excerpt(text)} is a result that the list has already")
            shares[outcome] = _share(number)
        if abs((total := Fraction(sum(shares.values()))) - 1) > SUM_TOLERANCE:
            raise MarketError(f"the shares add up to {float(total):.10g}; make them add up to 1, as 1/3 and 2/3 do")
    return {outcome: share / total for outcome, share in shares.items() if share}


def _share(text: str) -> Fraction:
    if not 0 <= (share := exact_proportion(text, "a share")) <= 1:
        raise MarketError(f"a share of the result is from 0 to 1, not {excerpt(text)}")
    return share


def _payout(account: Account, outcome: Outcome) -> Lots:
    return sum(position.payout(outcome) for position in account.open_positions())
