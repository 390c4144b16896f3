"""A question's card: what a list of questions shows of it, and the order in which cards are listed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from core.ledger import State, leaderboard, price_history
from core.support import DEFAULT_TRADER, Micros, fold_name, now
from core.views import formatting
from core.views.kinds.registry import view_of

HISTORY_POINTS = 40
NEEDS_SETTLING = "Needs settling"
WAITS = ((86_400, "day"), (3600, "hour"), (60, "minute"))

Listed = TypeVar("Listed")


@dataclass(frozen=True)
class QuestionCard:
    """A question in brief. It holds only plain values, and none that goes out of date while the market stands still."""

    title: str
    description: str = ""
    headline: str = ""
    caption: str = ""
    """What the headline is, such as "chance"."""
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
        return f"Closes in {formatting.count(max(int(left // length), 1), unit)}"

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
    settlement = state.settlement
    leader = max(view_of(state.space).brackets(state), key=lambda own: state.curve(own.security).price.value)
    return QuestionCard(
        state.terms.title or untitled,
        "",
        formatting.chance(state.curve(leader.security).price),
        leader.label,
        [price for _, price in price_history(state, leader.security, HISTORY_POINTS)],
        len(state.trades),
        next((row.profit for row in leaderboard(state) if row.trader == trader), None),
        state.terms.closes,
        "" if settlement is None else "Settled" if settlement.shares else "Void",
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
