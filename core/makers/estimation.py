"""Pricing a book that is too interconnected to summarise exactly, from an oracle and one fixed sample of outcomes.

Prices follow the paper: the oracle gives the peak and its weight, and the sample stands for everything below it. That
estimate of C jumps a little whenever the peak changes, so a purchase could come out free, or dearer than its payout.
Money therefore follows max(q_max, the exact C of the sample alone). That is convex, rises with every q and never lies
below q_max, so no round trip pays and the loss bound holds.
"""

import math
from fractions import Fraction

import numpy as np

from core.makers.book import Book, Part, SampledBook, Sampling, Security, WideningBook
from core.makers.curve import Curve, Price, after, price_of
from core.makers.solver import Liquidity, Root, solve, solve_sharply
from core.makers.summary import Summary

SAMPLES = 2**18
STANDARD_ERRORS = 4
"""How many of them a stated error is."""
VANISHED = 1e-13
"""A gap this small a part of C0 is within the solver's allowance."""


def solve_book(book: Book, liquidity: Liquidity, near: Root | None = None) -> Root:
    """The root of a whole book, good enough for prices."""
    if isinstance(book, SampledBook):
        liquidity = _reset(book.sampling)
        return _with_log_gap(_charged(book.sample(None)[0].summary, book.top, liquidity), book.summary(), liquidity)
    root = solve(book.summary(), liquidity, near.log_gap if near else None)
    return solve_sharply(book.summary(explicit=True), liquidity, root.log_gap) if root.doubt else root


def curve_of(book: Book, liquidity: Liquidity, root: Root, security: Security) -> Curve:
    if isinstance(book, SampledBook):
        return EstimatedCurve(book, liquidity, root, security)
    return Curve(book, liquidity, root, security)


def switch(book: WideningBook, liquidity: Liquidity, root: Root, seed: int) -> Sampling:
    """The sampling under which C stays where it is, by resetting the invariant's right side.

    Where the gap has vanished, C is q_max under any smaller C0 too, so it is only ever lowered.
    """
    sampled = book.sampled(Sampling(seed, liquidity.value))
    assert isinstance(sampled, SampledBook)
    [(_, sample)] = sampled.sample(None)
    height = max(root.gap, VANISHED * liquidity.value) + (root.top - sample.top)
    logs = sample.peak * math.log(height) + float(sample.masses.dot(np.log(sample.depths + height)))
    reset = math.exp(logs / sample.mass)
    return Sampling(seed, reset if root.gap > VANISHED * liquidity.value else min(reset, liquidity.value))


class EstimatedCurve(Curve):
    def __init__(self, book: SampledBook, liquidity: Liquidity, root: Root, security: Security) -> None:
        self._sampling, self._sample, self._reset = book.sampling, book.sample(security), _reset(book.sampling)
        super().__init__(book, liquidity, root, security)

    def root_after(self, bundles: int) -> Root:
        if bundles not in self._roots:
            top = max(summary.top + payoff * bundles for payoff, summary in self.parts)
            self._roots[bundles] = _charged(after(self._sample, bundles), top, self._reset)
        return self._roots[bundles]

    def sharp_root_after(self, bundles: int) -> Root:
        return _with_log_gap(self.root_after(bundles), after(self.parts, bundles), self._reset)

    def price_after(self, bundles: int) -> Price:
        """Its error comes partly from the root, and partly from the sample's mix of outcomes."""
        roots = plausible_roots(after(self.parts, bundles), self.liquidity, self._sampling)
        price, *others = (price_of(self.parts, bundles, root) for root in roots)
        error = max(abs(other.value - price.value) for other in others) + _noise(self.parts, bundles, roots[0])
        return price._replace(error=min(1.0, error) if len(self.parts) > 1 else 0.0)

    def price_to_compare(self, bundles: int, target: float) -> float:
        return price_of(self.parts, bundles, solve(after(self.parts, bundles), self._reset)).value

    def cost_error(self, bundles: int) -> float:
        """How far the charge is from the paper's estimate, and how far that may be from the truth."""
        before, later = (
            plausible_roots(after(self.parts, count), self.liquidity, self._sampling) for count in (0, bundles)
        )
        costs = [new.top - old.top + new.gap - old.gap for old, new in zip(before, later, strict=True)]
        root = self.root_after(bundles)
        charged = root.top - self.root.top + root.gap - self.root.gap
        noise = max(_noise(self.parts, count, roots[0]) for count, roots in ((0, before), (bundles, later)))
        return max(abs(cost - charged) for cost in costs) + abs(bundles) * noise


def _reset(sampling: Sampling) -> Liquidity:
    return Liquidity.of(Fraction(sampling.liquidity))


def _charged(sample: Summary, top: int, liquidity: Liquidity) -> Root:
    root = solve(sample, liquidity)
    gap = max(0.0, root.gap - (top - root.top))
    return Root(top, gap, math.log(gap) if gap else -math.inf, 0.0)


def _with_log_gap(root: Root, estimate: Summary, liquidity: Liquidity) -> Root:
    """Only the peak's weight can say how far a vanished gap has gone."""
    is_visible = root.gap > VANISHED * liquidity.value
    return root if is_visible else root._replace(log_gap=solve(estimate, liquidity).log_gap)


def plausible_roots(estimate: Summary, liquidity: Liquidity, sampling: Sampling) -> list[Root]:
    """The root, and the two that the sample's error in the maker's utility would allow."""
    reset = _reset(sampling)
    root = solve(estimate, reset)
    logs, below = np.log(estimate.depths + root.gap), float(estimate.masses.sum())
    variance = float(estimate.masses.dot((logs - estimate.masses.dot(logs) / below) ** 2)) if below else 0.0
    unseen = STANDARD_ERRORS * (1 + abs(liquidity.log)) / SAMPLES
    error = STANDARD_ERRORS * math.sqrt(variance / SAMPLES) + abs(reset.log - liquidity.log) + unseen
    shifted = (Liquidity.of(Fraction(reset.value * math.exp(sign * error))) for sign in (1, -1))
    return [root, *(solve(estimate, other, root.log_gap) for other in shifted)]


def _noise(parts: list[Part], bundles: int, root: Root) -> float:
    """A price is a ratio of two sums over the sample. This is its error, with room for outcomes that none hit."""
    price, total, variance = price_of(parts, bundles, root).value, 0.0, 0.0
    for payoff, summary in parts:
        drop = root.top - summary.top - payoff * bundles
        weights = root.gap / (root.gap + drop + summary.depths)
        total += float(summary.masses.dot(weights)) + summary.peak * (root.gap / (root.gap + drop) if drop else 1)
        variance += float(summary.masses.dot(weights**2)) * (payoff - price) ** 2
    unseen = 2 * root.gap / (root.gap + 1) / SAMPLES
    return STANDARD_ERRORS * (math.sqrt(variance / SAMPLES) + unseen) / total
