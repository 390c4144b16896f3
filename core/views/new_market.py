"""What a market that has not been made yet would be like."""

from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from core.ledger import Pricer, State, Terms
from core.makers import MAX_LOTS
from core.views import formatting
from core.views.chart import Chart, Series
from core.views.kinds.registry import view_of
from core.views.ticket import usual_lots

EVEN_ENOUGH = 0.3
CASH_PER_QUESTION = 3
"""At a depth of this many times their cash for each question, one trader moves a price by about 15 points."""
PRIOR_TITLE = "Starting prices"


class MarketPreview(NamedTuple):
    """A new market's starting prices, and what its maker and liquidity would mean."""

    prior: Chart
    liquidity: str
    """What the depth means for this market, in a trader's terms."""
    suggestion: Terms | None = None
    """The same market with a better maker or depth, if there is one."""


def preview_market(terms: Terms) -> MarketPreview:
    """Chart the starting prices under these terms, and price a usual first trade."""
    state = State.opened(terms)
    kind, lots = view_of(state.space), usual_lots(state)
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
        f"The maker can lose at most {_loss(terms)}. Buying "
        f"{formatting.exact_amount(lots * terms.lot)} of {state.space.label(offer.security)} would cost "
        f"{formatting.money(offer.total, up=True)}, and move its price from {before} to {after}. "
        "More liquidity makes prices move less.",
        _suggestion(terms),
    )


def suggestion_text(terms: Terms) -> str:
    """Say why a preview's suggested terms are better."""
    return (
        f"For these outcomes and this cash, {terms.opening_maker.title} with a liquidity of "
        f"{formatting.exact_amount(terms.liquidity)} will follow its traders better. "
        f"It can lose at most {_loss(terms)}."
    )


def _loss(terms: Terms) -> str:
    is_exact = terms.opening_loss_bound == terms.liquidity
    return formatting.exact_amount(terms.liquidity) if is_exact else formatting.money(terms.opening_loss_bound, up=True)


def _suggestion(terms: Terms) -> Terms | None:
    maker, questions = view_of(terms.space).advice(terms.space)
    liquidity = terms.liquidity
    if terms.cash is not None:
        depth = min(terms.cash, terms.cash * CASH_PER_QUESTION // questions)
        liquidity = min(max(round(depth, 2 - len(str(depth))), 50 * terms.lot), MAX_LOTS * terms.lot)
    if maker == "clum":  # Any maker learns a market as small as that.
        maker = terms.maker_name
    if maker == terms.maker_name and liquidity / 2 <= terms.liquidity <= 2 * liquidity:
        return None
    return replace(terms, maker_name=maker, liquidity=liquidity)
