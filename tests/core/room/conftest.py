"""A room that is served on loopback, and guests who reach it over real connections."""

import itertools
import json
import logging
import os
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from core import Market
from core.room.room import Room
from core.room.server import RoomServer

NO_CERTIFICATES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading the usual ones takes longer than most tests do.
COIN, RAIN, STATES = "1", "2", "3"
ROOT = Path(__file__).parents[3]
LENGTH = int(os.environ.get("CLUM_FUZZ", 1))
_request_ids = itertools.count()


def usual_markets():
    return {
        "coin": Market.over_outcomes("Heads,Tails", liquidity=100, cash=1000, title="Heads or tails?"),
        "rain": Market.over_range(0, 20, liquidity=100, cash=500, title="How much rain?", unit="mm"),
        "states": Market.over_events("PA,MI,WI", liquidity=100, cash=200, title="Which states?"),
    }


def client_of(url, **options):
    return httpx.Client(base_url=url, verify=NO_CERTIFICATES, trust_env=False, timeout=30, **options)


class Guest:
    """Someone with a token. `get` and `post` take what follows /api/, and give the whole response."""

    def __init__(self, client, token, name=""):
        self.client, self.token, self.name = client, token, name
        self.headers = {"Authorization": f"Bearer {token}"}

    def get(self, path):
        return self.client.get(f"/api/{path}", headers=self.headers)

    def post(self, path, **body):
        return self.client.post(f"/api/{path}", content=json.dumps(body), headers=self.headers)

    def ask(self, action, market=COIN, **body):
        """Send a change, with a new request id unless it has one."""
        return self.post(f"markets/{market}/{action}", **{"request_id": f"r{next(_request_ids)}", **body})

    def do(self, action, market=COIN, **body):
        response = self.ask(action, market, **body)
        assert response.status_code == 200, response.text
        return response.json()

    def socket(self, **options):
        url = f"ws://127.0.0.1:{self.client.base_url.port}/api/updates"
        return connect(url, additional_headers=self.headers, proxy=None, close_timeout=1, **options)


class Served:
    """A room with its server. `paths` has each market's file, by its name."""

    def __init__(self, folder, markets, **options):
        self.folder, self.paths = folder, {name: folder / f"{name}.clum" for name in markets}
        for name, market in markets.items():
            with market:
                market.save_as(self.paths[name])
        self.room = Room.create(folder / "class.room", "Period 3")
        self.room.share(*self.paths.values())
        self.server = RoomServer(self.room, port=0, **options)
        self.url = f"http://127.0.0.1:{self.server.address.port}"
        self.client = client_of(self.url)

    def knock(self, name, code=None, **options):
        """Ask to join. The cookie is dropped, so that the next request has only what it is given."""
        body = json.dumps({"code": code or self.room.roster.code, "name": name})
        response = self.client.post("/api/join", content=body, **options)
        self.client.cookies.clear()
        return response

    def join(self, name):
        response = self.knock(name)
        assert response.status_code == 200, response.text
        return Guest(self.client, **response.json())

    def by_link(self, link):
        return Guest(self.client, link.partition("#seat=")[2])

    def restart(self):
        self.server.stop()
        self.room.close()
        self.room = Room.open(self.folder / "class.room")
        self.server = RoomServer(self.room)

    def close(self):
        self.client.close()
        self.server.stop()
        self.room.close()


@pytest.fixture
def serve(tmp_path):
    """Start a room on some markets in memory, given by name, with any options of `RoomServer`."""
    with ExitStack() as stack:

        def start(markets=None, **options):
            served = Served(tmp_path, usual_markets() if markets is None else markets, **options)
            stack.callback(served.close)
            return served

        yield start


@pytest.fixture
def served(serve):
    return serve()


class HostProcess:
    """`clum host --json` in a process of its own, with a client for it."""

    def __init__(self, *arguments, folder, program="from core.cli.main import main; main()"):
        command = [sys.executable, "-c", program, "host", *map(str, arguments), "--json"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])}
        self.process = subprocess.Popen(
            command, cwd=folder, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
        line = self.process.stdout.readline()
        assert line, self.process.communicate()[1]
        self.ready = json.loads(line)
        self.client = client_of(f"http://127.0.0.1:{self.ready['port']}")

    def join(self, name):
        return Guest(
            self.client, **self.client.post("/api/join", json={"code": self.ready["code"], "name": name}).json()
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()
        self.client.close()


def raw_reply(served, data):
    """Send bytes that no client library would, and return the reply's status, or None if there is no reply."""
    with socket.create_connection(("127.0.0.1", served.server.address.port), timeout=10) as connection:
        try:
            connection.sendall(data)
            line = connection.makefile("rb").readline()
        except ConnectionError:
            return None
    return int(line.split()[1]) if line else None


def wait_for(socket, is_awaited):
    """Read a guest's socket until a message is the one awaited, and return that."""
    while not is_awaited(message := json.loads(socket.recv(10))):
        pass
    return message


def close_code(socket):
    with pytest.raises(ConnectionClosed) as closed:
        wait_for(socket, lambda message: False)
    return closed.value.rcvd.code


@pytest.fixture(autouse=True)
def _no_server_errors(caplog):
    """uvicorn and asyncio log whatever a route or a task fails to catch."""
    yield
    assert not [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
