"""A market's state as a whole, for programs and for people."""

import math
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

from core.ledger.editing import edit_records
from core.ledger.orders.resting import NEVER
from core.ledger.origin import Origin
from core.ledger.reports.valuation import prices_after_trades
from core.ledger.results import Distribution, TradeRecord
from core.ledger.settling import refunded_trades, refunds_of
from core.ledger.state import State
from core.support.arguments import checked_count
from core.support.times import now, readable_time
from core.support.units import as_decimal, money_text, small_number_text

MAX_BINS = 100_000


def distribution_of(state: State, bins: int) -> Distribution:
    bins = checked_count(bins, "bins", MAX_BINS)
    return Distribution(*map(np.array, state.space.distribution(state.book, state.maker, state.root, bins)))


def positions_of(state: State, trader: str) -> dict[str, Decimal]:
    held = state.account(trader).holdings()
    return {state.space.spelling(own.security): as_decimal(own.lots * state.terms.lot) for own in held}


def order_records(state: State, trader: str | None = None) -> list[dict[str, Any]]:
    return [
        {
            "id": order.id,
            "trader": order.trader,
            "security": state.space.spelling(order.security),
            "shares": as_decimal(order.lots * state.terms.lot),
            "at": float(order.limit),
            "expires": None if order.deadline == NEVER else order.deadline,
        }
        for order in state.orders.resting(now())
        if trader in (None, order.trader)
    ]


def trade_records(state: State) -> list[TradeRecord]:
    return [
        TradeRecord(
            datetime.fromisoformat(trade.time),
            trade.trader,
            trade.security.text,
            as_decimal(trade.lots * state.terms.lot),
            as_decimal(trade.total),
            as_decimal(trade.fee),
            price,
        )
        for trade, price in zip(state.trades, prices_after_trades(state), strict=True)
    ]


def report_of(state: State) -> dict[str, Any]:
    settlement = state.settlement
    return {
        "title": state.terms.title,
        "description": state.terms.description,
        "outcomes": state.space.size,
        "trades": len(state.trades),
        "q_max": as_decimal(state.book.top * state.terms.lot),
        "s_qmax": state.book.top_count,
        "cost_function": state.cost_function,
        "log_gap": state.log_gap,
        "exact": state.is_exact,
        "width": state.width,
        "collected": as_decimal(state.collected),
        "fees": as_decimal(state.fees),
        "worst_case_loss": as_decimal(state.worst_case_loss),
        "maker": state.terms.maker_name,
        "loss_bound": as_decimal(state.loss_bound),
        "status": state.status,
        "result": settlement and settlement.text,
        "closes": state.terms.closes,
        "starting_cash": as_decimal(state.terms.cash) if state.terms.cash else None,
        "edits": [record._asdict() for record in edit_records(state)],
        "recorded_result": state.terms.origin and state.terms.origin.result,
        "maker_profit": as_decimal(settlement.maker_profit) if settlement else None,
        "as_of": state.history.refund and state.history.refund.as_of,
        "refunded": len(refunded_trades(state)),
        "refunds": {name: as_decimal(amount) for name, amount in refunds_of(state).items()},
        "known": list(map(state.space.spelling, state.known)),
        "depth": as_decimal(state.liquidity),
        "house_paid": as_decimal(state.house.paid if state.house else 0),
        "orders": order_records(state),
        "traders": {
            name: {"cash": as_decimal(state.accounts[name].cash), "positions": positions_of(state, name)}
            for name in sorted(state.accounts)
        },
    }


def facts_of(state: State, untitled: str) -> dict[str, str]:
    """Describe a market for a person to read, as headings and their text."""
    terms, book, size = state.terms, state.book, state.space.size
    peak = "infinitely many" if book.top_count == math.inf else f"{book.top_count:,}"
    gap = ""
    if (log_gap := state.log_gap) is not None:
        gap = " = q_max + " + (f"{math.exp(log_gap):.10g}" if log_gap > -700 else small_number_text(log_gap))
    status: str = state.status
    if state.settlement and state.settlement.shares:
        status += f" on {state.settlement.text}"
        if state.history.refund is not None:
            status += f", as of {readable_time(state.history.refund.as_of)}"
    elif state.settlement is None and terms.closes is not None:
        status += f" {'until' if status == 'open' else 'since'} {readable_time(terms.closes)}"
    return (
        {
            "Market": terms.title or untitled,
            **({"Description": terms.description} if terms.description else {}),
            "Outcomes": f"{'infinite' if size == math.inf else format(size, ',')}: {state.space.describe()}",
            "Status": status,
            "Maker": terms.maker_name,
            "Pricing": _pricing(state),
            "Trades": f"{len(state.trades):,}",
            "q_max": f"{terms.shares_text(book.top)} on {peak} {'outcome' if book.top_count == 1 else 'outcomes'}",
            "C(q)": f"{state.cost_function:.13g}{gap}" + ("" if state.is_exact else " (estimate)"),
            "Collected": money_text(state.collected) + (f" and {money_text(state.fees)} in fees" if state.fees else ""),
            "Worst-case loss": f"{money_text(state.worst_case_loss)}, always below {money_text(state.loss_bound)}",
        }
        | _host_facts(state)
        | _origin_facts(terms.origin)
    )


def _host_facts(state: State) -> dict[str, str]:
    facts = {"Known": "; ".join(map(state.space.spelling, state.known))} if state.known else {}
    if state.house is not None:
        facts["Depth"] = f"{money_text(state.liquidity)}; the house has paid {money_text(state.house.paid)} for shares"
    return facts


def _origin_facts(origin: Origin | None) -> dict[str, str]:
    return {} if origin is None else {"Recorded result": origin.result or "none", "Venue": origin.summary()}


def _pricing(state: State) -> str:
    if not state.is_exact:
        return "estimated: the market is too interconnected to price exactly"
    return "exact" if state.width is None else f"exact, at width {state.width}"
