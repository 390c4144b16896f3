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
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from core.ledger.entry import Row
from core.ledger.history import JournalRecord
from core.ledger.state import State
from core.storage.database import connect, damage_error, database_errors
from core.storage.rows import new_state, record_row, terms_text, with_rows
from core.storage.waiting import patiently
from core.support.collector import collector_paused
from core.support.errors import BusyError, FileChangedError, MarketError, UnavailableError
from core.support.files import atomic_write, file_errors

APPLICATION_ID = int.from_bytes(b"CLUM")
FORMAT_VERSION = 3
ROWS_AT_ONCE = 1000
TAIL_ROWS = 32
"""A file that has only grown is known by its terms and by this many of the last rows that were read from it."""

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


_ROWS_AS_TEXT = """
SELECT CAST(json_group_array(json_array(number, kind, time, trader, subject, lots, cost, fee, detail)) AS BLOB),
    CAST(json_group_array(checksum) AS BLOB)
FROM (SELECT * FROM events WHERE number > ? AND number <= ? ORDER BY number)
"""
_TERMS_AS_TEXT = """
SELECT CAST(terms || coalesce((SELECT group_concat(security || '|' || lots) FROM opening), '') AS BLOB) FROM market
"""


_Texts = tuple[bytes, bytes]
"""Some rows as a JSON array, and their checksums as another."""
_Stamp = tuple[int, ...] | None
"""A file's device and inode, and then its size and times. A file that is missing has None."""


_as_row = partial(tuple.__new__, Row)
"""Makes a `Row` twice as quickly as `Row._make` does."""


class _Known(NamedTuple):
    """The part of the file that has been read, or written, by this program."""

    rows: int
    digest: tuple[int, int]
    """Two checksums that together cover the terms and every one of those rows."""
    ends: tuple[Any, ...]
    """The checksums of the terms and of the last `TAIL_ROWS` rows, which are quick to look at again."""


