"""The open market: its present state, the moment being shown, and every change to it."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.formatting import count, sentence
from clum_gui.runtime.jobs import Job
from core import MarketError
from core.formats.market_file import MarketFile
from core.formats.store import LiveMarket
from core.ledger.state import State
from core.simulation.crowd import Crowd

WATCH_MILLISECONDS = 400
LOCK_WAIT_SECONDS = 0.5
INSTANT_TRADES = 20
"""So few trades can be added to a state, or taken from it, without leaving the GUI thread."""


Result = TypeVar("Result")


@dataclass
class Opened:
    live: LiveMarket
    crowd: Crowd | None = None
    """A demo's simulated traders, ready to carry on."""
    demo: str = ""


class MarketModel(QObject):
    opened = Signal()
    """A different market. `changed` follows."""
    changed = Signal(object)
    """The state to show: the present, or a moment of the past."""
    imported = Signal()
    noticed = Signal(str)
    alarmed = Signal(str)

    def __init__(self, opened: Opened, parent: QObject) -> None:
        super().__init__(parent)
        self.source = opened
        self.present = opened.live.state
        self.worth_saving = False
        """Whether a market that has no file holds something that its user would miss."""
        self._past: State | None = None
        self._lent = 0
        self._file_trouble = ""
        self._travel = Job(self)
        self._travel.finished.connect(self._arrive)
        self._reading = Job(self)
        self._reading.finished.connect(self._adopt_read)
        self._reading.refused.connect(self._report_file_trouble)
        self.changing = Job(self)
        self.changing.finished.connect(self._tell_done)
        self.changing.refused.connect(self._tell_refused)
        self.changing.busy_changed.connect(self._follow_change)
        self._answers: tuple[Callable[[Any], object], Callable[[MarketError], object]] | None = None
        self._watcher = QTimer(self, interval=WATCH_MILLISECONDS)
        self._watcher.timeout.connect(self.catch_up)
        self._watcher.start()

    @property
    def live(self) -> LiveMarket:
        return self.source.live

    @property
    def state(self) -> State:
        return self._past or self.present

    @property
    def is_past(self) -> bool:
        return self._past is not None

    @property
    def is_demo(self) -> bool:
        return bool(self.source.demo)

    @property
    def is_lent(self) -> bool:
        return self._lent > 0 or self.changing.is_busy

    @property
    def path(self) -> Path | None:
        return self.live.path

    @property
    def title(self) -> str:
        return self.present.terms.title or (self.path.stem if self.path else "Untitled market")

    def announce(self) -> None:
        """Tell every panel about the market as if it had just been opened."""
        self.opened.emit()
        self.publish()

    def open(self, opened: Opened) -> None:
        self._reading.cancel()
        self._travel.cancel()
        self.changing.cancel()
        self.live.close()
        self.source, self.present, self._past = opened, opened.live.state, None
        self.worth_saving, self._file_trouble = False, ""
        self.announce()

    def close(self) -> None:
        self._watcher.stop()
        if not self.is_lent:
            self.live.close()

    def change(
        self,
        work: Callable[[LiveMarket], Result],
        done: Callable[[Result], object],
        refused: Callable[[MarketError], object],
        *,
        is_quick: bool = False,
    ) -> None:
        """Every change that the user makes. It is over on return, unless the book is large enough to need a worker."""
        if self.is_past or self.is_lent:
            busy = "the market is busy with the last change; try again in a moment"
            refused(MarketError("the past is read-only; go back to the present first" if self.is_past else busy))
            return
        live, self._answers = self.live, (done, refused)

        def changed(_: object) -> Result:
            with live.guard:
                if live.file is not None:
                    live.file.wait_for_locks(LOCK_WAIT_SECONDS)
                return work(live)

        if is_quick or self.present.book.is_small:
            self.changing.refresh(changed, instant=True)
        else:
            self.changing.start(changed)

    def lend(self) -> LiveMarket:
        """The market, for a worker thread to write. Nothing here touches it until `take_back`."""
        self._lent += 1
        return self.live

    @Slot()
    def take_back(self) -> None:
        self._lent -= 1
        self.publish()

    def note_change(self) -> None:
        if self.live.state is not self.present:
            self.worth_saving = self.worth_saving or not self.is_demo
            self.publish()

    def publish(self) -> None:
        self.present = self.live.state
        past = self._past
        if past is not None:  # An undo may have removed the moment being shown.
            position = len(past.trades)
            if position >= len(self.present.trades) or (
                position and self.present.trades[position - 1] != past.trades[-1]
            ):
                self._past = None
        self.changed.emit(self.state)

    def seek(self, position: int) -> None:
        """Show the market after so many trades. At or past the last, that is the present."""
        present, shown = self.present, self.state
        if position >= len(present.trades):
            self.return_to_present()
            return
        nearest = min((shown, present), key=lambda state: abs(len(state.trades) - position))
        is_near = abs(len(nearest.trades) - position) <= INSTANT_TRADES

        def travelled(_: object) -> State:
            if position <= len(nearest.trades):
                return nearest.rewound(position)
            return nearest.advanced(position, present)

        self._travel.refresh(travelled, instant=is_near and present.book.is_small)

    @Slot()
    def return_to_present(self) -> None:
        self._travel.cancel()
        if self._past is not None:
            self._past = None
            self.publish()

    @Slot()
    def catch_up(self) -> bool:
        """Take in what other programs have written, and say whether there was anything."""
        file = self.live.file
        if file is None or self.is_lent or self._reading.is_busy:
            return self._reading.is_busy
        if not self.live.guard.acquire(blocking=False):  # The simulation is writing, and catches up as it does.
            return False
        try:
            waiting = file.events_waiting(self.live.state)
            if waiting > INSTANT_TRADES:
                path, known = file.path, self.live.state
                self._reading.start(lambda _: _read_again(path, known))
            elif waiting:
                self._adopt_read(self.live.current())
        except MarketError as error:
            self._report_file_trouble(error)
            return False
        finally:
            self.live.guard.release()
        return waiting != 0

    @Slot(object)
    def _adopt_read(self, state: State) -> None:
        news = len(state.journal) - len(self.present.journal)
        if news > 0 and not self.is_lent:
            with self.live.guard:
                self.live.state = max(state, self.live.state, key=lambda known: len(known.journal))
            self.publish()
            self.noticed.emit(f"Another program added {count(news, 'event')} to this market.")

    @Slot(object)
    def _report_file_trouble(self, error: MarketError) -> None:
        if str(error) != self._file_trouble:
            self._file_trouble = str(error)
            self.alarmed.emit(sentence(str(error)))

    @Slot(object)
    def _arrive(self, past: State) -> None:
        self._past = past
        self.publish()

    @Slot(object)
    def _tell_done(self, result: object) -> None:
        self.worth_saving = True
        self.note_change()
        if self._answers is not None:
            self._answers[0](result)

    @Slot(object)
    def _tell_refused(self, error: MarketError) -> None:
        self.note_change()  # Even a refusal may have caught up with a rival.
        if self._answers is not None:
            self._answers[1](error)

    @Slot()
    def _follow_change(self) -> None:
        """A change that was cancelled too late has still been made."""
        self.note_change()


def _read_again(path: Path, known: State) -> State:
    """Through a connection of its own, since the window's stays in use."""
    with closing(MarketFile(path)) as file:
        return file.caught_up(known)
