"""A room that is served on loopback, and guests who reach it over real connections."""

import itertools
import json
import ssl
from contextlib import ExitStack

import httpx
import pytest
from websockets.sync.client import connect

from core import Market
from core.room.room import Room
from core.room.server import RoomServer

NO_CERTIFICATES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading the usual ones takes longer than most tests do.
COIN, RAIN, STATES = "1", "2", "3"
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
