"""WISH's oracle: the heaviest outcome that satisfies some parities. An outcome has a bit for each event."""

import math

import numpy as np

from core.kinds.events.expression import Truths
from core.makers.rates import Floats, Integers
from core.support.interruption import checkpoint

SCAN_MARGIN = 3
FEW_BITS = 12
HASHES_AT_ONCE = 256


class MapOracle:
    """Finds the heaviest outcome that satisfies some parities, inside a security and outside it."""

    def __init__(self, log_weights: Floats, inside: Truths) -> None:
        self._log_weights, self._inside = log_weights, inside
        self._bits = len(inside).bit_length() - 1
        best = np.argsort(-log_weights)[: np.count_nonzero(log_weights > -math.inf)].astype(np.int32)
        self.ranked = best[inside[best]], best[~inside[best]]
        """These are the outcomes inside the security, and those outside it, each with the heaviest first."""

    def heaviest_of_each(self, rows: Integers, parities: Integers) -> Floats:
        """Call `heaviest` for many hashes, one to a line. With few outcomes, many hashes are tried at once."""
        found = []
        step = HASHES_AT_ONCE if self._bits <= FEW_BITS else 1
        for start in range(0, len(rows), step):
            checkpoint()
            if step > 1:
                found += self._by_trying_all(rows[start : start + step], parities[start : start + step]).tolist()
            else:
                found.append(self.heaviest(rows[start].tolist(), parities[start].tolist()))
        return np.array(found)

    def heaviest(self, rows: list[int], parities: list[int]) -> list[float]:
        """Return the log weight of the heaviest survivor inside and outside, or minus infinity if there is none.

        An outcome survives if its bits under each of `rows` have the matching parity.
        """
        if (reduced := _row_reduced(rows, parities)) is None:
            return [-math.inf, -math.inf]
        if self._bits - len(reduced) > len(reduced) + SCAN_MARGIN:
            return [self._first_survivor(best, reduced) for best in self.ranked]
        survivors = np.array([sum(parity << pivot for pivot, (_, parity) in reduced.items())])
        for free in set(range(self._bits)) - reduced.keys():
            flips = 1 << free | sum((row >> free & 1) << pivot for pivot, (row, _) in reduced.items())
            survivors = np.concatenate((survivors, survivors ^ flips))
        weights, inside = self._log_weights[survivors], self._inside[survivors]
        return [float(weights[side].max(initial=-math.inf)) for side in (inside, ~inside)]

    def _by_trying_all(self, rows: Integers, parities: Integers) -> Floats:
        """Try every outcome under every hash. `broken` has a bit for each constraint that an outcome fails."""
        places = 1 << np.arange(rows.shape[1])
        broken = (parities @ places).astype(np.int16)[:, None]
        for bit in range(self._bits):
            broken = np.hstack((broken, broken ^ ((rows >> bit & 1) @ places).astype(np.int16)[:, None]))
        hashes, survivors = np.nonzero(broken == 0)
        found = np.full((len(rows), 2), -math.inf)
        np.maximum.at(found, (hashes, 1 - self._inside[survivors]), self._log_weights[survivors])
        return found

    def _first_survivor(self, best: "np.typing.NDArray[np.int32]", reduced: dict[int, tuple[int, int]]) -> float:
        """Scan from the heaviest outcome down, since under few constraints one of the first few survives."""
        start, length = 0, 64 + (4 << len(reduced))
        while start < len(best):
            outcomes = best[start : start + length]
            for row, parity in reduced.values():
                outcomes = outcomes[np.bitwise_count(outcomes & row) & 1 == parity]
            if len(outcomes):
                return float(self._log_weights[outcomes[0]])
            start, length = start + length, 2 * length
        return -math.inf


def _row_reduced(rows: list[int], parities: list[int]) -> dict[int, tuple[int, int]] | None:
    """Return each independent constraint by a bit that it alone has, or None if they contradict one another."""
    reduced: dict[int, tuple[int, int]] = {}
    for row, parity in zip(rows, parities, strict=True):
        for pivot, (other, other_parity) in reduced.items():
            if row >> pivot & 1:
                row, parity = row ^ other, parity ^ other_parity
        if row:
            pivot = row.bit_length() - 1
            reduced = {
                at: (own ^ row, odd ^ parity) if own >> pivot & 1 else (own, odd) for at, (own, odd) in reduced.items()
            }
            reduced[pivot] = row, parity
        elif parity:
            return None
    return reduced
