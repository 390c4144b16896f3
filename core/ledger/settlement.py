"""Closing a market. What the traders gain, the maker loses, to the last millionth."""

from dataclasses import replace

from rpds import HashTrieMap

from core.ledger.entries import Resolution
from core.ledger.state import Settlement, State
from core.support.errors import blamed_on


def settled(state: State, resolution: Resolution) -> State:
    """Pay every position, or on a void return every trader to their starting cash, fees included."""
    state.require_open()
    if resolution.result is None:
        outcome, maker_profit = None, 0
        payouts = {trader: state.starting_cash - account.cash for trader, account in state.accounts.items()}
    else:
        with blamed_on("result"):
            outcome = state.space.outcome(resolution.result)
        lot = state.terms.lot
        payouts = {
            trader: lot * sum(position.payout(outcome) for position in account.open_positions())
            for trader, account in state.accounts.items()
        }
        maker_profit = state.collected + state.fees - lot * state.book.at(outcome)
    accounts = {
        trader: account.closed_with(payouts[trader], state.starting_cash) for trader, account in state.accounts.items()
    }
    return replace(
        state,
        accounts=HashTrieMap(accounts),
        settlement=Settlement(resolution, outcome, dict(sorted(payouts.items())), maker_profit, state),
        journal=state.journal.extended([resolution]),
    )
