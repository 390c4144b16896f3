"""What the window remembers of a Boolean market: a condition, the prices given it, and a formula made by clicking."""

from contextlib import suppress
from enum import Enum

from PySide6.QtCore import Signal, Slot

from clum_gui.kinds.model import KindModel
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds import Names
from core.kinds.events import Gate, read, spell_formula
from core.views.kinds.events.prices import EventPrices, price_events
from core.views.kinds.events.totals import totals_security
from core.views.kinds.events.view import EventsView, event_space
from core.views.ticket import TicketFields


class Join(Enum):
    """The ways to join clicked events into a formula."""

    ALL = "All of"
    ANY = "Any of"
    EXACTLY = "Exactly"
    AT_LEAST = "At least"
    AT_MOST = "At most"

    @property
    def counts(self) -> bool:
        return self not in (Join.ALL, Join.ANY)


class EventsModel(KindModel):
    VIEW = EventsView()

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

    def forget(self) -> None:
        self.is_building, self.totals = False, None
        self.pricing.cancel()
        self.prices, self.error, self.given, self._written = None, None, "", ""
        self.join, self.count = Join.ALL, "2"

    def start(self) -> None:
        super().start()
        self.changed.emit()

    def refresh(self) -> None:
        state, given, last = self.market.state, self.given.strip(), self.prices
        self.pricing.refresh(lambda: price_events(state, given, last), instant=False)

    def set_given(self, text: str) -> None:
        if text != self.given:
            self.given, self.error = text, None
            self.pricing.cancel()
            self.refresh()
            self.changed.emit()

    def toggle_given(self, event: int) -> None:
        """Take it as given that the event happens, then that it does not, and then take nothing as given."""
        happens, fails = (spell_formula(literal, self.events) for literal in (event, -event))
        self.set_given({happens: fails, fails: ""}.get(self.given, happens))

    def click(self, event: int, builds: bool) -> None:
        """Pick an event, and next time its negation. In a formula, a third click takes it out again."""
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
        self.ticket.edit(security=totals_security(self.market.state, least, most))

    def set_join(self, join: Join | None, count: str) -> None:
        """Choose how clicked events are joined. With no join, clicks go back to choosing one event."""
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