class MarketFile:
    """An open market file, which notices if the history that it has read is changed under it.

    It raises `BusyError` rather than wait for a lock, except to finish a write. One thread at a time may use it.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._full_path = path, path.absolute()
        self._known = _Known(0, (0, 0), ())
        self._known_once_written: _Known | None = None
        self.is_locked_out = False
        """Whether another program's lock is holding up a write. The writer clears it."""
        self._verified_stamp: _Stamp = None
        """The file's stamp when its history was last found to begin with `_known`."""
        # Only SQLite may open the file: closing any other descriptor would drop this process's locks on it.
        with file_errors(path):
            if not stat.S_ISREG(path.stat().st_mode) or not os.access(path, os.R_OK):
                raise OSError(errno.EACCES, "")
        self._connected_stamp = self._verified_stamp = self.current_stamp()
        self._connection = self._connect()

    @staticmethod
    def create(path: Path, state: State, *, overwrite: bool) -> "MarketFile":
        """Write a whole market. The file appears complete, or not at all."""
        with atomic_write(path, overwrite=overwrite) as draft:
            with database_errors(path), closing(connect(str(draft))) as connection:
                connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN; {_SCHEMA}")
                terms, opening = terms_text(state.opening_terms), list(state.created_with.contents())
                connection.executemany("INSERT INTO opening (security, lots) VALUES (?, ?)", opening)
                connection.execute("INSERT INTO market VALUES (?, 0, ?)", (terms, _checksum((terms, opening))))
                known = _known_through(connection, _insert(connection, 0, state.history.journal))
                connection.execute("COMMIT")
            # SQLite would roll a crashed write to any earlier file of this name back into the new one.
            Path(f"{os.path.realpath(path)}-journal").unlink(missing_ok=True)
        file = patiently(lambda: MarketFile(path))
        file._known = known
        return file

    def close(self) -> None:
        self._connection.close()

    def is_at(self, path: Path) -> bool:
        return self._full_path.samefile(path)

    def current_stamp(self) -> _Stamp:
        try:
            found = self._full_path.stat()
        except OSError:
            return None
        return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns

    def has_been_touched(self) -> bool:
        """Say whether the file's stamp has changed since it was last read or written. This needs no lock."""
        return self.current_stamp() != self._verified_stamp

    @collector_paused()
    def load(self) -> State:
        """Read the whole market, and rebuild it in bulk. No trade is priced again."""
        connection = self._connection
        with self._transaction("BEGIN"):
            if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise MarketError(f"{self.path} is not a CLUM market file")
            self._check_version()
            with self._damage_errors():
                if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise MarketError("its pages are inconsistent")
                terms, checksum = connection.execute("SELECT terms, checksum FROM market").fetchone()
                opening = connection.execute("SELECT security, lots FROM opening ORDER BY number").fetchall()
                if checksum != _checksum((terms, opening)):
                    raise MarketError("its terms fail their checksum")
                if (connection.execute("SELECT max(number) FROM events").fetchone()[0] or 0) > self._row_count():
                    raise MarketError("its count of entries is wrong")
                self._known = _known_through(connection, 0)
        return self.caught_up(new_state(terms, opening))

    def file_has_changed(self) -> bool:
        """Say whether `caught_up` has anything to look into."""
        try:
            with database_errors(self.path):
                return self.has_been_touched() or self._row_count() != self._known.rows
        except BusyError:
            return False

    def caught_up(self, state: State) -> State:
        """Add to `state`, which is all that was known of the file, every record that the file has gained since."""
        with nullcontext() if self._connection.in_transaction else self._checked_transaction("BEGIN"):
            if len(state.history.journal) != self._known.rows:  # Ctrl-C came before the last state was adopted.
                self._known = _known_through(self._connection, len(state.history.journal))
            known, count = self._known, self._row_count()
            if count == known.rows:
                return state
            texts = list(_texts(self._connection, known.rows, count))
            now_known = _Known(count, _digest(texts, known.digest), _ends(self._connection, count))
        with self._damage_errors():
            state = with_rows(state, _checked(texts, count - known.rows))
        self._known = now_known
        return state

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Shut other writers out. What is appended in the block is on disk when it ends, or none of it is."""
        self._known_once_written = None
        with self._checked_transaction("BEGIN IMMEDIATE"):
            yield
        if self._known_once_written is not None:
            self._known = self._known_once_written
            self._connected_stamp = self._verified_stamp = self.current_stamp()

    def append(self, records: Sequence[JournalRecord]) -> None:
        """Add records to the journal. Call it once inside `locked`, after catching up."""
        if not records:
            return
        # Each format only adds kinds of row, so its number is all that an older file needs.
        if self._check_version() < FORMAT_VERSION:
            self._connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        count = _insert(self._connection, self._known.rows, records)
        self._known_once_written = _known_through(self._connection, count, self._known)

    def _connect(self) -> sqlite3.Connection:
        # The mode keeps SQLite from creating a file that has just been removed. It refuses the host
        # that `as_uri` would give a Windows share.
        with database_errors(self.path):
            return connect(f"file:{quote(bytes(self._full_path.resolve()), safe='')}?mode=rw", uri=True)

    @contextmanager
    def _checked_transaction(self, begin: str) -> Iterator[None]:
        """Begin a transaction in which the file is known to start with the history that has been read."""
        if (stamp := self.current_stamp()) is None:
            raise FileChangedError(f"{self.path} was moved or deleted while it was open; {_SAVE_THIS_VERSION}")
        with self._replacement_errors():
            if stamp != self._connected_stamp:  # The name may now be another file's.
                old, self._connection, self._connected_stamp = self._connection, self._connect(), stamp
                old.close()
            # A copy made within one tick of the clock can have the same stamp, and SQLite would trust its cached pages.
            self._connection.execute("PRAGMA shrink_memory")
        with self._transaction(begin):
            with self._replacement_errors():
                self._compare_history(stamp)
            yield

    def _compare_history(self, stamp: tuple[int, ...]) -> None:
        """Refuse a file whose history differs. All of it is read again only if the change was not a plain append."""
        known, count, verified = self._known, self._row_count(), self._verified_stamp
        has_same_ends = count >= known.rows and _ends(self._connection, known.rows) == known.ends
        if has_same_ends and count == known.rows and stamp == verified:
            return
        self._verified_stamp = None
        self._check_version()
        has_only_grown = has_same_ends and count > known.rows and verified is not None and stamp[:2] == verified[:2]
        if not has_only_grown and (count < known.rows or _known_through(self._connection, known.rows) != known):
            raise MarketError("its history differs")
        # A write may have ended between the taking of the stamp and of the lock, and its rows are about to be read.
        latest = self.current_stamp()
        self._verified_stamp = latest if has_only_grown and latest and latest[:2] == stamp[:2] else stamp

    def _check_version(self) -> int:
        version: int = self._connection.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            cause = f"was saved by a newer version of CLUM (format {version})"
            raise UnavailableError(f"{self.path} {cause}; upgrade CLUM")
        return version

    def _row_count(self) -> int:
        row = self._connection.execute("SELECT events FROM market").fetchone()
        if row is None or not isinstance(row[0], int):
            raise damage_error(self.path, "its count of entries is lost")
        return row[0]

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        with database_errors(self.path):
            self._connection.execute(begin)
            try:
                yield
                # A write must wait for other programs' reads to end.
                patiently(self._commit)
            finally:
                if self._connection.in_transaction:
                    self._connection.execute("ROLLBACK")

    def _commit(self) -> None:
        try:
            with database_errors(self.path):
                self._connection.execute("COMMIT")
        except BusyError:
            self.is_locked_out = True
            raise

    @contextmanager
    def _damage_errors(self) -> Iterator[None]:
        try:
            yield
        except UnavailableError:
            raise
        except MarketError as error:
            raise damage_error(self.path, str(error)) from None
        except (TypeError, ValueError):
            raise damage_error(self.path, "a record cannot be read") from None

    @contextmanager
    def _replacement_errors(self) -> Iterator[None]:
        """Report any damage inside the block as a replacement: a file that was sound, and is not, is another."""
        try:
            with database_errors(self.path):
                yield
        except (BusyError, UnavailableError):
            raise
        except MarketError:
            cause = f"{self.path} was replaced by a different version while it was open"
            raise FileChangedError(f"{cause}; open it again to use that one, or {_SAVE_THIS_VERSION}") from None


_SAVE_THIS_VERSION = "save the market under a new name to keep it as it was"


def _known_through(connection: sqlite3.Connection, rows: int, earlier: _Known | None = None) -> _Known:
    terms = 0 if earlier else zlib.crc32(connection.execute(_TERMS_AS_TEXT).fetchone()[0] or b"")
    done, digest, _ = earlier or (0, (terms, 0), ())
    return _Known(rows, _digest(_texts(connection, done, rows), digest), _ends(connection, rows))


def _texts(connection: sqlite3.Connection, done: int, rows: int) -> Iterator[_Texts]:
    """SQLite joins the rows into JSON, which is far quicker to check than rows that are read one by one."""
    for start in range(done, rows, ROWS_AT_ONCE):
        texts = connection.execute(_ROWS_AS_TEXT, (start, min(start + ROWS_AT_ONCE, rows))).fetchone()
        if texts[0] == b"[]":  # The count of rows is wrong, and may be vast.
            return
        yield texts


def _digest(batches: Iterable[_Texts], earlier: tuple[int, int]) -> tuple[int, int]:
    """Extend a digest. Each batch's brackets are left out, so it does not matter where the batches were cut."""
    of_rows, of_checksums = earlier
    for rows, checksums in batches:
        of_rows = zlib.crc32(rows[1:-1] + b",", of_rows)
        of_checksums = zlib.crc32(checksums[1:-1] + b",", of_checksums)
    return of_rows, of_checksums


