"""Stand-ins for another program, which need no process of their own."""

import sqlite3
from contextlib import closing, contextmanager
from unittest.mock import patch

from core.market.hosted import HostedMarket
from core.storage import writer


def opened_elsewhere(path):
    """Open the file with a writer and a connection of its own, as another program would."""
    with patch.object(writer, "_writers", {}):
        return HostedMarket.open(path)


@contextmanager
def locked(path, how="EXCLUSIVE"):
    """Hold the file's lock. An IMMEDIATE one keeps out only writers, and a DEFERRED one only their commits."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(f"BEGIN {how}")
        connection.execute("SELECT events FROM market").fetchall()
        yield
