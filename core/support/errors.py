"""Every refusal that the engine makes is a `MarketError`. Its kinds are for callers who must tell them apart."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

LONGEST_EXCERPT = 60


class MarketError(ValueError):
    """A refusal. The message is one line that names the cause, and nothing has changed.

    `field` names the input at fault, where there is one, so that a form can show the message beside it.

    >>> Market.over_range(0, 9, liquidity=100).trade("12", 5)
    Traceback (most recent call last):
    core.support.errors.MarketError: '12' holds no grid point; this market runs from 0 to 9 in steps of 1
    """

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field

    def without_frames(self) -> Self:
        """Drop the traceback, for a refusal that is kept: the frames in it hold the whole market."""
        self.__context__ = self.__cause__ = None
        return self.with_traceback(None)


class FundsError(MarketError):
    """The trader's cash does not cover the order, now or after some result. A smaller order may pass.

    >>> Market.over_range(0, 1, liquidity=100, cash=10).trade("0", 100)
    Traceback (most recent call last):
    core.support.errors.FundsError: this costs 61.81 but you have only 10.00; the most you can buy is 19
    """


class LimitError(MarketError):
    """The order would do worse than its own `max_cost` or `min_proceeds`.

    >>> Market.over_range(0, 1, liquidity=100).trade("0", 100, max_cost=60)
    Traceback (most recent call last):
    core.support.errors.LimitError: this costs 61.81, above the limit of 60
    """


class ClosedError(MarketError):
    """The market takes no more trades: it is settled, void or past its closing time, or `close` has been called.

    >>> market = Market.over_range(0, 1, liquidity=100)
    >>> _ = market.resolve(1)
    >>> market.trade("0", 1)
    Traceback (most recent call last):
    core.support.errors.ClosedError: this market is settled, so trading is closed; undo reopens it
    """


class BusyError(MarketError):
    """Another program kept the market's file locked, or kept changing it. The same call may work later.

    >>> issubclass(BusyError, MarketError)
    True
    """


class FileChangedError(MarketError):
    """The open market's file was moved, deleted, or replaced by a different history. `save_as` still works.

    >>> market = Market.over_range(0, 1, liquidity=100)
    >>> market.save_as("gone.clum")
    >>> Path("gone.clum").unlink()
    >>> market.trade("0", 1)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    core.support.errors.FileChangedError: gone.clum was moved or deleted while it was open; ...
    >>> market.close()
    """


class UnavailableError(MarketError):
    """The input is sound, but answering it needs more time, or an extra that is not installed."""


class ChoiceError(MarketError):
    """The input holds several things, of which one must be chosen. The message names as many as fit on a line."""

    cause = ""
    """This is the message without its list."""

    def table(self) -> Iterator[tuple[str, str, str]]:
        """Yield the id, title and size of each thing that can be chosen, as text that is safe to print."""
        yield from ()


class MarketWarning(UserWarning):
    """Something worth knowing about how input was read, such as rows that were left out. The commands print a note.

    >>> warnings.simplefilter("error", MarketWarning)  # Refuse any input that needs a note.
    """


def excerpt(value: object) -> str:
    """Quote someone's input, cut short enough for a one-line message."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to write out an integer of thousands of digits.
        text = "a very long number"
    return repr(text if len(text) <= LONGEST_EXCERPT else text[:LONGEST_EXCERPT] + "...")


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Say where a refusal inside the block came from, such as a file and a line."""
    try:
        yield
    except MarketError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def errors_about(field: str) -> Iterator[None]:
    """Attribute a refusal inside the block to one input."""
    try:
        yield
    except MarketError as error:
        error.field = field
        raise
