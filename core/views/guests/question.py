"""What is the same for every guest: a question's card, its page and its latest trades."""

from collections.abc import Callable

from core.ledger import News, State, edit_records
from core.support import money_text
from core.views import formatting
from core.views.guests.boards import board_of
from core.views.history.trades import TradeRow, TradeRows
from core.views.hosting.edits import edit_row
from core.views.kinds.board import Data
from core.views.kinds.registry import view_of
from core.views.plain.headline import outlook_of, status_line
from core.views.plain.tables import ACTIVITY_COLUMNS
from core.views.plain.ticket import usual_spends
from core.views.plain.yes_no import answers_of

LATEST_TRADES = 12
_WHAT = next(column for column in ACTIVITY_COLUMNS if column.heading == "What")


def card(state: State) -> Data:
    board = board_of(state)
    shortcuts = board.shortcuts(state) if state.status == "open" else []
    undecided = [own for own in shortcuts if not own["is_decided"]]
    return _heading(state) | {"thumbnail": board.thumbnail(state), "shortcuts": undecided}


def unpriced_card(state: State) -> Data:
    """Make the card to show until a costly question's first one is ready."""
    headline = {"figure": "…", "caption": "working out the chances"}
    return {"kind": board_of(state).KIND, "headline": headline, "status": status_line(state), "shortcuts": []}


def page(state: State) -> Data:
    """Give all of a question's page but its picture, its history, its trades and what the guest holds."""
    told = [own.entry for own in reversed(state.milestones) if isinstance(own.entry, News)]
    return _heading(state) | {
        "description": state.terms.description,
        "edits": [_edit(*record) for record in reversed(edit_records(state))],
        "news": [{"time": news.time, "text": news_text(state, news)} for news in told],
        "is_trading": state.status == "open" and state.book.only_outcome is None,
        "ending": ending_text(state),
        "amounts": [{"label": formatting.exact_amount(own), "value": money_text(own)} for own in usual_spends(state)],
        "first_pick": board_of(state).first_pick(state),
    }


def activity(state: State, shown_name: Callable[[str], str]) -> list[Data]:
    """List the latest trades, the newest first."""
    rows = TradeRows(state)
    latest = (rows[at] for at in range(min(len(rows), LATEST_TRADES)))
    return [
        {"who": shown_name(row.trade.trader), "text": _lower(trade_text(row)), "time": row.trade.time} for row in latest
    ]


def trade_text(row: TradeRow) -> str:
    """Describe a trade, as in "Bought 76 Yes for 49.80"."""
    what = _WHAT.shown(row)
    if row.trade.lots > 0 > row.trade.total:  # A forecast can replace a dearer one.
        return f"{what}, and got {formatting.money(-row.trade.total)} back"
    total = row.trade.total
    return f"{what} for {formatting.money(total, up=True) if row.trade.lots > 0 else formatting.money(-total)}"


def news_text(state: State, news: News) -> str:
    answers = answers_of(state)
    if answers and (name := answers.name_of(news.security)):
        return f"It is now known that the answer is {name}."
    return f"It is now known that {view_of(state.space).condition(state, news.security)}."


def ending_text(state: State) -> str:
    """Say why a question takes no more trades, if it takes none."""
    if state.settlement is not None:
        return f"Settled on {outlook_of(state).figure}." if state.settlement.shares else "Void: everyone was refunded."
    if state.status == "closed":
        return "Trading has closed. The host will settle it."
    return "" if state.book.only_outcome is None else "The result is known. The host will settle it."


def _heading(state: State) -> Data:
    outlook = outlook_of(state)
    headline = {"figure": outlook.figure, "caption": outlook.detail}
    return {"kind": board_of(state).KIND, "headline": headline, "status": status_line(state)}


def _edit(time: str, term: str, was: str | None, became: str | None) -> Data:
    row = edit_row(time, term, was, became)
    return {"time": time, "who": row.what, "text": f"\nWas: {row.was}\nBecame: {row.became}"}


def _lower(text: str) -> str:
    return text[:1].lower() + text[1:]
