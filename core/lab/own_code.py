"""A researcher's own world and scores, and how they are called and carried to other processes."""

import math
import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from random import Random
from typing import Any, SupportsFloat

from core.ledger.orders.beliefs import read_belief
from core.ledger.state import State
from core.makers.rates import Floats
from core.simulation.beliefs import World
from core.simulation.bot_code import PackedBot, failure_from
from core.support.errors import MarketError, excerpt

WorldMaker = Callable[[Random], Any]
"""This is usually a class. What it makes has a `result`, `signal(trader, random)` and perhaps `posterior(signals)`."""
Scorer = Callable[[State, str], object]


@dataclass(frozen=True)
class OwnCode:
    """What an experiment was given beside its settings. It can be pickled, even if it was written in a notebook."""

    world: WorldMaker | None = None
    scores: Mapping[str, Scorer] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (PackedBot.of((self.world, self.scores)).data,)

    def scored(self, closing: State, result: str) -> dict[str, float]:
        found = {}
        for name, scorer in self.scores.items():
            with _blaming(f"the score {excerpt(name)}", "scores"):
                if not isinstance(value := scorer(closing, result), SupportsFloat):
                    raise MarketError(f"it gave {excerpt(value)}, and not a number")
                if not math.isfinite(number := float(value)):
                    raise MarketError(f"it gave {number}, which has no mean")
            found[name] = number
        return found


class OwnWorld:
    """One run of a researcher's world. It keeps every signal that it has given, for the world's own posterior."""

    def __init__(self, make: WorldMaker, opening: State, seed: str) -> None:
        self._opening = opening
        self._signals: list[tuple[int, object]] = []
        with _blaming("the world", "world"):
            self._own = make(Random(f"{seed} own world"))
            self.result = opening.outcome(opening.space.result_text(self._own.result))

    def signal(self, world: World, trader: int, generator: Random) -> Any:
        with _blaming("the world's signal", "world"):
            self._signals.append((trader, given := self._own.signal(trader, generator)))
            return world.read_signal(given)

    def all_signals(self, world: World) -> Floats | None:
        """Return the chances after every signal so far, or None if the world does not say how to work them out."""
        if not hasattr(self._own, "posterior"):
            return None
        with _blaming("the world's posterior", "world"):
            cells, _ = read_belief(self._opening, self._own.posterior(list(self._signals)))
            return world.chances_from(cells)


def _unpacked(data: bytes) -> OwnCode:
    return OwnCode(*pickle.loads(data))


@contextmanager
def _blaming(what: str, argument: str) -> Iterator[None]:
    try:
        yield
    except MarketError as error:
        raise MarketError(f"{what} failed: {error}", field=argument) from error
    except Exception as error:
        raise MarketError(f"{what} failed:\n{failure_from(error).traceback}", field=argument) from error
