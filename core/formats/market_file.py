"""The `.clum` file: an SQLite database holding a market's terms and its append-only journal.

docs/file-formats.md describes the tables. The rollback journal, rather than a write-ahead log, keeps a market in one
file that can be copied, and read from a read-only folder.
"""

import errno
import json
import os
import sqlite3
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from core.formats.files import file_errors, replacing
from core.formats.rows import Row, event_row, events_from_rows
from core.kinds.registry import space_from
from core.ledger.entries import Event
from core.ledger.journal import replayed
from core.ledger.state import State
from core.ledger.terms import Terms
from core.support.collector import collector_paused
from core.support.errors import MarketError, UnavailableError

APPLICATION_ID = int.from_bytes(b"CLUM")
FORMAT_VERSION = 1
LOCK_WAIT_SECONDS = 10.0

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE market (terms TEXT NOT NULL, events INTEGER NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE opening (number INTEGER PRIMARY KEY, security TEXT NOT NULL, lots INTEGER NOT NULL);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, kind TEXT NOT NULL, time TEXT NOT NULL,
    trader TEXT, subject TEXT, lots INTEGER, cost TEXT, fee TEXT, detail TEXT, checksum INTEGER NOT NULL
);
"""


class FileBusyError(MarketError):
    """Another program holds the file's lock."""


