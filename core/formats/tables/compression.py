"""Expands a compressed file as it is read, up to a limit."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import IO, cast

from core.support.errors import MarketError
from core.support.files import LARGEST_FILE

CHUNK = 2**20
LARGEST_EXPANSION = 4 * 2**30
"""A file that is read piece by piece may expand to this. One that is held whole may expand to `LARGEST_FILE`."""
_ZSTANDARD = b"\x28\xb5\x2f\xfd"


def expanded_chunks(stream: IO[bytes], limit: int) -> Iterator[bytes]:
    """Yield a file's bytes from its start, expanding them if they are in gzip, bzip2 or xz."""
    source, size = _expanding(stream), 0
    try:
        while chunk := source.read(CHUNK):
            size += len(chunk)
            if source is not stream and size > limit:
                raise too_large(limit)
            yield chunk
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        if source is stream:
            raise
        raise MarketError("this compressed file is damaged or cut short") from None


def unpacked(data: bytes) -> bytes:
    """Return a file's bytes, expanded if they are compressed."""
    stream = io.BytesIO(data)
    return data if _expanding(stream) is stream else b"".join(expanded_chunks(stream, LARGEST_FILE))


def too_large(limit: int) -> MarketError:
    return MarketError(f"it expands to more than {limit // 2**20:,} MB, the most that can be read")


def _expanding(stream: IO[bytes]) -> IO[bytes]:
    stream.seek(0)
    start = stream.read(10)
    stream.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb"))
    if re.match(rb"BZh[1-9]1AY&SY", start):
        return bz2.BZ2File(stream)
    if start.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(stream)
    if start.startswith(_ZSTANDARD):
        raise MarketError("this file is compressed with Zstandard; expand it first, or use gzip")
    return stream
