"""`Hall`: what a room has only while it is being served. It belongs to the server's event loop."""

import asyncio
from collections import OrderedDict, defaultdict
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from starlette.requests import HTTPConnection

from core.room import limits
from core.room.addresses import Address
from core.room.limits import Allowance, RefusalError, WorkAllowances
from core.room.room import Room
from core.room.room_file import Roster, Seat, hash_of
from core.room.shared_market import SharedMarket
from core.room.standings import Total, totals
from core.support.errors import MarketError
from core.support.units import Micros

REMEMBERED_REFUSALS = 64
OPENING_SECONDS = 0.2

Result = TypeVar("Result")


@dataclass
class Usage:
    """What one seat is using of the server."""

    requests: Allowance = field(default_factory=lambda: Allowance(limits.REQUEST_BURST, limits.REQUESTS_PER_SECOND))
    work: WorkAllowances = field(default_factory=WorkAllowances)
    requests_in_hand: int = 0
    sockets: int = 0
    changes_in_hand: "dict[str, asyncio.Future[str]]" = field(default_factory=dict)
    refusals: OrderedDict[str, RefusalError] = field(default_factory=OrderedDict)
    """The latest changes that were refused. Like the ones in hand, they are listed by the id of their request."""

    def count_request(self) -> None:
        if self.requests_in_hand >= limits.REQUESTS_AT_ONCE or not self.requests.take_one():
            raise RefusalError(429, "too many requests have come from this seat; wait a moment")

    async def once(self, request_id: str, change: Callable[[], Awaitable[str]]) -> str:
        """Make a change, unless a request with its id is in hand or was lately refused: then give the same answer."""

        async def remembered() -> str:
            try:
                return await change()
            except RefusalError as refusal:
                if refusal.status != 429:  # That one asks to be tried again.
                    self.refusals[request_id] = refusal.copy()
                    if len(self.refusals) > REMEMBERED_REFUSALS:
                        self.refusals.popitem(last=False)
                raise
            finally:
                del self.changes_in_hand[request_id]

        if request_id in self.refusals:
            raise self.refusals[request_id].copy()
        if request_id not in self.changes_in_hand:
            self.changes_in_hand[request_id] = asyncio.ensure_future(remembered())
        return await asyncio.shield(self.changes_in_hand[request_id])


class Hall:
    def __init__(self, room: Room, address: Address) -> None:
        self.room, self.address = room, address
        self.usage: defaultdict[int, Usage] = defaultdict(Usage)
        """By the seat's number."""
        self.cookie_name = f"clum-{room.roster.id}"
        """A browser sends a cookie to every port of a computer, so each room has a name of its own for it."""
        self._markets: dict[str, SharedMarket] = {}
        self._hurried: dict[str, int] = {}
        self._desk = ThreadPoolExecutor(1, "clum-room-desk")
        """Joins wait here for the disk, so that a crowd at the door takes no thread from anything else."""
        self._totals: list[Total] = []
        self._totals_of: object = None
        self._opened_for = room.roster.listings
        self._catching_up: asyncio.Future[None] | None = None

    @staticmethod
    def of(connection: HTTPConnection) -> "Hall":
        hall: Hall = connection.app.state.hall
        return hall

    def close(self) -> None:
        for market in self._markets.values():
            market.close()
        self._desk.shutdown(cancel_futures=True)

    @property
    def markets(self) -> dict[str, SharedMarket]:
        """The shared markets by their ids, in the order of adding."""
        opened = self.room.open_markets
        for market_id, shared in list(self._markets.items()):
            if opened.get(market_id) is not shared.market:
                self._markets.pop(market_id).close()
        if self._markets.keys() != opened.keys():
            self._markets = {
                own: self._markets.get(own) or SharedMarket(own, opened[own], self._hurried) for own in opened
            }
        return self._markets

    def faults(self) -> dict[str, str]:
        """Say what is wrong with the file of each open market that has a fault. Any thread may call this."""
        return {own: fault for own, market in self._markets.copy().items() if (fault := market.fault)}

    def totals(self, profits: dict[str, dict[str, Micros]]) -> list[Total]:
        """Add up the markets' profits as a leaderboard, unless they and the seats are as they last were."""
        if (sources := (self.room.roster, profits)) != self._totals_of:
            self._totals_of, self._totals = sources, totals(*sources)
        return self._totals

    async def at_desk(self, task: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._desk, task)

    async def roster(self) -> Roster:
        """Return the room with whatever the host's commands have just done to it."""
        if self.room.has_been_touched():
            await asyncio.to_thread(self._catch_up)
        # A new market is on the very next list, unless it is so large that nobody should wait for it to open.
        if self.room.roster.listings != self._opened_for:
            await asyncio.wait([self.start_catching_up()], timeout=OPENING_SECONDS)
        return self.room.roster

    def _catch_up(self) -> None:
        with suppress(MarketError):  # The room carries on as it was last seen.
            self.room.catch_up()

    def start_catching_up(self, *, retries: bool = False) -> "asyncio.Future[None]":
        """Begin to read the room's file, and to open any new markets. With `retries`, also any that would not open."""

        def catch_up() -> None:
            self._catch_up()
            if (listings := self.room.roster.listings) != self._opened_for or (retries and self.room.problems):
                self.room.markets()
                self._opened_for = listings

        if self._catching_up is None or self._catching_up.done():
            self._catching_up = asyncio.ensure_future(asyncio.to_thread(catch_up))
        return self._catching_up

    def token_of(self, connection: HTTPConnection) -> str:
        if (header := connection.headers.get("authorization")) is None:
            return connection.cookies.get(self.cookie_name, "")
        scheme, _, token = header.partition(" ")
        return token.strip() if scheme.lower() == "bearer" else ""

    async def seat_of(self, connection: HTTPConnection) -> Seat:
        if (seat := (await self.roster()).by_token_hash.get(hash_of(self.token_of(connection)))) is None:
            raise no_seat()
        return seat


def no_seat() -> RefusalError:
    return RefusalError(401, "you have no seat in this room; join with its code, or ask the host for a new link")
