"""A question's card: what a list of questions shows of it, and the order in which cards are listed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from core.ledger import State
from core.support import DEFAULT_TRADER, Micros, fold_name, now
from core.views import formatting
from core.views.plain.headline import closing_text, outlook_of, purse_of, trend_of

HISTORY_POINTS = 40
NEEDS_SETTLING = "Needs settling"
WAITS = ((86_400, "day"), (3600, "hour"), (60, "minute"))

Listed = TypeVar("Listed")


@dataclass(frozen=True)
class QuestionCard:
    """A question in brief. It holds only plain values, which stay true until the market changes or the day ends."""

    title: str
    description: str = ""
    headline: str = ""
    caption: str = ""
    """What goes with the headline, such as "up 5 today"."""
    history: Sequence[float] = ()
    """The course of the headline from the opening on, with each point between 0 and 1."""
    trades: int = 0
    profit: Micros | None = None
    """What the viewer has made, or would by selling everything. It is None if they have not traded."""
    closes: str | None = None
    ending: str = ""
    """How the question ended, which is empty until it has."""

    def needs_settling(self, time: str) -> bool:
        return not self.ending and self.closes is not None and self.closes <= time

    def status(self, time: str) -> str:
        """Say where the question stands at `time`."""
        if self.ending or self.closes is None:
            return self.ending or "Open"
        if self.needs_settling(time):
            return NEEDS_SETTLING
        left = (datetime.fromisoformat(self.closes) - datetime.fromisoformat(time)).total_seconds()
        length, unit = next((wait for wait in WAITS if left >= 2 * wait[0]), WAITS[-1])
        return f"Closes in {formatting.count(max(round(left / length), 1), unit)}"

    @property
    def profit_text(self) -> str:
        if self.profit is None:
            return formatting.count(self.trades, "trade") if self.trades else "No trades yet"
        return f"Your profit {formatting.money(self.profit, signed=True)}"

    def matches(self, search: str) -> bool:
        """Say whether every word of a search is somewhere in the card's words."""
        text = fold_name(f"{self.title}/{self.description}/{self.headline}/{self.caption}/{self.status(now())}")
        return all(fold_name(word) in text for word in search.split())


def card_of(state: State, trader: str = DEFAULT_TRADER, untitled: str = "Untitled question") -> QuestionCard:
    """Make a market's card, as one trader sees it."""
    course = trend_of(state, HISTORY_POINTS)
    history = course.lines[0].values
    if course.bands:  # Its values are places on an axis, which are measured against the widest that the forecast was.
        low, high = min(course.bands[0].lows), max(course.bands[0].highs)
        history = [(place - low) / max(high - low, 1) for place in history]
    return QuestionCard(
        state.terms.title or untitled,
        state.terms.description,
        *outlook_of(state),
        history=[round(float(point), 4) for point in history],
        trades=len(state.trades),
        profit=purse_of(state, trader).profit if trader in state.accounts else None,
        closes=state.terms.closes,
        ending=closing_text(state) if state.settlement else "",
    )


ORDERS: dict[str, Callable[[QuestionCard], tuple[bool, str | int]]] = {
    "Latest first": lambda card: (bool(card.ending), 0),
    "Closing soonest": lambda card: (bool(card.ending), card.closes or "never"),
    "Best profit": lambda card: (card.profit is None, -(card.profit or 0)),
    "A to Z": lambda card: (False, card.title.casefold()),
}
"""The ways to sort cards, by name. Times begin with a digit, and so come before "never"."""


def arranged(
    latest_first: Iterable[Listed], card: Callable[[Listed], QuestionCard], search: str, order: str
) -> list[Listed]:
    """Keep the items whose cards match a search, and sort them. Whatever the order, what needs settling is first."""
    time = now()
    found = (item for item in latest_first if card(item).matches(search))
    return sorted(found, key=lambda item: (not card(item).needs_settling(time), ORDERS[order](card(item))))
