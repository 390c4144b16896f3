"""The book of a Boolean market: the lots sold of each formula."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from core.kinds.events.elimination import Peak
from core.kinds.events.expression import FALSE, TRUE, Expression, Gate, Truths, negation, truth
from core.kinds.events.known import KnownEvents
from core.kinds.events.levels import drawn_summary, listed_parts
from core.kinds.events.maxsat import Oracle
from core.kinds.events.outcome_sets import Split
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula, EventSecurity
from core.kinds.events.sold_formulas import MAX_WORK, SoldFormulas
from core.makers.book import Part
from core.makers.clum.estimates import EstimatingClum
from core.makers.curve import Curve
from core.makers.maker import Maker, Price, Root
from core.makers.rates import Floats, Integers, Rates
from core.makers.rounding import scaled_lots
from core.makers.sampling import SAMPLES, STANDARD_ERRORS, SampledBook, Sampling, WideningBook
from core.makers.summary import Summary, union
from core.support.errors import MarketError, excerpt
from core.support.lazy_attribute import lazy
from core.support.units import Lots

MAX_FORMULAS = 10_000
MAX_LOTS_IN_ALL = 2**61
SMALL_EVENTS, SMALL_FORMULAS = 12, 40
REMEMBERED_SPLITS = 64
ROUGHNESS = 0.003
"""The part of the whole price that a rough pass may leave out."""
QUOTE_SECONDS = 20.0
OWN_SECONDS = 120.0
"""The time allowed for a book that already stands, as when a file is opened on a slower machine."""

Positions = dict[int, tuple[EventSecurity, int]]


class BooleanBook(WideningBook):
    """The lots sold of each formula. Every answer is worked out when it is first asked for."""

    def __init__(self, prior: EventPrior, rates: Rates, positions: Positions, known: KnownEvents | None = None) -> None:
        self.prior, self.rates, self.positions, self._known = known.prior if known else prior, rates, positions, known
        self._splits: dict[int | None, Split] = {}

    @property
    def known(self) -> KnownEvents | None:
        return self._known

    @abstractmethod
    def event_prices(self, maker: Maker, root: Root, given: EventSecurity | None = None) -> list[Price]:
        """The price of each event, or its price if `given` is true."""

    @abstractmethod
    def _with_positions(self, positions: Positions, known: KnownEvents | None) -> "BooleanBook": ...

    @abstractmethod
    def _new_split(self, query: EventFormula | None) -> Split: ...

    @lazy
    def sold(self) -> SoldFormulas:
        held = ((security.formula, lots) for security, lots in self.positions.values())
        if self.known is None:
            return SoldFormulas(dict(held), self.prior)
        return SoldFormulas({}, self.prior, self.known.required).plus(self._reduced_lots(held))

    def reduced(self, formula: EventFormula) -> EventFormula:
        """Return a formula with the events that news has decided put in."""
        return formula if self.known is None else self.known.reduced(formula)

    def _reduced_lots(self, held: Iterable[tuple[EventFormula, Lots]]) -> list[tuple[EventFormula, Lots]]:
        reduced = ((self.reduced(formula), lots) for formula, lots in held)
        return [(formula, lots) for formula, lots in reduced if formula.expression != FALSE]

    def _condition(self, given: EventSecurity | None) -> EventFormula | None:
        """Return the formula that prices are to be conditional on, unless it is sure to be true."""
        if given is None:
            return None
        if self.known is not None and not any(part.payoff for part in self.split(given)):
            raise MarketError(f"the news has ruled out {excerpt(given.text)}, so nothing has a price given it")
        return formula if (formula := self.reduced(given.formula)).events else None

    def _with_facts(self, prices: list[Price]) -> list[Price]:
        """Give each event that news has decided its exact price."""
        for event, happens in self.known.facts.items() if self.known else ():
            prices[event - 1] = Price(1.0, 0.0) if happens else Price(0.0, -math.inf)
        return prices

    @property
    def only_outcome(self) -> int | None:
        if self.known is None or self.prior.open_events:
            return None
        return sum(happens << event - 1 for event, happens in self.known.facts.items())

    @property
    def prior_left(self) -> float:
        return self.prior.evidence * (self.known.mass if self.known else 1.0)

    def given(self, security: EventSecurity) -> "BooleanBook":
        return self.knowing((self.known or KnownEvents(self.prior, {})).after(security.formula.expression))

    def knowing(self, known: KnownEvents | None) -> "BooleanBook":
        return self if known is self.known else self._with_positions(self.positions, known)

    def scaled(self, factor: Fraction, rates: Rates) -> "BooleanBook":
        """Each formula's lots are rounded on their own."""
        book = ExactBook(self.prior, rates, {}, self.known)
        scaled = book.add((security, scaled_lots(lots, factor)) for security, lots in self.positions.values())
        if not isinstance(self, SampledBook):
            return scaled
        return scaled.sampled(self.sampling._replace(liquidity=self.sampling.liquidity * float(factor)))

    def minus(self, other: "BooleanBook") -> "BooleanBook":
        return self.add((security, -lots) for security, lots in other.positions.values())

    @lazy
    def peak(self) -> Peak:
        return self._split(None).peaks[0]

    @property
    def top(self) -> Lots:
        return self.peak.top

    @property
    def top_count(self) -> int:
        return self.peak.outcomes

    @lazy
    def bottom(self) -> Lots:
        opposite = self.sold.negated()
        if opposite.plan():
            return -opposite.eliminated().tops[0]
        return -Oracle(opposite, opposite.requirement, OWN_SECONDS).top()

    @lazy
    def floor(self) -> Lots:
        return sum(min(lots, 0) for _, lots in self.positions.values())

    @lazy
    def _ceiling(self) -> Lots:
        return sum(max(lots, 0) for _, lots in self.positions.values())

    def at(self, outcome: int) -> Lots:
        return self.sold.at(outcome)

    def contents(self) -> Iterator[tuple[str, Lots]]:
        return ((security.text, lots) for security, lots in self.positions.values())

    def add(self, purchases: Iterable[tuple[EventSecurity, Lots]]) -> "BooleanBook":
        bought = [(leg, each * lots) for own, lots in purchases for leg, each in own.legs or ((own, 1),)]
        positions, changes = self.positions.copy(), []
        floor, ceiling = self.floor, self._ceiling
        for security, lots in bought:
            spelling, held = positions.pop(security.key, (security, 0))
            changes.append((spelling.formula, lots))
            floor += min(held + lots, 0) - min(held, 0)
            ceiling += max(held + lots, 0) - max(held, 0)
            if held + lots:
                positions[security.key] = spelling, held + lots
        if len(positions) > MAX_FORMULAS:
            raise MarketError(f"a market can hold at most {MAX_FORMULAS:,} different formulas at once")
        if ceiling - floor > MAX_LOTS_IN_ALL:
            raise MarketError("a market can hold at most 2e18 lots over all its formulas")
        book = self._with_positions(positions, self.known)
        book.floor, book._ceiling = floor, ceiling
        if "sold" in vars(self) and len(changes) < len(positions):
            book.sold = self.sold.plus(self._reduced_lots(changes))
        if len(bought) == 1 and (split := self._splits.get(bought[0][0].key)):  # Its quote has found the new peak.
            tops = [peak.top + part.payoff * bought[0][1] for part, peak in zip(*split, strict=True)]
            highest = [peak for peak, top in zip(split.peaks, tops, strict=True) if top == max(tops)]
            book.peak = Peak(max(tops), sum(peak.mass for peak in highest), sum(peak.outcomes for peak in highest))
            if isinstance(book, ExactBook):
                whole = union([part.summary for part in split.parts], tops, self.rates)
                book._splits[None] = Split([Part(1, whole)], [book.peak])
        return book

    def sampled(self, sampling: Sampling | None) -> "BooleanBook":
        book = (
            ExactBook(self.prior, self.rates, self.positions, self.known)
            if sampling is None
            else EstimatedBook(self.prior, self.rates, self.positions, sampling, self.known)
        )
        if "peak" in vars(self):
            book.peak = self.peak
        return book

    def for_rates(self, rates: Rates) -> "BooleanBook":
        """Return the book for another maker. An estimate lists its levels, and so suits any as it is."""
        return (
            self
            if rates is self.rates or isinstance(self, SampledBook)
            else ExactBook(self.prior, rates, self.positions, self.known)
        )

    @property
    def can_be_sampled(self) -> bool:
        return not self.prior.has_swing and not self.sold.required

    def summary(self, *, explicit: bool = False) -> Summary:
        return self._parts(None, explicit)[0].summary

    def split(self, security: EventSecurity, *, explicit: bool = False) -> list[Part]:
        if not (formula := self.reduced(security.formula)).events:
            return [Part(int(formula.expression == TRUE), self.summary(explicit=explicit))]
        return self._parts(security, explicit)

    def list_levels(self, draws: int, generator: "np.random.Generator") -> tuple[Summary, bool]:
        if self._listed is not None:
            return self._listed[0].summary, True
        return drawn_summary(self.sold, self.peak, self.known.mass if self.known else 1.0, draws, generator), False

    @lazy
    def _listed(self) -> list[Part] | None:
        return listed_parts(self.sold, None)

    def _parts(self, security: EventSecurity | None, explicit: bool) -> list[Part]:
        listed = self._listed if explicit else None
        if listed is not None and security is not None:
            listed = listed_parts(self.sold, self.reduced(security.formula))
        return listed or self._split(security).parts

    def _split(self, security: EventSecurity | None) -> Split:
        key = security.key if security else None
        if (split := self._splits.get(key)) is None:
            split = self._new_split(self.reduced(security.formula) if security else None)
            if len(self._splits) >= REMEMBERED_SPLITS:
                self._splits = {}
            self._splits[key] = split
        return split


