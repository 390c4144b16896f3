"""What a market that has not been made yet would be like. Safe to run on a worker."""

from itertools import accumulate
from typing import NamedTuple

from clum_gui import formatting
from clum_gui.charts.chart import Chart, Series
from clum_gui.kinds.registry import kind_of
from clum_gui.trading.ticket import usual_lots
from core.ledger import Pricer, State, Terms

EVEN_ENOUGH = 0.3
PRIOR_TITLE = "Starting prices"


class MarketPreview(NamedTuple):
    prior: Chart
    liquidity: str
    """What C0 means for this market, in a trader's terms."""


def preview_market(terms: Terms) -> MarketPreview:
    state = State.opened(terms)
    kind, lots = kind_of(state.space), usual_lots(state)
    brackets = kind.brackets(state)
    prices = [state.curve(bracket.security).price.value for bracket in brackets]
    reached = next((count for count, total in enumerate(accumulate(prices), 1) if total >= EVEN_ENOUGH), 1)
    chosen = brackets[: min(reached, len(brackets) - 1) or 1]
    offer = Pricer(state, state.security(" | ".join(bracket.security.text for bracket in chosen))).offer_for(lots)
    before, after = (formatting.chance(price) for price in (offer.pricer.price, offer.price_after))
    prior = Chart(
        PRIOR_TITLE,
        formatting.count(state.space.size, "outcome").capitalize() + ".",
        kind.BRACKET,
        range(len(prices)),
        [
            Series(
                "Price of each",
                "accent",
                [price / own.outcomes for price, own in zip(prices, brackets, strict=True)],
                "bars",
            )
        ],
        labels=[bracket.label for bracket in brackets],
        y_text=formatting.percent_tick,
        y_name="Price",
    )
    return MarketPreview(
        prior,
        f"The maker can lose at most {formatting.exact_amount(terms.liquidity)}. Buying "
        f"{formatting.exact_amount(lots * terms.lot)} of {state.space.label(offer.security)} would cost "
        f"{formatting.money(offer.total, up=True)}, and move its price from {before} to {after}. "
        "A larger C0 makes prices move less.",
    )
