"""CLUM on a book that is too interconnected to summarise exactly: an oracle, and one fixed sample of outcomes.

Say the oracle finds that the peak is 50 lots, on outcomes that weigh 1% in all, and half of the sample has 20 lots sold
and half has none. The market is then priced as 1% at 50 lots, 49.5% at 20 and 49.5% at 0. That is the paper's estimate.

Its C jumps a little whenever the peak changes, so a purchase could come out free, or dearer than its payout. Money
therefore follows max(q_max, the exact C of the sample alone). That is convex, rises with every q and never lies below
q_max, so the loss bound holds, and no round trip made wholly at estimated prices pays. For one that began at exact
prices, see `core.ledger.pricing.switching`.
"""

import math
from fractions import Fraction

import numpy as np

from core.makers.book import Book, Security
from core.makers.clum.maker import Clum
from core.makers.curve import Curve
from core.makers.maker import Maker, Price, Root
from core.makers.sampling import SAMPLES, STANDARD_ERRORS, SampledBook, Sampling, WideningBook
from core.makers.summary import Summary
from core.support.units import Lots

SEED = 0
"""Every market has this seed. If it depended on the book or the history, cheap trades could choose the sample."""
VANISHED = 1e-13
"""A gap this small a part of C0 is within the solver's allowance."""


def sampling_for(maker: Clum, book: WideningBook, root: Root) -> Sampling:
    """The sampling under which C stays where it is, by resetting the invariant's right side.

    Where the gap has vanished, C is q_max under any smaller C0 too, so it is only ever lowered.
    """
    sampled = book.sampled(Sampling(SEED, maker.level))
    assert isinstance(sampled, SampledBook)
    [(_, sample)] = sampled.sample(None)
    height = max(root.gap, VANISHED * maker.level) + (root.top - sample.top)
    logs = sample.peak * math.log(height) + float(sample.masses.dot(np.log(sample.drops + height)))
    reset = math.exp(logs / sample.mass)
    return Sampling(SEED, reset if root.gap > VANISHED * maker.level else min(reset, maker.level))


class EstimatingClum(Clum):
    """CLUM priced from a sample. Its liquidity is the sampling's, which is a little off the `exact` maker's."""

    def __init__(self, exact: Maker, sampling: Sampling) -> None:
        super().__init__(Fraction(sampling.liquidity))
        self._log_exact_liquidity = exact.log_level

    def solve_book(self, book: Book, near: Root | None = None) -> Root:
        assert isinstance(book, SampledBook)
        return self.with_log_gap(self.charged_root(book.sample(None)[0].summary, book.top), book.summary())

    def charged_root(self, sample: Summary, top: Lots) -> Root:
        """Find the root that costs are charged by."""
        root = self.solve(sample)
        gap = max(0.0, root.gap - (top - root.top))
        return Root(top, gap, math.log(gap) if gap else -math.inf)

    def with_log_gap(self, root: Root, estimate: Summary) -> Root:
        """Give the root a `log_gap`. Only the peak's weight can say how far a vanished gap has gone."""
        return root if root.gap > VANISHED * self.liquidity else root._replace(log_gap=self.solve(estimate).log_gap)

    def plausible_roots(self, estimate: Summary) -> list[Root]:
        """The root, and the highest and lowest that the sample's error in the maker's utility would allow."""
        root = self.solve(estimate)
        logs, below = np.log(estimate.drops + root.gap), float(estimate.masses.sum())
        variance = float(estimate.masses.dot((logs - estimate.masses.dot(logs) / below) ** 2)) if below else 0.0
        unseen = STANDARD_ERRORS * (1 + abs(self._log_exact_liquidity)) / SAMPLES
        reset = abs(self.log_level - self._log_exact_liquidity)
        error = STANDARD_ERRORS * math.sqrt(variance / SAMPLES) + reset + unseen
        shifted = (Clum(Fraction(self.liquidity * math.exp(sign * error))) for sign in (1, -1))
        return [root, *(other.solve(estimate, root.log_gap) for other in shifted)]


class EstimatedCurve(Curve):
    maker: EstimatingClum

    def __init__(self, maker: EstimatingClum, book: Book, root: Root, security: Security) -> None:
        assert isinstance(book, SampledBook)
        self._sample = book.sample(security)
        super().__init__(maker, book, root, security)

    def root_after(self, bundles: int) -> Root:
        if bundles not in self._roots:
            top = max(summary.top + payoff * bundles for payoff, summary in self.parts)
            self._roots[bundles] = self.maker.charged_root(self.summary_after(self._sample, bundles), top)
        return self._roots[bundles]

    def precise_root_after(self, bundles: int) -> Root:
        return self.maker.with_log_gap(self.root_after(bundles), self.summary_after(self.parts, bundles))

    def price_after(self, bundles: int) -> Price:
        """Estimate the price. Its error comes from the root, and from the sample's mix of outcomes."""
        roots = self._plausible_roots(bundles)
        price, *others = (self.price_at(root, bundles) for root in roots)
        error = max(abs(other.value - price.value) for other in others) + self._sampling_error(roots[0], bundles)
        return price._replace(error=min(1.0, error) if len(self.parts) > 1 else 0.0)

    def price_to_compare(self, bundles: int, target: float) -> float:
        return self.price_at(self.maker.solve(self.summary_after(self.parts, bundles)), bundles).value

    def cost_error(self, bundles: int) -> float:
        """How far the charge is from the paper's estimate, and how far that may be from the truth."""
        before, later = self._plausible_roots(0), self._plausible_roots(bundles)
        costs = [new.top - old.top + new.gap - old.gap for old, new in zip(before, later, strict=True)]
        root = self.root_after(bundles)
        charged = root.top - self.root.top + root.gap - self.root.gap
        noise = max(self._sampling_error(before[0], 0), self._sampling_error(later[0], bundles))
        return max(abs(cost - charged) for cost in costs) + abs(bundles) * noise

    def _plausible_roots(self, bundles: int) -> list[Root]:
        return self.maker.plausible_roots(self.summary_after(self.parts, bundles))

    def _sampling_error(self, root: Root, bundles: int) -> float:
        """A price is a ratio of two sums over the sample. This is its error, with room for outcomes that none hit."""
        price, total, variance = self.price_at(root, bundles).value, 0.0, 0.0
        for payoff, summary in self.parts:
            drop = root.top - summary.top - payoff * bundles
            total += self.maker.weigh(root, summary, drop) * math.exp(self.maker.log_weight(root, drop))
            weights = np.exp(self.maker.log_weights(root, summary.drops + drop))
            variance += float(summary.masses.dot(weights**2)) * (payoff - price) ** 2
        unseen = 2 * math.exp(self.maker.log_weight(root, 1)) / SAMPLES
        return STANDARD_ERRORS * (math.sqrt(variance / SAMPLES) + unseen) / total
