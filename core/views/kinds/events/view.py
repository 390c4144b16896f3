"""The `KindView` of a market on events."""

import re
from collections.abc import Sequence
from typing import cast

from core.kinds.events import BooleanBook, EventSecurity, EventSpace
from core.ledger import State
from core.makers import Security
from core.support import quote_name
from core.views.history.trend import Trend, chances_trend
from core.views.kinds.kind import Answers, KindView, LabelledSecurity, NewsChoice
from core.views.plain.outlook import Outlook

MAX_WATCHED = 6
MAX_BRACKETS = 16
MOST_POINTS = 40
"""Each point of a history prices the whole market again."""
FEWEST_FOR_A_TOTAL = 5
_WORDS = {"!": "not ", "&": "and", "|": "or"}
_SIGN_OR_NAME = re.compile(r'"[^"]*"|[!&|]')
"""A quoted name is matched whole, so that a sign inside it stays."""


def majority(weights: Sequence[int]) -> int:
    return sum(weights) // 2 + 1


def event_space(state: State) -> EventSpace:
    assert isinstance(state.space, EventSpace)
    return state.space


class EventsView(KindView):
    SPACE, BRACKET, BRACKETS_OVERLAP = EventSpace, "Event", True
    RESULT = "The events that happened, with commas, or none"
    NEWS_VERB = "Call"
    NEWS_HINT = "What is known to be true, such as “A”, “not A” or “A or B”."
    NOTATION = "A · A | !B · A & (B | C) · exactly(2, A, B, C) · atleast(…) · atmost(…) · total(>=2)"

    def answers(self, state: State) -> Answers | None:
        if len(events := event_space(state).events) > 1:
            return None
        event = quote_name(events[0])
        return Answers(state.security(event), state.security(f"!{event}"))

    def outlook(self, state: State) -> Outlook:
        space, book = event_space(state), state.book
        assert isinstance(book, BooleanBook)
        chances = [price.value for price in book.event_prices(state.maker, state.root)]
        if not space.weights:
            return Outlook(f"About {sum(chances):.1f} of {len(chances):,}", "expected to happen")
        total = sum(weight * chance for weight, chance in zip(space.weights, chances, strict=True))
        return Outlook(f"About {total:,.0f} of {sum(space.weights):,}", "the expected total")

    def trend(self, state: State, points: int) -> Trend:
        watched = {self.plain_label(state, security): security for security in self.suggestions(state)}
        return chances_trend("The chances over time", state, watched, min(points, MOST_POINTS))

    def plain_label(self, state: State, security: Security) -> str:
        label = super().plain_label(state, security)
        if self.is_single(state, security):
            return label
        if totals := _totals_text(security):
            return f"a total of {totals}"
        if (event := _negated_event(state, security)) is not None:
            return f"not {event}"
        return _SIGN_OR_NAME.sub(lambda found: _WORDS.get(found[0], found[0]), label)

    def condition(self, state: State, security: Security) -> str:
        if totals := _totals_text(security):
            return f"the total is {totals}"
        if (event := _negated_event(state, security)) is not None:
            return f"{event} does not happen"
        label = self.plain_label(state, security)
        return f"{label} happens" if self.is_single(state, security) else label

    def is_single(self, state: State, security: Security) -> bool:
        return (_literal(security) or 0) > 0

    def news_about(self, state: State, security: Security) -> list[NewsChoice]:
        label, opposite = self.plain_label(state, security), self.opposite(state, security)
        return [NewsChoice(f"{label}: Yes", security.text), NewsChoice(f"{label}: No", opposite.text)]

    def news_label(self, state: State, known: Security) -> str:
        if (literal := _literal(known)) is None:
            return f"Known: {self.plain_label(state, known)}"
        return f"{event_space(state).events[abs(literal) - 1]}: {'Yes' if literal > 0 else 'No'}"

    def watched_for_news(self, state: State, known: Security) -> list[LabelledSecurity]:
        """Show the events that the news names, then any winning total, and then the most open of the others."""
        space = event_space(state)
        named = [space.events[event - 1] for event in cast(EventSecurity, known).formula.events[:MAX_BRACKETS]]
        watched = [LabelledSecurity(name, state.security(quote_name(name))) for name in named]
        if space.weights:
            line = majority(space.weights)
            watched.append(LabelledSecurity(f"A total of {line:,} or more", state.security(f"total(>={line})")))
        return watched + [own for own in self.open_brackets(state) if own.label not in named]

    def is_decided(self, state: State, security: Security) -> bool:
        known = cast(BooleanBook, state.book).known
        if known is not None and (literal := _literal(security)) is not None:
            return abs(literal) in known.facts
        return super().is_decided(state, security)

    def completions(self, state: State, beginning: str) -> list[str]:
        return list(map(quote_name, event_space(state).events.beginning(beginning)))

    def brackets(self, state: State) -> list[LabelledSecurity]:
        events = event_space(state).events
        return [
            LabelledSecurity(events[at], state.security(quote_name(events[at])))
            for at in sorted(_open_questions(state)[:MAX_BRACKETS])
        ]

    def narrow(self, state: State) -> LabelledSecurity:
        events = event_space(state).events
        security = state.security(" & ".join(quote_name(events[at]) for at in sorted(_open_questions(state)[:8])))
        return LabelledSecurity(security.text, security)

    def questions(self, space: EventSpace) -> int:
        return len(space.events)

    def first_security(self, state: State) -> Security:
        return state.security(quote_name(event_space(state).events[_open_questions(state)[0]]))

    def suggestions(self, state: State) -> list[Security]:
        space = event_space(state)
        watched = [quote_name(space.events[at]) for at in _open_questions(state)[:MAX_WATCHED]]
        if len(space.weights) >= FEWEST_FOR_A_TOTAL:
            watched = [f"total(>={majority(space.weights)})", *watched[:-1]]
        return [state.security(text) for text in watched]


def _totals_text(security: Security) -> str:
    """Put into words the totals on which a security pays, if it is one range of them or all but one."""
    if not (found := re.fullmatch(r"(!?)total\((>=|<=|)(\d+)(?:\.\.(\d+))?\)", security.text)):
        return ""
    negation, sign, first, last = found.groups()
    ending = f" to {int(last):,}" if last else {">=": " or more", "<=": " or less", "": ""}[sign]
    return f"{'anything but ' if negation else ''}{int(first):,}{ending}"


def _negated_event(state: State, security: Security) -> str | None:
    return event_space(state).events[-literal - 1] if (literal := _literal(security) or 0) < 0 else None


def _literal(security: Security) -> int | None:
    """Return the one event that a security is about, numbered from 1 and negative for its not happening."""
    expression = security.formula.expression if isinstance(security, EventSecurity) else None
    return expression if isinstance(expression, int) else None


def _open_questions(state: State) -> list[int]:
    """List the events, with those whose starting odds are nearest to even first, and the decided ones last."""
    chances, known = event_space(state).chances, cast(BooleanBook, state.book).known
    decided = known.facts if known else {}
    return sorted(range(len(chances)), key=lambda at: (at + 1 in decided, abs(2 * chances[at] - 1)))
