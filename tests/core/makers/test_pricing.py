"""Prices and costs, on the flat path and on the tree, against the 80-digit reference."""

import math
import random
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Market, MarketError
from core.kinds.ranges.book import IntervalBook
from core.ledger.pricing.quotes import Pricer
from core.ledger.replay import moment_after
from core.makers.clum import quadrature
from core.makers.rates import LARGEST_DROP
from tests.reference import Reference, as_sold, mp, random_range, state_of

pytestmark = pytest.mark.usefixtures("either_path")

SIZE = 12
ranges = st.tuples(st.integers(0, SIZE - 1), st.integers(0, SIZE - 1)).map(lambda ends: f"{min(ends)}..{max(ends)}")
quantities = st.integers(-400, 400).filter(bool)
purchases = st.lists(st.tuples(ranges, quantities), max_size=8)
liquidities = st.sampled_from(["0.25", 1, 30, "1000.5", 10**9])


def small_market(liquidity, sold=(), **terms):
    return Market.over_range(0, SIZE - 1, liquidity=liquidity, sold=sold, **terms)


def assert_matches_reference(size, liquidity, sold, trade):
    market = Market.over_range(0, size - 1, liquidity=liquidity, sold=as_sold(sold))
    before = Reference(size, liquidity, sold)
    after = before.after(*trade)
    assert (market.q_max, market.s_qmax) == (before.q_max, before.s_qmax)
    assert market.log_gap == pytest.approx(float(before.log_gap), rel=1e-9, abs=1e-9)
    quote = market.trade(*as_sold([trade])[0])
    for price, reference in ((quote.price, before), (quote.price_after, after)):
        tolerance = 1e-9 * max(1, -float(max(reference.log_gap, -700)))
        assert price == pytest.approx(float(reference.price(*trade[:2])), rel=tolerance, abs=1e-300)
    overcharge = mp.mpf(str(quote.cost)) - before.cost_to_reach(after)
    assert -1e-19 * liquidity <= overcharge <= 2e-6 + 2e-12 * liquidity  # The reference has its own error.
    assert market.log_gap == pytest.approx(float(after.log_gap), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("liquidity", "least", "most"),
    [(10**6, 1, 100), (10**15, 1, 10**13), (100, 1, 500), (1000, -2000, 200), (1, -(10**13), 10**13)],
    ids=["deep", "at the limits", "saturated", "short-sold", "shallow"],
)
def test_prices_and_costs_match_the_reference(seed, liquidity, least, most):
    generator = random.Random(seed)
    size = generator.choice([2, 50, 10**6, 2**50, 2**62])
    *sold, trade = [(*random_range(generator, size), generator.randint(least, most) or 1) for _ in range(11)]
    assert_matches_reference(size, liquidity, sold, trade)


@pytest.mark.parametrize("shares", [999, 1000, 1001])
@pytest.mark.parametrize("size", [2**40, 2**50, 2**62])
def test_the_knife_edge(size, shares):
    scattered = [(index * 100, index * 100 + 9, index) for index in range(1, 9)]
    assert_matches_reference(size, 1000, scattered, (5, 5, shares))


def test_a_knife_edge_where_levels_above_and_below_the_liquidity_cancel():
    # Two thirds of the outcomes end up 3 C0 below the peak and a third C0 / 9 below it, so the logarithms cancel.
    third = 2**50
    assert_matches_reference(3 * third + 1, 900, [(1, third, 2600)], (0, 0, 2700))


def test_a_price_below_the_smallest_float_keeps_its_logarithm():
    state = state_of(Market.over_range(0, 10**6 - 1, liquidity=100, sold=[("7", 101)]))
    price = Pricer(state, state.security("8")).price
    assert price.value == 0
    assert price.log == pytest.approx(float(mp.log(Reference(10**6, 100, [(7, 7, 101)]).price(8, 8))), rel=1e-12)


def test_the_quadrature_holds_over_its_whole_range():
    x = np.geomspace(1, LARGEST_DROP, 3000).astype(np.int64)
    decays = quadrature.RATES.decays(x, int(x[-1]))
    assert np.abs((quadrature.RATES.decay(1) - decays) @ quadrature.WEIGHTS - np.log(x)).max() < 3e-14
    assert np.abs(decays @ quadrature.RECIPROCAL_WEIGHTS * x - 1).max() < 2e-14


@given(liquidities, purchases)
def test_prices_sum_to_one_and_the_cost_function_is_within_the_papers_bounds(liquidity, sold):
    market = small_market(liquidity, sold)
    assert math.fsum(market.price(str(outcome)) for outcome in range(SIZE)) == pytest.approx(1, abs=1e-12)
    q_max, lowest, slack = float(market.q_max), state_of(market).book.bottom, 1e-12 * float(liquidity)
    assert max(q_max, float(liquidity) + lowest) - slack <= market.cost_function <= q_max + float(liquidity) + slack


@given(liquidities, purchases, st.randoms(use_true_random=False))
def test_the_order_of_trades_changes_nothing_but_rounding(liquidity, trades, generator):
    one, other = small_market(liquidity), small_market(liquidity)
    for market, order in ((one, trades), (other, generator.sample(trades, len(trades)))):
        for trade in order:
            market.trade(*trade)
    assert one.log_gap == pytest.approx(other.log_gap, rel=1e-9, abs=1e-9)
    assert one.log_gap == pytest.approx(small_market(liquidity, trades).log_gap, rel=1e-9, abs=1e-9)
    assert abs(one.collected - other.collected) <= len(trades) * (2e-6 + 2e-12 * float(liquidity))


