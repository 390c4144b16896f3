"""The `KindView` of a market on dates, which is a range's in other words and with a calendar."""

from contextlib import suppress
from typing import cast

from core import MarketError
from core.kinds.ranges import DateSpace, RangeSecurity
from core.ledger import State
from core.makers import Security
from core.support import today
from core.views import formatting
from core.views.kinds.ranges.view import RangeView
from core.views.questions.calendar import Calendar


class DateView(RangeView):
    SPACE, BRACKET = DateSpace, "Date"
    RESULT, SPLIT_RESULT = "The date, or never", "2027-03-15: 0.6; never: 0.4"
    NEWS_HINT = "What is still possible, such as “after June 2027”."
    NOTATION = "March 2027 · before 2027-04-01 · 15 March 2027 · 1 Mar to 15 Apr 2027 · 2027-Q2 · after June 2027"

    def plain_label(self, state: State, security: Security) -> str:
        return state.space.label(security).replace(" | ", " or ")

    def news_label(self, state: State, known: Security) -> str:
        space, [(start, stop), *others] = cast(DateSpace, state.space), cast(RangeSecurity, known).spans
        if start and stop == space.extent and not others:
            return f"Not before {formatting.outcome(space, start).removesuffix(f' {space.scale.BEYOND[1]}')}"
        return super().news_label(state, known)

    def due_news(self, state: State) -> list[Security]:
        """Offer to rule out the days that have passed, or today with them, while any of the first is still possible."""
        space = cast(DateSpace, state.space)
        place = space.place_of(today())
        if not place or state.known_payoff(space.covering([(0, place)])) is not None:
            return []
        return [space.covering([(first, space.extent)]) for first in (place, place + 1) if first < space.extent]

    def calendar(self, state: State, security: str) -> Calendar:
        space, spans = cast(DateSpace, state.space), []
        with suppress(MarketError):
            if (chosen := space.security(security)).is_plain:
                spans = list(chosen.spans)
        return Calendar(space.scale, [(space.day_at(start), space.day_at(stop - 1)) for start, stop in spans])
