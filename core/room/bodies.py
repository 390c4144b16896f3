"""Reads the JSON body of a request, and refuses one that is too large, too slow, or not of the shape expected."""

import asyncio
import json
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from starlette.requests import ClientDisconnect, Request

from core.room import limits
from core.room.limits import RefusalError
from core.support.errors import excerpt


class Shape(NamedTuple):
    """What one key of a body may hold."""

    description: str
    fits: Callable[[Any], bool]


def _is_number(value: object) -> bool:
    return type(value) in (str, int, Decimal)


TEXT = Shape("text", lambda value: isinstance(value, str))
NUMBER = Shape("a number, or a number as text", _is_number)
FLAG = Shape("true or false", lambda value: isinstance(value, bool))
BELIEF = Shape(
    "text, or an object of securities and their probabilities",
    lambda value: isinstance(value, str) or (isinstance(value, dict) and all(map(_is_number, value.values()))),
)
REQUEST_ID = Shape(
    f"text of 1 to {limits.LONGEST_REQUEST_ID} characters",
    lambda value: type(value) in (str, int) and 0 < len(str(value)) <= limits.LONGEST_REQUEST_ID,
)


async def read_body(request: Request, needed: Mapping[str, Shape], optional: Mapping[str, Shape]) -> dict[str, Any]:
    """Read a JSON object that has the `needed` keys, and no others but `optional` ones. A null is a key left out."""
    body, shapes = _parsed(await _bytes_of(request)), {**needed, **optional}
    for key, value in body.items():
        if key not in shapes:
            raise RefusalError(400, f"this request takes {', '.join(shapes) or 'nothing'}, and not {excerpt(key)}")
        if not shapes[key].fits(value):
            raise RefusalError(400, f"{key} must be {shapes[key].description}", field=key)
    for key in needed:
        if key not in body:
            raise RefusalError(400, f"this request needs {key}", field=key)
    return body


async def _bytes_of(request: Request) -> bytes:
    too_large = RefusalError(413, f"a request can be at most {limits.LARGEST_BODY:,} bytes long")
    if int(request.headers.get("content-length", 0)) > limits.LARGEST_BODY:
        raise too_large
    data = bytearray()
    try:
        async with asyncio.timeout(limits.BODY_SECONDS):
            async for chunk in request.stream():
                data += chunk
                if len(data) > limits.LARGEST_BODY:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise RefusalError(408, "the request took too long to arrive") from None
    return bytes(data)


def _parsed(data: bytes) -> dict[str, Any]:
    try:
        body = json.loads(data.decode(), parse_float=Decimal, object_pairs_hook=_checked_object)
    except (ValueError, ArithmeticError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise RefusalError(400, "the body must be a JSON object in UTF-8, with no key given twice")
    return {key: value for key, value in body.items() if value is not None}


def _checked_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for text in (part for pair in pairs for part in pair if isinstance(part, str)):
        text.encode()  # JSON can spell half of a character, which no file can hold.
        if "\0" in text:
            raise ValueError("a null character")
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return found
