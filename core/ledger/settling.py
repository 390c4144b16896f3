"""Settles a market, after refunding whatever was done once the answer was known.

A refund is an undo of the journal's tail, so the market that is settled is exactly the one that stood at the time.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from core.ledger.entries.addition import Addition
from core.ledger.entries.edit import Edit
from core.ledger.entries.opening import Opening
from core.ledger.entries.resolution import Resolution, settle_on
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry
from core.ledger.history import Undo
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.support.errors import MarketError
from core.support.times import When, now, past_time, readable_time
from core.support.units import Micros


def settled(state: State, result: str | None, as_of: When | None = None) -> tuple[State, list[str]]:
    """Return the market settled on a result, or voided if that is None, and notes on any refund."""
    resolution = Resolution(now(), result)
    if as_of is None:
        return apply_records(state, [resolution]), []
    moment, entries = past_time(as_of, "as_of"), state.history.entries
    settle_on(state, result)  # The result must agree with all that is known now, though some of that is taken back.
    kept = next((place for place, entry in enumerate(entries) if _is_late(entry, moment)), len(entries))
    late = entries.between(kept, len(entries))
    notes = _notes(state, moment, kept, late)
    if not late:
        return apply_records(state, [resolution]), notes

    def keeping(*kinds: type[Entry]) -> State:
        again = (entry for entry in late if isinstance(entry, kinds))
        return apply_records(state, [Undo(resolution.time, len(late), moment), *again, resolution])

    try:
        return keeping(Edit), notes
    except MarketError:  # The winner's name was added late. Whoever held the catch-all in time holds that name too.
        return keeping(Edit, Addition), notes


def refunded_trades(state: State) -> list[Trade]:
    """List the trades that were taken back when the market was settled as of some time."""
    refund = state.history.refund
    return [entry for entry in refund.taken_back if isinstance(entry, Trade)] if refund else []


def refunds_of(state: State) -> dict[str, Micros]:
    """Give what each trader got back for those trades, fees included. It is negative for one who mostly sold."""
    refunds: Counter[str] = Counter()
    for trade in refunded_trades(state):
        refunds[trade.trader] += trade.total
    return dict(sorted(refunds.items()))


def _is_late(entry: Entry, moment: str) -> bool:
    """A consequence goes with its cause. Edits and the starting state are the host's, and profit no one."""
    return entry.time > moment and not entry.is_consequence and not isinstance(entry, Edit | Opening)


def _notes(state: State, moment: str, kept: int, late: Sequence[Entry]) -> list[str]:
    when, notes = readable_time(moment), []
    if not late:
        notes.append(f"nothing is dated after {when}, so nothing is refunded")
    if early := sum(isinstance(entry, Trade) and entry.time <= moment for entry in late):
        some = "1 trade dated earlier is" if early == 1 else f"{early:,} trades dated earlier are"
        notes.append(f"{some} refunded too, having been priced on top of something done after {when}")
    backdated = (own for own in state.history.actions if own.start < kept and own.action.time > moment)
    notes += [
        f"{own.action.name} was made after {when}, but its rows go by their own times" for own in islice(backdated, 1)
    ]
    return notes
