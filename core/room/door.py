"""Joining a room, by its code or by a personal link, and the cookie that keeps a browser in its seat."""

import asyncio
from collections import Counter, OrderedDict
from functools import partial

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from core.room import limits
from core.room.bodies import TEXT, read_body
from core.room.hall import Hall
from core.room.limits import Allowance, RefusalError
from core.room.names import NameTakenError
from core.room.room import NotAdmittedError, WrongCodeError
from core.room.visit import Visit, guest_route, json_response
from core.support.errors import MarketError

COOKIE_SECONDS = 365 * 24 * 3600
REMEMBERED_ADDRESSES = 4096


class Door:
    """Lets guests in, and slows the guessing of the code.

    Once too many wrong codes have come from an address, every join from it waits a moment. The right code waits too,
    or a guesser would need no more than the lack of a quick answer. They wait side by side, so a class still gets in.
    """

    def __init__(self) -> None:
        self._wrong_codes: OrderedDict[str, Allowance] = OrderedDict()
        self._waiting: Counter[str] = Counter()

    def routes(self) -> list[Route]:
        return [Route("/api/join", self._join, methods=["POST"]), guest_route("POST", "/api/session", _start_session)]

    async def _join(self, request: Request) -> Response:
        hall, address = Hall.of(request), request.client.host if request.client else ""
        body = await read_body(request, {"code": TEXT, "name": TEXT}, {})
        await hall.roster()
        allowance = self._allowance_of(address)
        if is_slowed := allowance.left < 1:
            await self._wait(address)
        try:
            hall.room.check_code(body["code"])
            seat, token = await hall.at_desk(partial(hall.room.join, body["code"], body["name"]))
        except WrongCodeError as error:
            allowance.spend(1)
            if is_slowed:
                raise RefusalError(429, f"{error}, and many wrong ones have been tried", field="code") from None
            raise RefusalError(403, str(error), field="code") from None
        except NotAdmittedError as error:
            raise RefusalError(403, str(error)) from None
        except MarketError as error:
            if error.field != "name":  # It is about the room's file, and has the path in it.
                raise RefusalError(409, "the room cannot be saved just now; tell the host") from None
            raise RefusalError(409 if isinstance(error, NameTakenError) else 400, str(error), field="name") from None
        return _with_cookie(json_response({"token": token, "name": seat.name}), request, token)

    def _allowance_of(self, address: str) -> Allowance:
        if address not in self._wrong_codes:
            self._wrong_codes[address] = Allowance(limits.WRONG_CODE_BURST, limits.WRONG_CODES_PER_SECOND, least=0)
            if len(self._wrong_codes) > REMEMBERED_ADDRESSES:
                self._wrong_codes.popitem(last=False)
        return self._wrong_codes[address]

    async def _wait(self, address: str) -> None:
        if self._waiting[address] >= limits.SLOWED_JOINS_AT_ONCE:
            raise RefusalError(429, "many wrong codes have been tried from this network; wait a moment")
        self._waiting += Counter([address])
        try:
            await asyncio.sleep(limits.SLOWED_JOIN_SECONDS)
        finally:
            self._waiting -= Counter([address])  # This also drops an address that has none left.


async def _start_session(visit: Visit) -> Response:
    return _with_cookie(json_response({"name": visit.name}), visit.request, visit.hall.token_of(visit.request))


def _with_cookie(response: Response, request: Request, token: str) -> Response:
    hall, origin = Hall.of(request), request.headers.get("origin", f"https://{request.headers['host']}")
    is_secure = origin.startswith("https:") and origin.lower() == hall.address.outside_url
    response.set_cookie(hall.cookie_name, token, COOKIE_SECONDS, httponly=True, samesite="strict", secure=is_secure)
    return response
