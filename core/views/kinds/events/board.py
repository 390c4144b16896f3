"""The guests' board for a market on events: each event as a row or a tile of the map, and any total."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from core import MarketError
from core.kinds import NUMBERS
from core.kinds.events import ExactBook
from core.ledger import State
from core.support import errors_about, fold_name, quote_name
from core.views import palette
from core.views.kinds.board import (
    MOST_ROWS,
    MOST_SHORTCUTS,
    Board,
    Data,
    Pick,
    choice,
    left_out,
    rounded,
    span_ends,
    span_notation,
)
from core.views.kinds.events.prices import event_tiles, map_cells, price_events
from core.views.kinds.events.totals import TOTALS_TITLE, bar_edges, totals_security
from core.views.kinds.events.view import EventsView, event_space, majority
from core.views.kinds.histogram import Histogram

MAP_HINT = "Chances in percent. Tap a state."
TOTAL_HINT = "Drag across the chart to pick a range of totals."
TICKS = 6


class EventsBoard(Board):
    KIND = "events"

    def picture(self, state: State, search: str) -> Data:
        prices, key = price_events(state, "", None), fold_name(search)
        events = zip(event_space(state).events, prices.plain, strict=True)
        matching = [(name, price) for name, price in events if key in fold_name(name)]
        choices = [choice(state, name, quote_name(name), price) for name, price in matching[:MOST_ROWS]]
        cells = None if key else map_cells(event_tiles(state, prices, (), None))
        return {
            "choices": choices,
            "left_out": left_out(MOST_ROWS, len(matching)),
            "cells": cells and [_cell(own, *cell) for own, cell in zip(choices, cells, strict=True)],
            "hint": MAP_HINT,
            "total": self._total(state),
        }

    def first_pick(self, state: State) -> Pick:
        undecided = (own for own in self.shortcuts(state) if not own["is_decided"])
        pick: Pick = next((own["pick"] for own in undecided), {"security": EventsView().first_security(state).text})
        return pick

    def shortcuts(self, state: State) -> list[Data]:
        view = EventsView()
        return [
            choice(state, view.plain_label(state, security), security.text, state.curve(security).price)
            for security in view.suggestions(state)[:MOST_SHORTCUTS]
        ]

    def notation(self, state: State, pick: Pick) -> str:
        if "security" in pick:
            return pick["security"]
        with errors_about("security"):
            low, high = (NUMBERS.text(NUMBERS.read(end, "a total")) if end else "" for end in span_ends(pick))
        return f"total({span_notation(low, high)})"

    def places(self, state: State, pick: Pick, quartiles: object) -> Data:
        if event_space(state).weights and "security" not in pick:
            histogram, (low, high) = _histogram(state), span_ends(pick)
            with suppress(MarketError, OverflowError):
                start = histogram.place(float(NUMBERS.read(low, "a total"))) if low else 0
                return {"span": [start, histogram.place(float(NUMBERS.read(high, "a total")), past=1) if high else 1]}
        return {}

    def _total(self, state: State) -> Data | None:
        weights, book = event_space(state).weights, state.book
        if not weights or not isinstance(book, ExactBook):
            return None
        histogram, line, size = _histogram(state), majority(weights), sum(weights) + 1
        chances = np.add.reduceat(book.total_prices(state.maker, state.root, weights, None), histogram.edges[:-1])

        def is_ruled_out(start: int, stop: int) -> bool:
            """A total that the weights cannot make is not shown as ruled out, unless there has been news."""
            with suppress(MarketError):
                return (
                    bool(state.known)
                    and state.known_payoff(state.security(totals_security(state, start, stop - 1))) == 0
                )
            return False

        totals = NUMBERS.ticks(Fraction(0), Fraction(1), size, min(TICKS, size)) or []
        ticks, marks = [(own, histogram.text(own)) for own in totals], [(histogram.place(line), f"{line:,} to win")]
        drawn = histogram.drawn("How likely each total is", chances.tolist(), is_ruled_out, ticks, marks)
        return drawn | {"title": TOTALS_TITLE, "hint": TOTAL_HINT}


def _histogram(state: State) -> Histogram:
    return Histogram(bar_edges(event_space(state).weights), "{:,}".format)


def _cell(event: Data, column: int, row: int) -> Data:
    side, text = "likely" if event["share"] > 0.5 else "unlikely", event["chance"].removesuffix("%")
    return {"column": column, "row": row, "side": side, "lean": rounded(palette.lean(event["share"])), "text": text}
