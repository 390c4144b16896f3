"""What the crowd needs from a kind of market, which each kind supplies in its `world.py`."""

from collections.abc import Sequence
from random import Random
from typing import Any, ClassVar, Protocol

from core.makers.book import Outcome, Security
from core.makers.maker import Maker, Root
from core.makers.rates import Floats
from core.support.errors import MarketError, errors_about
from core.support.units import Number, exact


class Opinion(Protocol):
    """The prior, updated by Bayes' rule on one trader's private signals."""

    @property
    def signals(self) -> Sequence[Any]:
        """Return the signals as a bot sees them: readings of a number, tips of a name, or reports of each event."""

    def observe(self, signal: Any) -> None:
        """Take in what `World.signal` gave."""

    def cells(self, hearsay: Floats | float = 0.0, doubt: float = ...) -> Sequence[tuple[Security, float]]:
        """Return securities that share out the outcomes, or else the single events, each with its probability.

        `hearsay` is evidence beside the signals, in the form that `World.evidence` gives. The part `doubt` of
        the belief stays with the prior.
        """

    def chances(self) -> Floats:
        """Return this opinion's probabilities in the form that `World.judge` takes."""

    def belief(self) -> str:
        """Write this opinion as a person would type it for a forecast."""

    def summary(self) -> str:
        """Describe the signals so far, for a person to read."""


class World(Protocol):
    """The hidden result of a simulation, the signals that it gives off, and how to score a forecast of it."""

    SCORED: ClassVar[str]
    """These words say what the log score is the logarithm of."""
    DOUBTFUL_NOISE: ClassVar[float]
    """At this noise, all the signals of a usual experiment still leave the result in some doubt."""

    @property
    def result(self) -> Outcome: ...

    @property
    def questions(self) -> int:
        """Return the number of separate things that a trader must spread their cash over."""

    def signal(self, generator: Random) -> Any: ...

    def read_signal(self, given: object) -> Any:
        """Turn a signal as a bot would see it into one that an opinion can observe. Raises `MarketError`."""

    def opinion(self) -> Opinion: ...

    def random_security(self, generator: Random) -> str:
        """Choose a security with no regard to the result."""

    def follow(self, space: Any) -> None:
        """Take note of the market's outcomes as they now stand, since names may have been added."""

    def heed(self, known: Any) -> None:
        """Take in a book's `known`. Opinions become conditional on it, and a result that it rules out is redrawn."""

    def new_name(self) -> str | None:
        """Return a name to add to the market, or None. The crowd asks at each tick of its clock."""

    def chances(self, book: Any, maker: Maker, root: Root) -> Floats:
        """Return the market's prices in the form that `judge` takes."""

    def chances_from(self, cells: Sequence[tuple[Any, float]]) -> Floats:
        """Return a belief that has been read, in the form that `judge` takes."""

    def evidence(self, chances: Floats) -> Floats:
        """Return the log likelihoods that would turn the prior, given any news, into these chances."""

    def judge(self, chances: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the probabilities for a Brier score, the truth of each, and those given to what happened."""


class Simulable(Protocol):
    """A `Space` that simulated traders can trade in."""

    def world(self, generator: Random, result: Any | None, book: Any, noise: float) -> World:
        """Make a world, drawing a result from the prior if none is given. A `noise` of 1 is the usual one."""


def checked_trust(trust: Number) -> float:
    with errors_about("trust"):
        if not 0 <= (amount := exact(trust, "trust")) <= 1:
            raise MarketError("trust is from 0, for traders who ignore prices, to 1, for those who believe them")
        return float(amount)
