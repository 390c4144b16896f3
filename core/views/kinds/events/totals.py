"""The price of each value of the weighted total, with the winning line."""

import math
from collections.abc import Sequence

import numpy as np

from core.kinds.events import ExactBook
from core.ledger import State
from core.makers import Price
from core.views import formatting
from core.views.chart import Chart, Mark, Series
from core.views.kinds.events.view import event_space, majority

TOTALS_TITLE = "The total"
MAX_BARS = 70


def bar_edges(weights: Sequence[int]) -> list[int]:
    """Return the least total in each bar, and one past the last. No bar straddles the winning line."""
    size = sum(weights) + 1
    width = math.ceil(size / MAX_BARS)
    return sorted({0, *range(majority(weights) % width, size, width), size})


def totals_chart(state: State, given: str) -> Chart:
    """Chart the price of each total, `given` any formula."""
    space, book = event_space(state), state.book
    if not isinstance(book, ExactBook):
        return Chart(TOTALS_TITLE, "This chart needs exact prices, and the market's are now estimates.")
    prices = book.total_prices(state.maker, state.root, space.weights, space.formula(given) if given else None)
    edges, line = np.array(bar_edges(space.weights)), majority(space.weights)
    width = int(np.diff(edges).max())
    facts = book.known.facts if book.known else {}
    least = sum(space.weights[event - 1] for event, happens in facts.items() if happens)
    most = sum(weight for event, weight in enumerate(space.weights, 1) if facts.get(event, True))
    winning = float(prices[line:].sum())
    is_decided = bool(facts) and not least < line <= most
    chance = formatting.chance(Price(winning, math.log(winning) if winning else -math.inf, is_decided=is_decided))
    return Chart(
        f"{TOTALS_TITLE}, given {given}" if given else TOTALS_TITLE,
        f"{line:,} or more: {chance}. Drag to trade a range.",
        f"Total, in bars of {width}" if width > 1 else "Total",
        ((edges[:-1] + edges[1:] - 1) / 2).tolist(),
        [Series("Price", "accent", np.add.reduceat(prices, edges[:-1]).tolist(), "bars")],
        [Mark(f"{line:,} to win", "text", line - 0.5)],
        x_text=lambda total: f"{total:,.0f}",
        y_text=formatting.percent_tick,
        y_name="Price",
        ruled_out=[(start - 0.5, stop - 0.5) for start, stop in ((0, least), (most + 1, len(prices))) if start < stop],
    )


def totals_security(state: State, least: int, most: int) -> str:
    """Write the security that pays if the total is from `least` to `most`."""
    top = sum(event_space(state).weights)
    ends = f">={least}" if most >= top else f"<={most}" if least <= 0 else f"{least}..{most}"
    return f"total({ends})"
