"""The room file: an SQLite database of a room's settings, markets and seats. It holds no money, and no token.

docs/file-formats.md describes the tables. Any number of programs may have one open.
"""

import errno
import hashlib
import os
import secrets
import sqlite3
import stat
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from core.room.names import HOST_NAME, likeness
from core.storage.database import connect, damage_error, database_errors
from core.storage.waiting import patiently
from core.support.errors import MarketError, UnavailableError
from core.support.files import OWNER_ONLY, atomic_write, file_errors
from core.support.lazy_attribute import lazy
from core.support.text import DEFAULT_TRADER

APPLICATION_ID = int.from_bytes(b"CLRM")
FORMAT_VERSION = 1
CODE_LENGTH = 6
CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
"""None of these can be mistaken for another from the back of a room."""

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE room (
    id TEXT NOT NULL, title TEXT NOT NULL, code TEXT NOT NULL, port INTEGER, url TEXT,
    locked INTEGER NOT NULL, hides_names INTEGER NOT NULL, version INTEGER NOT NULL
);
CREATE TABLE markets (
    number INTEGER PRIMARY KEY, relative_path BLOB NOT NULL, full_path BLOB NOT NULL, shared INTEGER NOT NULL
);
CREATE TABLE seats (
    number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, token_hash TEXT, invited INTEGER NOT NULL,
    joined TEXT NOT NULL
);
"""


class Seat(NamedTuple):
    number: int
    name: str
    """The trader's name in every market."""
    token_hash: str | None
    """It is None once the seat has been removed. The name stays taken, since its trades stand."""
    is_invited: bool
    """Whether the host chose the name, and handed out a personal link."""
    joined: str

    @property
    def is_removed(self) -> bool:
        return self.token_hash is None


class Listing(NamedTuple):
    """A market that is shared, or once was."""

    id: str
    path: Path
    is_shared: bool


@dataclass(frozen=True, eq=False)
class Roster:
    """All that a room file holds, at one moment. It never changes, so any thread may read it."""

    id: str
    title: str
    code: str
    port: int | None
    url: str | None
    """The port and the address at which the room was last served."""
    is_locked: bool
    hides_names: bool
    version: int
    """A number that grows with every change."""
    listings: tuple[Listing, ...]
    all_seats: tuple[Seat, ...]

    @lazy
    def seats(self) -> tuple[Seat, ...]:
        """The seats that have not been removed, in the order of joining."""
        return tuple(seat for seat in self.all_seats if not seat.is_removed)

    @lazy
    def by_token_hash(self) -> dict[str | None, Seat]:
        return {seat.token_hash: seat for seat in self.seats}

    @lazy
    def by_likeness(self) -> dict[str, Seat]:
        return {likeness(seat.name): seat for seat in self.all_seats}

    def shown_name(self, trader: str) -> str:
        """Give the name under which other guests see a trader."""
        if likeness(trader) == DEFAULT_TRADER:
            return HOST_NAME
        seat = self.by_likeness.get(likeness(trader))
        if seat is not None and (self.hides_names or seat.is_removed):
            return f"Guest {seat.number}"
        return "Another trader" if self.hides_names else trader


def new_code() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))


