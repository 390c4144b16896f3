"""The prior of a list of names, in exact integers, so that splitting Other again and again loses nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from core.kinds.space import LEAST_WEIGHT
from core.makers.rates import Floats, Integers
from core.support.errors import MarketError
from core.support.persistent_list import PersistentList

WHOLE = 1 << 1100
"""The total weight, which is large enough to give the rarest outcome all of a float's digits."""


@dataclass(frozen=True, eq=False)
class Weights:
    """The prior weight of each outcome on a list, as a part of `WHOLE`."""

    tails: PersistentList[int]
    """The weight of each outcome together with all those after it."""
    singles: PersistentList[float]
    """The weight of each outcome but the last, which charts want for all of them at once."""

    @staticmethod
    def of(chances: list[Fraction]) -> "Weights":
        total = sum(chances)
        weights = [_checked(WHOLE * chance // total, "an outcome", "raise its probability") for chance in chances]
        tails = list(accumulate(reversed(weights)))[::-1]
        return Weights(
            PersistentList[int]().extended(tails),
            PersistentList[float]().extended((a - b) / WHOLE for a, b in pairwise(tails)),
        )

    def split(self, shares: Iterable[Fraction]) -> "Weights":
        """For each share, the last outcome gives that part of its weight to a new one, just before it."""
        tails, singles = [self.tails[-1]], []
        for share in shares:
            if tails[-1] / WHOLE < 2 * LEAST_WEIGHT:
                raise MarketError("Other is too rare to split again, since no outcome can be rarer than 1e-300")
            taken = _checked(tails[-1] * share.numerator // share.denominator, "the new name", "give it a larger share")
            tails.append(_checked(tails[-1] - taken, "Other", "give the new name a smaller share"))
            singles.append(taken / WHOLE)
        return Weights(self.tails.extended(tails[1:]), self.singles.extended(singles))

    def first(self, outcomes: int) -> "Weights":
        return Weights(self.tails.first(outcomes), self.singles.first(outcomes - 1))

    def each(self) -> Floats:
        return np.append(np.fromiter(self.singles, np.float64, len(self.singles)), self.tails[-1] / WHOLE)

    def masses(self, starts: Integers, widths: Integers) -> Floats:
        tails, count = self.tails, len(self.tails)
        runs = zip(starts.tolist(), (starts + widths).tolist(), strict=True)
        return np.array([(tails[start] - (tails[stop] if stop < count else 0)) / WHOLE for start, stop in runs])


def _checked(weight: int, what: str, remedy: str) -> int:
    if weight / WHOLE < LEAST_WEIGHT:
        raise MarketError(f"that would make {what} rarer than 1e-300; {remedy}")
    return weight
