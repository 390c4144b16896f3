"""Moves the prices of overlapping securities together, part of the way to a trader's beliefs. Quantities are lots."""

from collections.abc import Callable

import numpy as np

from core.makers.rates import Floats
from core.support.interruption import checkpoint

MAX_STEPS = 40
MAX_TRIES = 12
NEARLY_ALL = 0.98
FAR_PAST = 1.5

Trial = Callable[[Floats], tuple[float, Floats]]
"""For whole lots of each security, some negative: their cost, and the prices that they leave."""


def lots_towards(trial: Trial, beliefs: Floats, depth: float, budget: float, *, has_steps: bool = False) -> Floats:
    """Move each price the same part of the way to its belief: the largest part that cannot lose over `budget`."""
    best = lots = too_many = np.zeros(len(beliefs))
    prices = trial(best)[1]
    (low, low_loss), (high, high_loss) = (0.0, 0.0), (1.0, np.inf)
    # To first order, a price moves by p (1 - p) / depth a lot, and what can be lost is the lots times their price.
    gaps = beliefs - prices
    first_loss = depth * float(np.sum(np.abs(gaps) / np.maximum(np.where(gaps > 0, 1 - prices, prices), 1e-9)))
    part = min(1.0, budget / max(first_loss, 1e-300))
    for _ in range(MAX_TRIES):
        lots, cost = _lots_for(trial, prices + part * gaps, depth, lots, budget if has_steps else np.inf)
        if (loss := _loss(lots, cost)) <= budget:
            best, low, low_loss = lots, part, loss
            if part == 1 or loss >= NEARLY_ALL * budget:
                break
        else:
            too_many, high, high_loss = lots, part, loss
        aim = (1 + NEARLY_ALL) / 2 * budget
        if high_loss == np.inf:
            part = min(1.0, part * aim / max(loss, aim / 8))
        else:
            part = low + (high - low) * min(max((aim - low_loss) / (high_loss - low_loss), 0.1), 0.9)
    if has_steps and high_loss < np.inf and low_loss < NEARLY_ALL * budget:
        # An order that holds a price still is all or nothing to that search. The loss is convex, so a part fits.
        between = np.trunc(best + (too_many - best) * (NEARLY_ALL * budget - low_loss) / (high_loss - low_loss))
        if _loss(between, trial(between)[0]) <= budget:
            return between
    return best


def _lots_for(trial: Trial, targets: Floats, depth: float, lots: Floats, most_lost: float) -> tuple[Floats, float]:
    """Minimises `cost - targets . lots`, which is convex and has the gradient `prices - targets`, by BFGS.

    A finite `most_lost` says that orders may hold prices still. Steps are then doubled while that pays, and the search
    ends once it has gone well past what can be afforded.
    """
    targets = np.clip(targets, 1e-6, 1 - 1e-6)
    cost, prices = trial(lots)
    inverse = np.diag(depth / np.maximum(np.maximum(prices * (1 - prices), targets * (1 - targets)), 1e-6))
    for _ in range(MAX_STEPS):
        direction = inverse @ (targets - prices)
        while (step := np.round(direction)).any():
            checkpoint()
            new_cost, new_prices = trial(lots + step)
            if new_cost - cost < targets @ step:
                break
            direction = direction / 2
        else:
            break
        while most_lost < np.inf and _loss(lots + step, new_cost) < FAR_PAST * most_lost:
            if (further := trial(lots + 2 * step))[0] - new_cost >= targets @ step:
                break
            step, (new_cost, new_prices) = 2 * step, further
        if (curvature := float(step @ (change := new_prices - prices))) > 0:
            left = np.eye(len(lots)) - np.outer(step, change) / curvature
            inverse = left @ inverse @ left.T + np.outer(step, step) / curvature
        lost = _loss(lots, cost)
        lots, cost, prices = lots + step, new_cost, new_prices
        if _loss(lots, cost) > max(FAR_PAST * most_lost, lost):
            break
    return lots, cost


def _loss(lots: Floats, cost: float) -> float:
    """The most that a purchase can lose: its cost, and all that its short sales could pay out."""
    return cost - float(np.minimum(lots, 0).sum())
