"""What the interval book asks of the outcomes that it lines up: a range's grid points, or a list's names."""

from typing import Any, Protocol

from numpy.typing import NDArray

from core.kinds.ranges.security import RangeSecurity, Span
from core.makers.book import Count
from core.makers.rates import Floats, Integers


class Prior(Protocol):
    def masses(self, starts: Integers, widths: Integers) -> Floats:
        """Return the weight of each run of outcomes, which is above zero and accurate however small."""


class Line(Protocol):
    @property
    def extent(self) -> int:
        """The tree covers the places from 0 up to this."""

    @property
    def prior(self) -> Prior | None:
        """The prior is None when it is uniform, and then a run of outcomes weighs its exact width."""

    @property
    def likely(self) -> Span:
        """The places that are worth drawing."""

    def covering(self, spans: list[Span]) -> RangeSecurity:
        """Make the security that pays 1 on `spans`, which are in order and do not touch."""

    def counted(self, places: int, *, has_first: bool, has_last: bool) -> Count:
        """Count the outcomes in so many places. An end may stand for infinitely many, and many places for one."""

    def place_text(self, place: int) -> str: ...


def prior_masses(prior: Prior | None, starts: Integers, widths: Integers) -> NDArray[Any]:
    return widths if prior is None else prior.masses(starts, widths)
