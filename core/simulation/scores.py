"""Scores a forecast once the result is known."""

from typing import NamedTuple

import numpy as np

from core.kinds.space import LEAST_WEIGHT
from core.ledger.state import State
from core.makers.rates import Floats
from core.simulation.beliefs import World


class Score(NamedTuple):
    brier: float
    """This is the mean squared error over the events, the names, or a range's prices below each percentile."""
    log_score: float
    """This is the mean logarithm of the probability given to what happened, which counts as at least 1e-300."""


def score(world: World, chances: Floats) -> Score:
    predicted, truths, given = world.judge(chances)
    return Score(float(np.mean((predicted - truths) ** 2)), float(np.log(np.maximum(given, LEAST_WEIGHT)).mean()))


def market_chances(world: World, state: State) -> Floats:
    world.follow(state.space)
    world.heed(state.book.known)
    return world.chances(state.book, state.maker, state.root)
