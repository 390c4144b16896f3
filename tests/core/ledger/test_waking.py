"""A trade wakes the orders on other securities along its way. The expected costs come from markets with no orders."""

import random
from decimal import Decimal
from itertools import product
from math import log

import pytest

from core import Market
from core.kinds.events import book
from core.ledger import moment_after, price_history
from core.ledger.pricing import waking
from tests.reference import state_of

MAKERS = ["clum", "power:3", "lmsr"]


def three_names(maker="clum", **terms):
    return Market.over_outcomes("A,B,C", **{"liquidity": 100, "maker": maker} | terms)


@pytest.mark.parametrize("maker", MAKERS)
def test_one_trade_costs_what_its_pieces_do_and_ends_at_its_quoted_price(maker):
    market = three_names(maker)
    market.order("B", 5000, at=0.32, trader="bidder")
    pieces, quote = market.copy(), market.quote("A", 200)
    assert market.trade("A", 200) == quote
    assert abs(quote.cost - sum(pieces.trade("A", 1).cost for _ in range(200))) < Decimal("0.001")
    assert quote.price_after == pytest.approx(market.price("A"), rel=1e-9)
    own, fill = market.history()
    assert (own.price_after, fill.price_after) == pytest.approx((market.price("A"), market.price("B")))
    assert fill.cost == fill.shares * Decimal("0.32")
    if maker == "clum":
        assert (round(quote.cost, 2), round(quote.price_after, 3)) == (Decimal("95.52"), 0.573)


@pytest.mark.parametrize("maker", MAKERS)
def test_the_cost_is_the_least_that_any_fills_allow(maker):
    market = Market.over_range(0, 3, liquidity=20, maker=maker)
    market.order("1", 14, at=0.22, trader="a")
    market.order("<=1", -12, at=0.56, trader="b")
    market.order("2..3", 9, at=0.47, trader="c")

    def cost(bought, sold, complement):
        sales = [("0", 40), ("1", bought), ("<=1", -sold), ("2..3", complement)]
        plain = Market.over_range(0, 3, liquidity=20, maker=maker, sold=[sale for sale in sales if sale[1]])
        return float(plain.collected) - 0.22 * bought + 0.56 * sold - 0.47 * complement

    fills = product(range(15), [(sold, 9) for sold in range(13)] + [(0, complement) for complement in range(9)])
    least = min(cost(bought, *others) for bought, others in fills)
    assert least - 1e-5 <= market.quote("0", 40).cost < least + 0.02


def test_the_order_furthest_past_its_limit_fills_first():
    market = three_names()
    for trader, security, at in (("old", "A", 0.3), ("other", "C", 0.31), ("new", "A", 0.32), ("last", "not A", 0.1)):
        market.order(security, 5, at=at, trader=trader)
    market.trade("B", 100)
    assert [trade.trader for trade in market.history()] == ["you", "new", "old", "other"]


def test_an_order_on_a_complement_wakes_in_its_turn():
    market = three_names(cash=500)
    market.order("not B", -30, at=0.69, trader="second")
    market.order("B", 10, at=0.32, trader="first")
    market.order("B", 500, at=0.31, trader="third")
    quote = market.trade("A", 150)
    assert [trade.trader for trade in market.history()] == ["you", "first", "second", "third"]
    same = three_names(sold=[(trade.security, trade.shares) for trade in market.history()])
    assert 0 <= market.collected - same.collected < Decimal("0.00001")
    assert (market.q_max, quote.price_after) == (same.q_max, pytest.approx(same.price("A")))


@pytest.mark.parametrize("size", [{"spend": 60}, {"to_price": 0.55}])
def test_spending_and_moving_to_a_price_count_the_woken_orders(size):
    market = three_names()
    market.order("B", 5000, at=0.32, trader="bidder")
    quote = market.quote("A", **size)
    more = market.quote("A", quote.shares + 1)
    assert quote == market.quote("A", quote.shares) and quote.shares > three_names().quote("A", **size).shares + 10
    assert quote.cost <= 60 < more.cost if "spend" in size else quote.price_after <= 0.55 < more.price_after


def test_bids_that_together_pay_for_every_outcome_fill_each_other_at_once():
    market = three_names("lmsr", liquidity=1000)
    market.order("A", 10**9, at=0.6)
    placed = market.order("B", 10**9, at=0.6, trader="second")
    assert placed.resting == 0 and round(placed.cost / placed.filled, 5) == Decimal("0.4")
    assert len(market.history()) == 3


def test_orders_that_push_each_other_are_followed_to_the_end():
    market = Market.over_range(0, 11, liquidity=100)
    for outcome in range(1, 12):
        market.order(str(outcome), 10**6, at=0.08, trader="bidder")
    quote = market.quote("0", 20_000)
    assert float(quote.cost / quote.shares) == pytest.approx(0.12, abs=0.002)


