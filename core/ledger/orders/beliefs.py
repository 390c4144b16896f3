"""Reads a belief, in any of its forms, as securities with their probabilities."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from core.kinds.forecasts import MAX_LEGS, listed_items, plain
from core.kinds.space import Cells, HasEvents
from core.ledger.pricing.quotes import NothingToTradeError
from core.ledger.state import State
from core.makers.book import Book, Security
from core.makers.rates import NO_RATES
from core.support.arguments import number_or_text
from core.support.errors import MarketError, errors_at, excerpt
from core.support.units import Number, exact_proportion

Belief = str | Mapping[str, Number]
SUM_TOLERANCE = Fraction(1, 10**9)


class ReadBelief(Mapping[str, float]):
    """Probabilities by security, which have been read already and so need no checking."""

    def __init__(self, cells: Cells, *, are_events: bool) -> None:
        self.cells, self.are_events = cells, are_events
        self._chances = {security.text: chance for security, chance in cells}

    def __getitem__(self, security: str) -> float:
        return self._chances[security]

    def __iter__(self) -> Iterator[str]:
        return iter(self._chances)

    def __len__(self) -> int:
        return len(self._chances)

    def __repr__(self) -> str:
        return repr(self._chances)


def read_belief(state: State, belief: Belief) -> tuple[Cells, bool]:
    """Read a belief as securities with their probabilities, and say whether those are single events.

    Whatever news has decided is left out. A curve, or a simulated trader's belief, is taken as conditional on the news.
    """
    items: Sequence[tuple[object, Number]]
    if isinstance(belief, ReadBelief) and len(belief) > 1:
        return _undecided(state, belief.cells, are_events=belief.are_events), belief.are_events
    if isinstance(belief, Mapping):
        items = list(belief.items())
    elif not isinstance(belief, str):
        raise MarketError(f"a belief is text, or a dict of securities and probabilities, not {excerpt(belief)}")
    elif (curve := state.space.cells(belief)) is not None:
        return _undecided(state, _cut_down(state, curve), are_events=False), False
    else:
        items = listed_items(belief, "'A: 0.2; B: 50%'")
    if not 0 < len(items) < MAX_LEGS:
        raise MarketError(f"a belief lists from 1 to {MAX_LEGS - 1} securities, each with its probability")
    securities = [plain(state.security(number_or_text(text, "a security"))) for text, _ in items]
    chances = [exact_proportion(chance, "a probability") for _, chance in items]
    for security, chance in zip(securities, chances, strict=True):
        if not 0 <= chance <= 1:
            raise MarketError(f"the probability of {excerpt(security.text)} must be from 0 to 1")
        if (payoff := state.known_payoff(security)) is not None and chance != payoff:
            raise MarketError(f"the news has decided {excerpt(security.text)}, so its probability can only be {payoff}")
    listed = list(zip(securities, map(float, chances), strict=True))
    if isinstance(state.space, HasEvents) and len(securities) > 1 and state.space.are_single_events(securities):
        return _undecided(state, listed, are_events=True), True
    return _undecided(state, [*listed, *_rest(state, securities, 1 - Fraction(sum(chances)))], are_events=False), False


def _cut_down(state: State, cells: Cells) -> Cells:
    """Take from each cell of a curve the part of its chance that lies on outcomes which are ruled out."""
    if not state.known:
        return cells
    whole = state.space.empty_book(NO_RATES)

    def mass(book: Book, security: Security) -> float:
        return sum(part.summary.mass for part in book.split(security) if part.payoff)

    return [(own, chance * mass(state.nothing_sold, own) / mass(whole, own)) for own, chance in cells]


def _undecided(state: State, cells: Cells, *, are_events: bool) -> Cells:
    if not state.known:
        return cells
    left = [(security, chance) for security, chance in cells if state.known_payoff(security) is None]
    if not left:
        raise NothingToTradeError("the news has decided all that this belief is about")
    if are_events:
        return left
    if not (total := sum(chance for _, chance in left)):
        raise MarketError("this belief gives no chance to any outcome that the news has left")
    return [(security, chance / total) for security, chance in left]


def _rest(state: State, securities: Sequence[Security], chance: Fraction) -> Cells:
    empty, purchases = state.nothing_sold, [(security, 1) for security in securities]
    if (covered := empty.add(purchases)).top > 1:
        first = bisect_left(range(len(purchases)), True, key=lambda last: empty.add(purchases[: last + 1]).top > 1)
        culprit = excerpt(securities[first].text)
        raise MarketError(f"{culprit} overlaps an earlier security; an outcome can be in only one")
    total = f"the probabilities add up to {float(1 - chance):.10g}"
    if chance < -SUM_TOLERANCE:
        raise MarketError(f"{total}, which is more than 1")
    if covered.bottom == 1:
        if chance > SUM_TOLERANCE:
            raise MarketError(f"{total}, but no outcome is left out to take the rest")
        return []
    others = " | ".join(state.space.spelling(security) for security in securities)
    with errors_at("in the rest, which is whatever the belief leaves out"):
        rest = state.space.part(f"!({others})")
    return [(rest, max(float(chance), 0.0))]
