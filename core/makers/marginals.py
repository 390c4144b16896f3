"""Moves the prices of overlapping securities together, part of the way to a trader's beliefs. Quantities are lots."""

from collections.abc import Callable

import numpy as np

from core.makers.rates import Floats
from core.support.interruption import checkpoint

MAX_STEPS = 40
MAX_TRIES = 12
NEARLY_ALL = 0.98

Trial = Callable[[Floats], tuple[float, Floats]]
"""For whole lots of each security, some negative: their cost, and the prices that they leave."""


def lots_towards(trial: Trial, beliefs: Floats, depth: float, budget: float) -> Floats:
    """Takes each price the same part of the way: the largest part, up to all of it, that cannot lose over `budget`."""
    best = lots = np.zeros(len(beliefs))
    prices = trial(best)[1]
    (low, low_loss), (high, high_loss) = (0.0, 0.0), (1.0, np.inf)
    # To first order, a price moves by p (1 - p) / depth a lot, and what can be lost is the lots times their price.
    gaps = beliefs - prices
    first_loss = depth * float(np.sum(np.abs(gaps) / np.maximum(np.where(gaps > 0, 1 - prices, prices), 1e-9)))
    part = min(1.0, budget / max(first_loss, 1e-300))
    for _ in range(MAX_TRIES):
        lots, cost = _lots_for(trial, prices + part * gaps, depth, lots)
        if (loss := cost - float(np.minimum(lots, 0).sum())) <= budget:
            best, low, low_loss = lots, part, loss
            if part == 1 or loss >= NEARLY_ALL * budget:
                break
        else:
            high, high_loss = part, loss
        aim = (1 + NEARLY_ALL) / 2 * budget
        if high_loss == np.inf:
            part = min(1.0, part * aim / max(loss, aim / 8))
        else:
            part = low + (high - low) * min(max((aim - low_loss) / (high_loss - low_loss), 0.1), 0.9)
    return best


def _lots_for(trial: Trial, targets: Floats, depth: float, lots: Floats) -> tuple[Floats, float]:
    """Minimises `cost - targets . lots`, which is convex and has the gradient `prices - targets`, by BFGS."""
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
        if (curvature := float(step @ (change := new_prices - prices))) > 0:
            left = np.eye(len(lots)) - np.outer(step, change) / curvature
            inverse = left @ inverse @ left.T + np.outer(step, step) / curvature
        lots, cost, prices = lots + step, new_cost, new_prices
    return lots, cost
