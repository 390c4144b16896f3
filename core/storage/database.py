"""Sets SQLite up so that nothing confirmed is lost, and gives plain messages when it fails."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.support.errors import BusyError, FileChangedError, MarketError


def connect(name: str, *, uri: bool = False) -> sqlite3.Connection:
    """Open a connection that never waits for a lock, since a wait inside SQLite could not be cancelled."""
    connection = sqlite3.connect(name, timeout=0, isolation_level=None, check_same_thread=False, uri=uri)
    try:
        # With FULL, a power cut just after a commit can bring the rollback journal back, and undo the commit.
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA fullfsync = ON")  # On macOS a plain fsync stops at the drive's cache.
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def damage_error(path: Path, cause: str) -> MarketError:
    return MarketError(f"{path} is damaged ({cause}); restore it from a copy")


@contextmanager
def database_errors(path: Path, kind: str = "market") -> Iterator[None]:
    """Turn any failure of SQLite inside the block into a `MarketError` that names the file and the cause."""
    try:
        yield
    except UnicodeDecodeError:
        raise damage_error(path, "its text cannot be read") from None
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise BusyError(f"{path} is busy: another program is writing to it; try again shortly") from None
        if name == "SQLITE_NOTADB":
            raise MarketError(f"{path} is not a CLUM {kind} file") from None
        if name == "SQLITE_FULL":
            raise MarketError(f"the disk that holds {path} is full; nothing was saved") from None
        if name == "SQLITE_READONLY_DBMOVED":
            raise FileChangedError(
                f"{path} was moved, replaced or deleted while open; save it under a new name"
            ) from None
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            raise MarketError(f"{path} or its folder is read-only; save a copy somewhere else to trade") from None
        if name.startswith("SQLITE_IOERR"):
            raise MarketError(f"the disk failed or is full while using {path}; nothing was saved") from None
        raise damage_error(path, " ".join(str(error).split())[:80]) from None
