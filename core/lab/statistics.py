"""Means with their 95% confidence intervals, and what paired runs say about the makers."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np

Runs = Mapping[int, Mapping[str, Any]]
"""These are an arm's rows, by the number of the run."""


class Mean(NamedTuple):
    """A mean with its 95% confidence interval."""

    value: float
    error: float
    """The error is half the interval's width, and is infinite for a single value."""

    @staticmethod
    def of(values: Sequence[float], comparisons: int = 1) -> "Mean":
        """Take the mean of the values, sharing the interval's 5% among so many `comparisons`."""
        if len(values) < 2:
            return Mean(fmean(values), math.inf)
        return Mean(
            fmean(values), student(len(values) - 1, 0.05 / comparisons) * stdev(values) / math.sqrt(len(values))
        )

    @staticmethod
    def ratio(above: Sequence[float], below: Sequence[float]) -> "Mean":
        """Take the ratio of the means of paired values. Its error is right to first order."""
        ratio, scale = fmean(above) / fmean(below), fmean(below)
        return Mean(ratio, Mean.of([(a - ratio * b) / scale for a, b in zip(above, below, strict=True)]).error)

    def __str__(self) -> str:
        if not 0 < self.error < math.inf:
            return f"{self.value:,.4g}" if abs(self.value) < 1000 else f"{self.value:,.0f}"
        places = min(max(1 - math.floor(math.log10(self.error)), 0), 6)
        return f"{self.value:,.{places}f} ± {self.error:,.{places}f}"


@cache
def student(degrees: int, chance: float) -> float:
    """Return the size that Student's t exceeds with that chance.

    >>> round(student(19, 0.05), 3)
    2.093
    """

    def inside(angle: float) -> float:
        """Return the chance of a size below `sqrt(degrees) tan(angle)`, a finite series for whole degrees."""
        term, total = math.cos(angle) if degrees % 2 else 1.0, 0.0
        for power in range(degrees % 2, degrees - 1, 2):
            total, term = total + term, term * math.cos(angle) ** 2 * (power + 1) / (power + 2)
        return 2 / math.pi * (angle + math.sin(angle) * total) if degrees % 2 else math.sin(angle) * total

    low, high = 0.0, math.pi / 2
    for _ in range(40):
        low, high = (middle, high) if inside(middle := (low + high) / 2) < 1 - chance else (low, middle)
    return math.sqrt(degrees) * math.tan(low)


def conclusion(arms: Mapping[str, Runs]) -> str:
    """Compare the makers in words, using only runs that every arm has finished and differences beyond chance."""
    shared = sorted(set.intersection(*map(set, arms.values()))) if arms else []
    if len(arms) < 2 or len(shared) < 2:
        return "Telling makers apart takes at least two of them, and two runs of each."
    forecasts = _lead(arms, shared, "brier", -1, "{} forecasts better than {} in Brier score")
    costs = _lead(arms, shared, "maker_profit", 1, "{} loses less than {}")
    if not forecasts and not costs:
        return f"Over {len(shared)} paired runs, no maker clearly forecasts better or loses less."
    said = forecasts or "no maker clearly forecasts better", costs or "none clearly loses less"
    return f"Over {len(shared)} paired runs, {'; '.join(said)}."


def _lead(arms: Mapping[str, Runs], runs: Sequence[int], key: str, sign: int, wording: str) -> str:
    """Word the best arm's lead over the nearest two that it clearly beats, or return "" if it beats none."""
    values = {label: np.array([sign * rows[run][key] for run in runs]) for label, rows in arms.items()}
    best, *others = sorted(values, key=lambda label: -values[label].mean())
    leads = {label: Mean.of((values[best] - values[label]).tolist(), math.comb(len(arms), 2)) for label in others}
    clear = [f"{label} (by {lead})" for label, lead in leads.items() if lead.value > lead.error]
    if not clear:
        return ""
    level = " or ".join(label for label, lead in leads.items() if lead.value <= lead.error)
    said = wording.format(best, " and ".join(clear[:2]))
    return f"{said}, but cannot be told from {level}" if level else said
