"""A market's trades with its news and changes of depth among them, as the rows of one table."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from core.ledger import Deepening, News, State
from core.support import decimal_text
from core.views import formatting
from core.views.history.trades import TradeRow
from core.views.hosting.news import NewsMark, news_marks
from core.views.table import Column


class NoticeRow(NamedTuple):
    """A piece of news or a change of depth, in its place among the trades."""

    trades: int
    """The number of trades that came before it."""
    step: int
    """Its number among all the rows, from 1."""
    time: str
    source: str
    text: str


class ActivityRows:
    """A state's trades, news and changes of depth, the newest first."""

    def __init__(self, state: State) -> None:
        self._state, self._notices = state, _notices(state)

    def __len__(self) -> int:
        return len(self._state.trades) + len(self._notices)

    def __getitem__(self, index: int) -> TradeRow | NoticeRow:
        if not 0 <= index < len(self):
            raise IndexError(index)
        step = len(self) - index
        earlier = bisect_left(self._notices, step, key=lambda notice: notice.step)
        if earlier < len(self._notices) and self._notices[earlier].step == step:
            return self._notices[earlier]
        return TradeRow(self._state, step - earlier, self._state.trades[step - earlier - 1])


def _notices(state: State) -> list[NoticeRow]:
    marks = iter(news_marks(state))
    notices: list[NoticeRow] = []
    for entry, before, _ in state.milestones:
        if isinstance(entry, News):
            source, text = "News", _news_text(next(marks))
        elif isinstance(entry, Deepening):
            source, text = "Depth", _depth_text(entry)
        else:
            continue
        trades = len(before.trades)
        notices.append(NoticeRow(trades, trades + len(notices) + 1, entry.time, source, text))
    return notices


def _news_text(mark: NewsMark) -> str:
    if not (owners := mark.cancelled_for):
        return mark.label
    return f"{mark.label}. Cancelled {formatting.count(len(owners), 'order')}: {', '.join(sorted({*owners}))}"


def _depth_text(deepening: Deepening) -> str:
    effect = "less" if deepening.factor > 1 else "more"
    return f"Multiplied by {decimal_text(deepening.factor)}, so trades move prices {effect}"


_NOTICE_CELLS: dict[str, Callable[[NoticeRow], str]] = {
    "When": lambda row: formatting.day_and_time(row.time),
    "Who": lambda row: row.source,
    "Trader": lambda row: row.source,
    "What": lambda row: row.text,
    "Security": lambda row: row.text,
}


def with_notice_rows(columns: Sequence[Column]) -> list[Column]:
    """Make the columns of a table of trades, whose first is in the order of time, take notices as well."""
    return [_with_notices(column, is_time=column is columns[0]) for column in columns]


def _with_notices(column: Column, *, is_time: bool) -> Column:
    cell = _NOTICE_CELLS.get(column.heading)

    def either(of_trade: Callable[[Any], Any], of_notice: Callable[[NoticeRow], Any] | None) -> Callable[[Any], Any]:
        return lambda row: of_trade(row) if isinstance(row, TradeRow) else of_notice(row) if of_notice else None

    def in_time(row: NoticeRow) -> float:
        """Fall after the trade before it, and after any earlier notice."""
        return row.trades + row.step / (row.step + 1)

    return replace(
        column,
        value=either(column.value, cell),
        text=either(column.shown, cell or (lambda row: "")),
        sign=column.sign and either(column.sign, lambda row: 0),
        order=either(column.order or column.value, in_time if is_time else None),
        detail=column.detail and either(column.detail, lambda row: formatting.moment(row.time)),
    )