class ExactBook(BooleanBook):
    """A book that is narrow enough to price exactly, by variable elimination."""

    @property
    def width(self) -> int | None:
        plan = self.sold.plan()
        return plan.width if plan else None

    @property
    def is_small(self) -> bool:
        return len(self.prior) <= SMALL_EVENTS and len(self.positions) <= SMALL_FORMULAS

    def is_outgrown(self, security: EventSecurity | None = None) -> bool:
        if security is None:
            return not self.sold.is_narrow
        if security.legs:
            return self.add([(security, 1)]).is_outgrown()
        return (
            security.key not in self.positions and not self.sold.plus([(self.reduced(security.formula), 1)]).is_narrow
        )

    def fullness(self, securities: Iterable[EventSecurity]) -> float:
        parts = (leg for own in securities for leg, _ in own.legs or ((own, 1),) if leg.key not in self.positions)
        new = [(self.reduced(part.formula), 1) for part in parts]
        plan = (self.sold.plus(new) if new else self.sold).plan()
        return math.inf if plan is None else plan.work / MAX_WORK

    _last_prices: tuple[Maker, Root, list[Price]] | None = None
    """The latest prices are kept, because traders who pass and the window all ask for the same ones."""

    def event_prices(self, maker: Maker, root: Root, given: EventSecurity | None = None) -> list[Price]:
        if (condition := self._condition(given)) is not None:
            return self._event_prices(maker, root, condition)
        if (last := self._last_prices) is None or last[0] is not maker or last[1] is not root:
            last = self._last_prices = maker, root, self._event_prices(maker, root, None)
        return last[2]

    def _event_prices(self, maker: Maker, root: Root, query: EventFormula | None) -> list[Price]:
        elimination = self.sold.eliminated(query)
        row = elimination.plan.payoffs.index(int(query is not None))
        (top, peak, _), abridgement = elimination.peaks[row], self.sold.abridged(self.rates)
        shares, vector = elimination.vector_shares(row, abridgement.rates)
        log_scale, tail_weights = maker.tail_weights(root, root.top - top)
        peaks = np.append(elimination.peak_shares(row), 1) * peak
        tails = np.maximum(abridgement.restored(np.vstack((shares * vector, vector))) - peaks[:, None], 0)
        prices = self._with_facts(_prices(peaks, tails @ tail_weights, log_scale))
        # A tail can underflow. An event that is priced on its own has its own top, and so keeps its logarithm.
        for index in [index for index, price in enumerate(prices) if price.log == -math.inf and query is None]:
            prices[index] = Curve(maker, self, root, EventSecurity(-1 - index, "", EventFormula(index + 1))).price
        return prices

    def rough_prices(
        self, maker: Maker, root: Root, securities: Sequence[EventSecurity]
    ) -> dict[Hashable, tuple[float, float]]:
        """Bound the prices of single events in one pass, which leaves out the rates that weigh next to nothing."""
        literals = {own.key: own.formula.expression for own in securities if isinstance(own.formula.expression, int)}
        if not literals:
            return {}
        whole, (log_scale, tail_weights) = self.summary(), maker.tail_weights(root)
        tail = whole.whole_tail(self.rates)
        weights, total = math.exp(log_scale) * tail_weights, maker.weigh(root, whole, 0)
        lightest_first = np.argsort(weights * tail)
        kept = np.sort(lightest_first[np.cumsum((weights * tail)[lightest_first]) > ROUGHNESS * total])
        elimination = self.sold.eliminated()
        inside, counted = elimination.peak_shares(0) * whole.peak, whole.peak
        if len(kept):
            shares, vector = elimination.vector_shares(0, Rates(self.rates.values[kept]))
            counted += float(tail[kept].dot(weights[kept]))
            inside = inside + np.maximum(shares * vector - inside[:, None], 0) @ weights[kept]
        lows = {1: inside / total, -1: (counted - inside) / total}
        bounds = {key: float(lows[1 if own > 0 else -1][abs(own) - 1]) for key, own in literals.items()}
        return {key: (low, low + 1 - counted / total) for key, low in bounds.items()}

    def total_prices(
        self, maker: Maker, root: Root, weights: Sequence[int], given: EventSecurity | None = None
    ) -> Floats:
        """The price of each value of the weighted total, or its price if `given` is true. All come from one pass."""
        facts, condition = self.known.facts if self.known else {}, self._condition(given)
        counted = [(event, weight) for event, weight in enumerate(weights, 1) if weight and event not in facts]
        won, prices = sum(weights[event - 1] for event in facts if facts[event]), np.zeros(sum(weights) + 1)
        if not counted:
            prices[won] = 1
            return prices
        inputs: tuple[Expression, ...]
        inputs, steps = zip(*counted, strict=True)
        size = sum(steps) + 1
        if condition is not None:  # It rides along as one more input, which outweighs the rest.
            inputs, steps = (*inputs, condition.expression), (*steps, size)
        logs = np.full(sum(steps) + 1, -np.inf)
        parts = self.sold.split(EventFormula(Gate(inputs, frozenset(), steps)), self.rates).parts
        parts = [part for part in parts if part.payoff >= len(logs) - size]
        highest = max(part.summary.top for part in parts)
        below_highest = maker.log_weights(
            root, np.array([highest - part.summary.top for part in parts]), root.top - highest
        )
        for (total, summary), log_level in zip(parts, below_highest, strict=True):
            logs[total] = math.log(maker.weigh(root, summary, root.top - summary.top)) + log_level
        prices[won : won + size] = np.exp(logs[-size:] - logs.max())
        prices /= prices.sum()
        return prices

    def _with_positions(self, positions: Positions, known: KnownEvents | None) -> BooleanBook:
        return ExactBook(self.prior, self.rates, positions, known)

    def _new_split(self, query: EventFormula | None) -> Split:
        return self.sold.split(query, self.rates)


