"""What the charts ask of the tree, against a plain array."""

import random
from itertools import pairwise

import numpy as np
import pytest

from core import Market
from core.kinds.ranges.survey import Survey, column_edges, quantiles
from tests.reference import as_sold, random_range, state_of

pytestmark = pytest.mark.usefixtures("either_path")
SIZE = 600


def traded_market(seed):
    generator, shares = random.Random(seed), np.zeros(SIZE, int)
    purchases = [(*random_range(generator, SIZE), generator.randint(-30, 60) or 1) for _ in range(150)]
    market = Market.over_range(0, SIZE - 1, liquidity=2000, sold=as_sold(purchases[:130]))
    for trade in as_sold(purchases[130:]):
        market.trade(*trade)
    for first, last, amount in purchases:
        shares[first : last + 1] += amount
    return market, shares


def prices_of(market, shares):
    weights = 1 / (market.cost_function - shares)
    return weights / weights.sum()


@pytest.mark.parametrize("seed", range(4))
def test_single_outcomes_have_their_exact_shares_and_prices_before_and_after_a_trade(seed):
    market, shares = traded_market(seed)
    state = state_of(market)
    security = state.security("150..420")
    survey = Survey(state.book, column_edges(100, 300, 500), cuts=[150, 421])
    assert survey.highs().tolist() == survey.lows().tolist() == shares[100:300].tolist()
    forecast = survey.forecast(state.maker, state.root)
    assert forecast.mass == pytest.approx(prices_of(market, shares)[100:300], rel=1e-10)
    assert forecast.cumulative == pytest.approx(prices_of(market, shares).cumsum()[100:300], rel=1e-10)
    fractions = [0.05, 0.5, 0.95]
    assert (
        quantiles(state.book, state.maker, state.root, fractions)
        == prices_of(market, shares).cumsum().searchsorted(fractions).tolist()
    )
    market.trade(security.text, 500)
    shares[150:421] += 500
    after = survey.forecast(state.maker, state_of(market).root, (security, 500))
    assert after.mass == pytest.approx(prices_of(market, shares)[100:300], rel=1e-10)


@pytest.mark.parametrize("levels_only", [False, True])
def test_a_column_covers_its_own_extremes_and_reaches_at_most_one_column_further(levels_only):
    market, shares = traded_market(9)
    edges = column_edges(33, 590, 25)
    survey = Survey(state_of(market).book, edges, levels_only=levels_only)
    for (start, stop), high, low in zip(pairwise(edges), survey.highs(), survey.lows(), strict=True):
        own, near = shares[start:stop], shares[max(0, start - 23) : stop + 23]
        assert own.max() <= high <= near.max() and near.min() <= low <= own.min()


def test_one_outcome_in_two_to_the_fifty_is_not_lost():
    sold = [(f"{index << 40}..{(index << 40) + 2**39}", index % 5 + 1) for index in range(1000)]
    state = state_of(Market.over_range(0, 2**50 - 1, liquidity=100, sold=[*sold, (str(2**49 + 2**39 + 7), 900)]))
    survey = Survey(state.book, column_edges(0, 2**50, 100))
    assert survey.highs()[50] == 900
    assert survey.forecast(state.maker, state.root).mass[49:52].sum() == pytest.approx(1)
    assert quantiles(state.book, state.maker, state.root, [0.5]) == [2**49 + 2**39 + 7]
