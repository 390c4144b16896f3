"""A Boolean market's outcomes and notation, as the seam asks for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, ClassVar

import numpy as np

from core.kinds.events import notation
from core.kinds.events.book import BooleanBook, ExactBook
from core.kinds.events.notation import spell_formula
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventForecast, EventSecurity
from core.kinds.events.sold_formulas import LARGEST_TABLE
from core.kinds.events.world import EventWorld
from core.kinds.forecasts import label_legs, read_legs, spell_legs
from core.kinds.name_list import Names, join_names, split_names
from core.kinds.odds import Probabilities, probabilities
from core.kinds.space import LEAST_WEIGHT, Cells, Respond
from core.makers.book import Legs, Security
from core.makers.maker import Maker, Root
from core.makers.marginals import lots_towards
from core.makers.rates import NO_RATES, Floats, Rates
from core.support.arguments import checked_items, is_whole, number_or_text
from core.support.errors import MarketError, errors_about, excerpt
from core.support.lazy_attribute import lazy
from core.support.text import fold_name
from core.support.units import Number, decimal_text, exact, proportion

MAX_EVENTS = 500
MAX_TOTAL = 10_000
MAX_SWING = Fraction(8, 10)
NONE = "none"
REMEMBERED_FORMULAS = 2048


@dataclass(frozen=True, eq=False)
class EventSpace:
    """The 2^n outcomes of n named events, each of which happens or does not."""

    events: Names
    chances: tuple[Fraction, ...]
    weights: tuple[int, ...] = ()
    """What each event adds to a total, if that is not 1."""
    swing: Fraction = Fraction(0)

    KIND: ClassVar[str] = "events"
    scale = None

    @staticmethod
    def checked(
        events: int | str | Iterable[str],
        prior: Probabilities = "uniform",
        weights: str | Iterable[int] | None = None,
        swing: Number = 0,
    ) -> "EventSpace":
        with errors_about("events"):
            names = _names(events)
        with errors_about("weights"):
            counted = () if weights is None else _weights(weights, len(names), events)
        with errors_about("swing"):
            if not 0 <= (rho := proportion(swing, "the swing")) <= MAX_SWING:
                raise MarketError(f"the swing is from 0 to {float(MAX_SWING)}, not {excerpt(swing)}")
        with errors_about("prior"):
            chances = probabilities(prior, len(names), "event", events) or [Fraction(1, 2)] * len(names)
            space = EventSpace(names, tuple(chances), counted, rho)
            if min(min(chances), 1 - max(chances)) < LEAST_WEIGHT or space.rarest < LEAST_WEIGHT:
                raise MarketError("these odds make an outcome rarer than 1e-300; move them further from 0 and 1")
        return space

    def specification(self) -> dict[str, Any]:
        prior, weights = list(map(decimal_text, self.chances)), list(self.weights) or None
        return {
            "kind": self.KIND,
            "events": list(self.events),
            "prior": prior,
            "weights": weights,
            "swing": decimal_text(self.swing),
        }

    @property
    def size(self) -> int:
        return 1 << len(self.events)

    @lazy
    def prior(self) -> EventPrior:
        return EventPrior.of(self.chances, self.swing)

    @property
    def rarest(self) -> float:
        return self.prior.rarest

    def empty_book(self, rates: Rates) -> BooleanBook:
        return ExactBook(self.prior, rates, {})

    def security(self, text: str, unit: str = "") -> EventSecurity | EventForecast:
        return self.forecast(legs) if (legs := read_legs(text, self.part)) else self.formula(text)

    def formula(self, text: str) -> EventSecurity:
        if (security := self._small_formulas.get(text)) is None:
            security = notation.parse(text, self.events, self.weights)
            if len(self._small_formulas) >= REMEMBERED_FORMULAS:
                self._small_formulas.clear()
            if len(security.formula.events) <= LARGEST_TABLE:
                self._small_formulas[text] = security
        return security

    @lazy
    def _small_formulas(self) -> dict[str, EventSecurity]:
        """The formulas lately read, by their text, since a long list of trades names the same ones again and again."""
        return {}

    def part(self, text: str, unit: str = "") -> EventSecurity:
        return notation.parse(text, self.events, self.weights, is_part=True)

    def forecast(self, legs: Legs) -> EventForecast:
        alone = ExactBook(self.prior, NO_RATES, {}).add(legs)
        return EventForecast(spell_legs(legs), legs, alone.top)

    def cells(self, belief: str) -> None:
        """Return None, since events have no axis to lay a bell curve on."""

    def are_single_events(self, securities: Sequence[EventSecurity]) -> bool:
        events = {abs(_literal(security)) for security in securities}
        return 0 not in events and len(events) == len(securities)

    def legs_towards(self, respond: Respond, maker: Maker, cells: Cells, budget: float, *, has_steps: bool) -> Legs:
        literals = [_literal(security) for security, _ in cells]
        events = [self.formula(spell_formula(abs(literal), self.events)) for literal in literals]
        beliefs = np.array([own if literal > 0 else 1 - own for literal, (_, own) in zip(literals, cells, strict=True)])

        def trial(lots: Floats) -> tuple[float, Floats]:
            after, solved, cost = respond(tuple(zip(events, map(int, lots), strict=True)))
            prices = after.event_prices(maker, solved)
            return cost, np.array([prices[abs(literal) - 1].value for literal in literals])

        found = lots_towards(trial, beliefs, maker.liquidity, budget, has_steps=has_steps)
        wanted = zip(literals, map(int, found), strict=True)
        sides = ((abs(literal) if lots > 0 else -abs(literal), abs(lots)) for literal, lots in wanted if lots)
        return tuple((self.formula(spell_formula(literal, self.events)), lots) for literal, lots in sides)

    def spelling(self, security: EventSecurity) -> str:
        return security.text

    def label(self, security: EventSecurity) -> str:
        return label_legs(security.legs) if security.legs else security.text

    def outcome(self, text: str, unit: str = "") -> int:
        """Read an outcome from the events that happened, with commas between them."""
        if fold_name(text) == NONE and self.events.find(NONE) is None:
            return 0
        if (index := self.events.find(text)) is not None and not self._are_events(text):  # A name with a comma in it.
            return 1 << index
        outcome = 0
        for name in split_names(text, "the result"):
            if (index := self.events.find(name)) is None:
                if self.events.looks_like_formula(name):
                    raise MarketError(
                        f"the result is not a formula such as {excerpt(name)}; list the events that happened, "
                        f"with commas between them, and leave out the others (or give {NONE!r})"
                    )
                raise self.events.unknown(name, "event")
            outcome |= 1 << index
        return outcome

    def result_text(self, result: object) -> str:
        if isinstance(result, str) and not result.strip(", \t\n") and self.events.find(NONE) is None:
            raise MarketError(f"the result is empty; list the events that happened, or give {NONE!r}")
        if isinstance(result, str) or is_whole(result):
            return number_or_text(result, "the result")
        names = checked_items(result, f"the result is a list of the events that happened, or {NONE!r}")
        return join_names(number_or_text(name, "an event") for name in names)

    def report(self, outcome: int) -> str:
        return join_names(self._happened(outcome)) or NONE * (self.events.find(NONE) is None)

    def outcome_text(self, outcome: int) -> str:
        return join_names(self._happened(outcome)) or "no event"

    def describe(self) -> str:
        names = list(self.events)
        shown = names if len(names) <= 4 else [*names[:2], "...", names[-1]]
        return f"{len(names)} {'event' if len(names) == 1 else 'events'}: {', '.join(shown)}" + (
            f", with a swing of {decimal_text(self.swing)}" if self.swing else ""
        )

    def distribution(self, book: BooleanBook, maker: Maker, root: Root, bins: int) -> tuple[list[str], list[float]]:
        return list(self.events), [price.value for price in book.event_prices(maker, root)]

    def world(self, generator: Random, result: int | None, book: BooleanBook, noise: float) -> EventWorld:
        return EventWorld(self, book, generator, result, noise)

    def _are_events(self, text: str) -> bool:
        return all(self.events.find(name) is not None for name in split_names(text, "the result"))

    def _happened(self, outcome: int) -> list[str]:
        return [name for index, name in enumerate(self.events) if outcome >> index & 1]


def _names(events: int | str | Iterable[str]) -> Names:
    if isinstance(events, str) and events.strip().removeprefix("-").isdecimal() and len(events) < 100:
        events = int(events)
    if isinstance(events, bool):
        raise MarketError(f"the events are a number, or a list of names, not {events}")
    if isinstance(events, int | np.integer):
        events = [f"x{number}" for number in range(1, min(int(events), MAX_EVENTS + 1) + 1)]
    names = split_names(events, "the events")
    if not 1 <= len(names) <= MAX_EVENTS:
        raise MarketError(f"a market has from 1 to {MAX_EVENTS} events: give their number, or their names")
    return Names().extended(names)


def whole_weight(given: Number) -> int:
    if (weight := exact(given, "a weight")).denominator != 1 or weight < 0:
        raise MarketError(f"a weight is a whole number, 0 or more, not {excerpt(given)}")
    return int(weight)


def _weights(given: str | Iterable[int], count: int, events: object) -> tuple[int, ...]:
    if isinstance(given, set | frozenset) or isinstance(events, set | frozenset):
        raise MarketError("a set has no order; give the events and their weights as lists")
    items = (
        given.replace(",", " ").split() if isinstance(given, str) else checked_items(given, "the weights are a list")
    )
    if len(weights := tuple(map(whole_weight, items))) != count:
        raise MarketError(f"give one weight for each event, in order: {count:,}, not {len(weights):,}")
    if not 0 < sum(weights) <= MAX_TOTAL:
        raise MarketError(f"the weights must add up to between 1 and {MAX_TOTAL:,}, not {sum(weights):,}")
    return weights


def _literal(security: Security) -> int:
    """The event's number, negative for its negation. 0 for any other security."""
    expression = security.formula.expression if isinstance(security, EventSecurity) else None
    return expression if isinstance(expression, int) else 0