def _prices(peaks: Floats, belows: Floats, log_scale: float) -> list[Price]:
    """Price each event from its weight at the peak and below it. The whole's come last; `log_scale` scales `belows`."""
    *weights, total = (peaks + math.exp(log_scale) * belows).tolist()
    logs = (
        math.log(weight) if peak else log_scale + math.log(below) if below else -math.inf
        for weight, peak, below in zip(weights, peaks, belows, strict=False)
    )
    return [Price(min(weight / total, 1.0), log - math.log(total)) for weight, log in zip(weights, logs, strict=True)]


class EstimatedBook(BooleanBook, SampledBook):
    """A book too wide to eliminate. The oracle gives each peak, and one fixed sample stands for the rest."""

    def __init__(
        self,
        prior: EventPrior,
        rates: Rates,
        positions: Positions,
        sampling: Sampling,
        known: KnownEvents | None = None,
    ) -> None:
        super().__init__(prior, rates, positions, known)
        self.sampling = sampling

    def sampled(self, sampling: Sampling | None) -> BooleanBook:
        return self if sampling == self.sampling else super().sampled(sampling)

    @property
    def width(self) -> None:
        return None

    @property
    def is_small(self) -> bool:
        return False

    def is_outgrown(self, security: EventSecurity | None = None) -> bool:
        return False

    def sample(self, security: EventSecurity | None) -> list[Part]:
        inside = self._inside(self.reduced(security.formula).expression if security else TRUE)
        sides = ((payoff, self._levels[side]) for payoff, side in ((1, inside), (0, ~inside)) if side.any())
        counted = ((payoff, *np.unique(levels, return_counts=True)) for payoff, levels in sides)
        return [
            Part(payoff, Summary.of_levels(levels.astype(np.float64), counts.astype(np.float64), float(counts.sum())))
            for payoff, levels, counts in counted
        ]

    def event_prices(self, maker: Maker, root: Root, given: EventSecurity | None = None) -> list[Price]:
        condition = formula.expression if (formula := self._condition(given)) else TRUE
        (top, peak, _), shares = Oracle(self.sold, condition, QUOTE_SECONDS).peak()
        below, peaks = self._inside(condition) & (self._levels < top), np.append(shares, 1) * peak
        assert isinstance(maker, EstimatingClum)
        roots = maker.plausible_roots(self.summary())
        # Weights are taken relative to the level one lot under the top, and so survive a gap that has vanished.
        log_scales = [maker.log_weights(own, np.ones(1), own.top - top).item() for own in roots]
        drops = top - 1 - self._levels[below]
        weights = np.exp([maker.log_weights(own, drops, own.top - top + 1) for own in roots]) / SAMPLES
        belows = np.array(
            [*(weights @ self._happens(event + 1)[below] for event in range(len(shares))), weights.sum(1)]
        )
        prices, *others = (_prices(peaks, own, log) for own, log in zip(belows.T, log_scales, strict=True))
        scale = math.exp(log_scales[0])
        spread = scale * (float(np.linalg.norm(weights[0])) + 2 / SAMPLES) / (peak + scale * belows[-1, 0])
        estimates = [
            price._replace(
                error=min(1.0, STANDARD_ERRORS * spread + max(abs(own.value - price.value) for own in shifted))
            )
            for price, *shifted in zip(prices, *others, strict=True)
        ]
        return self._with_facts(estimates)

    @lazy
    def _levels(self) -> Integers:
        return np.broadcast_to(self.sold.levels(cache(self._happens)), SAMPLES)

    def _inside(self, expression: Expression) -> Truths:
        return np.broadcast_to(truth(expression, self._happens), SAMPLES)

    def _happens(self, event: int) -> Truths:
        return np.unpackbits(_drawn(self.sampling.seed, event, float(self.prior.chances[event - 1]))).view(bool)

    def _with_positions(self, positions: Positions, known: KnownEvents | None) -> BooleanBook:
        return EstimatedBook(self.prior, self.rates, positions, self.sampling, known)

    def _new_split(self, query: EventFormula | None) -> Split:
        sides: dict[int, Expression] = {1: query.expression, 0: negation(query.expression)} if query else {1: TRUE}
        if query is not None and self.known is not None:  # What is left of a formula may be always true, or never.
            payoffs = SoldFormulas({}, self.prior).eliminated(query).plan.payoffs
            sides = {payoff: side for payoff, side in sides.items() if payoff in payoffs}
        if query is None:
            peaks = [vars(self).get("peak") or Oracle(self.sold, TRUE, OWN_SECONDS).peak()[0]]
        else:
            peaks = [Oracle(self.sold, side, QUOTE_SECONDS / 2).peak()[0] for side in sides.values()]
        drops = [peak.top - self._levels[self._inside(side)] for side, peak in zip(sides.values(), peaks, strict=True)]
        weight = max(1 - sum(peak.mass for peak in peaks), 0) / max(sum(map(np.count_nonzero, drops)), 1)
        parts = []
        for payoff, (top, peak, _), own in zip(sides, peaks, drops, strict=True):
            distinct, counts = np.unique(own[own > 0], return_counts=True)
            masses = counts * weight
            parts.append(
                Part(payoff, Summary(top, peak, peak + float(masses.sum()), distinct.astype(np.float64), masses))
            )
        return Split(parts, peaks)


@lru_cache(maxsize=1024)
def _drawn(seed: int, event: int, chance: float) -> "np.typing.NDArray[np.uint8]":
    """Whether one event happens in each outcome of the sample. numpy promises never to change this raw stream."""
    return np.packbits(np.random.PCG64([seed, event]).random_raw(SAMPLES) >> 11 < int(chance * 2**53))
