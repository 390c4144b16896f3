"""`RoomServer`: serves a room with uvicorn, on a thread of its own."""

import asyncio
import socket
import sys
import threading
from contextlib import suppress
from typing import Self

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from core.room import limits
from core.room.addresses import BACKLOG, Address, checked_url, lan_addresses, listening_socket
from core.room.application import application_for
from core.room.hall import Hall
from core.room.room import Room
from core.room.updates import Updates
from core.support.arguments import checked_count, checked_flag

LARGEST_SOCKET_MESSAGE = 1024
STOPPING_SECONDS = 3
SPARE_FILES = 512


class RoomServer:
    """Serves a room from when it is made until `stop`. Any thread may call it.

    It listens on loopback, unless `lan` is set. With no `port` it takes the room's last, and with 0 any free one.
    `url` is an outside address that leads here, such as a reverse proxy's. Raises `MarketError` if it cannot listen.
    """

    def __init__(self, room: Room, *, port: int | None = None, lan: bool = False, url: str | None = None) -> None:
        self.room = room
        outside_url = None if url is None else checked_url(url)
        port = None if port is None else checked_count(port, "port", 65535, least=0)
        listener = listening_socket(port, room.catch_up().port, is_on_lan=checked_flag(lan, "lan"))
        try:
            self.address = Address(listener.getsockname()[1], lan, lan_addresses() if lan else (), outside_url)
            room.remember_address(self.address.port, self.address.url)
            room.markets()
            self._hall = Hall(room, self.address)
            self._updates = Updates(self._hall)
            self._server = uvicorn.Server(self._configuration())
        except BaseException:
            listener.close()
            raise
        _allow_open_files(limits.MAX_CONNECTIONS + SPARE_FILES)
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[listener], name="clum-room", daemon=True)
        self._thread.start()

    @property
    def url(self) -> str:
        return self.address.url

    @property
    def join_url(self) -> str:
        """The address for a QR code. The code is in its fragment, which a browser sends to no server or log."""
        return f"{self.url}/#code={self.room.roster.code}"

    @property
    def connected(self) -> set[str]:
        """The names of the seats that have a page open."""
        usage = self._hall.usage.copy()
        return {seat.name for seat in self.room.roster.seats if seat.number in usage and usage[seat.number].sockets}

    @property
    def problems(self) -> dict[str, str]:
        """Why guests cannot trade some of the shared markets, by their ids. The host should be told."""
        return self.room.problems | self._hall.faults()

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the server to stop, for at most so long, and say whether it has."""
        return self._stopped.wait(seconds)

    def stop(self) -> None:
        """Answer the requests in hand, close every connection and free the port. The room stays open."""
        self._server.should_exit = True
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def _configuration(self) -> uvicorn.Config:
        configuration = uvicorn.Config(
            application_for(self._hall, self._updates),
            http=_Connection,
            ws="websockets-sansio",
            ws_max_size=LARGEST_SOCKET_MESSAGE,
            ws_per_message_deflate=False,
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            backlog=BACKLOG,
            h11_max_incomplete_event_size=limits.LARGEST_HEAD,
            timeout_keep_alive=int(limits.IDLE_SECONDS),
            timeout_graceful_shutdown=STOPPING_SECONDS,
        )
        configuration.load()
        return configuration

    def _run(self, listener: socket.socket) -> None:
        async def serve() -> None:
            watch = asyncio.ensure_future(self._updates.keep_watch())
            try:
                await self._server.serve([listener])
            finally:
                watch.cancel()
                self._hall.close()

        try:
            with listener:
                asyncio.run(serve())
        finally:
            self._stopped.set()


class _Connection(H11Protocol):
    """Adds two limits that uvicorn lacks: on the number of connections, and on the wait for a request's headers."""

    _timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > limits.MAX_CONNECTIONS:
            transport.abort()
        self._start_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_timer()
        super().connection_lost(exc)

    def on_response_complete(self) -> None:
        self._start_timer()
        super().on_response_complete()

    def _start_timer(self) -> None:
        self._stop_timer()
        self._timer = self.loop.call_later(limits.IDLE_SECONDS, self._close_if_idle)

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def _close_if_idle(self) -> None:
        is_socket = self.transport.is_closing() or self.transport.get_protocol() is not self
        if not is_socket and (self.cycle is None or self.cycle.response_complete):
            self.transport.abort()


def _allow_open_files(count: int) -> None:
    """Each connection is an open file, and macOS starts a program with leave for only 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
