"""The one way to follow long work, and to stop it, without every function in between passing that along."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[int, int], None]
"""A watcher is told how much work is done, out of how much (0 if that is unknown). It stops the work by raising."""

_watcher: ContextVar[Watcher] = ContextVar("watcher", default=lambda done, total: None)


def checkpoint(done: int = 0, total: int = 0) -> None:
    """Long work calls this between its steps, with its progress if it knows that."""
    _watcher.get()(done, total)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Inside the block, and on this thread alone, each checkpoint calls `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def part_of_the_work(done: int, total: int) -> Iterator[None]:
    """Inside the block, checkpoints report this progress in place of their own."""
    outer = _watcher.get()
    with watched_by(lambda *_: outer(done, total)):
        yield
