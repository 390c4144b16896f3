"""What the window needs from each kind of market, beyond the engine's seam."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QObject, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds import listed_items
from core.ledger import Offer, Origin, State
from core.makers import Security
from core.support import MILLION, Lots, proportion
from core.views.beliefs import plain_name, round_percentages
from core.views.chart import Chart, Series

BELIEFS_SHOWN = 10
MOST_LABELLED, LABEL_LETTERS = 6, 24
"""So many bars can each have a label, of so many letters in all."""
PROFIT_TITLE = "Profit if the result is"
VENUES_WATCHED = 15


class Bracket(NamedTuple):
    label: str
    security: Security
    outcomes: int = 1
    """How many a price of it should be shared among, to compare it with the others."""


class Advice(NamedTuple):
    maker: str
    """One that can learn what traders know about a market of this size."""
    questions: int
    """How many separate things a trader must spread their cash over."""


class KindModel(QObject):
    """It rests while a market of another kind is open."""

    SPACE: ClassVar[type]
    NOTATION: ClassVar[str]
    RESULT: ClassVar[str]
    """How to write what happened."""
    SPLIT_RESULT: ClassVar[str] = "A: 0.6; B: 0.4"
    BRACKET: ClassVar[str]
    """What one of `brackets` is."""
    BRACKETS_OVERLAP: ClassVar[bool] = False

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market, self.board = ticket, ticket.market, board
        self._viewing = Job(self)
        self._viewing.finished.connect(self._show_markets_view)
        self.market.opened.connect(self._follow_opening)
        self.market.changed.connect(self._follow_prices)

    @property
    def is_open(self) -> bool:
        return isinstance(self.market.state.space, self.SPACE)

    @property
    def shapes(self) -> Mapping[str, Callable[[], None]]:
        """Ready-made securities, for the menu on the ticket."""
        return {}

    def completions(self, beginning: str) -> list[str]:
        """Names that begin so, as a security spells them."""
        return []

    def is_single(self, security: Security) -> bool:
        """Whether it is one name, or one event's happening."""
        return False

    def starting_belief(self, typed: str) -> str:
        """What the ticket holds when Forecast is chosen: the market's own view, unless a belief has been typed.

        A single name or event on the ticket joins the list, which is how any of many gets a slider.
        """
        state, chosen = self.market.state, self._chosen_single()
        if not typed:
            return self.markets_view(state, chosen)
        with suppress(MarketError):
            listed = {state.security(text): proportion(chance, "") for text, chance in listed_items(typed, "")}
            if chosen and all(map(self.is_single, listed)) and chosen.key not in {own.key for own in listed}:
                room = 1 if self.BRACKETS_OVERLAP else 1 - sum(listed.values())
                [percent] = round_percentages([100 * float(min(state.curve(chosen).price.value, max(room, 0)))])
                return f"{chosen.text}: {percent:.10g}%; {typed}"
        return typed

    @classmethod
    def markets_view(cls, state: State, chosen: Security | None) -> str:
        """The prices, written as a belief that includes any `chosen` security. Safe to run on a worker."""
        singles = [own.security for own in cls.brackets(state) if own.outcomes == 1]
        prices = {security.text: state.curve(security).price.value for security in singles}
        if len(prices) > BELIEFS_SHOWN:
            kept = sorted(prices, key=lambda text: abs(prices[text] - 0.5))[: BELIEFS_SHOWN // 2]
            prices = {text: prices[text] for text in kept}
        if chosen is not None and chosen.text not in prices:
            prices = {chosen.text: state.curve(chosen).price.value, **prices}
        leaves_no_rest = not cls.BRACKETS_OVERLAP and math.isclose(sum(prices.values()), 1)
        percents = round_percentages([100 * price for price in prices.values()], 100 if leaves_no_rest else None)
        return "; ".join(f"{text}: {percent:.10g}%" for text, percent in zip(prices, percents, strict=True))

    def profit_chart(self, state: State, offer: Offer) -> Chart:
        """A bar for each part of a forecast, and one for the outcomes in which it pays nothing."""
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

    @staticmethod
    def brackets(state: State) -> list[Bracket]:
        """A few dozen securities at most, which together give a picture of the market. Safe to run on a worker."""
        raise NotImplementedError

    @staticmethod
    def narrow(state: State) -> Bracket:
        """A security with very little of the prior in it. Safe to run on a worker."""
        raise NotImplementedError

    @staticmethod
    def advice(space: Any) -> Advice:
        return Advice("clum", 1)

    @staticmethod
    def demo_purchases(space: Any, scenario: Mapping[str, Any]) -> Iterable[tuple[Security, Lots]]:
        """Any part of a demo's starting state that is too large to list in its file. Safe to run on a worker."""
        return ()

    def forget(self) -> None:
        """Another market has been opened."""

    def start(self) -> None:
        """It is of this kind: fill the ticket and the quote board."""

    def _chosen_single(self) -> Security | None:
        with suppress(MarketError):
            chosen = self.market.state.security(self.ticket.typed.security)
            return chosen if self.is_single(chosen) else None
        return None

    @Slot()
    def _follow_prices(self) -> None:
        """An untouched forecast stays the market's own view while others trade."""
        if self.is_open and self.ticket.typed.is_markets_view:
            self._viewing.refresh(partial(self.markets_view, self.market.state, self._chosen_single()))

    @Slot(object)
    def _show_markets_view(self, belief: str) -> None:
        if self.ticket.typed.is_markets_view:
            self.ticket.edit(belief=belief, is_untouched=True)

    @Slot()
    def _follow_opening(self) -> None:
        self._viewing.cancel()
        self.forget()
        if self.is_open:
            self.start()
            if (origin := self.market.state.terms.origin) is not None:
                self._watch_the_venues(origin)

    def _watch_the_venues(self, origin: Origin) -> None:
        """Of many contracts, those that ended dearest."""
        closing = {text: prices[-1][1] if prices else 0 for text, prices in origin.prices.items()}
        dearest = set(sorted(closing, key=closing.__getitem__, reverse=True)[:VENUES_WATCHED])
        state = self.market.state
        self.board.suggest([state.security(text) for text in closing if text in dearest])
        self.ticket.choose(state.security(origin.busiest))
