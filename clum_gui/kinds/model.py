"""What the window needs from each kind of market, beyond the engine's seam."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QObject, Slot

from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket import TicketModel
from core.ledger import Origin, State
from core.makers import Security
from core.support import Lots

BELIEFS_SHOWN = 4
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

    def market_belief(self) -> str:
        """The market's own view, as a belief to start from. Here, the prices of a few brackets."""
        state = self.market.state
        prices = [(state.curve(own.security).price.value, own.security.text) for own in self.brackets(state)]
        prices.sort(key=lambda priced: abs(priced[0] - 0.5))
        shown = prices[: min(BELIEFS_SHOWN, len(prices) - (not self.BRACKETS_OVERLAP))]  # One must take the rest.
        return "; ".join(f"{text}: {math.floor(price * 100 + 1e-9)}%" for price, text in shown)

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