def hash_of(token: str) -> str:
    """A token is 192 random bits, so a quick hash is enough."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class RoomFile:
    """An open room file. Any thread may call it."""

    def __init__(self, path: Path) -> None:
        self.path, self._full_path = path, path.resolve()
        self._guard = threading.RLock()
        with file_errors(path):
            found = path.stat()
            if not stat.S_ISREG(found.st_mode) or not os.access(path, os.R_OK):
                raise OSError(errno.EACCES, "")
        self._stamp = self._current_stamp()
        self._connection = patiently(self._connect)
        try:
            self.roster = patiently(self._load)
            """The room as last seen."""
            if found.st_mode & (stat.S_IRWXG | stat.S_IRWXO):  # A copy may have been given the usual permissions.
                with suppress(OSError):  # A memory stick has none.
                    path.chmod(OWNER_ONLY)
        except BaseException:
            self._connection.close()
            raise

    @staticmethod
    def create(path: Path, title: str) -> "RoomFile":
        """Make a room with no markets or seats. The file appears complete, or not at all."""
        with (
            atomic_write(path, overwrite=False, is_private=True) as draft,
            database_errors(path),
            closing(connect(str(draft))) as connection,
        ):
            connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN; {_SCHEMA}")
            values = secrets.token_hex(4), title, new_code()
            connection.execute("INSERT INTO room VALUES (?, ?, ?, NULL, NULL, 0, 0, 0)", values)
            connection.execute("COMMIT")
        return RoomFile(path)

    def close(self) -> None:
        with self._guard:
            self._connection.close()

    def has_been_touched(self) -> bool:
        """Say whether the file looks different from when it was last read or written. This never waits."""
        return self._current_stamp() != self._stamp

    def current(self) -> Roster:
        """Return the room with whatever other programs have written."""
        with self._guard:
            stamp = self._current_stamp()
            patiently(self._catch_up)
            self._stamp = stamp
            return self.roster

    @contextmanager
    def changing(self) -> Iterator[sqlite3.Connection]:
        """Lock the file and bring `roster` up to date. What the block writes is on disk when it ends, or none of it."""
        with self._guard:
            patiently(lambda: self._execute("BEGIN IMMEDIATE"))
            try:
                self._catch_up()
                with database_errors(self.path):
                    yield self._connection
                self._execute("UPDATE room SET version = version + 1")
                after = self._read()
                patiently(lambda: self._execute("COMMIT"))
                self.roster = after
            finally:
                if self._connection.in_transaction:
                    self._execute("ROLLBACK")

    def stored_paths(self, market: Path) -> tuple[bytes, bytes]:
        """Spell a market's place from the room's folder, and in full. Either may be what is left after a move."""
        full = market.resolve()
        try:
            relative = Path(os.path.relpath(full, self._full_path.parent))
        except ValueError:  # On Windows, it is on another drive.
            relative = full
        return os.fsencode(relative.as_posix()), os.fsencode(full)

    def _found_at(self, relative: bytes, full: bytes) -> Path:
        near, far = Path(os.path.normpath(self._full_path.parent / os.fsdecode(relative))), Path(os.fsdecode(full))
        # The near one comes first, so that a copy of a whole folder trades its own markets and not the first room's.
        return far if far.is_file() and not near.is_file() else near

    def _current_stamp(self) -> tuple[int, int] | None:
        try:
            found = self._full_path.stat()
        except OSError:
            return None
        return found.st_size, found.st_mtime_ns

    def _connect(self) -> sqlite3.Connection:
        with database_errors(self.path, "room"):
            return connect(f"file:{quote(bytes(self._full_path), safe='')}?mode=rw", uri=True)

    def _execute(self, statement: str) -> sqlite3.Cursor:
        with database_errors(self.path, "room"):
            return self._connection.execute(statement)

    def _load(self) -> Roster:
        if self._execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise MarketError(f"{self.path} is not a CLUM room file; name the room first, and then its markets")
        if (version := self._execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise UnavailableError(f"{self.path} was saved by a newer version of CLUM (format {version}); upgrade CLUM")
        if self._execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise damage_error(self.path, "its pages are inconsistent")
        return self._read()

    def _catch_up(self) -> None:
        if self._execute("SELECT version FROM room").fetchone() != (self.roster.version,):
            self.roster = self._read()

    def _read(self) -> Roster:
        self._execute("SAVEPOINT reading")
        try:
            with database_errors(self.path, "room"):
                room, markets, seats = (
                    self._execute(f"SELECT * FROM {table} ORDER BY rowid").fetchall()
                    for table in ("room", "markets", "seats")
                )
        finally:
            self._execute("RELEASE reading")
        try:
            [(room_id, title, code, port, url, locked, hides_names, version)] = room
            listings = tuple(
                Listing(str(number), self._found_at(relative, full), bool(shared))
                for number, relative, full, shared in markets
            )
            seated = tuple(
                Seat(number, name, token, bool(invited), time) for number, name, token, invited, time in seats
            )
        except (TypeError, ValueError):
            raise damage_error(self.path, "a record cannot be read") from None
        return Roster(room_id, title, code, port, url, bool(locked), bool(hides_names), version, listings, seated)
