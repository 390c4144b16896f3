"""The rules for following a venue's recorded price, which an import and a new market share."""

from fractions import Fraction

from core.ledger.pricing.offers import Offer
from core.ledger.state import State
from core.makers.book import Security

NEAREST_TO_CERTAIN = Fraction(5, 10_000)
CLOSE_ENOUGH = 0.02
OUT_OF_REACH = "{:,} of the prices were out of reach; a smaller lot, or the maker lmsr, follows better"


def tradable(price: Fraction) -> Fraction:
    """Move a price just inside 0 and 1, which no maker reaches."""
    return min(max(price, NEAREST_TO_CERTAIN), 1 - NEAREST_TO_CERTAIN)


def is_missed(after: State, security: Security, offer: Offer | None, price: float) -> bool:
    """Say whether following a price, which may have made no trade, left the market more than two points from it."""
    return abs((price_of(after, security) if offer is None else offer.price_after.value) - price) > CLOSE_ENOUGH


def price_of(state: State, security: Security) -> float:
    return state.curve(security).price.value
