"""What the crowd needs from a kind of market, which each kind supplies in its `world.py`."""

from random import Random
from typing import Any, Protocol

from core.makers.book import Outcome


class Opinion(Protocol):
    """A simulated trader's noisy view of the result."""

    def observe_signal(self) -> None:
        """Take in one more noisy signal."""

    def likely_security(self) -> str:
        """A security that this view finds likely."""

    def value(self, security: Any) -> float:
        """What this view expects a share to pay."""


class World(Protocol):
    """The hidden result of a simulation, and the traders' ways of guessing at it."""

    @property
    def result(self) -> Outcome: ...

    def opinion(self) -> Opinion: ...

    def random_security(self) -> str:
        """A security chosen with no regard to the result."""

    @property
    def least_gap(self) -> float:
        """The part of C0 that traders leave between C and q_max, where its vanishing would wipe out the forecast."""

    def new_name(self, space: Any) -> str | None:
        """Shows it the outcomes as they now stand. It may answer with a name to add."""


class Simulable(Protocol):
    """A `Space` that simulated traders can trade in."""

    def world(self, generator: Random, result: Any | None, book: Any) -> World:
        """With a result drawn at random if none is given."""
