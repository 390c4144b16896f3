"""The views of a market on names: its `KindView`, and a row with the price of every name."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from core import MarketError
from core.kinds.names import OTHER, NamedSpace
from core.kinds.ranges import IntervalBook, RangeSecurity, complement, merge_spans
from core.ledger import State
from core.makers import Floats, Integers, Outcome, Price, Security
from core.support import fold_name, quote_name
from core.views import formatting
from core.views.history.trend import Trend, chances_trend
from core.views.kinds.kind import Answers, KindView, LabelledSecurity
from core.views.plain.outlook import Outlook, change_today
from core.views.table import Column, shares_column

MAX_WATCHED = 6
MAX_BRACKETS = 10


def named_space(state: State) -> NamedSpace:
    assert isinstance(state.space, NamedSpace)
    return state.space


class NameRow(NamedTuple):
    rows: "NameRows"
    place: int

    @property
    def name(self) -> str:
        return named_space(self.rows.state).listing.name(self.place)

    @property
    def price(self) -> Price:
        log = self.rows.log_prices.item(self.place)
        return Price(math.exp(log), log, is_decided=self.is_ruled_out or self.rows.state.book.only_outcome is not None)

    @property
    def is_ruled_out(self) -> bool:
        return bool(self.rows.log_prices[self.place] == -math.inf)

    @property
    def prior(self) -> float:
        return float(self.rows.weights[self.place])

    @property
    def shares(self) -> int:
        return int(self.rows.levels.item(self.place)) * self.rows.state.terms.lot

    def label(self, hidden_result: Outcome | None) -> str:
        """Return the name, marked if it has won or is a simulation's hidden result."""
        space, settlement = self.rows.state.space, self.rows.state.settlement
        results = settlement.shares if settlement else [hidden_result]
        if any(own is not None and space.outcome_text(own) == self.name for own in results):
            return self.name + (" · won" if settlement else " · wins (simulated)")
        return f"{self.name} · ruled out" if self.is_ruled_out else self.name


@dataclass(frozen=True, eq=False)
class NameRows:
    """The names that match a search, the dearest first. The arrays have every outcome, in its own place."""

    state: State
    shown: Integers
    levels: Integers
    weights: Floats
    log_prices: Floats
    dearest: float

    @staticmethod
    def of(state: State, search: str = "") -> "NameRows":
        space, book = named_space(state), cast(IntervalBook, state.book)
        levels, weights, logs = space.levels(book), space.prior.each(), space.log_prices(book, state.maker, state.root)
        shown = np.argsort(-logs, kind="stable")
        if key := fold_name(search):
            matches = [key in fold_name(name) for name in space.listing.names] + [key in OTHER.lower()]
            shown = shown[np.array(matches)[shown]]
        return NameRows(state, shown, levels, weights, logs, math.exp(logs.max()))

    def __len__(self) -> int:
        return len(self.shown)

    def __getitem__(self, index: int) -> NameRow:
        return NameRow(self, self.shown.item(index))

    def caption(self, hidden: Outcome | None) -> str:
        """Say how many names are listed, and what the result is if it is known."""
        space, settlement = named_space(self.state), self.state.settlement
        if settlement and settlement.shares:
            return f"Won by {settlement.text}; these are the closing prices"
        listed = (
            formatting.count(space.size, "outcome") if len(self) == space.size else f"{len(self):,} of {space.size:,}"
        )
        if isinstance(hidden, int) and settlement is None:
            return f"{listed} · hidden result (simulated): {space.outcome_text(hidden)}"
        return listed


PRICE_COLUMNS = (
    Column(
        "Price", lambda row: row.price.value, lambda row: formatting.chance(row.price), order=lambda row: row.price.log
    ),
    Column("Prior", lambda row: row.prior, lambda row: formatting.percent(row.prior), "Its price before any trade."),
    shares_column("Shares sold", lambda row: row.shares),
)
"""The columns that follow each name."""
CHANCE_COLUMNS = (replace(PRICE_COLUMNS[0], heading="Chance"),)
"""What follows each name without the mathematics."""


