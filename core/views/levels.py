"""How a market's outcomes spread over share levels."""

import math
from typing import cast

import numpy as np

from core.ledger import State
from core.paper.search import Searchable
from core.views import formatting
from core.views.chart import Chart, Mark, Series
from core.views.hosting.ruled_out import left_out_note

LEVELS_TITLE = "Outcomes by shares sold"
DRAWS = 2**15
MAX_BINS = 32
NOTICES = {
    "clum": "An outcome's price is its prior weight over its distance from C(q).",
    "power": "An outcome's price is its prior weight over a power of its distance from C(q).",
    "lmsr": "An outcome's price is its prior weight, grown exponentially with its shares.",
}


def levels_chart(state: State) -> Chart:
    """Chart the prior weight and the price of the outcomes at each number of shares sold."""
    (top, peak, mass, drops, masses, _), is_exact = cast(Searchable, state.book).list_levels(
        DRAWS, np.random.default_rng(0)
    )
    gap, per_lot = state.root.gap + state.maker.offset, state.terms.shares_per_lot
    prices = np.append(peak, masses * np.exp(state.maker.log_weights(state.root, drops)))
    drops, masses = np.append(0, drops), np.append(peak, masses) / mass
    width = max(math.ceil((drops.max() + 1) / MAX_BINS), math.ceil(abs(gap) / MAX_BINS), 1)
    bins = np.round(drops / width).astype(np.int64)
    by_prior, by_price = (np.bincount(bins, weights, 2)[::-1].tolist() for weights in (masses, prices / prices.sum()))
    at_peak = prices[0] / prices.sum()
    notice = NOTICES.get(state.terms.maker_name, NOTICES["power"])
    if at_peak > 0.99 and peak / mass < 0.01 and gap >= 0:
        notice = "C(q) has come down onto q_max, so the peak has taken the whole price."
    notice = f"{notice} {left_out_note(state)}".strip()
    return Chart(
        LEVELS_TITLE,
        notice if is_exact else f"{notice} Estimated from {DRAWS:,} random outcomes.",
        "Shares sold",
        [(top - width * drop) * per_lot for drop in reversed(range(len(by_prior)))],
        [Series("Prior weight", "bars", by_prior, "bars"), Series("Price", "accent", by_price, "bars")],
        [Mark("C(q)", "text", state.cost_function), Mark("q_max", "peak", top * per_lot)],
        y_text=formatting.percent_tick,
        y_name="Part of the whole",
    )
