"""A room under load. Simulated guests, in this process, reach a server in another over loopback.

They speak the least HTTP that will do, since they share the machine with the server.
"""

import asyncio
import itertools
import json
import random
import subprocess
import sys
import tempfile
import time
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from pathlib import Path

import psutil
from websockets.asyncio.client import connect

from core import Market
from core.ledger import State
from core.market.hosted import HostedMarket
from core.storage import terms_from
from tests.benchmarks.waits import CLUM

GUESTS = 300
STEADY_RATE = 20
SECONDS = 10
WATCH_SECONDS = 600
GRACE_SECONDS = 120
IDLE_SECONDS = 3
CHEAP, COSTLY = "1", "2"
PAGE_REST = 0.5
"""A page rests this long between fetches, and longer after a slow one, as core/room/web/latest.js has it."""
ELECTION = Path(__file__).parents[2] / "assets" / "demos" / "election.json"

_request_ids = itertools.count()


def cheap_market():
    """It has the range of the window's weather demo, so that the same trades suit both."""
    return Market.over_range(55, 95, liquidity=5000, cash=100_000)


def costly_market():
    """The election under CLUM, once a total has tied all the states together."""
    terms = json.loads(ELECTION.read_text(encoding="utf-8"))["market"] | {"maker": "clum"}
    market = HostedMarket.starting_at(State.opened(terms_from(terms)))
    market.trade("total(>=270)", 20)
    return market


def cheap_trade(generator):
    low = generator.randrange(60, 80)
    return {"security": f"{low}..{low + generator.randrange(6)}", "shares": generator.randint(1, 20)}


def direct_rate(seconds):
    """The trades a second of `Market.trade`, straight to a file on the same disk."""
    generator, made = random.Random(1), 0
    with tempfile.TemporaryDirectory() as folder, cheap_market() as market:
        market.save_as(Path(folder, "direct.clum"))
        began = time.perf_counter()
        while time.perf_counter() - began < seconds:
            market.trade(**cheap_trade(generator), trader=f"Simulated guest {made % GUESTS}")
            made += 1
        return made / (time.perf_counter() - began)


class Line:
    """One connection that is kept alive, and opened again if the server has closed it."""

    def __init__(self, port):
        self.port, self.token, self._streams, self._turn = port, "", None, asyncio.Lock()
        self._used_at = 0.0

    async def post(self, path, body):
        data = json.dumps(body).encode()
        head = f"POST /api/{path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {self.token}\r\n"
        async with self._turn:
            # The server may be closing an idle connection just as a request is sent on it.
            is_idle, self._used_at = time.monotonic() - self._used_at > IDLE_SECONDS, time.monotonic()
            if self._streams is None or self._streams[0].at_eof() or is_idle:
                self.close()
                self._streams = await asyncio.open_connection("127.0.0.1", self.port)
            reader, writer = self._streams
            writer.write(f"{head}Content-Length: {len(data)}\r\n\r\n".encode() + data)
            headers = await reader.readuntil(b"\r\n\r\n")
            reply = await reader.readexactly(int(headers.partition(b"content-length: ")[2].partition(b"\r")[0]))
        assert headers.startswith(b"HTTP/1.1 200"), reply
        return reply

    def close(self):
        if self._streams is not None:
            self._streams[1].close()


class Guest:
    """A seat with its socket open. One that `redraws` also fetches the question at each change, as the page does."""

    def __init__(self, port, redraws):
        self.trading, self.reading, self.redraws = Line(port), Line(port), redraws
        self.shown = []
        """Each time at which the guest's screen caught up, with the version that it then had."""
        self._changed = asyncio.Event()

    async def listen(self, socket):
        version = None
        async for message in socket:
            before, version = version, json.loads(message)["markets"][CHEAP]
            if version != before:
                self._changed.set()
                if not self.redraws:
                    self.shown.append((time.perf_counter(), version))

    async def redraw(self):
        seen = {}
        while self.redraws and await self._changed.wait():
            self._changed.clear()
            began = time.perf_counter()
            reply = json.loads(await self.reading.post(f"page/questions/{CHEAP}", {"seen": seen}))
            seen = reply["seen"]
            self.shown.append((time.perf_counter(), reply["screen"]["version"]))
            took = time.perf_counter() - began
            await asyncio.sleep(max(PAGE_REST, 4 * took))

    async def trade(self, order):
        await self.trading.post(f"markets/{CHEAP}/trade", order | {"request_id": str(next(_request_ids))})


