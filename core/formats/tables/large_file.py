"""Reads a file that may be too large for memory, from its start each time that it is asked."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from core.formats.tables.any_table import OLD_EXCEL, WORKBOOK, is_json, read_table
from core.formats.tables.compression import LARGEST_EXPANSION, expanded_chunks, unpacked
from core.formats.tables.json_stream import Piece, json_pieces
from core.formats.tables.parquet import PARQUET, parquet_rows
from core.formats.tables.table import (
    LONGEST_ROW,
    Layout,
    Records,
    Table,
    no_header,
    streamed_table,
    streamed_text_table,
)
from core.support.errors import MarketError, errors_at
from core.support.files import decode, file_errors, read_bytes
from core.support.interruption import checkpoint

SMALL = 8 * 2**20
"""A file that expands to no more than this is held whole, which lets its encoding be judged from all of it."""


class LargeFile:
    """A file of JSON, CSV or Parquet, or a workbook. It may be compressed."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self._encoding = path, encoding
        with file_errors(path):
            self._packed = None if path.is_file() else read_bytes(path)  # A pipe can be read only once.
            with self._opened() as stream, errors_at(str(path)):
                self._start = b""
                for chunk in expanded_chunks(stream, LARGEST_EXPANSION):
                    self._start += chunk
                    if len(self._start) > SMALL:
                        break
        self.is_small = len(self._start) <= SMALL and not self._start.startswith(PARQUET)

    @property
    def holds_json(self) -> bool:
        return not self._start.startswith((PARQUET, WORKBOOK, OLD_EXCEL)) and is_json(next(self._text(), ""))

    def pieces(self) -> Iterator[Piece]:
        return json_pieces(self._text())

    def table(self, layout: Layout) -> tuple[Table, Records]:
        """Find the header that fits the layout. Return an empty table, and the rows that are still to be read."""
        if self._start.startswith(PARQUET):
            if (found := streamed_table(self._parquet_rows(), layout, "row")) is None:
                raise no_header(layout)
            return found
        if self.is_small or self._start.startswith((WORKBOOK, OLD_EXCEL)):
            data = self._start if self.is_small else self._packed or read_bytes(self.path)
            table = read_table(data, layout, self._encoding)
            return table._replace(records=[]), iter(table.records)
        return streamed_text_table(self._lines, layout)

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        with file_errors(self.path), self.path.open("rb") if self._packed is None else io.BytesIO(self._packed) as own:
            yield own

    def _parquet_rows(self) -> Iterator[tuple[int, list[str]]]:
        with self._opened() as stream:
            is_plain = stream.read(len(PARQUET)) == PARQUET
            whole = stream if is_plain else io.BytesIO(unpacked(self._packed or read_bytes(self.path)))
            yield from parquet_rows(whole, LARGEST_EXPANSION)

    def _text(self) -> Iterator[str]:
        if self.is_small:
            yield decode(self._start, self._encoding)
            return
        decode(b" " * 4, self._encoding)  # This refuses an encoding that does not exist.
        is_wide = self._start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = self._encoding or ("utf-16" if is_wide else "utf-8-sig")
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
        with self._opened() as stream:
            size = stream.seek(0, io.SEEK_END)
            try:
                for chunk in expanded_chunks(stream, LARGEST_EXPANSION):
                    checkpoint(stream.tell(), size)
                    if "\0" in (text := decoder.decode(chunk)):
                        raise MarketError("this is not a text file")
                    yield text
                yield decoder.decode(b"", final=True)
            except UnicodeError:
                cause = f"this is not text in {self._encoding or 'UTF-8'}; name its encoding (--encoding)"
                raise MarketError(cause, field="encoding") from None

    def _lines(self) -> Iterator[str]:
        rest = ""
        for text in self._text():
            *lines, rest = (rest + text).split("\n")
            for line in lines:
                yield line + "\n"
            if len(rest) > LONGEST_ROW:  # The table's reader refuses it.
                break
        if rest:
            yield rest
