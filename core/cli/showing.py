"""A market's state, as `new` and `show` print it."""

import math

from core.cli.output import print_facts, print_json, print_table
from core.ledger.state import State
from core.makers.book import Count, WideningBook
from core.support.units import money_text, small_number_text

POSITIONS_SHOWN = 12


def print_state(state: State, file_name: str, as_json: bool) -> None:
    if as_json:
        print_json(_state_report(state))
        return
    terms, book = state.terms, state.book
    peak = "infinitely many" if book.top_count == math.inf else f"{book.top_count:,}"
    gap = f"{state.root.gap * terms.shares_per_lot:.10g}" if state.log_gap > -700 else small_number_text(state.log_gap)
    print_facts(
        {
            "Market": terms.title or file_name,
            "Outcomes": f"{_count_text(state.space.size, ',')}: {state.space.describe()}",
            "Status": status_of(state),
            "Pricing": _pricing(state),
            "Trades": f"{len(state.trades):,}",
            "q_max": f"{terms.shares_text(book.top)} on {peak} outcome{'s' * (book.top_count != 1)}",
            "C(q)": f"{state.cost_function:.13g} = q_max + {gap}" + " (estimate)" * (not state.is_exact),
            "Collected": money_text(state.collected) + (f" and {money_text(state.fees)} in fees" if state.fees else ""),
            "Worst-case loss": f"{money_text(state.worst_case_loss)}, always below {money_text(terms.liquidity)}",
        }
    )
    if state.accounts:
        rows = (
            (name, _holdings_text(state, name), money_text(state.accounts[name].cash))
            for name in sorted(state.accounts)
        )
        print_table(("Trader", "Positions", "Cash"), rows, text_columns=2)


def status_of(state: State) -> str:
    if state.settlement is None:
        return "open"
    outcome = state.settlement.outcome
    return "void" if outcome is None else f"settled on {state.space.outcome_text(outcome)}"


def _positions(state: State, trader: str) -> dict[str, str]:
    return {
        state.space.spelling(held.security): state.terms.shares_text(held.lots)
        for held in state.accounts[trader].holdings()
    }


def _holdings_text(state: State, trader: str) -> str:
    lines = [f"{shares} of {security}" for security, shares in _positions(state, trader).items()]
    more = len(lines) - POSITIONS_SHOWN
    return "\n".join(lines[:POSITIONS_SHOWN] + [f"and {more:,} more (--json lists them)"] * (more > 0))


def _state_report(state: State) -> dict[str, object]:
    return {
        "outcomes": _count_text(state.space.size),
        "trades": len(state.trades),
        "q_max": state.terms.shares_text(state.book.top),
        "s_qmax": _count_text(state.book.top_count),
        "cost_function": state.cost_function,
        "log_gap": state.log_gap,
        "exact": state.is_exact,
        "width": state.book.width if isinstance(state.book, WideningBook) else None,
        "collected": money_text(state.collected),
        "fees": money_text(state.fees),
        "worst_case_loss": money_text(state.worst_case_loss),
        "status": status_of(state).partition(" ")[0],
        "traders": {
            name: {"cash": money_text(state.accounts[name].cash), "positions": _positions(state, name)}
            for name in sorted(state.accounts)
        },
    }


def _count_text(count: Count, style: str = "") -> str:
    return "infinite" if count == math.inf else format(count, style)


def _pricing(state: State) -> str:
    if not state.is_exact:
        return "estimated: the market is too interconnected to price exactly"
    return f"exact, at width {state.book.width}" if isinstance(state.book, WideningBook) else "exact"