class MarketFile:
    """An open market file. It may be handed from one thread to another, but not shared by two."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._patience = LOCK_WAIT_SECONDS
        # Only SQLite may open the file: closing any other descriptor would drop this process's locks on it.
        with file_errors(path):
            if not stat.S_ISREG(path.stat().st_mode) or not os.access(path, os.R_OK):
                raise OSError(errno.EACCES, "")
        with _database_errors(path):
            # The mode keeps SQLite from creating a file that has just been removed. It refuses the host
            # that `as_uri` would give a Windows share.
            self._connection = _connect(f"file:{quote(bytes(path.resolve()), safe='')}?mode=rw", uri=True)

    @staticmethod
    def create(path: Path, state: State, *, overwrite: bool) -> "MarketFile":
        """Write a whole market. The file appears complete, or not at all."""
        with replacing(path, overwrite=overwrite) as draft:
            with _database_errors(path), closing(_connect(str(draft))) as connection:
                connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN; {_SCHEMA}")
                terms = json.dumps({"space": state.space.specification(), **state.terms.specification()})
                opening = list(state.opening.contents())
                connection.executemany("INSERT INTO opening (security, lots) VALUES (?, ?)", opening)
                connection.execute("INSERT INTO market VALUES (?, 0, ?)", (terms, _checksum((terms, opening))))
                _insert(connection, 0, state.journal)
                connection.execute("COMMIT")
            # SQLite would roll a crashed write to any earlier file of this name back into the new one.
            Path(f"{path}-journal").unlink(missing_ok=True)
        return MarketFile(path)

    def close(self) -> None:
        self._connection.close()

    @collector_paused()
    def load(self) -> State:
        """The whole market, rebuilt in bulk. No trade is priced again."""
        connection = self._connection
        with self._transaction("BEGIN"):
            if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise MarketError(f"{self.path} is not a CLUM market file")
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise MarketError(f"{self.path} was saved by a newer version of CLUM (format {version}); upgrade CLUM")
            with self._damage_errors():
                if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise MarketError("its pages are inconsistent")
                text, checksum = connection.execute("SELECT terms, checksum FROM market").fetchone()
                opening = connection.execute("SELECT security, lots FROM opening ORDER BY number").fetchall()
                if checksum != _checksum((text, opening)):
                    raise MarketError("its terms fail their checksum")
                if connection.execute("SELECT count(*) FROM events").fetchone()[0] > self._event_count():
                    raise MarketError("its count of events is wrong")
        specification = json.loads(text)
        terms = Terms.checked(space_from(specification.pop("space")), **specification)
        return self.caught_up(State.opened(terms, ((terms.space.security(text), lots) for text, lots in opening)))

    def events_waiting(self, state: State) -> int:
        """How many events other programs have added since `state`. It never waits: a locked file has none yet."""
        with _database_errors(self.path):
            self._connection.execute("PRAGMA busy_timeout = 0")
            try:
                return self._event_count() - len(state.journal)
            except FileBusyError:
                return 0
            finally:
                self.wait_for_locks(self._patience)

    def wait_for_locks(self, seconds: float) -> None:
        self._patience = seconds
        self._connection.execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

    def caught_up(self, state: State) -> State:
        """`state` with every event that the file has gained since."""
        known, count = len(state.journal), self._event_count()
        if count == known:
            return state
        with _database_errors(self.path):
            query = "SELECT * FROM events WHERE number > ? AND number <= ? ORDER BY number"
            rows = self._connection.execute(query, (known, count)).fetchall()
        with self._damage_errors():
            if len(rows) != count - known:
                raise MarketError("events are missing from its journal")
            return replayed(state, list(events_from_rows(_checked(rows), state)))

    def locked(self) -> AbstractContextManager[None]:
        """Shut other writers out. What `append` adds inside the block is on disk when it ends, or none of it is."""
        return self._transaction("BEGIN IMMEDIATE")

    def append(self, known: int, events: Iterable[Event]) -> None:
        _insert(self._connection, known, events)

    def _event_count(self) -> int:
        with _database_errors(self.path):
            row = self._connection.execute("SELECT events FROM market").fetchone()
        if row is None or not isinstance(row[0], int):
            raise _damaged(self.path, "its count of events is lost")
        return row[0]

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        with _database_errors(self.path):
            self._connection.execute(begin)
            try:
                yield
                self._connection.execute("COMMIT")
            finally:
                if self._connection.in_transaction:
                    self._connection.execute("ROLLBACK")

    @contextmanager
    def _damage_errors(self) -> Iterator[None]:
        try:
            yield
        except UnavailableError:
            raise
        except MarketError as error:
            raise _damaged(self.path, str(error)) from None
        except (TypeError, ValueError):
            raise _damaged(self.path, "a record cannot be read") from None


def _connect(name: str, *, uri: bool = False) -> sqlite3.Connection:
    connection = sqlite3.connect(name, LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=uri)
    try:
        # With FULL, a power cut just after a commit can bring the rollback journal back, and undo the commit.
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA fullfsync = ON")  # On macOS a plain fsync stops at the drive's cache.
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _insert(connection: sqlite3.Connection, known: int, events: Iterable[Event]) -> None:
    rows = ((number, *event_row(event)) for number, event in enumerate(events, known + 1))
    added = connection.executemany(
        "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ((*row, _checksum(row)) for row in rows)
    ).rowcount
    connection.execute("UPDATE market SET events = ?", (known + added,))


def _checked(rows: list[Row]) -> Iterator[Row]:
    """Each row is let go as it is read, which halves the memory that a large file needs."""
    rows.reverse()
    while rows:
        row = rows.pop()
        if row[-1] != _checksum(row[:-1]):
            raise MarketError(f"event {row[0]} fails its checksum")
        yield row[1:-1]


def _checksum(values: tuple[object, ...]) -> int:
    """SQLite notices damage to its own structure, but not a changed digit in a record."""
    return zlib.crc32(json.dumps(values).encode())


def _damaged(path: Path, cause: str) -> MarketError:
    return MarketError(f"{path} is damaged ({cause}); restore it from a copy")


@contextmanager
def _database_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError:
        raise _damaged(path, "its text cannot be read") from None
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise FileBusyError(f"{path} is busy: another program is writing to it; try again shortly") from None
        if name == "SQLITE_NOTADB":
            raise MarketError(f"{path} is not a CLUM market file") from None
        if name == "SQLITE_FULL":
            raise MarketError(f"the disk that holds {path} is full; nothing was saved") from None
        if name == "SQLITE_READONLY_DBMOVED":
            raise MarketError(f"{path} was moved, replaced or deleted while open; save it under a new name") from None
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            raise MarketError(f"{path} or its folder is read-only; save a copy somewhere else to trade") from None
        if name.startswith("SQLITE_IOERR"):
            raise MarketError(f"the disk failed or is full while using {path}; nothing was saved") from None
        raise _damaged(path, " ".join(str(error).split())[:80]) from None
