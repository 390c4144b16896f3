"""A named market's outcomes and notation, as the seam asks for them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import Any, ClassVar

import numpy as np

from core.kinds.forecasts import label_legs, read_legs, spell_legs
from core.kinds.name_list import Names, split_names, unquote_name
from core.kinds.names import notation
from core.kinds.names.notation import OTHER, OutcomeList
from core.kinds.names.weights import Weights
from core.kinds.names.world import NamedWorld
from core.kinds.odds import Probabilities, probabilities
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.security import RangeSecurity, Span, forecast_of
from core.kinds.space import LEAST_WEIGHT, GrowingSpace, UnlistedError
from core.makers.book import Legs
from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers, Rates
from core.support.arguments import checked_flag, number_or_text
from core.support.errors import MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.text import fold_name
from core.support.units import decimal_text, proportion

MAX_LISTED = 1_000_000
OPEN_EXTENT = 2**62
SUM_TOLERANCE = Fraction(1, 10**9)


@dataclass(frozen=True, eq=False)
class NamedSpace(GrowingSpace):
    """The outcomes of a market on a list of names. An open list ends with Other, from which new names are split."""

    listing: OutcomeList
    prior: Weights
    opening_names: int
    opening_odds: tuple[Fraction, ...] | None

    KIND: ClassVar[str] = "names"
    scale = None
    catch_all: ClassVar[str] = OTHER

    @staticmethod
    def checked(outcomes: str | Iterable[str], open: bool = False, prior: Probabilities = "uniform") -> "NamedSpace":
        open = checked_flag(open, "open")
        with errors_about("outcomes"):
            given = split_names(outcomes, "the outcomes")
            if not 2 - open <= len(given) <= MAX_LISTED:
                raise MarketError(f"list from 2 to {MAX_LISTED:,} outcomes, or at least one if the list is open")
            names = Names().extended(given)
            if open and names.find(OTHER) is not None:
                raise MarketError(f"an open list adds {OTHER} itself, last; leave it out of the outcomes")
        listing = OutcomeList(names, OPEN_EXTENT if open else len(names))
        with errors_about("prior"):
            odds = probabilities(prior, listing.size, f"outcome, with {OTHER} last" if open else "outcome", outcomes)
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
        """The n-th new name takes 1/(n + 1) of Other, so weights fall as 1/n^2. Halving would soon underflow."""
        return Fraction(1, len(self.listing.names) - self.opening_names + 2)

    def with_outcomes(self, additions: Sequence[tuple[str, str | None]]) -> "NamedSpace":
        if not self.listing.is_open:
            cause = f"this list is closed, with no {OTHER} to split; make a new market that is open (--open)"
            raise MarketError(cause, field="name")
        names = self.listing.names.extended(name for name, _ in additions)
        if names.find(OTHER) is not None:
            raise MarketError(f"{OTHER} is the catch-all itself; choose another name", field="name")
        with errors_about("share"):
            numbered = enumerate(additions, self.usual_share.denominator)
            shares = (Fraction(1, parts) if share is None else _share(share) for parts, (_, share) in numbered)
            return replace(self, listing=OutcomeList(names, self.extent), prior=self.prior.split(shares))

    def without_last(self, count: int) -> "NamedSpace":
        names = len(self.listing.names) - count
        return replace(
            self, listing=OutcomeList(self.listing.names.first(names), self.extent), prior=self.prior.first(names + 1)
        )

    def fitted(self, book: IntervalBook) -> IntervalBook:
        """A book from a longer list is rebuilt, since it may be cut at names that are gone and have no weights."""
        assert isinstance(book.line, NamedSpace)
        return book.on(self, rebuilt=book.line.size > self.size)

    def counted(self, places: int, *, has_first: bool, has_last: bool) -> int:
        return places - (self.extent - self.size) * has_last

    def empty_book(self, rates: Rates) -> IntervalBook:
        return IntervalBook.empty(self, rates)

    def security(self, text: str, unit: str = "") -> RangeSecurity:
        if legs := read_legs(text, self.part):
            return self.forecast(legs)
        return notation.parse(text, self.listing)

    def part(self, text: str, unit: str = "") -> RangeSecurity:
        return notation.parse(text, self.listing, is_part=True)

    def forecast(self, legs: Legs) -> RangeSecurity:
        return forecast_of(legs, self.extent)

    def cells(self, belief: str) -> None:
        """Names have no order, and so no bell curves."""

    def covering(self, spans: list[Span]) -> RangeSecurity:
        return notation.covering(spans, self.listing)

    def single(self, place: int) -> RangeSecurity:
        return self.covering([self.listing.span(place, place)])

    def spelling(self, security: RangeSecurity) -> str:
        """A security that cuts across Other was made when there were more names, and keeps its spelling from then."""
        if security.legs:
            return spell_legs(security.legs, self.spelling)
        is_later = any(len(self.listing.names) < edge < self.extent for span in security.spans for edge in span)
        return security.text if is_later else self.covering(security.spans).text

    def label(self, security: RangeSecurity) -> str:
        return label_legs(security.legs) if security.legs else self.spelling(security)

    def outcome(self, text: str, unit: str = "") -> int:
        place = self.listing.find(text)
        if place is None and (place := self.listing.find(unquote_name(text.strip()))) is None:
            if self.listing.names.looks_like_formula(text) and not self.listing.is_open:
                raise MarketError(f"the result is the one name that won, not a formula such as {excerpt(text)}")
            refusal = self.listing.names.unknown(text, "outcome")
            if self.listing.is_open and fold_name(text):
                unlisted = UnlistedError(f"{refusal}. For a name that is not listed, settle on {OTHER}")
                unlisted.catch_all = OTHER
                raise unlisted
            raise refusal
        return place if place < len(self.listing.names) else self.extent - 1

    def result_text(self, result: object) -> str:
        return number_or_text(result, "the result")

    def outcome_text(self, outcome: int) -> str:
        return self.listing.name(outcome)

    report = place_text = outcome_text

    def describe(self) -> str:
        shown = [self.listing.name(place) for place in sorted({0, 1, min(2, self.size - 1), self.size - 1})]
        return ", ".join(shown if self.size <= len(shown) else [*shown[:-1], "...", shown[-1]])

    def levels(self, book: IntervalBook) -> Integers:
        """Return the lots sold on each outcome."""
        return np.repeat(book.pieces.values, np.diff(np.minimum(book.pieces.edges, self.size)))

    def log_prices(self, book: IntervalBook, maker: Maker, root: Root) -> Floats:
        """Return the logarithm of every outcome's price, in one pass."""
        logs: Floats = np.log(self.prior.each()) + maker.log_weights(root, np.maximum(root.top - self.levels(book), 0))
        if book.known is not None:
            logs[~book.known.allowed(np.arange(self.size))] = -np.inf
        logs -= logs.max()
        return logs - math.log(np.exp(logs).sum())

    def distribution(self, book: IntervalBook, maker: Maker, root: Root, bins: int) -> tuple[list[str], list[float]]:
        return list(map(self.listing.name, range(self.size))), np.exp(self.log_prices(book, maker, root)).tolist()

    def world(self, generator: Random, result: int | None, book: IntervalBook, noise: float) -> NamedWorld:
        return NamedWorld(self, generator, result, noise)


def _share(text: str) -> Fraction:
    if not 0 < (share := proportion(text, "the share")) < 1:
        raise MarketError(f"the share of {OTHER} must be above 0 and below 1, such as 0.25, not {excerpt(text)}")
    return share
