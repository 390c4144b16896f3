"""Opens a room and starts and stops its server. Each of these can take a moment, so the window calls from a worker."""

import itertools
import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from core import MarketError
from core.room.room import Room

if TYPE_CHECKING:
    from core.room.server import RoomServer

FIRST_TITLE = "Prediction market"


class Hosting:
    """A room, with its server while that runs. Any thread may call it."""

    def __init__(self, room: Room) -> None:
        self.room = room
        self.server: RoomServer | None = None
        self._guard = threading.RLock()
        self._is_closed = False

    @classmethod
    def of_file(cls, path: Path) -> "Hosting":
        return cls(Room.open(path))

    @classmethod
    def of_new_room(cls, folder: Path, title: str = FIRST_TITLE) -> "Hosting":
        """Make a room beside the user's questions, so that they can be moved together."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise MarketError(f"the folder {folder} cannot be made: {error.strerror}") from None
        paths = (folder / f"Room {number}.room" for number in itertools.count(1))
        return cls(Room.create(next(path for path in paths if not os.path.lexists(path)), title))

    def serve(self, *, lan: bool, url: str | None, port: int | None) -> None:
        """Start the server, in place of any that is running. Guests' pages find the new one by themselves."""
        from core.room.server import RoomServer  # It is slow to import, so that too is left to the worker.

        with self._guard:
            self.stop()
            if not self._is_closed:
                self.room.markets()  # The leaderboard needs them even if the port is taken.
                self.server = RoomServer(self.room, port=port, lan=lan, url=url)

    def stop(self) -> None:
        with self._guard:
            if self.server is not None:
                self.server.stop()
                self.server = None

    def close(self) -> None:
        with self._guard:
            self._is_closed = True
            self.stop()
            self.room.close()
