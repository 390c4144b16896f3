"""What the screens are given once there has been news, or a change of depth."""

from dataclasses import replace
from fractions import Fraction

import pytest

from core import Market
from core.ledger import moment_after, price_history
from core.views import accounts, formatting, headline, levels, quotes, ticket
from core.views.history.activity import ActivityRows, NoticeRow
from core.views.history.moments import market_at, sampled_moments
from core.views.hosting import depth, news
from core.views.kinds.events.prices import price_events
from core.views.kinds.events.totals import totals_chart
from core.views.kinds.names import NameRows
from core.views.kinds.ranges.picture import Request, View, make_picture
from core.views.kinds.registry import view_of
from core.views.plain import headline as plain_headline
from core.views.questions import cards
from tests.reference import state_of

STORIES = {
    "range": (lambda **terms: Market.over_range(0, 99, **terms), "<30", ["30..59 | 80", "80"]),
    "names": (lambda **terms: Market.over_outcomes("A,B,C", **terms), "A", ["not A", "C"]),
    "events": (
        lambda **terms: Market.over_events("A,B,C", weights=[1, 2, 3], **terms),
        "A",
        ["!A & (B | C)", "B & !C"],
    ),
}


def told(kind, maker="clum", pieces=1):
    """A market whose favourite, on which there is a position and a forecast, has been ruled out."""
    make, favourite, story = STORIES[kind]
    market = make(liquidity=100, cash=1000, maker=maker)
    market.trade(favourite, 90), market.forecast({favourite: 0.9}, stake=20), market.deepen(1.5)
    for text in story[:pieces]:
        market.news(text)
    return state_of(market)


@pytest.mark.parametrize("pieces", [1, 2])
@pytest.mark.parametrize("maker", ["clum", "power:2", "lmsr"])
@pytest.mark.parametrize("kind", STORIES)
def test_every_view_takes_a_position_that_is_ruled_out_as_worthless(kind, maker, pieces):
    state = told(kind, maker, pieces)
    view, favourite = view_of(state.space), state.security(STORIES[kind][1])
    assert [(row.valued.value, row.valued.if_sold) for row in accounts.position_rows(state, "you")] == [(0, 0)] * 2
    [leader] = accounts.leader_rows(state)
    assert leader.standing.if_sold == state.account("you").cash
    [row, *_] = quotes.quote_rows(state, [favourite, *view.suggestions(state)])
    assert (row.bid, row.price.value, row.ask) == (None, 0, None)
    assert [price > 0 for _, price in price_history(state, favourite, 9)] == [True, True, False]
    assert not moment_after(1, state).known
    assert sum(levels.levels_chart(state).series[1].values) == pytest.approx(1)
    assert plain_headline.outlook_of(state).text and plain_headline.trend_of(state).lines
    assert cards.card_of(state).headline and headline.cost_function_reading(state).detail
    assert view.narrow(state) and view.markets_view(state, None) is not None
    fields = replace(ticket.starting_fields(state), security=favourite.text)
    assert ticket.make_preview(state, fields).offer is None


def test_what_is_ruled_out_is_exactly_0_in_every_picture(either_path):
    picture = make_picture(Request(told("range"), None, View(Fraction(0), Fraction(100), 10)), None)
    assert [bool(mass) for mass in picture.now.mass] == [at in (3, 4, 5, 8) for at in range(10)]
    assert all(30 <= band < 60 for band in picture.bands)
    assert [(row.name, row.price.value) for row in NameRows.of(told("names"))][-1] == ("A", 0)
    state = told("events")
    assert [price.value for price in price_events(state, "!B", None).shown] == [0, 0, pytest.approx(1)]
    assert totals_chart(state, "").series[0].values == pytest.approx([0, 0, 1 / 3, 1 / 3, 0, 1 / 3, 0], rel=1e-9, abs=0)


def test_a_preview_of_news_has_the_new_prices_and_the_orders_that_go():
    market = Market.over_outcomes("A,B,C,D", prior=[0.4, 0.3, 0.2, 0.1], liquidity=100)
    market.order("B", -5, at=0.4, trader="seller")
    preview = news.preview_news(state_of(market), "not A")
    assert [row.after.value for row in preview.prices] == pytest.approx([0, 1 / 2, 1 / 3, 1 / 6], rel=1e-9, abs=0)
    assert preview.summary == "The market gives this 60.0%. No money moves. It cancels 1 waiting order."
    assert news.cancellation_notice(preview.after, "seller", 0) == "News has cancelled your order on B."
    assert not news.cancellation_notice(preview.after, "seller", 1) + news.cancellation_notice(preview.after, "you", 0)
    assert [(mark.trades, mark.label) for mark in news.news_marks(preview.after)] == [(0, "Ruled out: A")]


def test_a_thin_favourite_is_noticed_and_the_factor_mends_it():
    market = Market.over_range(0, 9, liquidity=5000)
    assert depth.thin_notice(state_of(market)) is None
    market.trade("3", 9000)
    notice = depth.thin_notice(state := state_of(market))
    preview = depth.preview_deepening(state, notice.factor)
    assert preview.summary.startswith("The worst loss goes from 5,000.00 to ") and "No price moves" in preview.summary
    assert preview.after.root.gap >= 250 > state.root.gap * (notice.factor - 1)
    assert depth.thin_notice(preview.after) is None
    market.trade("3", 90_000)
    assert depth.thin_notice(state_of(market)).factor is None


def test_each_trade_and_each_piece_of_news_is_a_step_of_the_past():
    market, prices = Market.over_outcomes("A,B,C,D,E", liquidity=100), [0.2]
    for change in ("not A", "B", "not C", "not D", "E", "B | E"):
        market.trade(change, 30) if len(change) == 1 else market.news(change)
        prices.append(market.price("B"))
    state = state_of(market)
    chosen = state.security("B")
    assert [past.curve(chosen).price.value for _, past in sampled_moments(state, 9)] == pytest.approx(prices)
    for near in (None, market_at(0, state), market_at(3, state)):
        assert [market_at(step, state, near).curve(chosen).price.value for step in range(7)] == pytest.approx(prices)
    assert [isinstance(row, NoticeRow) for row in ActivityRows(state)] == [True, False, True, True, False, True]


def test_the_activity_lists_changes_of_depth_among_the_trades_and_news():
    market = Market.over_outcomes("A,B,C", liquidity=100)
    market.trade("A", 10)
    market.deepen(2)
    market.news("not C")
    market.trade("B", 10)
    market.deepen("0.5")
    assert [
        row.text if isinstance(row, NoticeRow) else row.trade.security.text for row in ActivityRows(state_of(market))
    ] == [
        "Multiplied by 0.5, so trades move prices more",
        "B",
        "Ruled out: C",
        "Multiplied by 2, so trades move prices less",
        "A",
    ]


def test_only_news_makes_a_price_exactly_100_percent():
    market = Market.over_range(0, 9, liquidity=1, maker="lmsr")
    market.trade("3", 1000)
    assert formatting.chance((state := state_of(market)).curve(state.security("3")).price) == ">99.9%"
    market.news("2..3")
    state = state_of(market)
    assert [formatting.chance(state.curve(state.security(own)).price) for own in ("2..3", "3", "4")] == [
        "100%",
        ">99.9%",
        "0%",
    ]
