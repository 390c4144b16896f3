"""Books that can outgrow exact pricing, and are then priced from a sample of their outcomes."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple

from core.makers.book import Book, Part
from core.support.errors import MarketError

SAMPLES = 2**18
STANDARD_ERRORS = 4
"""A stated error is this many standard errors."""
TOO_WIDE = (
    "too interconnected to price exactly (the limit is a width of 16, or 2^20 table entries, which a total fills when "
    "its events times the sum of their weights is about 250,000)"
)


class Sampling(NamedTuple):
    """What fixes the estimates of a market that has outgrown exact pricing."""

    seed: int
    liquidity: float
    """The invariant's right side, in lots: C0, but for the reset that kept C from jumping."""


class TooWideError(MarketError):
    """Exact pricing would take too long."""


class WideningBook(Book, ABC):
    """A book that can outgrow exact pricing."""

    TOO_WIDE: ClassVar[str] = TOO_WIDE
    """These words follow "that would make the market"."""
    CAN_ESTIMATE: ClassVar[bool] = True
    """Whether any book of this kind can be priced from a sample."""

    @property
    @abstractmethod
    def width(self) -> int | None:
        """Exact pricing takes about 2^width steps. The width is None once prices are estimated."""

    @property
    @abstractmethod
    def can_be_sampled(self) -> bool: ...

    @abstractmethod
    def is_outgrown(self, security: Any | None = None) -> bool:
        """Whether it is exact, and too wide to stay so, now or once `security` is bought."""

    def fullness(self, securities: Iterable[Any]) -> float:
        """What part of the most work that exact pricing may take it would need, once these too had been bought."""
        return 0.0

    @abstractmethod
    def sampled(self, sampling: Sampling | None) -> "WideningBook":
        """Return the same purchases priced from that sample, or with None priced exactly."""


class SampledBook(WideningBook):
    """A book that has outgrown exact pricing. Its summaries are exact at their peaks, and estimates below."""

    sampling: Sampling

    @abstractmethod
    def sample(self, security: Any | None) -> list[Part]:
        """Group the sample's outcomes by what `security` pays, as `split` groups them all."""
