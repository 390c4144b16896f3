"""The open market: its present state, the moment being shown, and every change to it."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.runtime.jobs import Job
from core import BusyError, FileChangedError, MarketError
from core.ledger import State
from core.market.hosted import HostedMarket
from core.simulation.crowd import Crowd, CrowdSettings
from core.simulation.round import PlayRound
from core.storage import without_waiting
from core.support import now
from core.views.formatting import count, sentence
from core.views.history.moments import market_at, step_of

WATCH_MILLISECONDS = 100
QUIET_SECONDS = 5
"""Only the start of a stream of others' trades is announced, or it would drown the user's own confirmations."""
INSTANT_TRADES = 20
"""So few trades can be added to a state, or taken from it, without leaving the GUI thread."""
BUSY = "the market is busy with the last change; try again in a moment"
WAITING = "Another program has locked the file. Your change is waiting for it, unless you press Cancel."

Result = TypeVar("Result")


@dataclass
class OpenedMarket:
    """A market, with what the window knows of where it came from."""

    live: HostedMarket
    crowd: Crowd | None = None
    """The market's simulated traders, ready to carry on."""
    demo: str = ""
    round: PlayRound | None = None
    notes: Sequence[str] = ()
    """Notes on how the files that the market was made from were read."""
    has_simulated: bool = False
    """Whether the user has run its crowd, and so may see their hidden result."""
    is_practice: bool = False
    """Whether it is a copy of the user's market, made for simulated traders to trade in."""
    crowd_file: Path | None = None
    """The file that the user has let its crowd write to."""
    crowd_settings: CrowdSettings | None = None
    """The crowd that the user last chose, for its copies."""


