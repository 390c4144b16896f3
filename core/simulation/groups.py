"""`Traders`: a group of like traders, from which an experiment's crowd can be mixed."""

from collections.abc import Callable
from typing import Any, NamedTuple

from core.support.units import Number


class Traders(NamedTuple):
    """A group of traders for `experiment`. They trade as the informed do, unless `play` is a bot to run in each seat.

    >>> Traders("Expert", 2, signals=5, trust=1).names
    ['Expert 1', 'Expert 2']
    """

    name: str
    number: int = 1
    signals: int = 1
    """Each gets this many signals for every one that a usual informed trader gets. It may be 0."""
    trust: Number = 0
    cash: Number | None = None
    """If this is None, each has what the rest of the crowd have."""
    play: Callable[..., Any] | None = None

    @property
    def names(self) -> list[str]:
        return [f"{self.name} {number}" for number in range(1, self.number + 1)]