@given(liquidities, purchases, purchases)
def test_no_round_trip_gains_and_the_loss_stays_below_the_liquidity(liquidity, sold, trades):
    market = small_market(liquidity, sold)
    for security, shares in trades + [(security, -shares) for security, shares in trades]:
        cost = market.trade(security, shares).cost
        assert 0 < cost <= shares if shares > 0 else shares <= cost <= 0
        assert market.worst_case_loss < Decimal(liquidity)
    assert market.cash() <= 0


@given(liquidities, purchases, quantities)
def test_everything_costs_exactly_one_a_share(liquidity, sold, shares):
    quote = small_market(liquidity, sold).quote("all", shares)
    assert (quote.cost, quote.price, quote.price_after) == (shares, 1, 1)


@given(purchases, ranges, st.integers(2, 10**5), st.sampled_from([0, "0.02"]))
def test_cash_buys_the_most_that_it_can(sold, security, cash, fee):
    market = small_market(100, sold, fee=fee)
    quote = market.quote(security, spend=cash)
    assert quote == market.quote(security, quote.shares)
    assert quote.cost <= cash < market.quote(security, quote.shares + 1).cost


@given(purchases, st.integers(1, SIZE - 1), st.sampled_from([0.013, 0.3, 0.77, 0.999]))
def test_a_target_price_is_approached_to_within_one_lot_and_never_passed(sold, edge, target):
    market = small_market(1000, sold, lot="0.001")
    quote = market.quote(f"<{edge}", to_price=target)
    side = 1 if quote.shares > 0 else -1
    beyond = market.quote(f"<{edge}", quote.shares + side * Decimal("0.001")).price_after
    assert side * (quote.price_after - target) <= 2e-13
    assert side * (beyond - target) > 0


def test_a_target_that_whole_lots_meet_exactly_is_met():
    assert Market.over_range(0, 1, liquidity=6).quote("1", to_price=0.8).shares == 9  # Reserves of 12 and 3.


def test_lots_only_change_the_unit():
    whole = Market.over_range(0, 99, liquidity=1000).quote("10..30", 250)
    assert Market.over_range(0, 99, liquidity=1000, lot="0.001").quote("10..30", 250).cost == whole.cost
    assert Market.over_range(0, 99, liquidity=1000, lot=50).quote("10..30", 250).cost == whole.cost


def test_the_limit_on_lots_is_exact_and_so_is_money_at_that_size():
    market = Market.over_range(0, 2**62 - 1, liquidity=10**27, lot=10**12)
    assert market.trade("all", 10**27).cost == 10**27
    market.trade("5", -2 * 10**27)
    for security, shares in (("6", 10**12), ("5", -(10**12))):
        with pytest.raises(MarketError, match="at most 1e15 lots"):
            market.quote(security, shares)
    assert market.quote("5", 10**12).cost > 0


def test_a_large_book_agrees_with_one_pass_over_all_its_pieces():
    generator = random.Random(3)
    sold = [(*random_range(generator, 2**50), generator.randint(-40, 100) or 1) for _ in range(4000)]
    market = Market.over_range(0, 2**50 - 1, liquidity=10**5, sold=as_sold(sold))
    for _ in range(30):
        first, last = random_range(generator, 2**50)
        quote = market.trade(f"{first}..{last}", generator.randint(1, 3000))
        book = state_of(market).book
        edges = book.pieces.edges.tolist()
        widths = np.diff(edges) / 2**50
        inside = np.array([max(0, min(b, last + 1) - max(a, first)) for a, b in pairwise(edges)]) / 2**50
        reserves = market.cost_function - book.pieces.values
        assert widths @ np.log(reserves) == pytest.approx(math.log(10**5), abs=1e-12)
        assert quote.price_after == pytest.approx(
            (inside / reserves).sum() / (widths / reserves).sum(), rel=1e-11, abs=0
        )


def test_nothing_that_a_trader_does_visits_all_the_pieces_of_a_large_book(monkeypatch, tmp_path):
    sold = [(f"{index << 34}..{(index + 7000 << 34) + 5}", index % 9 + 1) for index in range(10_000)]
    market = Market.over_range(0, 2**50 - 1, liquidity=10**5, cash=1000, sold=sold)
    (tmp_path / "list.csv").write_text("security,shares\n1e14..2e14,5\n")
    pieces, visited = IntervalBook.pieces.fget, []
    monkeypatch.setattr(IntervalBook, "pieces", property(lambda book: visited.append(book.root.size) or pieces(book)))
    market.trade("1e13..1e14", 50)
    market.trade("not 3e13..9e13", spend=100)
    market.trade("callspread(70000000000000, 70000000000020)", -2)
    market.quote("<2e14", to_price=0.4)
    with pytest.raises(MarketError, match="the most you can sell"):
        market.trade(">5e13", -(10**5))
    market.import_trades(tmp_path / "list.csv")
    market.undo()
    assert moment_after(1, state_of(market)).cost_function > 0
    assert max(visited, default=0) < 100  # Only the trader's own small book.
    summaries = [part.summary for part in state_of(market).book.split(state_of(market).security("1e13..1e14"))]
    assert sum(len(summary.drops) for summary in summaries) < 400
