"""What is particular to showing a Boolean market: each event's price, a condition, and a formula made by clicking."""

from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from PySide6.QtCore import Signal, Slot

from clum_gui.kinds.model import Advice, Bracket, KindModel
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds import Names
from core.kinds.events import BooleanBook, EventSecurity, EventSpace, Gate, read, spell_formula
from core.ledger import State
from core.makers import Price, Security
from core.support import quote_name
from core.views.ticket import TicketFields

MAX_WATCHED = 6
MAX_BRACKETS = 16
MOST_FOR_CLUM, MOST_FOR_POWER = 4, 100


class Join(Enum):
    ALL = "All of"
    ANY = "Any of"
    EXACTLY = "Exactly"
    AT_LEAST = "At least"
    AT_MOST = "At most"

    @property
    def counts(self) -> bool:
        return self not in (Join.ALL, Join.ANY)


class EventPrices(NamedTuple):
    state: State
    plain: list[Price]
    given: str
    shown: list[Price]
    """If `given` is true; the plain prices when nothing is given."""


def majority(weights: Sequence[int]) -> int:
    return sum(weights) // 2 + 1


def event_space(state: State) -> EventSpace:
    assert isinstance(state.space, EventSpace)
    return state.space


class EventsModel(KindModel):
    SPACE, BRACKET, BRACKETS_OVERLAP = EventSpace, "Event", True
    RESULT = "The events that happened, with commas, or none"
    NOTATION = "A · A | !B · A & (B | C) · exactly(2, A, B, C) · atleast(…) · atmost(…) · total(>=2)"

    changed = Signal()

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.prices: EventPrices | None = None
        self.error: MarketError | None = None
        self.given = ""
        self.picked: list[int] = []
        """Events, numbered from 1; a negative one is picked as not happening."""
        self.join, self.count = Join.ALL, "2"
        self.is_building = False
        """Whether a click adds to the formula, or else starts again with one event."""
        self.totals: tuple[int, int] | None = None
        """The least and the most that the ticket's security pays on, if it is a range of the total."""
        self._written = ""
        self.pricing = Job(self)
        self.pricing.finished.connect(self._show)
        self.pricing.refused.connect(self._refuse)
        ticket.edited.connect(self._read_ticket)

    @property
    def events(self) -> Names:
        return event_space(self.market.state).events

    def is_single(self, security: Security) -> bool:
        expression = security.formula.expression if isinstance(security, EventSecurity) else None
        return isinstance(expression, int) and expression > 0

    def completions(self, beginning: str) -> list[str]:
        return list(map(quote_name, self.events.beginning(beginning)))

    @staticmethod
    def brackets(state: State) -> list[Bracket]:
        events = event_space(state).events
        return [
            Bracket(events[at], state.security(quote_name(events[at])))
            for at in sorted(_open_questions(state)[:MAX_BRACKETS])
        ]

    @staticmethod
    def narrow(state: State) -> Bracket:
        events = event_space(state).events
        security = state.security(" & ".join(quote_name(events[at]) for at in sorted(_open_questions(state)[:8])))
        return Bracket(security.text, security)

    @staticmethod
    def advice(space: EventSpace) -> Advice:
        """A power of G can learn about G events. A total or a swing is priced far more quickly under LMSR."""
        count = len(space.events)
        if count <= MOST_FOR_CLUM:
            return Advice("clum", count)
        return Advice("lmsr" if count > MOST_FOR_POWER or space.weights or space.swing else f"power:{count}", count)

    def forget(self) -> None:
        self.is_building, self.totals = False, None
        self.pricing.cancel()
        self.prices, self.error, self.given, self._written = None, None, "", ""
        self.join, self.count = Join.ALL, "2"

    def start(self) -> None:
        state = self.market.state
        watched = [state.security(quote_name(self.events[at])) for at in _open_questions(state)[:MAX_WATCHED]]
        self.ticket.choose(watched[0])
        if len(weights := event_space(state).weights) > MOST_FOR_CLUM:
            watched = [state.security(f"total(>={majority(weights)})"), *watched[:-1]]
        self.board.suggest(watched)
        self.changed.emit()

    def refresh(self) -> None:
        state, given, last = self.market.state, self.given.strip(), self.prices
        self.pricing.refresh(lambda: _price_events(state, given, last), instant=False)

    def set_given(self, text: str) -> None:
        if text != self.given:
            self.given, self.error = text, None
            self.pricing.cancel()
            self.refresh()
            self.changed.emit()

    def toggle_given(self, event: int) -> None:
        """That it happens, then that it does not, then nothing."""
        happens, fails = (spell_formula(literal, self.events) for literal in (event, -event))
        self.set_given({happens: fails, fails: ""}.get(self.given, happens))

    def click(self, event: int, builds: bool) -> None:
        """Alone, and then its negation. In a formula: into it, then negated, then out of it."""
        others = [literal for literal in self.picked if abs(literal) != event]
        if not (builds or self.is_building):
            self.pick(-event if self.picked == [event] else event, False)
        elif -event in self.picked:
            self._write(others)
        else:
            self.pick(-event if event in self.picked else event, True)

    def pick(self, literal: int, builds: bool) -> None:
        self.is_building = self.is_building or builds
        if not self.is_building:
            self.join, self.picked = Join.ALL, []
        self._write([*(other for other in self.picked if abs(other) != abs(literal)), literal])

    def choose_totals(self, least: int, most: int) -> None:
        top = sum(event_space(self.market.state).weights)
        ends = f">={least}" if most >= top else f"<={most}" if least <= 0 else f"{least}..{most}"
        self.ticket.edit(security=f"total({ends})")

    def set_join(self, join: Join | None, count: str) -> None:
        """With no join, clicks go back to choosing one event."""
        self.join, self.count, self.is_building = join or Join.ALL, count, join is not None
        self._write(self.picked if self.is_building else self.picked[-1:])

    @Slot()
    def clear(self) -> None:
        self._write([])

    def _write(self, picked: list[int]) -> None:
        self.totals = None
        self.picked, parts = picked, [spell_formula(literal, self.events) for literal in picked]
        self._written = (" & " if self.join is Join.ALL else " | ").join(parts)
        if self.join.counts and parts:
            self._written = f"{self.join.value.lower().replace(' ', '')}({self.count.strip()}, {', '.join(parts)})"
        self.ticket.edit(security=self._written)
        self.changed.emit()

    @Slot(object)
    def _read_ticket(self, typed: TicketFields) -> None:
        """A typed formula lights its events too, if clicking could have made it."""
        if not self.is_open or typed.security == self._written:
            return
        self.picked, self.totals, self._written = [], None, typed.security
        with suppress(MarketError):
            weights = event_space(self.market.state).weights
            expression = read(typed.security, self.events, weights)
            if isinstance(expression, int):
                self.picked = [expression]
            elif expression.weights:
                if (counts := expression.counts) and len(counts) == max(counts) - min(counts) + 1:
                    self.totals = (min(counts), max(counts)) if sum(expression.weights) == sum(weights) else None
            elif expression.inputs and all(isinstance(part, int) for part in expression.inputs):
                self._adopt(expression)
        self.changed.emit()

    def _adopt(self, gate: Gate) -> None:
        least, most = min(gate.counts), max(gate.counts)
        if len(gate.counts) == most - least + 1:
            self.picked = [part for part in gate.inputs if isinstance(part, int)]
            if gate.is_and or gate.is_or:
                self.join = Join.ALL if gate.is_and else Join.ANY
            else:
                self.join = Join.EXACTLY if least == most else Join.AT_LEAST if least else Join.AT_MOST
                self.count = str(least or most)

    @Slot(object)
    def _show(self, prices: EventPrices) -> None:
        self.prices, self.error = prices, None
        self.changed.emit()

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.error = error
        if self.prices is not None:
            self.prices = self.prices._replace(given="", shown=self.prices.plain)
        self.changed.emit()


def _open_questions(state: State) -> list[int]:
    """The events, those whose starting odds are nearest to even first."""
    chances = event_space(state).chances
    return sorted(range(len(chances)), key=lambda at: abs(2 * chances[at] - 1))


def _price_events(state: State, given: str, last: EventPrices | None) -> EventPrices:
    book = state.book
    assert isinstance(book, BooleanBook)
    condition: EventSecurity | None = event_space(state).formula(given) if given else None
    plain = last.plain if last is not None and last.state.book is book else book.event_prices(state.maker, state.root)
    if condition is None:
        return EventPrices(state, plain, "", plain)
    return EventPrices(state, plain, condition.text, book.event_prices(state.maker, state.root, condition))
