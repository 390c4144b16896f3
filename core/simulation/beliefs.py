"""What the crowd needs from a kind of market, which each kind supplies in its `world.py`."""

from collections.abc import Sequence
from random import Random
from typing import Any, ClassVar, Protocol

from core.makers.book import Outcome, Security
from core.makers.maker import Maker, Root
from core.makers.rates import Floats


class Opinion(Protocol):
    """The prior, updated by Bayes' rule on one trader's private signals."""

    @property
    def signals(self) -> Sequence[Any]:
        """As a bot sees them: readings of a number, tips of a name, or reports of each event."""

    def observe(self, signal: Any) -> None:
        """Take in what `World.signal` gave."""

    def cells(self) -> Sequence[tuple[Security, float]]:
        """Securities that share out the outcomes, or else the single events, each with its probability."""

    def chances(self) -> Floats:
        """For `World.judge`."""

    def belief(self) -> str:
        """As a person would type it for a forecast."""

    def summary(self) -> str:
        """The signals so far, for a person to read."""


class World(Protocol):
    """The hidden result of a simulation, the signals that it gives off, and how to score a forecast of it."""

    SCORED: ClassVar[str]
    """What the log score is the logarithm of, in words."""

    @property
    def result(self) -> Outcome: ...

    @property
    def questions(self) -> int:
        """How many separate things a trader must spread their cash over."""

    def signal(self, generator: Random) -> Any: ...

    def opinion(self) -> Opinion: ...

    def random_security(self, generator: Random) -> str:
        """A security chosen with no regard to the result."""

    def follow(self, space: Any) -> None:
        """Shows it the outcomes as they now stand."""

    def new_name(self) -> str | None:
        """Asked after each trade. It may answer with a name to add."""

    def chances(self, book: Any, maker: Maker, root: Root) -> Floats:
        """The market's prices, for `judge`."""

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        """The probabilities that a Brier score is taken over, the truth of each, and those given to what happened."""


class Simulable(Protocol):
    """A `Space` that simulated traders can trade in."""

    def world(self, generator: Random, result: Any | None, book: Any, noise: float) -> World:
        """With a result drawn from the prior if none is given. A `noise` of 1 is the usual one for its signals."""
