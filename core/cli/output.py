"""What the commands print. Rich is loaded only for tables and progress, which scripts never ask for."""

import errno
import io
import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from core import Market
from core.support import align_facts, small_number_text, watched_by
from core.views.replies import json_text

INTERRUPTED = 130
"""The exit status after Ctrl-C."""


class ForgivingOutput(io.RawIOBase):
    """Keeps its first error and drops the rest of the text, so that printing can never cut a command's work short."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.error: OSError | None = None

    @property
    def has_lost_its_reader(self) -> bool:
        """Whether the pipe was closed, as when `head` has seen enough. Windows calls that an invalid argument."""
        return self.error is not None and self.error.errno in (errno.EPIPE, errno.EINVAL)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def write(self, data: Any) -> int:
        if self.error is None:
            try:
                return os.write(self._descriptor, data)
            except OSError as error:
                self.error = error
        return len(data)


def protect_stream(name: str, encoding: str | None) -> ForgivingOutput | None:
    """Make `sys.stdout` or `sys.stderr` forgiving, with that encoding, if it is a file or a pipe."""
    stream = getattr(sys, name)
    if stream is not getattr(sys, f"__{name}__"):  # A program that calls this one has put its own there.
        return None
    if stream and stream.isatty():
        stream.reconfigure(errors="replace")
        return None
    output = ForgivingOutput(stream.fileno() if stream else os.open(os.devnull, os.O_WRONLY))  # `>&-` leaves None.
    buffer, is_prompt = io.BufferedWriter(output), bool(stream and (stream.line_buffering or stream.write_through))
    setattr(sys, name, io.TextIOWrapper(buffer, encoding, "replace", line_buffering=is_prompt))
    return output


def price_text(price: float, log_price: float, error: float | None = None) -> str:
    """Format a price, however small. One that has an `error` is labelled as an estimate."""
    text = small_number_text(log_price) if 0 <= price < 1e-300 and math.isfinite(log_price) else f"{price:.6g}"
    return text if error is None else f"{text} (estimate, ± {error:.2g})"


def market_price_text(market: Market, security: str) -> str:
    found = market.price_details(security)
    return price_text(found.price, found.log_price, None if found.exact else found.error)


def print_json(report: Mapping[str, object]) -> None:
    print(json_text(report))


def print_facts(facts: Mapping[str, object]) -> None:
    print(align_facts(facts))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """Print a table. The first `text_columns` are aligned left, and the rest, being numbers, right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(headings):
        table.add_column(name, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    print()
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)


def is_interactive() -> bool:
    """Say whether a person is there to see a question and answer it. If any stream is redirected, no one is."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"clum: note: {note}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[None]:
    """Show the engine's checkpoints as a bar, if a person is watching."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        with watched_by(lambda done, total: bar.update(task, completed=done, total=total) if total else None):
            yield
