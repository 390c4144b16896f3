"""Normal and lognormal priors, against mpmath's distribution function."""

import math
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from random import Random

import pytest

from core import Market, MarketError
from core.kinds.ranges.survey import Survey, quantiles
from core.paper.search import Search
from tests.reference import Solved, mp, state_of

pytestmark = pytest.mark.usefixtures("either_path")
CASES = {
    "bounded": (0, 100, "1", "normal:40,25"),
    "both ways": ("-inf", "inf", "0.5", "normal:-3.2,10"),
    "below": (-math.inf, 50, "0.001", "normal:20,8"),
    "stock": (0, "inf", "0.01", "lognormal:100,0.3"),
    "fine": (0, "inf", "0.000000001", "lognormal:30,1"),
}


def weight(case, first, last):
    """Of the results that round to the values from `first` to `last`. None is the end of the range."""
    (name, numbers), tick = case[3].split(":"), mp.mpf(case[2])
    centre, spread = map(mp.mpf, numbers.split(","))

    def score(value, side):
        if value is None:
            return side * mp.inf
        edge = mp.mpf(str(value)) + side * tick / 2
        return (mp.log(edge / centre) if name == "lognormal" else edge - centre) / spread

    low, high = score(first, -1), score(last, 1)
    return mp.ncdf(-low) - mp.ncdf(-high) if low > 0 else mp.ncdf(high) - mp.ncdf(low)


def opened(case, **terms):
    return Market.over_range(case[0], case[1], tick=case[2], prior=case[3], **{"liquidity": 100, **terms})


@pytest.mark.parametrize(
    ("name", "security", "first", "last"),
    [
        ("bounded", "0", None, 0),
        ("bounded", "100", 100, None),
        ("both ways", "<=-350", None, -350),
        ("both ways", "300", 300, 300),
        ("below", "20", 20, 20),
        ("stock", ">=100000", 100000, None),
        ("stock", "0.01", "0.01", "0.01"),
        ("fine", "30.000000001", "30.000000001", "30.000000001"),
    ],
)
def test_single_points_ends_and_far_tails_have_accurate_prices(name, security, first, last):
    assert opened(CASES[name]).price(security) == pytest.approx(
        float(weight(CASES[name], first, last)), rel=1e-11, abs=0
    )


@pytest.mark.parametrize("name", CASES)
def test_prices_and_costs_match_the_reference(name):
    case, generator, tick = CASES[name], Random(name), Decimal(CASES[name][2])
    cuts = sorted(generator.sample(range(1, 50), 14))
    runs = [(None, cuts[0] - tick), *((a, b - tick) for a, b in pairwise(cuts)), (cuts[-1], None)]
    levels, market = [0] * len(runs), opened(case, liquidity=300)

    def solved():
        weights = Counter()
        for level, run in zip(levels, runs, strict=True):
            weights[level] += weight(case, *run)
        return Solved(weights, 300)

    before = solved()
    for _ in range(8):
        (low, high), shares = sorted(generator.sample(range(1, len(runs)), 2)), generator.randint(-60, 90) or 1
        inside = Counter()
        for index in range(low, high):
            inside[levels[index]] += weight(case, *runs[index])
            levels[index] += shares
        quote, after = market.trade(f"[{runs[low][0]}, {runs[high][0]})", shares), solved()
        assert quote.price == pytest.approx(before.price_of(inside), rel=1e-9)
        assert 0 <= float(quote.cost) - before.cost_to_reach(after) <= 2e-6
        before = after
    state = state_of(market)
    assert Search.of(state, epsilon=0.002, delta=0.05, seed=1).run().estimate == pytest.approx(
        state.cost_function, rel=0.008
    )
    [median], axis = quantiles(state.book, state.maker, state.root, [0.5]), state.space.axis
    assert market.price(f"<{axis.text(median)}") < 0.5 + 1e-12 and market.price(f"<={axis.text(median)}") >= 0.5 - 1e-12
    edges = [axis.nearest(value) for value in (10, 20, 45)]
    forecast = Survey(state.book, edges, cuts=edges).forecast(state.maker, state.root)
    assert list(forecast.mass) == pytest.approx([market.price("[10, 20)"), market.price("[20, 45)")])
    assert forecast.cumulative[-1] == pytest.approx(market.price("<45"))


def test_an_outcome_too_rare_for_a_float_cannot_escape_the_loss_bound():
    market = opened(CASES["both ways"])
    assert market.price("1e6") == pytest.approx(1e-300)
    assert market.trade("1e6", 5000).cost >= 4900
    assert market.price("1e6") == 1 and market.worst_case_loss < 100


def test_the_commands_on_an_unbounded_range(clum):
    shown = clum("new", "m.clum", "--range", "-inf", "inf", "--prior", "normal:0,10", "--liquidity", 100)
    assert (shown["outcomes"], shown["s_qmax"]) == ("infinite", "infinite")
    clum("buy", "m.clum", "3..5", 40)
    clum("buy", "m.clum", "callspread(10, 20)", 2)
    clum("buy", "m.clum", ">7", 1)
    shown = clum("show", "m.clum")
    assert (shown["s_qmax"], list(shown["traders"]["you"]["positions"])) == ("3", ["3..5", ">=8", "callspread(10, 20)"])
    assert clum("resolve", "m.clum", "1e40")["payouts"] == {"you": "21"}


@pytest.mark.parametrize(
    ("low", "high", "prior", "remedy"),
    [
        (0, "inf", "uniform", "normal or lognormal"),
        (0, 9, "normal:5,0", "above 0"),
        (-1, 9, "lognormal:5,1", "start the range at 0"),
        ("-inf", 9, "lognormal:5,1", "start the range at 0"),
        (0, 9, "lognormal:0,1", "median above 0"),
        (0, 9, "cauchy:1,2", "normal:MEAN,SD"),
        (0, "inf", "normal:1e25,1", "larger tick"),
    ],
)
def test_bad_priors_are_refused(low, high, prior, remedy):
    with pytest.raises(MarketError, match=remedy):
        Market.over_range(low, high, prior=prior, liquidity=1)
