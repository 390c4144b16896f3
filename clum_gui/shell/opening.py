"""Decides what to do with files that are dropped or opened, and asks where they could mean more than one thing."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import sources
from clum_gui.shell.choose_market_dialog import ChooseMarketDialog
from clum_gui.shell.columns_dialog import ColumnsDialog
from clum_gui.shell.files import Files
from clum_gui.shell.meaning_dialog import Meaning, MeaningDialog
from clum_gui.shell.wiring import Models
from clum_gui.trading.market import OpenedMarket
from clum_gui.widgets import paths
from clum_gui.widgets.waiting import wait_for
from core import MarketError
from core.formats import ManyMarketsError, UnsureColumnsError
from core.market.meanings import ChanceTable, Meanings
from core.views.formatting import count

MARKET_ENDING = ".clum"
FORMULA_ENDINGS = (".cnf", ".dimacs")
SPELLINGS = {
    "dates": (
        "How are its dates written?",
        [("day-first", "Day first", "5/6/2026 is the 5th of June."), ("month-first", "Month first", "It is May 6.")],
    ),
    "decimal": (
        "How are its numbers written?",
        [
            ("point", "With a decimal point", "1,234 is over a thousand."),
            ("comma", "With a comma", "It is just over 1."),
        ],
    ),
}
"""For each option that a file can leave in doubt, this has the question and each answer's value, name and example."""


class Opener(QObject):
    """Finds out what some files hold, and opens or imports them accordingly."""

    formula_chosen = Signal(object)
    market_concerned = Signal()
    """What was opened shows on the Market page."""
    ticket_filled = Signal()

    def __init__(self, window: QWidget, models: Models, files: Files) -> None:
        super().__init__(window)
        self._window, self._models, self._market, self._files = window, models, models.market, files

    @Slot()
    def ask_to_open(self) -> None:
        if chosen := paths.ask_to_open_many(self._window, "Open a market, or all of a venue's files", paths.SOURCES):
            self.open(chosen, is_dropped=False)

    def open(self, chosen: Sequence[Path], *, is_dropped: bool) -> None:
        """Act on the files. A venue's are opened if chosen in File > Open, but if dropped may be for importing."""
        first, ending = chosen[0], chosen[0].suffix.lower()
        loners = [path for path in chosen if path.suffix.lower() in (MARKET_ENDING, *FORMULA_ENDINGS)]
        if loners and len(chosen) > 1:
            self._market.alarmed.emit(f"Open {loners[0].name} by itself. Only a venue's files are opened together.")
        elif ending in FORMULA_ENDINGS:
            self.formula_chosen.emit(first)
        elif ending == MARKET_ENDING or not (is_dropped or len(chosen) > 1 or ending in paths.SOURCE_ENDINGS):
            self._files.open(first, self.market_concerned.emit)
        else:
            work = partial(sources.meanings, chosen, self._market.present)
            wait_for(self._window, f"Reading {first.name}", work, partial(self._carry_on, chosen, is_dropped))

    def _carry_on(self, chosen: Sequence[Path], is_dropped: bool, found: Meanings) -> None:
        market = self._market
        if found.table is not None:
            rows = count(len(found.table.rows.events), "row")
            introduction = f"{chosen[0].name} has {rows}, each with a name and a probability: {found.table.names_text}."
            self._ask("What is this table?", introduction, [*self._imports(found), *self._readings(found.table)])
        elif found.is_venues:
            open_it = partial(self._open_venue, chosen, sources.Answers())
            is_only_a_demo = market.is_demo and market.path is None
            if (imports := self._imports(found)) and is_dropped and not is_only_a_demo:
                new = Meaning("A new market", f"It follows the recorded prices. {self._replacing}", open_it)
                self._ask("What are these files for?", "They hold Kalshi's trades, which fit here.", [*imports, new])
            else:
                open_it()
        else:
            self._files.import_trades(chosen[0])

    def _open_venue(self, chosen: Sequence[Path], answers: sources.Answers) -> None:
        """Read a venue's files. Whenever that raises a question, ask it and read them again with the answer."""
        title = f"Reading {chosen[0].name}, and following its prices"

        def again(**answer: Any) -> None:
            self._open_venue(chosen, answers._replace(**answer))

        def carry_on(found: OpenedMarket | MarketError) -> None:
            if isinstance(found, OpenedMarket):
                self._load(title, lambda: found)
            elif isinstance(found, ManyMarketsError):
                markets = ChooseMarketDialog(self._window, found)
                markets.chosen.connect(lambda listing: again(market=found.choice(listing)))
                markets.open()
            elif isinstance(found, UnsureColumnsError):
                mapping = ColumnsDialog(self._window, found)
                mapping.chosen.connect(lambda columns: again(columns=columns, market=None))
                mapping.open()
            else:
                field = found.field or ""
                question, spellings = SPELLINGS[field]
                meanings = [Meaning(name, example, partial(again, **{field: own})) for own, name, example in spellings]
                self._ask(question, "The file itself does not show which.", meanings)

        wait_for(self._window, title, partial(sources.from_venue, chosen, answers), carry_on)

    def _imports(self, found: Meanings) -> list[Meaning]:
        if found.trades is None or not self._takes_trades:
            return []
        act = partial(self._files.import_trades, found.trades, found.event)
        return [Meaning("Trades for this market", "You see them priced before anything changes.", act)]

    def _readings(self, table: ChanceTable) -> Iterator[Meaning]:
        market, title = self._market, f"Reading {table.path.name}"
        if self._takes_trades:
            consequence = "Each row is a person, and their chance is traded as their forecast. You see a preview first."
            yield Meaning("People's answers in this market", consequence, partial(self._files.import_answers, table))
        if market.present.settlement is None and (belief := table.as_belief(market.present)):
            consequence = "Each row is something that this market trades. It goes on the ticket, for you to place."
            yield Meaning("My forecast in this market", consequence, partial(self._put_on_ticket, belief, table))
        yield Meaning(
            "A new market of yes-or-no events",
            f"Any number of the rows can happen. {self._replacing}",
            partial(self._load, title, partial(sources.from_sources, [table.path])),
        )
        if table.adds_up:
            yield Meaning(
                "A new market with one winner",
                f"Exactly one of the rows happens. {self._replacing}",
                partial(self._load, title, partial(sources.from_outcomes, table)),
            )

    @property
    def _takes_trades(self) -> bool:
        return self._market.present.settlement is None and not self._market.is_round

    @property
    def _replacing(self) -> str:
        return f"This closes “{self._market.title}”."

    def _ask(self, question: str, introduction: str, meanings: Sequence[Meaning]) -> None:
        MeaningDialog(self._window, question, introduction, meanings).open()

    def _load(self, title: str, work: Callable[[], OpenedMarket]) -> None:
        self._files.load(title, work, self.market_concerned.emit)

    def _put_on_ticket(self, belief: str, table: ChanceTable) -> None:
        self._models.timeline.go_to_present()
        self._models.ticket.edit(is_forecast=True, selling=False, belief=belief)
        self._files.tell_notes(table.notes)
        self.ticket_filled.emit()
