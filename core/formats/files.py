"""Reading and writing whole files, with plain messages when that fails."""

import codecs
import errno
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import MarketError, excerpt

LARGEST_FILE = 256 * 2**20

# Four accented letters in a row, or a UTF-8 accent or punctuation mark.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_NAME_THE_ENCODING = "save it as UTF-8, or name its encoding (--encoding)"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def file_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if path.is_dir():
            raise MarketError(f"{path} is a folder, not a file") from None
        messages = {
            errno.ENOENT: f"{path} does not exist"
            if path.parent.is_dir()
            else f"the folder {path.parent} does not exist",
            errno.EEXIST: f"{path} already exists; choose another name",
            errno.EACCES: f"{path} or its folder is read-only, or closed to this user",
            errno.EROFS: f"{path} is on a read-only disk",
            errno.ENOSPC: f"the disk that holds {path} is full; nothing was saved",
        }
        raise MarketError(messages.get(error.errno or 0, f"{path}: {error.strerror or error}")) from None


def read_bytes(path: Path) -> bytes:
    with file_errors(path), path.open("rb") as stream:
        too_large = os.fstat(stream.fileno()).st_size > LARGEST_FILE
        data = b"" if too_large else stream.read(LARGEST_FILE + 1)  # A pipe does not know its size.
    if too_large or len(data) > LARGEST_FILE:
        raise MarketError(f"{path} is larger than {LARGEST_FILE // 2**20} MB, the most that can be read")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text, by its byte-order mark, or else as strict UTF-8, or else as Windows-1252. Line endings become `\\n`."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            text = data.decode(encoding or "cp1252")
            _refuse_other_code_pages(data)
    except LookupError:
        raise MarketError(f"there is no encoding called {excerpt(encoding)}", field="encoding") from None
    except UnicodeError:
        tried = encoding or "UTF-8, UTF-16 or Windows-1252"
        raise MarketError(f"this is not text in {tried}; {_NAME_THE_ENCODING}", field="encoding") from None
    if "\0" in text:
        raise MarketError("this is not a text file")
    # Control-Z is how some old Windows programs end a file.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_other_code_pages(data: bytes) -> None:
    """Almost any bytes decode as Windows-1252, so look for what Western text never holds."""
    if b"\0" not in data and (match := _NOT_WESTERN.search(data)):
        line = data.count(b"\n", 0, match.start()) + 1
        cause = f"the file is not all UTF-8, and line {line} is not Windows-1252"
        raise MarketError(f"{cause}; {_NAME_THE_ENCODING}", field="encoding")


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    start = data[:1024]
    for zeros, name in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None


@contextmanager
def replacing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A draft beside `path`, which takes its place in one step if the block succeeds."""
    with file_errors(path):
        if path.is_dir() or (not overwrite and os.path.lexists(path)):
            raise FileExistsError(errno.EEXIST, "")
        draft = path.with_name(f".clum-{secrets.token_hex(6)}.draft")
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("rb+") as stream:
                os.fsync(stream.fileno())
            if not overwrite:
                _claim(path, draft)
            draft.replace(path)
            _flush_folder(path.parent)
        finally:
            draft.unlink(missing_ok=True)


def _claim(path: Path, draft: Path) -> None:
    """Take the name, or fail if another program has taken it meanwhile."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # Some file systems, such as a memory stick's, have no links.
        path.touch(exist_ok=False)


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
