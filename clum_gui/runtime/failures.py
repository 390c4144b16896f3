"""Catches the exceptions that nothing else does, from slots, paint events and threads."""

import platform
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import TracebackType

from PySide6.QtCore import QObject, Signal, qVersion

DISTRIBUTIONS = ("clum", "PySide6-Essentials", "pyqtgraph", "numpy")


@dataclass(frozen=True)
class Failure:
    """An exception that nothing caught, kept as text so that it holds no frames."""

    origin: tuple[str, str, int | None]
    """The kind of exception, and the file and line that raised it. Repeats share it, whatever their messages."""
    traceback: str


class Failures(QObject):
    """Turns each uncaught exception, on any thread, into a signal."""

    happened = Signal(object)
    """Connect it queued: it may come from another thread, or from the middle of painting."""

    def __init__(self) -> None:
        super().__init__()
        self.count = 0

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Inside the block, take the place of Python's own handlers of uncaught exceptions."""
        earlier = sys.excepthook, threading.excepthook
        sys.excepthook = self._record
        threading.excepthook = lambda raised: self._record(raised.exc_type, raised.exc_value, raised.exc_traceback)
        try:
            yield
        finally:
            sys.excepthook, threading.excepthook = earlier

    def _record(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        self.count += 1
        text, frames = "".join(traceback.format_exception(kind, error, trace)), traceback.extract_tb(trace)
        origin = (kind.__name__, frames[-1].filename, frames[-1].lineno) if frames else (kind.__name__, "", None)
        # Python keeps the last traceback. If a painter stayed active in one of its frames, Qt would crash.
        traceback.clear_frames(trace)
        self.happened.emit(Failure(origin, text))
        if sys.stderr is not None:  # A windowed program on Windows has none.
            print(text, end="", file=sys.stderr)


def versions() -> str:
    """Describe the installed packages and the platform, for a bug report."""
    from importlib import metadata  # It would slow the launch.

    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "(not installed)"

    packages = ", ".join(f"{name} {version(name)}" for name in DISTRIBUTIONS)
    return f"{packages}\nQt {qVersion()}, Python {platform.python_version()}, {platform.platform()}"
