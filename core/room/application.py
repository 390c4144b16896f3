"""Puts a room's routes, its socket and its page together as one application."""

import mimetypes
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route, WebSocketRoute
from starlette.types import ASGIApp

from core.room import page, routes
from core.room.door import Door
from core.room.guards import Guards
from core.room.hall import Hall
from core.room.limits import RefusalError
from core.room.updates import Updates
from core.room.visit import refusal_response

WEB = Path(__file__).with_name("web")
# Windows takes these from its registry, where a script can be listed as plain text, which a browser will not run.
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def application_for(hall: Hall, updates: Updates) -> ASGIApp:
    all_routes: list[BaseRoute] = [
        *Door().routes(),
        *routes.ROUTES,
        *page.ROUTES,
        WebSocketRoute("/api/updates", updates.serve),
        *_page_files(),
    ]
    application = Starlette(routes=all_routes, exception_handlers={RefusalError: _refused, HTTPException: _refused})
    application.router.redirect_slashes = False
    application.state.hall = hall
    return Guards(application, hall.address)


def _page_files() -> list[Route]:
    """Serve the page from memory. Its files are few and small, and so no request's path ever reaches the disk."""
    files = {
        file.relative_to(WEB).as_posix(): (
            file.read_bytes(),
            MEDIA_TYPES.get(file.suffix) or mimetypes.guess_type(file)[0],
        )
        for file in WEB.rglob("*")
        if file.is_file()
    }

    async def serve(request: Request) -> Response:
        if (found := files.get(request.path_params.get("name", "index.html"))) is None:
            raise HTTPException(404)
        return Response(found[0], media_type=found[1])

    return [Route("/", serve), Route("/static/{name:path}", serve)]


async def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        response = refusal_response(RefusalError(error.status_code, error.detail.lower()))
        response.headers.update(error.headers or {})
        return response
    assert isinstance(error, RefusalError)
    return refusal_response(error)
