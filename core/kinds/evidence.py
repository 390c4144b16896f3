"""Bayes' rule, forward and backward, on cells that share out the outcomes."""

import numpy as np

from core.kinds.space import LEAST_WEIGHT
from core.makers.rates import Floats

OPEN_MIND = 0.01
"""The usual part of a belief that stays with the prior, so that no result ruins its trader."""


def posterior(prior: Floats, *evidence: Floats | float) -> Floats:
    """Weigh the prior by some log likelihoods. A cell that it rules out stays ruled out."""
    logs = sum(evidence, np.log(prior, out=np.full(len(prior), -np.inf), where=prior > 0))
    weights: Floats = np.exp(logs - np.max(logs))
    return weights / float(weights.sum())


def evidence_in(chances: Floats, prior: Floats) -> Floats:
    """Return the log likelihoods of which `chances` are the posterior."""
    logs: Floats = np.log(np.maximum(chances, LEAST_WEIGHT)) - np.log(np.maximum(prior, LEAST_WEIGHT))
    return logs