def test_a_trade_whose_work_is_cut_short_is_still_sound(monkeypatch):
    monkeypatch.setattr(waking, "MAX_STEPS", 1)
    market = Market.over_range(0, 3, liquidity=100, cash=10**4)
    for outcome in "123":
        market.order(outcome, 1000, at=0.24, trader=outcome)
    assert market.trade("0", 300).cost < Market.over_range(0, 3, liquidity=100).quote("0", 300).cost
    assert len(market.history()) == 2 and market.worst_case_loss < market.loss_bound


def test_the_past_never_stands_between_a_trade_and_its_fills():
    market = three_names()
    market.order("B", 5000, at=0.32, trader="bidder")
    for _ in range(2):
        market.trade("A", 200)
    state = state_of(market)
    start = moment_after(0, state)
    assert [len(moment_after(1, state, near).trades) for near in (start, state)] == [2, 0]
    history = dict(price_history(state, state.security("A"), 100))
    assert list(history) == [0, 2, 4] and history[2] == pytest.approx(0.5726, abs=1e-4)


@pytest.mark.parametrize("maker", MAKERS)
def test_idle_orders_on_events_are_not_priced_again(maker, monkeypatch):
    market = Market.over_events(12, liquidity=300, swing=0.5, maker=maker)
    for number in range(1, 9):
        market.order(f"x{number}" if number % 2 else f"x{number} & x12", 10, at=0.03, trader="bidder")
    splits, new_split = [], book.ExactBook._new_split
    monkeypatch.setattr(book.ExactBook, "_new_split", lambda *given: splits.append(given) or new_split(*given))
    for number in (9, 10, 11):
        market.trade(f"x{number}", 10)
    assert len(splits) == 3


@pytest.mark.parametrize("maker", MAKERS)
def test_the_bounds_that_spare_idle_orders_always_hold(maker):
    choices = random.Random(maker)
    market = Market.over_events(4, liquidity=30, prior=[0.1, 0.5, 0.7, 0.4], swing=0.3, maker=maker)
    texts = ["x1", "!x2", "x3", "x4", "x1 | x3", "x2 & !x4"]
    for text in texts:
        market.order(text, 1, at=1e-9, trader="bidder")
    for _ in range(40):
        market.trade(choices.choice(texts), choices.choice([-9, -3, -1, 1, 4, 12]))
        state = state_of(market)
        securities = list(map(state.security, texts))
        rough = state.book.rough_prices(state.maker, state.root, securities)
        assert len(rough) == 4
        for security in securities:
            price = state.curve(security).price.value
            low, high = rough.get(security.key, (price, price))
            assert low - 1e-9 <= price <= high + 1e-9 and high - low <= book.ROUGHNESS
            assert not state.price_bounds.is_within(security, price * 1.0001, 1)
            assert not state.price_bounds.is_within(security, 0, price * 0.9999)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("offered", [60, 5000])
def test_a_forecast_meets_resting_orders_and_is_sized_knowing_them(maker, offered):
    market = Market.over_outcomes("Y,N", liquidity=100, maker=maker)
    market.order("Y", -offered, at=0.55, trader="seller")

    def log_wealth(shares):
        cost = float(market.quote("Y", shares).cost)
        return 0.9 * log(200 + shares - cost) + 0.1 * log(200 - cost) if cost < 200 else -1

    best, plain = max(range(100, 340), key=log_wealth), market.copy()
    made = market.forecast("Y: 90%", stake=200)
    assert abs(made.legs["Y"] - best) <= 3 and market.positions("seller")["Y"] < 0
    assert abs(made.cost - plain.quote("Y", made.legs["Y"]).cost) < Decimal("0.01")


def test_a_forecast_of_events_takes_part_of_an_order_that_it_cannot_afford_whole():
    market = Market.over_events("A,B,C", liquidity=100)
    market.order("A", -5000, at=0.55, trader="seller")
    made = market.forecast("A: 90%; B: 60%", stake=200)
    assert made.legs["A"] > 300 and 190 < made.most_lost <= 200 and market.price("A") < 0.56


def test_replacing_and_withdrawing_a_forecast_wake_orders_too():
    market = three_names(cash=300, fee="1%")
    market.forecast("A: 80%; B: 10%", stake=150)
    market.order("A", 400, at=round(market.price("A") - 0.02, 2), trader="bidder")
    bare = market.copy()
    bare.cancel("all", trader="bidder")
    assert market.forecast(withdraw=True, preview=True).cost < bare.forecast(withdraw=True).cost - 5
    made = market.forecast("A: 10%; B: 80%", stake=250)
    assert made.most_lost <= 250 and market.positions("bidder")["A"] > 0
