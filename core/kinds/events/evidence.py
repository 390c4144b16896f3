"""Bayes' rule, forward and backward, for evidence on single events. Each piece is a log likelihood ratio."""

import numpy as np

from core.kinds.events.prior import EventPrior
from core.kinds.space import LEAST_WEIGHT
from core.makers.rates import Floats

LEAST_CHANCE = 1e-6
MAX_STEPS = 30
CLOSE_ENOUGH = 1e-6


def weighed(prior: EventPrior, evidence: Floats) -> EventPrior:
    """Return the posterior. Under a swing, the evidence on one event also tells of all the others."""
    logs = np.log(np.maximum(prior.odds, LEAST_WEIGHT))
    yes = logs[:, 1] + evidence[:, None]
    either = np.logaddexp(logs[:, 0], yes)
    factors = np.log(np.maximum(prior.mixture, LEAST_WEIGHT)) + either.sum(0)
    mixture = np.exp(factors - np.logaddexp.reduce(factors))
    return EventPrior(np.exp(np.stack((logs[:, 0] - either, yes - either), 1)), mixture)


def evidence_for(prior: EventPrior, chances: Floats) -> Floats:
    """Return the evidence that would give the events these chances.

    Under a swing, news of one event moves them all, so the moves in their log odds would count it many times over.
    Newton's method shares it out. Its matrix is a diagonal plus one of the swing's small rank, and is solved as such.
    """
    is_open = (prior.chances > LEAST_CHANCE) & (prior.chances < 1 - LEAST_CHANCE)
    wanted = _log_odds(chances)
    if not prior.has_swing:
        return (wanted - _log_odds(prior.chances)) * is_open
    evidence = np.zeros(len(prior))
    for _ in range(MAX_STEPS):
        believed = weighed(prior, evidence)
        now = believed.chances
        if np.abs(miss := (wanted - _log_odds(now)) * is_open).max() < CLOSE_ENOUGH:
            break
        alone = np.maximum(believed.odds.prod(1) @ believed.mixture, LEAST_CHANCE**2)
        shared = (believed.odds[:, 1] - now[:, None]) * np.sqrt(believed.mixture) * is_open[:, None]
        step, pull = miss * now * (1 - now) / alone, shared / alone[:, None]
        step -= pull @ np.linalg.solve(np.eye(len(prior.mixture)) + shared.T @ pull, shared.T @ step)
        evidence += step / max(float(np.abs(step).max()), 1)
    return evidence


def _log_odds(chances: Floats) -> Floats:
    held = chances.clip(LEAST_CHANCE, 1 - LEAST_CHANCE)
    logs: Floats = np.log(held / (1 - held))
    return logs
