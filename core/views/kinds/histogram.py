"""Chances along an axis, as the columns that a guest drags across."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.views import formatting
from core.views.kinds.board import Data, rounded


class Histogram(NamedTuple):
    """Columns of whole outcomes. Each runs from one of `edges` up to the next."""

    edges: Sequence[int]
    text: Callable[[int], str]
    """Writes an outcome as a guest could type it."""

    def place(self, position: float, *, past: float = 0) -> float:
        """Find how far across a position lies, or one that is a little `past` it, which a large float would lose."""
        return rounded((position - self.edges[0] + past) / (self.edges[-1] - self.edges[0]))

    def heights(self, chances: Sequence[float]) -> list[float]:
        densities = [
            chance / (stop - start) for chance, (start, stop) in zip(chances, pairwise(self.edges), strict=True)
        ]
        highest = max(densities) or 1
        return [rounded(density / highest) for density in densities]

    def drawn(
        self,
        summary: str,
        chances: Sequence[float],
        is_ruled_out: Callable[[int, int], bool],
        ticks: Iterable[tuple[int, str]],
        marks: Iterable[tuple[float, str]],
    ) -> Data:
        """Describe the chart. `ticks` are labelled outcomes, and `marks` are labelled places."""
        columns = []
        for (start, stop), chance, height in zip(pairwise(self.edges), chances, self.heights(chances), strict=True):
            first, last = self.text(start), self.text(stop - 1)
            columns.append(
                {
                    "left": self.place(start),
                    "right": self.place(stop),
                    "at": self.place(start, past=0.5),
                    "height": height,
                    "first": first,
                    "last": last,
                    "tip": f"{first if first == last else f'{first} to {last}'}: {formatting.percent(chance)}",
                    "is_ruled_out": not chance and is_ruled_out(start, stop),
                }
            )
        return {
            "summary": summary,
            "columns": columns,
            "ticks": [{"at": self.place(outcome, past=0.5), "text": text} for outcome, text in ticks],
            "marks": [{"at": place, "text": text} for place, text in marks],
        }
