"""What every screen needs from a kind of market, beyond the engine's seam."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple

from core import MarketError
from core.kinds import listed_items
from core.ledger import Offer, Origin, State
from core.makers import Security
from core.support import MILLION, Lots, proportion
from core.views.beliefs import listed_belief, plain_name, round_percentages
from core.views.chart import Chart, Series
from core.views.history.trend import Trend
from core.views.plain.outlook import Outlook
from core.views.plain.typed import as_belief
from core.views.questions.calendar import Calendar
from core.views.ticket import TicketFields

BELIEFS_SHOWN = 10
MOST_LABELLED, LABEL_LETTERS = 6, 24
"""Up to this many bars each have a label, with this many letters among them all."""
PROFIT_TITLE = "Profit if the result is"
VENUES_WATCHED = 15


class LabelledSecurity(NamedTuple):
    """One of the securities that sum a market up, with its label."""

    label: str
    security: Security
    outcomes: int = 1
    """The number of outcomes among which its price is shared, to compare it with the others."""


class Answers(NamedTuple):
    """The two securities of a yes-or-no question."""

    yes: Security
    no: Security

    def name_of(self, security: Security) -> str | None:
        return {self.yes.key: "Yes", self.no.key: "No"}.get(security.key)


class NewsChoice(NamedTuple):
    """A piece of news that a click can give: in plain words, and as it is typed."""

    label: str
    text: str


class KindView:
    """One kind's part of every screen. It keeps no state, so any thread may call it."""

    SPACE: ClassVar[type]
    NOTATION: ClassVar[str]
    """A few examples of securities."""
    RESULT: ClassVar[str]
    """A hint on how to write what happened."""
    SPLIT_RESULT: ClassVar[str] = "A: 0.6; B: 0.4"
    BRACKET: ClassVar[str]
    """The word for one of `brackets`, to title an axis with."""
    BRACKETS_OVERLAP: ClassVar[bool] = False
    NEWS_VERB: ClassVar[str] = "Rule out"
    """What the first of `news_about` does to a thing, for a button that goes on to name it."""
    NEWS_HINT: ClassVar[str] = "What is known to be true, typed as it would be on the ticket."
    """A few examples of news, as it is typed."""

    def answers(self, state: State) -> Answers | None:
        """Return the market's Yes and No, if it is a yes-or-no question."""
        return None

    def outlook(self, state: State) -> Outlook:
        """Sum up the forecast of a market that has not been settled."""
        raise NotImplementedError

    def trend(self, state: State, points: int) -> Trend:
        """Follow the forecast through the market's trades, at about so many points."""
        raise NotImplementedError

    def plain_label(self, state: State, security: Security) -> str:
        """Name a security that is not a forecast, with as little notation as can be."""
        return plain_name(state.space.label(security))

    def condition(self, state: State, security: Security) -> str:
        """Say when a security pays, in words that follow "if"."""
        return self.plain_label(state, security)

    def opposite(self, state: State, security: Security) -> Security:
        """Return the security that pays just when a plain one does not."""
        return state.security(f"not ({security.text})")

    def news_about(self, state: State, security: Security) -> list[NewsChoice]:
        """List what could become known of a plain security that was clicked, the most usual first."""
        label, opposite = self.plain_label(state, security), self.opposite(state, security)
        return [
            NewsChoice(f"Ruled out: {label}", opposite.text),
            NewsChoice(self._statement(state, security), security.text),
        ]

    def news_label(self, state: State, known: Security) -> str:
        """Put a piece of news in a few plain words, for the history and the activity."""
        label = self.plain_label(state, known)
        with suppress(MarketError):
            out = self.plain_label(state, self.opposite(state, known))
            if label.startswith("not ") or len(out) < len(label):
                return f"Ruled out: {out}"
        return self._statement(state, known)

    def _statement(self, state: State, known: Security) -> str:
        """Say that a security pays. A name at the start keeps its own case."""
        condition = self.condition(state, known)
        return f"It {condition.removeprefix('it ')}" if condition.startswith("it ") else condition

    def watched_for_news(self, state: State, known: Security) -> list[LabelledSecurity]:
        """Choose the securities whose prices a preview of some news shows."""
        return self.open_brackets(state)

    def due_news(self, state: State) -> list[Security]:
        """List the news that the mere passing of time may have brought, the most cautious first."""
        return []

    def is_decided(self, state: State, security: Security) -> bool:
        return state.known_payoff(security) is not None

    def completions(self, state: State, beginning: str) -> list[str]:
        """List the names that start with `beginning`, as a security spells them."""
        return []

    def calendar(self, state: State, security: str) -> Calendar | None:
        """Return a calendar with the days of a typed security chosen, if the outcomes are dates."""
        return None

    def is_single(self, state: State, security: Security) -> bool:
        """Say whether a security is one name, or one event's happening."""
        return False

    def starting_belief(self, state: State, typed: TicketFields) -> str:
        """Return the ticket's belief when Forecast is chosen: the market's own view, unless one has been typed.

        A single name or event on the ticket joins the list, which is how any of many gets a slider.
        """
        belief, chosen = as_belief(typed.belief), self.chosen_single(state, typed)
        if typed.is_untouched or not belief:
            return self.markets_view(state, chosen)
        with suppress(MarketError):
            listed = {state.security(text): proportion(chance, "") for text, chance in listed_items(belief, "")}
            if chosen and all(self.is_single(state, own) and own.key != chosen.key for own in listed):
                room = 1 if self.BRACKETS_OVERLAP else 1 - sum(listed.values())
                percents = round_percentages([100 * float(min(state.curve(chosen).price.value, max(room, 0)))])
                return f"{listed_belief([chosen.text], percents)}; {belief}"
        return belief

    def markets_view(self, state: State, chosen: Security | None) -> str:
        """Write the market's prices as a belief, which includes any `chosen` security."""
        singles = [own.security for own in self.open_brackets(state) if own.outcomes == 1]
        prices = {security.text: state.curve(security).price.value for security in singles}
        if len(prices) > BELIEFS_SHOWN:
            kept = sorted(prices, key=lambda text: abs(prices[text] - 0.5))[: BELIEFS_SHOWN // 2]
            prices = {text: prices[text] for text in kept}
        if chosen is not None and chosen.text not in prices:
            prices = {chosen.text: state.curve(chosen).price.value, **prices}
        leaves_no_rest = not self.BRACKETS_OVERLAP and math.isclose(sum(prices.values()), 1)
        percents = round_percentages([100 * price for price in prices.values()], 100 if leaves_no_rest else None)
        return listed_belief(prices, percents)

    def profit_chart(self, state: State, offer: Offer) -> Chart:
        """Chart a forecast, with a bar for each part and one for the outcomes in which it pays nothing."""
        legs, worst = offer.security.legs, offer.profit_range[0]
        labels = [plain_name(state.space.label(leg)) for leg, _ in legs]
        if offer.security.payoff_range[1] > max(lots for _, lots in legs):  # Several can pay at once.
            title, profits = "Each of these pays", [lots * state.terms.shares_per_lot for _, lots in legs]
        else:
            title, labels = PROFIT_TITLE, [*labels, "the rest"]
            profits = [(lots * state.terms.lot + worst) / MILLION for lots in (*(lots for _, lots in legs), 0)]
        if len(labels) <= MOST_LABELLED:
            letters = LABEL_LETTERS // len(labels)
            labels = [text if len(text) <= letters else text[: letters - 1] + "…" for text in labels]
        return Chart(title, "", title, range(len(labels)), [Series("Money", "payoff", profits, "bars")], labels=labels)

    def brackets(self, state: State) -> list[LabelledSecurity]:
        """Return at most a few dozen securities, which together give a picture of the market."""
        raise NotImplementedError

    def open_brackets(self, state: State) -> list[LabelledSecurity]:
        """Return the `brackets` that news has not ruled out, or all of them if it has ruled out every one."""
        brackets = self.brackets(state)
        return [own for own in brackets if state.known_payoff(own.security) != 0] or brackets

    def narrow(self, state: State) -> LabelledSecurity:
        """Return a security that has very little of the prior in it."""
        raise NotImplementedError

    def questions(self, space: Any) -> int:
        """Count the separate things over which a trader must spread their cash, in a market on these outcomes."""
        return 1

    def demo_purchases(self, space: Any, scenario: Mapping[str, Any]) -> Iterable[tuple[Security, Lots]]:
        """Make up any part of a demo's starting state that is too large to list in its file."""
        return ()

    def first_security(self, state: State) -> Security:
        """Choose the security that the ticket starts with."""
        return self.suggestions(state)[0]

    def suggestions(self, state: State) -> list[Security]:
        """Choose the few securities that the quote board starts with."""
        raise NotImplementedError

    def chosen_single(self, state: State, typed: TicketFields) -> Security | None:
        """Return the ticket's security, if it is a single name or event."""
        with suppress(MarketError):
            chosen = state.security(typed.security)
            return chosen if self.is_single(state, chosen) else None
        return None


def venue_suggestions(state: State, origin: Origin) -> list[Security]:
    """Choose which of a venue's contracts to watch. If there are many, they are those that ended dearest."""
    closing = {text: prices[-1][1] if prices else 0 for text, prices in origin.prices.items()}
    dearest = set(sorted(closing, key=closing.__getitem__, reverse=True)[:VENUES_WATCHED])
    return [state.security(text) for text in closing if text in dearest]
