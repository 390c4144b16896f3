"""A market's trades with its news among them, as the rows of one table."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from core.ledger import State
from core.views import formatting
from core.views.news import NewsMark, news_marks
from core.views.table import Column
from core.views.trades import TradeRow


class NewsRow(NamedTuple):
    mark: NewsMark

    @property
    def text(self) -> str:
        if not (owners := self.mark.cancelled_for):
            return self.mark.label
        return f"{self.mark.label}. Cancelled {formatting.count(len(owners), 'order')}: {', '.join(sorted({*owners}))}"


class ActivityRows:
    """A state's trades and news, the newest first."""

    def __init__(self, state: State) -> None:
        self._state, self._marks = state, news_marks(state)

    def __len__(self) -> int:
        return len(self._state.trades) + len(self._marks)

    def __getitem__(self, index: int) -> TradeRow | NewsRow:
        if not 0 <= index < len(self):
            raise IndexError(index)
        step = len(self) - index
        earlier = bisect_left(self._marks, step, key=lambda mark: mark.step)
        if earlier < len(self._marks) and self._marks[earlier].step == step:
            return NewsRow(self._marks[earlier])
        return TradeRow(self._state, step - earlier, self._state.trades[step - earlier - 1])


_NEWS_CELLS: dict[str, Callable[[NewsRow], str]] = {
    "When": lambda row: formatting.day_and_time(row.mark.time),
    "Who": lambda row: "News",
    "Trader": lambda row: "News",
    "What": lambda row: row.text,
    "Security": lambda row: row.text,
}


def with_news_rows(columns: Sequence[Column]) -> list[Column]:
    """Make the columns of a table of trades, whose first is in the order of time, take news as well."""
    return [_with_news(column, is_time=column is columns[0]) for column in columns]


def _with_news(column: Column, *, is_time: bool) -> Column:
    cell = _NEWS_CELLS.get(column.heading)

    def either(of_trade: Callable[[Any], Any], of_news: Callable[[NewsRow], Any] | None) -> Callable[[Any], Any]:
        return lambda row: of_trade(row) if isinstance(row, TradeRow) else of_news(row) if of_news else None

    def in_time(row: NewsRow) -> float:
        """Fall after the trade before it, and after any earlier news."""
        return row.mark.trades + row.mark.step / (row.mark.step + 1)

    return replace(
        column,
        value=either(column.value, cell),
        text=either(column.shown, cell or (lambda row: "")),
        sign=column.sign and either(column.sign, lambda row: 0),
        order=either(column.order or column.value, in_time if is_time else None),
        detail=column.detail and either(column.detail, lambda row: formatting.moment(row.mark.time)),
    )