class MarketModel(QObject):
    """The only part of the window that changes a market, which it does through `HostedMarket`.

    Threads: call it from the GUI thread. Workers get frozen states, or the market itself through `change` and `lend`.
    """

    opened = Signal()
    """A different market is on show. `changed` follows."""
    changed = Signal(object)
    """It carries the state to show: the present, or a moment of the past."""
    ticked = Signal()
    """It is sent each second, while there is a closing time to count down to."""
    waiting_changed = Signal()
    """`is_waiting` has changed."""
    imported = Signal()
    file_changed = Signal(str)
    """The file is no longer this market's. It carries the cause."""
    noticed = Signal(str)
    alarmed = Signal(str)

    def __init__(self, opened: OpenedMarket, parent: QObject) -> None:
        super().__init__(parent)
        self.source = opened
        self.present = opened.live.snapshot
        self.worth_saving = False
        """Whether a market that has no file holds something that its user would miss."""
        self._set_aside: tuple[OpenedMarket, bool] | None = None
        """The market that the copy on show was made from, and whether that is worth saving."""
        self._past: State | None = None
        self._lent = 0
        self._announced_at = -math.inf
        self._file_trouble, self._is_file_changed = "", False
        self._travel = Job(self)
        self._travel.finished.connect(self._arrive)
        self._reading = Job(self)
        self._reading.finished.connect(self._show_changes)
        self._reading.refused.connect(self._report_file_trouble)
        self.changing = Job(self)
        self.changing.finished.connect(self._tell_done)
        self.changing.refused.connect(self._tell_refused)
        self.changing.busy_changed.connect(self._follow_change)
        self.crowd_writing = Job(self)
        """Writes the simulated traders' turns, which must not be mistaken for another program's."""
        self.crowd_writing.busy_changed.connect(self.note_change)
        self.is_waiting = False
        """Whether the user's change is held up by another program's lock on the file."""
        self._retry: Callable[[], object] | None = None
        self._answers: tuple[Callable[[Any], object], Callable[[MarketError], object]] | None = None
        self._watcher = QTimer(self, interval=WATCH_MILLISECONDS)
        self._watcher.timeout.connect(self.look_for_changes)
        self._watcher.start()
        self._last_tick = now()
        self._clock = QTimer(self, interval=1000)
        self._clock.timeout.connect(self._tick)
        self._clock.start()

    @property
    def live(self) -> HostedMarket:
        return self.source.live

    @property
    def state(self) -> State:
        return self._past or self.present

    @property
    def is_past(self) -> bool:
        return self._past is not None

    @property
    def shown_time(self) -> str:
        """The time by which the orders on show are judged to have expired."""
        entries = self.state.history.entries
        return entries[-1].time if self.is_past and entries else now()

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
        path = self.own.live.path
        return self.present.terms.title or (path.stem if path else "Untitled market")

    def announce(self) -> None:
        """Tell every panel about the market as if it had just been opened."""
        self.opened.emit()
        self.publish()

    @property
    def is_round(self) -> bool:
        return self.source.round is not None

    @property
    def is_playing(self) -> bool:
        return self.is_round and self.present.settlement is None

    @property
    def is_practice(self) -> bool:
        return self.source.is_practice

    @property
    def is_copy(self) -> bool:
        """Whether a round or a practice copy is on show, with the user's own market set aside."""
        return self._set_aside is not None

    @property
    def own(self) -> OpenedMarket:
        """The user's own market, even while a copy of it is on show."""
        return self._set_aside[0] if self._set_aside else self.source

    @property
    def takes_simulated_trades(self) -> bool:
        """Whether simulated traders may trade in the market on show.

        They may in a copy, and in a market that has a crowd: a demo, a run from the Lab, or one where the user asked
        for them. Saving such a market ends that, until the user asks again.
        """
        return self.is_copy or (self.source.crowd is not None and self.path == self.source.crowd_file)

    @property
    def would_lose_work(self) -> bool:
        """Whether the user's own market has changes that are in no file. A copy is never worth keeping."""
        source, worth_saving = self._set_aside or (self.source, self.worth_saving)
        return source.live.path is None and worth_saving

    def open(self, opened: OpenedMarket) -> None:
        """Show another market. A round or a practice copy sets the user's own aside, and any other closes it."""
        self._stop_writing()
        is_copy = opened.round is not None or opened.is_practice
        if not is_copy:
            self._drop_set_aside()
        if is_copy and self._set_aside is None:
            self._set_aside = self.source, self.worth_saving
        else:
            self.live.close()
        self._adopt(opened, worth_saving=False)

    @Slot()
    def leave_copy(self) -> None:
        if self._set_aside is not None:
            (source, worth_saving), self._set_aside = self._set_aside, None
            self._stop_writing()
            self.live.close()
            self._adopt(source, worth_saving=worth_saving)

    def close(self) -> None:
        self._watcher.stop()
        self._clock.stop()
        self._stop_writing()
        self._drop_set_aside()
        if not self.is_lent:
            self.live.close()

    def change(
        self,
        work: Callable[[HostedMarket], Result],
        done: Callable[[Result], object],
        refused: Callable[[MarketError], object],
        *,
        is_quick: bool | None = None,
    ) -> None:
        """Make a change for the user, and then call `done` or `refused`.

        One that `is_quick`, as on a small book most are, is over on return, unless it would have to wait for the file.
        """
        if self.is_past or self.is_lent:
            refused(MarketError("the past is read-only; go back to the present first" if self.is_past else BUSY))
            return
        live, self._answers = self.live, (done, refused)

        def at_once() -> Result:
            with without_waiting():
                return work(live)

        if (self.present.book.is_small if is_quick is None else is_quick) and not self._reading.is_busy:
            self._retry = partial(work, live)
            self.changing.refresh(at_once, instant=True)
        else:
            self._retry = None
            self.changing.start(partial(work, live))

    def lend(self) -> HostedMarket:
        """Hand the market to a worker thread to write. Nothing here touches it until `take_back`."""
        self._lent += 1
        return self.live

    @Slot()
    def take_back(self) -> None:
        self._lent -= 1
        self.publish()

    @Slot()
    def note_change(self) -> None:
        """Tell the panels if the market has a state that they have not been shown."""
        if self.live.snapshot is not self.present:
            self.worth_saving = self.worth_saving or not self.is_demo
            self.publish()

    def publish(self) -> None:
        """Take the market's latest state as the present, and tell every panel."""
        self.present = self.live.snapshot
        past = self._past
        if past is not None:  # An undo may have removed the moment being shown.
            position = len(past.trades)
            if (
                step_of(past) >= step_of(self.present)
                or position > len(self.present.trades)
                or (position and self.present.trades[position - 1] != past.trades[-1])
                or past.known != self.present.known[: len(past.known)]
            ):
                self._past = None
        self.changed.emit(self.state)

    def seek(self, position: int) -> None:
        """Show the market after so many trades and pieces of news. At or past the last, that is the present."""
        present, shown = self.present, self.state
        if position >= step_of(present):
            self.return_to_present()
            return
        nearest = min((shown, present), key=lambda state: abs(step_of(state) - position))
        is_near = abs(step_of(nearest) - position) <= INSTANT_TRADES

        self._travel.refresh(partial(market_at, position, present, nearest), instant=is_near and present.book.is_small)

    @Slot()
    def return_to_present(self) -> None:
        self._travel.cancel()
        if self._past is not None:
            self._past = None
            self.publish()

    @Slot()
    def look_for_changes(self) -> None:
        """Take in, on a worker, what others have written, and say so if their lock holds up the user's change."""
        if self.changing.is_busy and self.live.is_locked_out and not self.is_waiting:
            self.is_waiting = True
            self.waiting_changed.emit()
            self.noticed.emit(WAITING)
        if self.is_lent or self._reading.is_busy or self._is_file_changed:
            return
        if self.live.file_has_changed():
            self._reading.start(self.live.catch_up)
        else:
            self._show_changes()  # Another `Market` of this process may share the file's writer.

    @Slot()
    def leave_file(self) -> None:
        """Keep the market as it is here, in memory."""
        self._stop_writing()
        self.live.leave_file()
        self.worth_saving, self._is_file_changed = True, False
        self.publish()

    def _adopt(self, opened: OpenedMarket, *, worth_saving: bool) -> None:
        self._reading.cancel()
        self._travel.cancel()
        self.source, self.present, self._past = opened, opened.live.snapshot, None
        self.worth_saving, self._file_trouble, self._is_file_changed = worth_saving, "", False
        self._answers = None
        self.announce()

    def _stop_writing(self) -> None:
        """Cancel any change that is waiting for the file, since letting go of the file would wait behind it."""
        self.changing.cancel()
        self.crowd_writing.cancel()

    def _drop_set_aside(self) -> None:
        if self._set_aside is not None:
            self._set_aside[0].live.close()
            self._set_aside = None

    @Slot()
    def _show_changes(self) -> None:
        latest, shown = self.live.snapshot.history, self.present.history
        news = latest.changes - shown.changes
        if news > 0 and not self.is_lent and not self.crowd_writing.is_busy:
            self.publish()
            if len(latest.receipts) > len(shown.receipts):  # Only guests leave these, and their trades are expected.
                return
            if time.monotonic() - self._announced_at > QUIET_SECONDS:
                self.noticed.emit(f"Another program made {count(news, 'change')} to this market.")
            self._announced_at = time.monotonic()

    @Slot()
    def _tick(self) -> None:
        """A deadline changes what the panels show, though the market has no new entry."""
        state, before, self._last_tick = self.present, self._last_tick, now()
        deadlines = [deadline for queue in state.orders.queues.values() for deadline, _ in queue.deadlines]
        if state.terms.closes is not None and state.settlement is None and before < state.terms.closes:
            deadlines.append(state.terms.closes)
            self.ticked.emit()
        if any(before < deadline <= self._last_tick for deadline in deadlines):
            self.changed.emit(self.state)

    @Slot(object)
    def _report_file_trouble(self, error: MarketError) -> None:
        if isinstance(error, FileChangedError):
            self._is_file_changed = True
            self.file_changed.emit(str(error).partition(";")[0])
        elif str(error) != self._file_trouble and not isinstance(error, BusyError):
            self._file_trouble = str(error)
            self.alarmed.emit(sentence(str(error)))

    @Slot(object)
    def _arrive(self, past: State) -> None:
        self._past = past
        self.publish()

    @Slot(object)
    def _tell_done(self, result: object) -> None:
        self.worth_saving, self._retry = True, None
        self.note_change()
        if self._answers is not None:
            self._answers[0](result)

    @Slot(object)
    def _tell_refused(self, error: MarketError) -> None:
        retry, self._retry = self._retry, None
        if retry is not None and isinstance(error, BusyError):
            self.changing.start(retry)
            return
        self.note_change()  # Even a refusal may have caught up with a rival.
        if self._answers is not None:
            self._answers[1](error)

    @Slot()
    def _follow_change(self) -> None:
        """Show how the user's change ended. One that was cancelled too late has still been made."""
        if self.is_waiting and not self.changing.is_busy:
            self.is_waiting = False
            self.waiting_changed.emit()
            if self.changing.was_cancelled and self.live.snapshot is self.present:
                self.noticed.emit("Cancelled. Nothing has changed.")
        self.note_change()
