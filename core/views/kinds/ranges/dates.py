"""The `KindView` of a market on dates, which is a range's in other words and with a calendar."""

from contextlib import suppress
from typing import cast

from core import MarketError
from core.kinds.ranges import DateSpace
from core.ledger import State
from core.makers import Security
from core.views.calendar import Calendar
from core.views.kinds.ranges.view import RangeView


class DateView(RangeView):
    SPACE, BRACKET = DateSpace, "Date"
    RESULT, SPLIT_RESULT = "The date, or never", "2027-03-15: 0.6; never: 0.4"
    NOTATION = "March 2027 · before 2027-04-01 · 15 March 2027 · 1 Mar to 15 Apr 2027 · 2027-Q2 · after June 2027"

    def plain_label(self, state: State, security: Security) -> str:
        return state.space.label(security).replace(" | ", " or ")

    def calendar(self, state: State, security: str) -> Calendar:
        space, spans = cast(DateSpace, state.space), []
        with suppress(MarketError):
            if (chosen := space.security(security)).is_plain:
                spans = list(chosen.spans)
        return Calendar(space.scale, [(space.day_at(start), space.day_at(stop - 1)) for start, stop in spans])
