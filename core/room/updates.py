"""The socket that tells every page when something has changed. It carries only versions, and the page fetches the rest.

Each socket sends the latest message when it can, and queues none, so a phone that stops reading delays nobody.
"""

import asyncio
import itertools
import time
from contextlib import suppress

from starlette.websockets import WebSocket, WebSocketDisconnect

from core.market.changes import version_of
from core.room import limits
from core.room.hall import Hall
from core.room.limits import RefusalError
from core.room.room_file import Seat
from core.support.times import now
from core.views.replies import json_text

TICK_SECONDS = 0.25
WOKEN_AT_ONCE, WOKEN_A_SECOND = 8, 380
HEARTBEAT_SECONDS = 5.0
"""When nothing has changed for this long, the last message is sent again."""
SEND_SECONDS = 10.0
TICKS_BETWEEN_RETRIES = 20
NO_SEAT, TOO_MANY = 4401, 4429
"""The codes with which a socket is closed."""


class Updates:
    def __init__(self, hall: Hall) -> None:
        self._hall = hall
        self._wakers: dict[asyncio.Event, None] = {}
        """One for each socket, in a steady order, so that every page waits about as long for its turn."""
        self._unversioned: object = None
        self._unversioned_changes = 0
        self._message = self._told_to_all = self._latest_message()

    async def keep_watch(self) -> None:
        """Look for changes from any program, and wake the sockets, until this is cancelled."""
        sent_at = time.monotonic()
        for tick in itertools.count():
            self._hall.start_catching_up(retries=tick % TICKS_BETWEEN_RETRIES == 0)
            for market in self._hall.markets.values():
                market.start_catching_up()
            began, message = time.monotonic(), self._latest_message()
            if message != self._told_to_all or began - sent_at >= HEARTBEAT_SECONDS:
                self._told_to_all, sent_at = message, began
                await self._wake_in_turn()
            await asyncio.sleep(began + TICK_SECONDS - time.monotonic())

    async def _wake_in_turn(self) -> None:
        """Each page fetches as soon as it is told, and hundreds of fetches at once would hold up a trade."""
        wakers, began = list(self._wakers), time.monotonic()
        for first in range(0, len(wakers), WOKEN_AT_ONCE):
            await asyncio.sleep(max(began + first / WOKEN_A_SECOND - time.monotonic(), 0.001))
            self._message = self._latest_message()
            for waker in wakers[first : first + WOKEN_AT_ONCE]:
                waker.set()

    async def serve(self, socket: WebSocket) -> None:
        with suppress(WebSocketDisconnect):
            try:
                seat = await self._hall.seat_of(socket)
            except RefusalError:
                await self._turn_away(socket)
                return
            usage, waker = self._hall.usage[seat.number], asyncio.Event()
            is_crowded = usage.sockets >= limits.SOCKETS_PER_SEAT or len(self._wakers) >= limits.MAX_SOCKETS
            if is_crowded or not usage.requests.take_one():
                await socket.accept()
                await socket.close(TOO_MANY)
                return
            usage.sockets += 1
            self._wakers[waker] = None
            try:
                await socket.accept()
                self._message = self._latest_message()
                await self._converse(socket, seat, waker)
            finally:
                usage.sockets -= 1
                del self._wakers[waker]

    async def _turn_away(self, socket: WebSocket) -> None:
        """A page cannot see why a handshake failed, so one whose seat has gone is let in to be told."""
        if self._hall.token_of(socket):
            await socket.accept()
        await socket.close(NO_SEAT)

    async def _converse(self, socket: WebSocket, seat: Seat, waker: asyncio.Event) -> None:
        listening = asyncio.ensure_future(self._listen(socket, seat))
        listening.add_done_callback(lambda _: waker.set())
        try:
            with suppress(TimeoutError, RuntimeError):  # The second is a send just after the other side has closed.
                if (code := await self._keep_telling(socket, seat, waker, listening)) is not None:
                    await asyncio.wait_for(socket.close(code), SEND_SECONDS)
        finally:
            listening.cancel()

    async def _keep_telling(
        self, socket: WebSocket, seat: Seat, waker: asyncio.Event, listening: "asyncio.Future[bool]"
    ) -> int | None:
        """Send each new message, and return the code to close with, or None if the other side has left."""
        while not listening.done():
            if seat.token_hash not in self._hall.room.roster.by_token_hash:
                return NO_SEAT
            waker.clear()
            try:
                async with asyncio.timeout(SEND_SECONDS):
                    await socket.send_text(self._message)
            except TimeoutError:
                return TOO_MANY
            await waker.wait()
        return TOO_MANY if listening.result() else None

    async def _listen(self, socket: WebSocket, seat: Seat) -> bool:
        """Wait for the other side to leave, or to say too much, and return whether it is still there."""
        while (await socket.receive())["type"] != "websocket.disconnect":
            if not self._hall.usage[seat.number].requests.take_one():
                return True
        return False

    def _latest_message(self) -> str:
        states, moment = {own: market.snapshot for own, market in self._hall.markets.items()}, now()
        # A market that closes, an order that expires and late profits all change what a page shows, and no version.
        late_profits = sum(market.late_profits for market in self._hall.markets.values())
        unversioned = (
            late_profits,
            [
                (
                    own,
                    state.status,
                    sum(due <= moment for queue in state.orders.queues.values() for due, _ in queue.deadlines),
                )
                for own, state in states.items()
            ],
        )
        if unversioned != self._unversioned:
            self._unversioned, self._unversioned_changes = unversioned, self._unversioned_changes + 1
        room = self._hall.room.roster.version + self._unversioned_changes
        return json_text({"room": room, "markets": {own: version_of(state) for own, state in states.items()}})
