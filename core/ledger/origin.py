"""What a market that was opened from a venue's files keeps of that venue."""

from fractions import Fraction
from typing import Any, NamedTuple

from core.makers.registry import maker_from
from core.support.units import Micros, cents_text


class Origin(NamedTuple):
    venue: str
    result: str | None
    """The venue's result, as `resolve` takes it."""
    prices: dict[str, list[tuple[float, float]]]
    """For each of the venue's contracts, as a security: its recorded price from each Unix time on."""
    busiest: str
    volume: int
    """The shares that were traded there."""
    followed_volume: int
    """The shares that it took to follow the venue's prices here."""
    profits: dict[str, Micros | None]
    """Each maker's profit at this depth and the closing prices: on the result or, with none, at worst. It is None
    for a maker that cannot reach those prices."""
    is_inferred: bool = False
    """This is true if the files gave prices and no trades."""

    @staticmethod
    def of(stored: dict[str, Any] | None) -> "Origin | None":
        return None if stored is None else Origin(**stored)

    def summary(self) -> str:
        makers = ", ".join(
            f"{maker_from(maker, Fraction(1)).title} {_outcome(profit)}" for maker, profit in self.profits.items()
        )
        basis = "at worst" if self.result is None else "on the recorded result"
        if not self.is_inferred:
            volume = f"traded {self.volume:,} shares, and it took {self.followed_volume:,} to follow its prices here"
        elif self.followed_volume:
            volume = f"gave only prices, so these trades are inferred. Following took {self.followed_volume:,} shares"
        else:
            return f"{self.venue} gave only its last prices, and this market opened at them"
        return f"{self.venue} {volume}. At this depth, {basis}: {makers}"


def _outcome(profit: Micros | None) -> str:
    if profit is None:
        return "cannot follow them"
    return f"gains {cents_text(profit)}" if profit > 0 else f"loses {cents_text(-profit, up=True)}"
