"""The window's room: which one it is, whether it is running, who can reach it, and who is in it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, QSettings, QTimer, Signal, Slot

from clum_gui.runtime.jobs import Job, Work
from clum_gui.trading.market import MarketModel
from core import MarketError
from core.views.formatting import sentence

if TYPE_CHECKING:
    from clum_gui.room.hosting import Hosting
    from core.room.room import Room
    from core.room.room_file import Roster
    from core.room.server import RoomServer

LOOK_MILLISECONDS = 250
LAST_ROOM = "room/file"
ANY_PORT = 0

Then = Callable[[Any], object]
Refused = Callable[[MarketError], object]


class Reach(NamedTuple):
    """Who the host has let reach a room, beside this computer."""

    is_on_lan: bool = False
    outside_url: str | None = None


class RoomModel(QObject):
    """Runs the room that was last used. Guests' trades reach the panels through `MarketModel`, which shares the writer.

    Threads: call it from the GUI thread. Whatever touches a file or the server runs on a worker.
    """

    changed = Signal()
    """The server, the room's settings, its questions or its guests have changed."""
    toggled = Signal()
    """`is_running` has changed."""
    traded = Signal()
    """A shared question has a new state."""

    def __init__(self, market: MarketModel, settings: QSettings, folder: Path) -> None:
        super().__init__(market)
        self.market, self._settings, self._folder = market, settings, folder
        self._hosting: Hosting | None = None
        self.server: RoomServer | None = None
        self.roster: Roster | None = None
        self.here: set[str] = set()
        """The names of the guests who have the page open."""
        self.problems: dict[str, str] = {}
        """Why guests cannot trade some of the shared questions, by their ids."""
        self.doing = ""
        """What is being done to the server, such as "Starting", for as long as that takes."""
        self.failure: MarketError | None = None
        """Why the room did not start."""
        self._versions: dict[str, int] = {}
        self._watcher = QTimer(self, interval=LOOK_MILLISECONDS)
        self._watcher.timeout.connect(self._look)

    @property
    def room(self) -> "Room":
        """The open room. There is one whenever there is a `roster`."""
        assert self._hosting is not None
        return self._hosting.room

    @property
    def is_running(self) -> bool:
        return self.server is not None

    @property
    def reach(self) -> Reach:
        """What the host last chose for this room. It is remembered, so that the same links work next time."""
        if self.roster is None:
            return Reach()
        key = f"room/{self.roster.id}"
        is_on_lan, url = self._settings.value(f"{key}/lan", False, bool), self._settings.value(f"{key}/url", "", str)
        return Reach(bool(is_on_lan), str(url) or None)

    @property
    def shared_paths(self) -> list[Path]:
        listings = self.roster.listings if self.roster else ()
        return [listing.path for listing in listings if listing.is_shared]

    def shares(self, path: Path | None) -> bool:
        return path is not None and path.resolve() in self.shared_paths

    def start(self, then: Callable[[], object] = lambda: None, *, port: int | None = None) -> None:
        """Serve the room, on its last port unless another is given. The first time, the room is opened or made."""
        if self.doing:
            return
        if self._hosting is None:
            self._switch("Starting", self._last_room_opener(), partial(self._adopt, then), self._fail)
            return
        hosting, reach = self._hosting, self.reach
        work = partial(hosting.serve, lan=reach.is_on_lan, url=reach.outside_url, port=port)
        self._switch("Starting", work, lambda _: then(), self._fail)

    @Slot()
    def stop(self) -> None:
        if self._hosting is not None and not self.doing:
            self._switch("Stopping", self._hosting.stop, self._tell_stopped, self.alarm)

    def set_reach(self, reach: Reach) -> None:
        if self.roster is not None and not self.doing:
            self._settings.setValue(f"room/{self.roster.id}/lan", reach.is_on_lan)
            self._settings.setValue(f"room/{self.roster.id}/url", reach.outside_url or "")
            self.start()

    def move_to(self, opener: "Callable[[Path], Hosting]", then: Callable[[], object], refused: Refused) -> None:
        """Run the room that `opener` gives, from the folder of questions. If it refuses, the present one carries on."""
        earlier = self._hosting

        def work() -> "Hosting":
            hosting = opener(self._folder)
            if earlier is not None:
                earlier.close()
            return hosting

        if not self.doing:
            self._switch("Starting", work, partial(self._adopt, then), refused)

    def control(
        self, work: "Callable[[Room], object]", then: Then | None = None, refused: Refused | None = None
    ) -> None:
        """Use one of the room's controls, and pass its result to `then`. Without `refused`, a refusal is an alarm."""
        self.market.lend()  # It may change the open market, which is then no news from another program.
        job = self._run(partial(work, self.room), then, refused or self.alarm)
        job.busy_changed.connect(self.market.take_back)

    def alarm(self, error: MarketError) -> None:
        self.market.alarmed.emit(sentence(str(error)))

    def close(self) -> None:
        """Stop the server and let go of the room, as the window closes."""
        self._watcher.stop()
        if self._hosting is not None:
            self._hosting.close()
        self._hosting = self.server = self.roster = None

    def _last_room_opener(self) -> "Callable[[], Hosting]":
        last = str(self._settings.value(LAST_ROOM, "", str))
        is_there = bool(last) and Path(last).exists()
        if last and not is_there:
            self.market.alarmed.emit(f"Your last room, {last}, is missing, so this is a new one.")

        def opener() -> "Hosting":
            from clum_gui.room.hosting import Hosting  # It would slow the window's launch.

            return Hosting.of_file(Path(last)) if is_there else Hosting.of_new_room(self._folder)

        return opener

    def _adopt(self, then: Callable[[], object], hosting: "Hosting") -> None:
        self._hosting, self.server, self.roster = hosting, None, hosting.room.roster
        self._settings.setValue(LAST_ROOM, str(hosting.room.path.resolve()))
        self._watcher.start()
        self.start(then)

    def _switch(self, doing: str, work: Work, then: Then, refused: Refused) -> None:
        self.doing, self.failure = doing, None
        self._run(work, then, refused, is_switch=True)
        self.changed.emit()

    def _run(self, work: Work, then: Then | None, refused: Refused, *, is_switch: bool = False) -> Job:
        job = Job(self)
        job.start(work)
        if is_switch:
            job.busy_changed.connect(self._end_switch)
        job.busy_changed.connect(self._show_result)
        job.busy_changed.connect(job.deleteLater)
        job.refused.connect(refused)
        if then is not None:
            job.finished.connect(then)
        return job

    def _fail(self, error: MarketError) -> None:
        self.failure = error
        self.changed.emit()

    def _tell_stopped(self, _: None) -> None:
        self.market.noticed.emit("The room has stopped. Invite brings it back, with the same code, seats and cash.")

    @Slot()
    def _end_switch(self) -> None:
        self.doing = ""

    @Slot()
    def _show_result(self) -> None:
        self._look(is_changed=True)

    def _look(self, *, is_changed: bool = False) -> None:
        """Take in what the server's threads have done. Nothing here waits."""
        if self._hosting is not None and not self.doing:
            room, server = self._hosting.room, self._hosting.server
            if server is not None and server.wait(0):
                server, self.failure = None, MarketError("the server has stopped by itself; every trade is saved")
            found = server, room.roster, server.connected if server else set(), (server or room).problems
            is_changed |= found != (self.server, self.roster, self.here, self.problems)
            for market_id in found[3].keys() - self.problems.keys():
                self.market.alarmed.emit(sentence(f"guests cannot trade a question: {found[3][market_id]}"))
            was_running = self.is_running
            self.server, self.roster, self.here, self.problems = found
            if self.is_running != was_running:
                self.toggled.emit()
            versions = {own: market.snapshot.history.changes for own, market in room.open_markets.items()}
            if versions != self._versions:
                self._versions = versions
                self.traded.emit()
        if is_changed:
            self.changed.emit()
