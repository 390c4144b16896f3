import math
import random
import statistics

import numpy as np
import pytest

from core import Market, MarketError
from core.paper.search import Decision, Search
from tests.reference import as_sold, random_range, state_of


def search(market, epsilon=0.01, delta=0.05, seed=1):
    return Search.of(state_of(market), epsilon=epsilon, delta=delta, seed=seed)


@pytest.mark.parametrize("epsilon", [0.3, 0.01, 0.001, 1e-6])
@pytest.mark.parametrize("seed", range(25))
def test_the_papers_bounds_on_rounds_and_error_hold(seed, epsilon):
    generator = random.Random(seed)
    size = generator.choice([2, 1000, 2**50])
    sold = [(*random_range(generator, size), generator.randint(-100 * (seed % 2), 300) or 1) for _ in range(seed % 9)]
    market = Market.over_range(0, size - 1, liquidity=500, lot=generator.choice([1, "0.01"]), sold=as_sold(sold))
    result = search(market, epsilon, seed=seed).run()
    assert len(result.rounds) <= math.ceil(math.log2(1 / epsilon))
    assert all(step.lower - 1e-9 <= market.cost_function <= step.upper + 1e-9 for step in result.rounds)
    ratio = (result.estimate - result.origin) / (market.cost_function - result.origin)
    assert 1 / (1 + 2 * epsilon) <= ratio <= 1 + 2 * epsilon


def test_a_round_uses_the_oracle_and_the_papers_sample_size():
    market = Market.over_range(0, 9, liquidity=100, sold=[("0..4", 30), ("3..4", 20)])
    first = search(market).run().rounds[0]
    assert (first.lower, first.upper, first.guess, first.decision) == (100, 150, 125, Decision.LOWER)
    assert first.samples == math.ceil(7 * math.log(150) ** 2 * math.log(40) / (2 * 0.01**2))
    assert first.u1 == pytest.approx(0.2 * math.log(75))
    assert first.u2 == pytest.approx(0.3 * math.log(95) + 0.5 * math.log(125), abs=1e-3)


def test_the_estimate_of_u2_varies_as_that_many_independent_samples_would():
    market = Market.over_range(0, 9, liquidity=100, sold=[("0..4", 30), ("3..4", 20)])
    firsts = [search(market, 0.1, seed=seed).run().rounds[0] for seed in range(300)]
    one_sample = 0.8 * math.sqrt(3 / 8 * 5 / 8) * math.log(125 / 95)
    spread = statistics.stdev(step.u2 for step in firsts)
    assert spread == pytest.approx(one_sample / math.sqrt(firsts[0].samples), rel=0.15)
    assert search(market, seed=7).run() == search(market, seed=7).run()


def test_each_step_adds_one_round():
    steps = list(search(Market.over_range(0, 9, liquidity=100, sold=[("2", 95)]), 0.001).steps())
    assert len(steps) > 3
    assert [len(step.rounds) for step in steps] == list(range(len(steps)))


def test_a_fresh_market_needs_no_round_and_a_level_one_no_samples():
    fresh = search(Market.over_range(0, 9, liquidity=100)).run()
    assert (fresh.rounds, fresh.estimate) == ((), 100)
    level = search(Market.over_range(0, 9, liquidity=100, sold=[("all", 70)])).run()
    assert {(step.samples, step.u2) for step in level.rounds} == {(0, 0)}
    assert level.estimate == pytest.approx(170, rel=0.02)


@pytest.mark.parametrize("bad", [{"epsilon": 0}, {"epsilon": 1}, {"epsilon": "nan"}, {"delta": 1e-13}, {"seed": -1}])
def test_bad_parameters_are_named(bad):
    with pytest.raises(MarketError, match=next(iter(bad))):
        search(Market.over_range(0, 9, liquidity=100), **bad)


def test_the_samples_on_show_fall_below_the_peak_as_often_as_their_outcomes_are_common():
    market = Market.over_range(0, 99, liquidity=100, lot="0.5")
    for security, shares in (("0..9", 50), ("10..39", 20), ("40..99", -5)):
        market.trade(security, shares)
    search = Search.of(market._store.state, epsilon=0.01, delta=0.05, seed=1)
    search.run()
    places, shares = search.some_samples(3000, np.random.default_rng(1))
    assert search.skyline(9).tolist() == [20] * 3 + [-5] * 6 and search.peak_weight == 0.1
    assert shares.tolist() == [20 if place < 1 / 3 else -5 for place in places]
    assert np.mean(shares == 20) == pytest.approx(1 / 3, abs=0.03)
