"""Checks an edit of a market's terms, and lists what has been edited."""

from typing import Any

from core.ledger.entries.edit import Edit
from core.ledger.orders.funds import is_covered
from core.ledger.orders.resting import NEVER
from core.ledger.replay import apply_records
from core.ledger.results import EditRecord
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, Terms
from core.support.bisection import largest_passing
from core.support.errors import ClosedError, FundsError, MarketError, excerpt
from core.support.times import When, now, readable_time
from core.support.units import MILLION, Number


def edited(
    state: State,
    *,
    title: str | None = None,
    description: str | None = None,
    closes: When | None = None,
    cash: Number | None = None,
) -> tuple[State, list[str]]:
    """Return the market with the terms that are given, and notes. If none of them is new, it is the same state."""
    if state.settlement is not None:
        how = "settled" if state.settlement.shares else "voided"
        raise ClosedError(f"this market was {how} on its terms as they stand; undo that before you edit them")
    given: dict[str, Any] = {"title": title, "description": description, "closes": closes, "cash": cash}
    if not (given := {name: value for name, value in given.items() if value is not None}):
        raise MarketError("give a title, a description, a closing time or a starting cash to change")
    moment, old = now(), state.terms
    word = closes.strip().lower() if isinstance(closes, str) else ""
    if word in (NEVER, "now"):
        given["closes"] = None if word == NEVER else min(moment, old.closes or NEVER)
    new = old.edited(given)
    if old.cash not in (None, new.cash):
        raise MarketError("this market has a starting cash already, which its traders have relied on", field="cash")
    was, is_now = old.specification(), new.specification()
    if not (changes := tuple((name, is_now[name]) for name in given if is_now[name] != was[name])):
        return state, ["the market has those terms already, so nothing changed"]
    after = apply_records(state, [Edit(moment, changes)])
    if new.cash != old.cash:
        _check_solvency(after.without_expired_orders())
    return after, _closing_notes(state, new, moment)


def edit_records(state: State) -> list[EditRecord]:
    """List each term that has been changed by an edit that stands, oldest first."""
    return [
        EditRecord(entry.time, term, before.terms.specification()[term], became)
        for entry, before, _ in state.milestones
        if isinstance(entry, Edit)
        for term, became in entry.changes
    ]


def _check_solvency(state: State) -> None:
    """Refuse a starting cash that some trader has already spent or put at risk, and say what would be enough."""
    short = [name for name in sorted({*state.accounts, *state.orders.reserved}) if not is_covered(state, name)]
    if not short:
        return

    def is_too_little(cash: int) -> bool:
        return not all(is_covered(state, name, state.starting_cash - cash * MILLION) for name in short)

    enough = largest_passing(is_too_little, below=MAX_CASH) + 1
    who = excerpt(short[0]) + (f" and {len(short) - 1:,} more" if len(short) > 1 else "")
    raise FundsError(f"that would not cover the trades and orders of {who}; {enough:,} would", field="cash")


def _closing_notes(before: State, terms: Terms, moment: str) -> list[str]:
    if terms.closes is None or terms.closes > moment or terms.closes == before.terms.closes:
        return []
    notes = []
    if resting := len(before.orders.resting(moment)):
        notes.append(f"closing has ended {resting:,} resting {'order' if resting == 1 else 'orders'}")
    if before.trades and before.trades[-1].time > terms.closes:
        when = readable_time(terms.closes)
        notes.append(f"the trades made after {when} still stand; settling as of that time refunds them")
    return notes
