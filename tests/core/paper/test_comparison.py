import math
from fractions import Fraction

import pytest

from core import Market
from core.ledger.orders.order import Spend
from core.ledger.pricing.quotes import Pricer
from core.makers.registry import maker_from
from core.paper.comparison import Repriced, lmsr_liquidity_at_equal_loss
from core.paper.pool import geometric_mean, reserves
from tests.conftest import reference_cases
from tests.reference import state_of

pytestmark = pytest.mark.usefixtures("either_path")
THE_SAME_MARKET = {
    "range": (
        lambda: Market.over_range(0, 3, liquidity=100, sold=[("2..3", 50), ("1 | 3", -20)]),
        "1 | 3",
        [1, 1, 1, 1],
    ),
    "events": (
        lambda: Market.over_events(2, prior=[0.25, 0.5], liquidity=100, sold=[("x2", 50), ("x1", -20)]),
        "x1",
        [3, 1, 3, 1],
    ),
    "names": (
        lambda: Market.over_outcomes("a,b,c,d", prior=".1,.2,.3,.4", liquidity=100, sold=[("c|d", 50), ("b|d", -20)]),
        "b|d",
        [1, 2, 3, 4],
    ),
}


@pytest.mark.parametrize("kind", THE_SAME_MARKET)
def test_lmsr_matches_its_closed_form_and_the_pool_keeps_its_mean(kind):
    make, security, odds = THE_SAME_MARKET[kind]
    state, weights = state_of(make()), [odd / sum(odds) for odd in odds]
    lmsr = Repriced(state, "lmsr", 30)
    assert lmsr.takings == pytest.approx(
        30 * math.log(sum(w * math.exp(q / 30) for w, q in zip(weights, (0, -20, 50, 30), strict=True)))
    )
    curve = lmsr.curve(state.security(security))
    for shares in (0, 45):
        terms = [w * math.exp(q / 30) for w, q in zip(weights, (0, shares - 20, 50, shares + 30), strict=True)]
        assert curve.price_after(shares).value == pytest.approx((terms[1] + terms[3]) / sum(terms))
        assert geometric_mean(reserves(state.curve(state.security(security)), shares)) == pytest.approx(100, rel=1e-11)
    assert lmsr_liquidity_at_equal_loss(state) * -math.log(min(weights)) == pytest.approx(100)


def test_at_equal_depth_a_small_trade_moves_both_prices_alike():
    market = Market.over_range(0, 9, liquidity=10**6)
    state = state_of(market)
    lmsr = Repriced(state, "lmsr").curve(state.security("0..2"))
    assert lmsr.price_after(10).value - 0.3 == pytest.approx(market.quote("0..2", 10).price_after - 0.3, rel=1e-4)


@pytest.mark.parametrize("outcomes", [2, 1000, 2**50])
def test_lmsr_loses_log_n_and_clum_no_more_than_c0(outcomes):
    clum, lmsr = (maker_from(name, Fraction(1)).loss_bound(1 / outcomes) for name in ("clum", "lmsr"))
    assert 0.99 < clum <= 1 and lmsr == pytest.approx(math.log(outcomes))


@pytest.mark.parametrize("case", reference_cases("published-figures.json"))
def test_the_pools_reserves_give_the_published_figures(case):
    scale = 10**9 / Fraction(case["liquidity"])
    sold = [(security, round(Fraction(shares) * scale)) for security, shares in case["sold"]]
    state = state_of(Market.over_range(0, case["outcomes"] - 1, liquidity=10**9, sold=sold))
    if case["kind"] == "prices":
        inverses = [1 / reserves(state.curve(state.security(str(n))))[0].amount for n in range(case["outcomes"])]
        figures = [inverse / sum(inverses) for inverse in inverses]
    else:
        pricer, kept = Pricer(state, state.security(str(case["outcome"]))), 1 - Fraction(case["fee"])
        amount = round(Fraction(case["amount"]) * scale * (kept if case["kind"] == "buy_with_cash" else -1))
        bundles = pricer.offer(Spend(amount)).bundles if amount > 0 else amount
        own, own_after = (reserves(pricer.curve, count)[0].amount for count in (0, bundles))
        # Cash mints one of every share. The others go into the pool, and more of this one come out.
        figures = [((amount + own - own_after) if amount > 0 else (own - own_after - amount) * kept) / scale]
    assert list(map(float, figures)) == pytest.approx(
        list(map(float, case["expected"])), rel=1e-6, abs=float(case["tolerance"])
    )
