"""The head of a question's page, in plain words: its forecast, its status, and what one trader has."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from core.ledger import State, profit_if_sold
from core.support import Micros, now
from core.views import formatting
from core.views.history.price_history import points_for, resting_limits
from core.views.history.trend import Trend, chances_trend
from core.views.hosting.settlement import refund_notice
from core.views.kinds.registry import view_of
from core.views.plain.outlook import Outlook, change_today
from core.views.plain.yes_no import answers_of

ROUNDING = 100
"""The most, in millionths, that is put down to the rounding of a few trades."""


class Purse(NamedTuple):
    cash: Micros
    profit: Micros
    """What selling everything now would leave, less the starting cash."""


def outlook_of(state: State) -> Outlook:
    """Give a market's forecast or, once it is settled, its result."""
    answers, settlement = answers_of(state), state.settlement
    if settlement is None and answers:
        chance = formatting.whole_chance(state.curve(answers.yes).price)
        return Outlook(f"{chance} chance", change_today(state, answers.yes))
    if settlement is None:
        return view_of(state.space).outlook(state)
    if not settlement.shares:
        return Outlook("Void", "everyone was refunded")
    if answers and settlement.outcome is not None:
        return Outlook("Yes" if answers.yes.payoff(settlement.outcome) else "No", "the result")
    return Outlook(formatting.result(settlement), "the result")


def trend_of(state: State, points: int | None = None) -> Trend:
    """Follow a market's forecast through its trades, at up to about so many `points`."""
    traded = state.settlement.before if state.settlement else state
    points = points or points_for(traded)
    if answers := answers_of(traded):
        return chances_trend("The chance over time", traded, {"Yes": answers.yes}, points)
    return view_of(state.space).trend(traded, points)


def waiting_chances(state: State, time: str) -> list[tuple[int, float]]:
    """List a yes-or-no question's orders: 1 for Yes or -1 for No, with the chance of Yes that fills each."""
    if (answers := answers_of(state)) is None:
        return []
    against = [(-side, 1 - at) for side, at in resting_limits(state, answers.no, time)]
    return [*resting_limits(state, answers.yes, time), *against]


def purse_of(state: State, trader: str) -> Purse:
    return Purse(state.account(trader).cash, shown_profit(profit_if_sold(state, trader)))


def shown_profit(profit: Micros) -> Micros:
    """The millionth that rounding costs a new position is not shown as a loss."""
    return 0 if -ROUNDING <= profit < 0 else profit


def status_line(state: State, labels: Sequence[str] = ()) -> str:
    """Say when a question closes and what else a trader should know, with any `labels` such as "A practice copy"."""
    terms = state.terms
    parts = [closing_text(state), *labels]
    parts += [f"Follows {terms.origin.venue}"] if terms.origin else []
    parts += ["Unlimited credit, so cash may go below 0"] if terms.cash is None else []
    parts += [] if state.is_exact else ["Chances are estimates"]
    parts += [f"Fee {formatting.real(float(terms.fee) * 100)}%"] if terms.fee else []
    return " · ".join(parts)


def closing_text(state: State) -> str:
    if notice := refund_notice(state):
        return f"Settled, and {notice}"
    if state.settlement is not None:
        return "Settled" if state.settlement.shares else "Void"
    if state.terms.closes is None:
        return "Open until it is settled"
    left = datetime.fromisoformat(state.terms.closes) - datetime.fromisoformat(now())
    if left <= timedelta(0):
        return "Closed, and waiting to be settled"
    days = round(left / timedelta(days=1))
    wait = formatting.count(days, "day") if left.days > 1 else formatting.time_left(left.total_seconds())
    return f"Closes in {wait}, on {formatting.day_and_time(state.terms.closes)}"
