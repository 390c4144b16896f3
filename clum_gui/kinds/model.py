"""What the window needs from each kind of market, beyond the engine's seam."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QObject, Slot

from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket import TicketModel
from core import MarketError
from core.kinds import listed_items
from core.ledger import Origin, State
from core.makers import Security
from core.support import Lots, proportion

BELIEFS_SHOWN = 10
TENTHS = 1000
"""Of a percent, in the whole."""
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
        self.market.opened.connect(self._follow_opening)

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
        state, belief = self.market.state, typed or self._markets_view()
        with suppress(MarketError):
            chosen = state.security(self.ticket.typed.security)
            listed = {state.security(text): proportion(chance, "") for text, chance in listed_items(belief, "")}
            if all(map(self.is_single, (chosen, *listed))) and chosen.key not in {own.key for own in listed}:
                room = 1 if self.BRACKETS_OVERLAP else 1 - sum(listed.values())
                tenths = math.floor(min(state.curve(chosen).price.value, max(room, 0)) * TENTHS + 1e-6)
                return f"{chosen.text}: {tenths / 10:g}%; {belief}"
        return belief

    def _markets_view(self) -> str:
        state = self.market.state
        prices = {
            own.security.text: state.curve(own.security).price.value
            for own in self.brackets(state)
            if own.outcomes == 1
        }
        if len(prices) > BELIEFS_SHOWN:
            kept = sorted(prices, key=lambda text: abs(prices[text] - 0.5))[: BELIEFS_SHOWN // 2]
            prices = {text: prices[text] for text in kept}
        parts = {text: math.floor(price * TENTHS + 1e-6) for text, price in prices.items()}
        if not self.BRACKETS_OVERLAP and math.isclose(sum(prices.values()), 1):  # Nothing is left to take the rest.
            parts[max(parts, key=parts.__getitem__)] += TENTHS - sum(parts.values())
        return "; ".join(f"{text}: {tenths / 10:g}%" for text, tenths in parts.items())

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

    @Slot()
    def _follow_opening(self) -> None:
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
