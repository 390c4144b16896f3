"""What every request passes first, sockets included: the checks of Host and Origin, and the headers of every reply."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from core.room.addresses import Address
from core.room.limits import RefusalError
from core.room.visit import refusal_response

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "manifest-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = [
    (b"content-security-policy", POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"x-frame-options", b"DENY"),
    (b"referrer-policy", b"same-origin"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Guards:
    def __init__(self, application: ASGIApp, address: Address) -> None:
        self._application, self._address = application, address

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [*message["headers"], *HEADERS]
                if b"cache-control" not in dict(headers):  # A page from before an upgrade must not be used after it.
                    headers.append((b"cache-control", b"no-cache"))
                message = {**message, "headers": headers}
            await send(message)

        if (refusal := self._refusal(scope)) is None:
            await self._application(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal_response(refusal)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> RefusalError | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._address.answers_to(host, scope["server"][0]):
            return RefusalError(403, "this room does not answer to that address; the host can name it with --url")
        if not all(self._address.is_own_origin(origin, host) for origin in headers.getlist("origin")):
            return RefusalError(403, "this room takes requests only from its own page")
        return None
