"""Lets whoever starts a long calculation stop it, without every function between them passing that along."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def checkpoint() -> None:
    """Long work calls this between its steps."""
    _check.get()()


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """Inside the block, and on this thread alone, each checkpoint calls `check`, which stops the work by raising."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
