"""`Visit`: one request from a guest who has a seat, with all that a route needs to answer it."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable, Hashable, Mapping
from contextlib import suppress
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from core.ledger.state import State
from core.room.bodies import TEXT, Shape, read_body
from core.room.dealing import Body, Deal, carried_out
from core.room.hall import Hall, no_seat
from core.room.limits import RefusalError
from core.room.names import likeness
from core.room.room_file import Roster, Seat
from core.room.shared_market import Result, SharedMarket, Work
from core.room.standings import Total
from core.support.errors import MarketError
from core.views.plain.words import plain_sentence
from core.views.replies import json_text

Handler = Callable[["Visit"], Awaitable[Mapping[str, Any] | str | Response]]
"""Answers a visit with an object for `json_text`, with text that is JSON already, or with a whole response."""


class Visit:
    def __init__(self, request: Request, hall: Hall, seat: Seat) -> None:
        self.request, self.hall, self.seat = request, hall, seat
        self.name = seat.name
        self.is_leaderboard_late = False
        self._usage = hall.usage[seat.number]

    @property
    def roster(self) -> Roster:
        """The room as it is now. Any other trader's name must go through its `shown_name`."""
        return self.hall.room.roster

    @property
    def market(self) -> SharedMarket:
        """The market that the path's `{id}` names."""
        if (market := self.hall.markets.get(self.request.path_params["id"])) is None:
            raise RefusalError(404, "this room has no such question")
        return market

    async def body(self, needed: Mapping[str, Shape], optional: Mapping[str, Shape]) -> dict[str, Any]:
        """Read the request's JSON. It may name its `trader`, as the methods of `Market` do, but only as the guest."""
        body = await read_body(self.request, needed, {**optional, "trader": TEXT})
        if likeness(body.pop("trader", self.name)) != likeness(self.name):
            raise RefusalError(403, "you can act only as yourself", field="trader")
        return body

    async def read(self, work: Work[Result]) -> Result:
        """Work something out for this guest from the market's state, off the event loop and within their limits."""
        return await self.market.read(work, self._usage.work)

    async def view(self, key: Hashable, work: Work[Result], *, is_chosen: bool = False) -> Result:
        """Work out something that is the same for every guest, once for each version of the market.

        Set `is_chosen` if the guest's own words, such as a security, are in the key. The work is then held to their
        limits. If the result has names in it, put `roster.version` in the key.
        """
        return await self.market.view(key, work, self._usage.work if is_chosen else None)

    async def leaderboard(self) -> list[Total]:
        """Rank the room's traders, under their real names. It sets `is_leaderboard_late` if a costly question lags."""
        markets = dict(self.hall.markets)
        found = await asyncio.gather(*(market.profits() for market in markets.values()))
        self.is_leaderboard_late = not all(is_current for _, is_current in found)
        return self.hall.totals({own: profits for own, (profits, _) in zip(markets, found, strict=True)})

    async def change(self, deal: Deal, body: Body) -> str:
        """Make a deal once for the body's `request_id`, and return the reply as JSON when the deal is on disk."""
        market, room = self.market, self.hall.room
        request_id = str(body["request_id"]) if "request_id" in body else secrets.token_hex(8)
        for shared in self.hall.markets.values():
            if (receipt := shared.snapshot.history.receipts.get((self.name, request_id))) is not None:
                return receipt.reply

        def while_seated(state: State) -> tuple[State, str]:
            # The host removes a seat and then cancels its orders, so one that was in the queue must not slip in after.
            if room.has_been_touched():
                with suppress(MarketError):
                    room.catch_up()
            if self.seat.token_hash not in room.roster.by_token_hash:
                raise no_seat()
            return carried_out(state, deal, self.name, body, request_id)

        return await self._usage.once(request_id, lambda: market.change(while_seated, self._usage.work))


def guest_route(method: str, path: str, handler: Handler) -> Route:
    """Make a route that needs a seat, and counts towards that seat's limits."""

    async def endpoint(request: Request) -> Response:
        hall = Hall.of(request)
        seat = await hall.seat_of(request)
        usage = hall.usage[seat.number]
        usage.count_request()
        usage.requests_in_hand += 1
        try:
            reply = await handler(Visit(request, hall, seat))
        finally:
            usage.requests_in_hand -= 1
        return reply if isinstance(reply, Response) else json_response(reply)

    return Route(path, endpoint, methods=[method])


def json_response(reply: Mapping[str, Any] | str, status: int = 200) -> Response:
    text = reply if isinstance(reply, str) else json_text(reply)
    return Response(text, status, {"cache-control": "no-store"}, "application/json")


def refusal_response(refusal: RefusalError) -> Response:
    details = {key: value for key, value in (("field", refusal.field), ("reason", refusal.reason)) if value}
    response = json_response({"error": str(refusal), "message": plain_sentence(refusal), **details}, refusal.status)
    if refusal.status == 429:
        response.headers["retry-after"] = "1"
    elif refusal.status == 401:
        response.headers["www-authenticate"] = "Bearer"
    return response