class NamesView(KindView):
    SPACE, BRACKET = NamedSpace, "Outcome"
    RESULT = "The name that won"
    NEWS_HINT = "What is still possible, such as “not A” or “A | B”."
    NOTATION = 'Alice · Alice | Bob · not Other · "New York"'

    def answers(self, state: State) -> Answers | None:
        """The names must be just Yes and No, in any case and either order."""
        space = named_space(state)
        if space.size != len(Answers._fields):
            return None
        places = {fold_name(space.listing.name(place)): place for place in range(space.size)}
        if set(places) != {"yes", "no"}:
            return None
        return Answers(space.single(places["yes"]), space.single(places["no"]))

    def outlook(self, state: State) -> Outlook:
        rows, space = NameRows.of(state), named_space(state)
        named = (rows[at] for at in range(len(rows)) if rows[at].place < len(space.listing.names))
        leader, second = next(named), next(named, None)
        chance = formatting.whole_chance(leader.price)
        if second is not None and math.isclose(leader.price.value, second.price.value):
            return Outlook("No leader", f"the likeliest are level at {chance}")
        is_behind_other = leader.place != rows[0].place
        detail = f"behind {OTHER}" if is_behind_other else change_today(state, space.single(leader.place))
        return Outlook(f"{leader.name} {chance}", detail or "in the lead")

    def trend(self, state: State, points: int) -> Trend:
        leaders = {own.label: own.security for own in self.brackets(state)}
        return chances_trend("The leaders over time", state, leaders, points)

    def condition(self, state: State, security: Security) -> str:
        return f"it is {self.plain_label(state, security)}"

    def opposite(self, state: State, security: Security) -> Security:
        space = named_space(state)
        if not (rest := complement(cast(RangeSecurity, security).spans, space.extent)):
            raise MarketError("that is every name")
        return space.covering(rest)

    def news_label(self, state: State, known: Security) -> str:
        """A name that is out is named, even where only one other is left."""
        space, spans = named_space(state), cast(RangeSecurity, known).spans
        if complement(spans, space.extent) and self.is_single(state, out := self.opposite(state, known)):
            return f"Ruled out: {self.plain_label(state, out)}"
        return super().news_label(state, known)

    def first_security(self, state: State) -> Security:
        return answers.yes if (answers := self.answers(state)) else super().first_security(state)

    def is_single(self, state: State, security: Security) -> bool:
        assert isinstance(security, RangeSecurity)
        space = named_space(state)
        return not security.legs and space.single(min(security.spans[0][0], space.size - 1)).key == security.key

    def completions(self, state: State, beginning: str) -> list[str]:
        listing = named_space(state).listing
        is_other = listing.is_open and OTHER.lower().startswith(fold_name(beginning))
        return [*map(quote_name, listing.names.beginning(beginning)), *([OTHER] if is_other else [])]

    def suggestions(self, state: State) -> list[Security]:
        return [bracket.security for bracket in self.brackets(state)[:MAX_WATCHED]]

    def brackets(self, state: State) -> list[LabelledSecurity]:
        space, places = named_space(state), NameRows.of(state).shown[:MAX_BRACKETS].tolist()
        brackets = [LabelledSecurity(space.listing.name(place), space.single(place)) for place in places]
        rest = complement(merge_spans(space.listing.span(place, place) for place in places), space.extent)
        return brackets + (
            [LabelledSecurity("The rest", space.covering(rest), space.size - len(places))] if rest else []
        )

    def narrow(self, state: State) -> LabelledSecurity:
        space = named_space(state)
        rows = NameRows.of(state)
        place = int(np.where(rows.log_prices > -math.inf, rows.weights, math.inf).argmin())
        return LabelledSecurity(space.listing.name(place), space.single(place))


def with_name_toggled(space: NamedSpace, selection: RangeSecurity | None, place: int) -> str:
    """Write the security that is `selection` with one name put in, or taken out if it was there."""
    span, spans = space.listing.span(place, place), selection.spans if selection else []
    if selection is not None and selection.payoff(place):
        spans = complement(merge_spans([*complement(spans, space.extent), span]), space.extent)
    else:
        spans = merge_spans([*spans, span])
    return space.covering(spans).text if spans else ""
