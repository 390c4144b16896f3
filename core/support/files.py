"""Reading and writing whole files, with plain messages when that fails."""

import codecs
import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.support.errors import MarketError, excerpt

LARGEST_FILE = 256 * 2**20
MAX_ROWS = 2_000_000
OWNER_ONLY = 0o600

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
    """Turn an `OSError` inside the block into a `MarketError` that names the file and the cause."""
    try:
        yield
    except OSError as error:
        if _is_folder(path):
            raise MarketError(f"{path} is a folder, not a file") from None
        messages = {
            errno.ENOENT: f"{path} does not exist"
            if _is_folder(path.parent)
            else f"the folder {path.parent} does not exist",
            errno.EEXIST: f"{path} already exists; choose another name",
            errno.EACCES: f"{path} or its folder is read-only, or closed to this user{_or_in_use()}",
            errno.EROFS: f"{path} is on a read-only disk",
            errno.ENOSPC: f"the disk that holds {path} is full; nothing was saved",
            errno.EDQUOT: f"this user's share of the disk that holds {path} is full; nothing was saved",
            errno.EFBIG: f"{path} would be larger than its disk allows; nothing was saved",
        }
        raise MarketError(messages.get(error.errno or 0, f"{path}: {error.strerror or error}")) from None


@contextmanager
def memory_errors() -> Iterator[None]:
    """Refuse a file that exhausts memory. Even one within the limits can: an emoji makes each letter take 4 bytes."""
    try:
        yield
    except MemoryError:
        raise MarketError("there is not enough memory to read it") from None


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # A name that is too long, or inside a closed folder.
        return False


def _or_in_use() -> str:
    """Name one more cause on Windows, which denies access to a file that another program has open."""
    return ", or the file is open in another program" if sys.platform == "win32" else ""


def check_row_count(rows: int) -> None:
    if rows > MAX_ROWS:
        raise MarketError(f"a file can have at most {MAX_ROWS:,} rows")


def line_count(text: str) -> int:
    return text.count("\n") + (not text.endswith("\n"))


def read_bytes(path: Path) -> bytes:
    """Read a whole file or pipe, and refuse one that is larger than `LARGEST_FILE`."""
    with file_errors(path), path.open("rb") as stream:
        too_large = os.fstat(stream.fileno()).st_size > LARGEST_FILE
        data = b"" if too_large else stream.read(LARGEST_FILE + 1)  # A pipe does not know its size.
    if too_large or len(data) > LARGEST_FILE:
        raise MarketError(f"{path} is larger than {LARGEST_FILE // 2**20} MB, the most that can be read")
    return data


@memory_errors()
def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, or else as strict UTF-8, or else as Windows-1252. Line endings become `\\n`."""
    if encoding is not None and (not isinstance(encoding, str) or not encoding.isprintable()):
        raise MarketError(f"the encoding is a name such as 'cp1251', not {excerpt(encoding)}", field="encoding")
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
    """Recognise UTF-16 that has no mark: mostly Latin text has a zero in every other byte."""
    start = data[:1024]
    for zeros, name in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None


@contextmanager
def atomic_write(path: Path, *, overwrite: bool, is_private: bool = False) -> Iterator[Path]:
    """Yield a draft file beside `path`, which takes its place in one step if the block succeeds.

    A private one can be read only by its owner, from its first moment.
    """
    with file_errors(path):
        if path.is_dir() or (not overwrite and os.path.lexists(path)):
            raise FileExistsError(errno.EEXIST, "")
        if path.exists() and not path.is_file():  # A device or a pipe is written to, and must never be replaced.
            yield path
            return
        if path.is_symlink() and path.exists():  # The link is kept, and its file replaced.
            path = path.resolve()
        draft = path.with_name(f".clum-{os.urandom(6).hex()}.draft")
        draft.touch(OWNER_ONLY if is_private else 0o666, exist_ok=False)
        try:
            yield draft
            with draft.open("rb+") as stream:
                os.fsync(stream.fileno())
            if overwrite:
                draft.replace(path)
            else:
                _claim(path, draft)
        finally:
            with suppress(OSError):  # On Windows a virus scanner may hold it, which must not hide how the save went.
                draft.unlink()
        _flush_folder(path.parent)


def _claim(path: Path, draft: Path) -> None:
    """Give the draft the name, or fail if another program has taken it meanwhile."""
    if sys.platform == "win32":
        draft.rename(path)  # There it never overwrites.
        return
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # Some file systems, such as a memory stick's, have no links.
        path.touch(exist_ok=False)
        try:
            draft.replace(path)
        except OSError:
            path.unlink()
            raise


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
