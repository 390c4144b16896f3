"""What is particular to showing a named market: every name's price, a search among them, and adding one."""

import math
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from PySide6.QtCore import Signal

from clum_gui.kinds.model import Advice, Bracket, KindModel
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core.kinds.names import OTHER, NamedSpace
from core.kinds.ranges import IntervalBook, RangeSecurity, complement, merge_spans
from core.ledger import State
from core.makers import Floats, Integers, Price, Security
from core.support import fold_name, quote_name

MAX_WATCHED = 6
MAX_BRACKETS = 10


def named_space(state: State) -> NamedSpace:
    assert isinstance(state.space, NamedSpace)
    return state.space


MOST_FOR_CLUM = 16


class NameRow(NamedTuple):
    rows: "NameRows"
    place: int

    @property
    def name(self) -> str:
        return named_space(self.rows.state).listing.name(self.place)

    @property
    def price(self) -> Price:
        log = self.rows.log_prices.item(self.place)
        return Price(math.exp(log), log)


@dataclass(frozen=True, eq=False)
class NameRows:
    """The names that match a search, the dearest first. The arrays have every outcome, in its own place."""

    state: State
    shown: Integers
    levels: Integers
    weights: Floats
    log_prices: Floats
    dearest: float

    @staticmethod
    def of(state: State, search: str = "") -> "NameRows":
        space, book = named_space(state), cast(IntervalBook, state.book)
        levels, weights, logs = space.levels(book), space.prior.each(), space.log_prices(book, state.maker, state.root)
        shown = np.argsort(-logs, kind="stable")
        if key := fold_name(search):
            matches = [key in fold_name(name) for name in space.listing.names] + [key in OTHER.lower()]
            shown = shown[np.array(matches)[shown]]
        return NameRows(state, shown, levels, weights, logs, math.exp(logs.max()))

    def __len__(self) -> int:
        return len(self.shown)

    def __getitem__(self, index: int) -> NameRow:
        return NameRow(self, self.shown.item(index))


class NamesModel(KindModel):
    SPACE, BRACKET = NamedSpace, "Outcome"
    RESULT = "The name that won"
    NOTATION = 'Alice · Alice | Bob · not Other · "New York"'

    added = Signal()
    addition_refused = Signal(object)

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.search = ""
        self.listing = Job(self)
        self.market.imported.connect(self._suggest)

    @property
    def space(self) -> NamedSpace:
        return named_space(self.market.state)

    @property
    def selection(self) -> RangeSecurity | None:
        security = self.ticket.preview.security
        return security if isinstance(security, RangeSecurity) else None

    def is_single(self, security: Security) -> bool:
        assert isinstance(security, RangeSecurity)
        return (
            not security.legs and self.space.single(min(security.spans[0][0], self.space.size - 1)).key == security.key
        )

    def completions(self, beginning: str) -> list[str]:
        is_other = self.space.listing.is_open and OTHER.lower().startswith(fold_name(beginning))
        return [*map(quote_name, self.space.listing.names.beginning(beginning)), *[OTHER] * is_other]

    @staticmethod
    def brackets(state: State) -> list[Bracket]:
        space, places = named_space(state), NameRows.of(state).shown[:MAX_BRACKETS].tolist()
        brackets = [Bracket(space.listing.name(place), space.single(place)) for place in places]
        rest = complement(merge_spans(space.listing.span(place, place) for place in places), space.extent)
        return brackets + ([Bracket("The rest", space.covering(rest), space.size - len(places))] if rest else [])

    @staticmethod
    def narrow(state: State) -> Bracket:
        space = named_space(state)
        place = int(space.prior.each().argmin())
        return Bracket(space.listing.name(place), space.single(place))

    @staticmethod
    def advice(space: NamedSpace) -> Advice:
        """Under CLUM, a long list grows so thin at its favourite that the last trader alone sets the price."""
        return Advice("clum" if space.size <= MOST_FOR_CLUM else "power:2", 1)

    def forget(self) -> None:
        self.listing.cancel()
        self.search = ""

    def start(self) -> None:
        self._suggest()
        self.ticket.choose(self.board.watched[0])

    def refresh(self) -> None:
        state, search = self.market.state, self.search
        self.listing.refresh(lambda: NameRows.of(state, search))

    def set_search(self, text: str) -> None:
        self.search = text
        self.listing.cancel()
        self.refresh()

    def pick(self, place: int, *, keeping: bool) -> None:
        """Put one name on the ticket, or `keeping` the others, put it in or take it out."""
        space, selection = self.space, self.selection
        if place >= space.size:  # The table has yet to follow the timeline back.
            return
        span, spans = space.listing.span(place, place), selection.spans if selection and keeping else []
        if keeping and selection is not None and selection.payoff(place):
            spans = complement(merge_spans([*complement(spans, space.extent), span]), space.extent)
        else:
            spans = merge_spans([*spans, span])
        self.ticket.edit(security=space.covering(spans).text if spans else "")

    def add(self, name: str, share: str) -> None:
        def added(_: None) -> None:
            self.ticket.edit(security=quote_name(name.strip()))
            self.market.noticed.emit(f"Added {name.strip()}. Whoever holds {OTHER} holds it too.")
            self.added.emit()

        self.market.change(
            lambda live: live.add_outcome(name, share.strip() or None), added, self.addition_refused.emit
        )

    def _suggest(self) -> None:
        if self.is_open:
            self.board.suggest([bracket.security for bracket in self.brackets(self.market.state)[:MAX_WATCHED]])
