"""Parses JSON of any size in pieces, holding only a few megabytes of it at a time."""

import json
import re
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

from core.support.errors import MarketError

WINDOW = 4 * 2**20
"""A value of up to this many characters is parsed whole. A longer one is opened, and its members come one by one."""
_NOT_BLANK = re.compile(r"\S")
_TOO_LONG = object()


class Piece(NamedTuple):
    """One JSON value, whose numbers are left as text."""

    value: Any
    name: str = ""
    """This is the key that the value stands under, in an object that was too long to parse whole."""


def json_pieces(chunks: Iterator[str]) -> Iterator[Piece]:
    """Yield each value in some text, which may hold many, as JSON lines do."""
    parser = _Parser(chunks)
    try:
        while parser.peek():
            if (value := (yield from parser.value(""))) is not _TOO_LONG:
                yield Piece(value)
    except RecursionError:
        raise MarketError("its JSON is nested too deeply") from None


class _Parser:
    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks, self._text, self._is_all_read = chunks, "", False
        self._at = self._dropped = self._lines_before = 0
        self._decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda name: None)

    def peek(self) -> str:
        """Return the next character that is not blank, with a window of text ready after it."""
        while True:
            found = _NOT_BLANK.search(self._text, self._at)
            self._at = found.start() if found else len(self._text)
            if self._is_all_read or len(self._text) - self._at >= WINDOW:
                return found[0] if found else ""
            self._read_more()

    def value(self, name: str) -> Generator[Piece, None, Any]:
        """Return the next value. If it is too long, yield its pieces and return `_TOO_LONG`."""
        first = self.peek()
        try:
            value, self._at = self._decoder.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            if self._is_all_read or first not in "[{":
                raise self._invalid(error.pos, error.msg.lower()) from None
        else:
            return value
        yield from self._items(name) if first == "[" else self._members(name)
        return _TOO_LONG

    def _items(self, name: str) -> Iterator[Piece]:
        for _ in self._until("]"):
            if (item := (yield from self.value(name))) is not _TOO_LONG:
                yield Piece(item, name)

    def _members(self, name: str) -> Iterator[Piece]:
        """Yield an object with as many of its members as fill a window, after yielding the others one by one."""
        kept: dict[str, Any] = {}
        start = self._read_so_far
        for _ in self._until("}"):
            if self.peek() != '"':
                raise self._invalid(self._at, "expecting a name in double quotes")
            key = yield from self.value(name)
            self._expect(":")
            before = self._read_so_far
            if (member := (yield from self.value(key))) is _TOO_LONG:
                start += self._read_so_far - before
            elif self._read_so_far - start < WINDOW:
                kept[key] = member
            else:
                yield Piece(member, key)
        yield Piece(kept, name)

    def _until(self, closing: str) -> Iterator[None]:
        """Step into a list or an object, and pause before each of its members."""
        self._at += 1
        if self.peek() != closing:
            yield
            while self.peek() != closing:
                self._expect(",")
                yield
        self._at += 1

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._invalid(self._at, f"expecting {mark!r}")
        self._at += 1

    @property
    def _read_so_far(self) -> int:
        return self._dropped + self._at

    def _read_more(self) -> None:
        self._lines_before += self._text.count("\n", 0, self._at)
        self._dropped += self._at
        parts = [self._text[self._at :]]
        while sum(map(len, parts)) < 2 * WINDOW and not self._is_all_read:
            chunk = next(self._chunks, None)
            self._is_all_read = chunk is None
            parts.append(chunk or "")
        self._text, self._at = "".join(parts), 0

    def _invalid(self, position: int, cause: str) -> MarketError:
        line = self._lines_before + self._text.count("\n", 0, position) + 1
        return MarketError(f"line {line} is not valid JSON: {cause}")