def _ends(connection: sqlite3.Connection, rows: int) -> tuple[Any, ...]:
    query = "SELECT checksum, (SELECT group_concat(checksum) FROM events WHERE number > ? AND number <= ?) FROM market"
    return tuple(connection.execute(query, (rows - TAIL_ROWS, rows)).fetchone())


def _insert(connection: sqlite3.Connection, known: int, records: Iterable[JournalRecord]) -> int:
    """Add the records after the `known` rows, and return the new number of rows."""
    rows = ((number, *record_row(record)) for number, record in enumerate(records, known + 1))
    added = connection.executemany(
        "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ((*row, _checksum(row)) for row in rows)
    ).rowcount
    connection.execute("UPDATE market SET events = ?", (known + added,))
    return known + added


def _checked(batches: list[_Texts], expected: int) -> Iterator[Row]:
    """Yield the rows, refusing any that fails its checksum. Each batch is freed as it is read."""
    batches.reverse()
    while batches:
        text, stored = batches.pop()
        rows, checksums = json.loads(text), json.loads(stored)
        expected -= len(rows)
        # For most rows, SQLite's JSON is what `_checksum` encodes but for the spaces, so they need no encoding again.
        if list(map(zlib.crc32, text[1:-1].replace(b"],[", b"]\n[").replace(b",", b", ").split(b"\n"))) != checksums:
            for row, checksum in zip(rows, checksums, strict=True):
                if _checksum(row) != checksum:
                    raise MarketError(f"entry {row[0]} fails its checksum")
        yield from [_as_row(row[1:]) for row in rows]
    if expected:
        raise MarketError("entries are missing from its journal")


def _checksum(values: tuple[object, ...]) -> int:
    """SQLite notices damage to its own structure, but not a changed digit in a record."""
    return zlib.crc32(json.dumps(values).encode())
