"""A screen with no Qt can trade every kind of market through the views alone."""

import pytest

from core import LimitError
from core.market.hosted import HostedMarket
from core.views import accounts, quotes, ticket, ticket_text
from core.views.kinds.registry import view_of

MARKETS = {
    "range": lambda: HostedMarket.over_range(0, 99, liquidity=100, cash=1000),
    "events": lambda: HostedMarket.over_events("A,B,C", liquidity=100, cash=1000),
    "names": lambda: HostedMarket.over_outcomes("A,B,C", liquidity=100, cash=1000),
}


@pytest.fixture(params=MARKETS)
def market(request):
    with MARKETS[request.param]() as opened:
        yield opened


def first_preview(state, **changes):
    start = ticket.make_preview(state, ticket.starting_fields(state))
    security = ticket.typed_security(state, view_of(state.space).first_security(state))
    return ticket.make_preview(state, ticket.edit_fields(start.typed, start, security=security, **changes))


def test_the_first_ticket_costs_what_its_button_says_and_becomes_a_position(market):
    preview = first_preview(market.snapshot, amount="10")
    assert preview.can_submit
    offer = market.submit(preview.order_to_submit())
    assert ticket_text.button_text(preview) == f"Buy 10 for {ticket_text.cash_text(offer)}"
    [row] = accounts.position_rows(market.snapshot, preview.trader)
    assert [column.shown(row) for column in accounts.POSITION_COLUMNS[:2]] == [preview.typed.security, "10"]


def test_the_guard_refuses_an_order_whose_price_has_moved_since_its_preview(market):
    preview = first_preview(market.snapshot, amount="10")
    market.submit(first_preview(market.snapshot, amount="200", trader="rival").order_to_submit())
    with pytest.raises(LimitError):
        market.submit(preview.order_to_submit())


def test_each_suggested_security_is_quoted_between_its_bid_and_its_ask(market):
    state = market.snapshot
    rows = quotes.quote_rows(state, view_of(state.space).suggestions(state))
    assert len(rows) >= 3 and all(row.bid < row.price.value < row.ask for row in rows)
