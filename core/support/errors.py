"""The one kind of error that the engine raises."""

from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_EXCERPT = 60


class MarketError(ValueError):
    """A refusal. The message is one line that names the cause, and nothing has changed.

    `field` names the input at fault, where there is one, so that a form can show the message beside it.
    """

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class UnavailableError(MarketError):
    """The input is sound, but answering it needs more time, or an extra that is not installed."""


def excerpt(value: object) -> str:
    """Someone's input, quoted and cut short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= LONGEST_EXCERPT else text[:LONGEST_EXCERPT] + "...")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where a refusal inside the block came from, such as a file and a line."""
    try:
        yield
    except MarketError as error:
        raise MarketError(f"{place}: {error}", field=error.field) from None


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Attribute a refusal inside the block to one input."""
    try:
        yield
    except MarketError as error:
        error.field = field
        raise