@asynccontextmanager
async def crowd(port, code, seconds, *, redraws):
    """Seat the guests, and keep them connected through the block, which must end in about so many seconds."""
    guests = [Guest(port, redraws) for _ in range(GUESTS)]
    async with asyncio.timeout(seconds + GRACE_SECONDS), AsyncExitStack() as stack, asyncio.TaskGroup() as group:
        tasks = []
        for number, guest in enumerate(guests):
            joined = await guest.trading.post("join", {"code": code, "name": f"Simulated guest {number}"})
            guest.trading.token = guest.reading.token = token = json.loads(joined)["token"]
            stack.callback(guest.trading.close)
            stack.callback(guest.reading.close)
            headers = {"Authorization": f"Bearer {token}"}
            opening = connect(f"ws://127.0.0.1:{port}/api/updates", additional_headers=headers, proxy=None)
            socket = await stack.enter_async_context(opening)
            tasks += group.create_task(guest.listen(socket)), group.create_task(guest.redraw())
        yield guests
        for task in tasks:
            task.cancel()


async def flat_out(guests, seconds):
    """The trades a second that are confirmed while every guest sends one after another."""
    generator, began = random.Random(1), time.perf_counter()

    async def keep_trading(guest):
        made = 0
        while time.perf_counter() - began < seconds:
            await guest.trade(cheap_trade(generator))
            made += 1
        return made

    return sum(await asyncio.gather(*map(keep_trading, guests))) / (time.perf_counter() - began)


async def steadily(guests, seconds):
    """Trade by the clock, without waiting for answers, and give when each trade was due and when it was confirmed."""
    generator, began, tasks = random.Random(2), time.perf_counter(), []

    async def timed(due):
        await generator.choice(guests).trade(cheap_trade(generator))
        return due, time.perf_counter()

    for due in (began + number / STEADY_RATE for number in range(int(seconds * STEADY_RATE))):
        await asyncio.sleep(due - time.perf_counter())
        tasks.append(asyncio.ensure_future(timed(due)))
    return await asyncio.gather(*tasks)


def nearly_all(seconds):
    return sorted(seconds)[len(seconds) * 99 // 100]


async def times_to_show(guests, trades, version):
    """For each guest and trade, the time from its sending until it showed. A trade and its receipt are two versions."""
    in_order = sorted(trades, key=lambda trade: trade[1])
    while not all(guest.shown and guest.shown[-1][1] >= version + 2 * len(trades) for guest in guests):
        await asyncio.sleep(0.1)
    return [
        next(moment for moment, shown in guest.shown if shown >= version + 2 * number) - due
        for guest in guests
        for number, (due, _) in enumerate(in_order, 1)
    ]


@contextmanager
def hosted(*markets):
    """Run `clum host` on some markets, and give its process, port and code."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.clum") for number in range(len(markets))]
        for market, file in zip(markets, files, strict=True):
            with market:
                market.save_as(file)
        command = [*CLUM, "host", Path(folder, "load.room"), *files, "--port", "0", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            try:
                ready = json.loads(process.stdout.readline())
                yield psutil.Process(process.pid), ready["port"], ready["code"]
            finally:
                process.kill()


async def measure(seconds, *, redraws):
    """The load table's figures, by name."""
    figures = {"direct": direct_rate(seconds / 2)}
    with hosted(cheap_market(), costly_market()) as (server, port, code):
        async with crowd(port, code, 3 * seconds, redraws=redraws) as guests:
            trades = await steadily(guests, seconds)
            figures["confirmed"] = nearly_all([confirmed - due for due, confirmed in trades])
            figures["shown"] = nearly_all(await times_to_show(guests, trades, 0))
            beside = asyncio.ensure_future(steadily(guests, seconds))
            with closing(Line(port)) as line:  # On a guest's own connection, their cheap trade would queue behind it.
                for guest in itertools.takewhile(lambda _: not beside.done(), itertools.cycle(guests)):
                    line.token = guest.trading.token
                    await line.post(f"markets/{COSTLY}/trade", {"security": "PA", "shares": 1})
            figures["beside"] = nearly_all([confirmed - due for due, confirmed in beside.result()])
            figures["rate"] = await flat_out(guests, seconds)
            figures["memory"] = server.memory_info().rss / 2**20
    return figures


async def watch_memory(seconds=WATCH_SECONDS):
    """The trades made and the server's megabytes, after each tenth of the time."""
    rows = []
    with hosted(cheap_market()) as (server, port, code):
        async with crowd(port, code, seconds, redraws=True) as guests:
            for tenth in range(1, 11):
                made = len(await steadily(guests, seconds / 10))
                rows.append((tenth * made, server.memory_info().rss / 2**20))
    return rows


async def _load(port, code, seconds, redraws):
    async with crowd(port, code, seconds, redraws=redraws) as guests:
        await steadily(guests, seconds)


if __name__ == "__main__":  # The guests of a room that the window is serving.
    asyncio.run(_load(int(sys.argv[1]), sys.argv[2], float(sys.argv[3]), sys.argv[4] == "redraws"))
