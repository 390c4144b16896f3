"""A market's headline: a line that describes it, and the figures of its maker."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from core.ledger import State
from core.support import now, small_number_text
from core.views import formatting
from core.views.hosting.settlement import refund_notice


class Reading(NamedTuple):
    """One headline figure."""

    caption: str
    text: str
    detail: str


def description(state: State, labels: Sequence[str] = (), *, is_past: bool = False) -> str:
    """Give a market's status, size and fee in one line, with any `labels` such as "A practice copy"."""
    parts = [*labels]
    parts += [f"Follows {state.terms.origin.venue}"] if state.terms.origin else []
    if is_past:
        parts = ["The past, read-only"]
    elif state.settlement is not None:
        parts.insert(0, f"Settled on {formatting.result(state.settlement)}" if state.settlement.shares else "Void")
        parts[1:1] = [notice] if (notice := refund_notice(state)) else []
    elif state.terms.closes is not None:
        left = (datetime.fromisoformat(state.terms.closes) - datetime.fromisoformat(now())).total_seconds()
        parts.insert(0, f"Closes in {formatting.time_left(left)}" if left > 0 else "Closed, and waiting to be settled")
    parts.append(formatting.count(state.space.size, "outcome"))
    if state.width is not None or not state.is_exact:
        parts.append(f"exact, width {state.width}" if state.is_exact else "prices are estimates")
    if state.terms.fee:
        parts.append(f"fee {formatting.real(float(state.terms.fee) * 100)}%")
    return " · ".join(parts)


def cost_function_reading(state: State) -> Reading:
    value, detail = formatting.real(state.cost_function), f"C(q) = q_max {_gap_text(state)}."
    if state.is_exact:
        return Reading("Cost function C(q)", value, detail)
    return Reading("C(q), estimated", f"≈{value}", detail)


def peak_reading(state: State) -> Reading:
    book = state.book
    return Reading(
        f"q_max, on {formatting.count(book.top_count, 'outcome')}",
        formatting.exact_amount(book.top * state.terms.lot),
        f"s_qmax = {book.top_count:,}.".replace("inf", "∞"),
    )


def takings_reading(state: State) -> Reading:
    takings = state.collected + state.fees
    detail = f"{formatting.exact_amount(takings)}, of which {formatting.exact_amount(state.fees)} is fees."
    return Reading("Maker's takings", formatting.money(takings), detail)


def risk_reading(state: State) -> Reading:
    """Return the most that the maker could now lose or, once the market is settled, its profit."""
    terms, loss = state.terms, state.worst_case_loss
    if state.settlement is not None:
        profit = state.settlement.maker_profit
        detail = f"{formatting.exact_amount(profit)}: takings less payouts."
        return Reading(f"{state.maker.title}'s profit", formatting.money(profit, signed=True), detail)
    bound = formatting.money(state.loss_bound, up=True)
    if terms.maker_name == "clum" and state.house is None:
        bound = f"C0 = {formatting.exact_amount(state.liquidity)}"
    caption = f"{state.maker.title} at risk, of {bound}"
    return Reading(caption, formatting.money(max(loss, 0)), f"{formatting.exact_amount(loss)}.")


def _gap_text(state: State) -> str:
    if state.log_gap is None:
        gap = state.root.gap + state.maker.offset
        return f"{'+' if gap > 0 else formatting.MINUS} {formatting.real(abs(gap) * state.terms.shares_per_lot)}"
    return "+ " + (formatting.real(math.exp(state.log_gap)) if state.log_gap > -9 else small_number_text(state.log_gap))
