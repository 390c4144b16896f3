"""A named market's outcomes and notation, as the seam asks for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import Any

from core.kinds.name_list import Names, folded, listed, unquoted
from core.kinds.names import notation
from core.kinds.names.notation import OTHER, Listing
from core.kinds.names.weights import Weights
from core.kinds.names.world import NamedWorld
from core.kinds.odds import Probabilities, probabilities
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.security import RangeSecurity, Span
from core.makers.book import LEAST_WEIGHT, GrowingSpace
from core.support.errors import MarketError, blamed_on, excerpt
from core.support.lazy import lazy
from core.support.units import decimal_text, proportion

MOST_LISTED = 1_000_000
OPEN_EXTENT = 2**62
SUM_TOLERANCE = Fraction(1, 10**9)


class UnlistedError(MarketError):
    """A result that Other would cover, unless it is a slip of the keyboard."""


@dataclass(frozen=True, eq=False)
class NamedSpace(GrowingSpace):
    listing: Listing
    prior: Weights
    opening_names: int
    opening_odds: tuple[Fraction, ...] | None

    KIND = "names"

    @staticmethod
    def checked(outcomes: str | Iterable[str], open: bool = False, prior: Probabilities = "uniform") -> "NamedSpace":
        with blamed_on("outcomes"):
            given = listed(outcomes, "the outcomes")
            if not 2 - bool(open) <= len(given) <= MOST_LISTED:
                raise MarketError(f"list from 2 to {MOST_LISTED:,} outcomes, or at least one if the list is open")
            names = Names().extended(given)
            if open and names.find(OTHER) is not None:
                raise MarketError(f"an open list adds {OTHER} itself, last; leave it out of the outcomes")
        listing = Listing(names, OPEN_EXTENT if open else len(names))
        with blamed_on("prior"):
            odds = probabilities(prior, listing.size, "outcome" + f", with {OTHER} last" * bool(open))
            if odds is not None and abs((total := Fraction(sum(odds))) - 1) > SUM_TOLERANCE:
                raise MarketError(f"the probabilities add up to {decimal_text(total)}; make them add up to 1")
            weights = Weights.of(odds or [Fraction(1)] * listing.size)
        return NamedSpace(listing, weights, len(names), None if odds is None else tuple(odds))

    def specification(self) -> dict[str, Any]:
        prior = "uniform" if self.opening_odds is None else list(map(decimal_text, self.opening_odds))
        names = list(self.listing.names.first(self.opening_names))
        return {"kind": self.KIND, "outcomes": names, "open": self.listing.is_open, "prior": prior}

    @property
    def size(self) -> int:
        return self.listing.size

    @property
    def extent(self) -> int:
        return self.listing.extent

    @property
    def likely(self) -> Span:
        return 0, self.size

    @lazy
    def rarest(self) -> float:
        return LEAST_WEIGHT if self.listing.is_open else float(self.prior.each().min())

    @property
    def usual_share(self) -> Fraction:
        """The n-th new name takes 1/(n + 1), so weights fall as 1/n^2. Halving would underflow after a thousand."""
        return Fraction(1, len(self.listing.names) - self.opening_names + 2)

    def with_outcomes(self, additions: Sequence[tuple[str, str | None]]) -> "NamedSpace":
        if not self.listing.is_open:
            cause = f"this list is closed, with no {OTHER} to split; make a new market that is open (--open)"
            raise MarketError(cause, field="name")
        names = self.listing.names.extended(name for name, _ in additions)
        if names.find(OTHER) is not None:
            raise MarketError(f"{OTHER} is the catch-all itself; choose another name", field="name")
        with blamed_on("share"):
            numbered = enumerate(additions, self.usual_share.denominator)
            shares = (Fraction(1, parts) if share is None else _share(share) for parts, (_, share) in numbered)
            return replace(self, listing=Listing(names, self.extent), prior=self.prior.split(shares))

    def after_additions(self, count: int) -> "NamedSpace":
        if (names := self.opening_names + count) == len(self.listing.names):
            return self
        return replace(
            self, listing=Listing(self.listing.names.first(names), self.extent), prior=self.prior.first(names + 1)
        )

    def fitted(self, book: IntervalBook) -> IntervalBook:
        """Going back, the book may still be cut at names that are gone, and those cuts have no weights now."""
        assert isinstance(book.line, NamedSpace)
        return book.on(self, rebuilt=book.line.size > self.size)

    def counted(self, places: int, *, has_first: bool, has_last: bool) -> int:
        return places - (self.extent - self.size) * has_last

    def empty_book(self) -> IntervalBook:
        return IntervalBook.empty(self)

    def security(self, text: str) -> RangeSecurity:
        return notation.parse(text, self.listing)

    def covering(self, spans: list[Span]) -> RangeSecurity:
        return notation.covering(spans, self.listing)

    def single(self, place: int) -> RangeSecurity:
        return self.covering([self.listing.span(place, place)])

    def spelling(self, security: RangeSecurity) -> str:
        """One that cuts across Other is from a moment with more names, and can only be spelled as it was then."""
        is_later = any(len(self.listing.names) < edge < self.extent for span in security.spans for edge in span)
        return security.text if is_later else self.covering(security.spans).text

    label = spelling

    def outcome(self, text: str) -> int:
        place = self.listing.find(text)
        if place is None and (place := self.listing.find(unquoted(text.strip()))) is None:
            refusal = self.listing.names.unknown(text, "outcome")
            if self.listing.is_open and folded(text):
                raise UnlistedError(f"{refusal}. For a name that is not listed, settle on {OTHER}")
            raise refusal
        return place if place < len(self.listing.names) else self.extent - 1

    def outcome_text(self, outcome: int) -> str:
        return self.listing.name(outcome)

    report = place_text = outcome_text

    def describe(self) -> str:
        shown = [self.listing.name(place) for place in sorted({0, 1, min(2, self.size - 1), self.size - 1})]
        return ", ".join(shown if self.size <= len(shown) else [*shown[:-1], "...", shown[-1]])

    def world(self, generator: Random, result: int | None, book: IntervalBook) -> NamedWorld:
        return NamedWorld(self.listing, self.prior, generator, result)


def _share(text: str) -> Fraction:
    if not 0 < (share := proportion(text, "the share")) < 1:
        raise MarketError(f"the share of {OTHER} must be above 0 and below 1, such as 0.25, not {excerpt(text)}")
    return share
