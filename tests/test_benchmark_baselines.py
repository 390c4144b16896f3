"""The benchmarks mean something only if their baselines give right answers."""

import math
import random

import numpy as np
import pytest

from core import Market
from tests.benchmarks.baselines import LmsrTree, NumpyNewton, PaperSearch
from tests.benchmarks.pricing import market_of, random_security
from tests.reference import random_range, state_of


@pytest.mark.parametrize("pieces", [100, 10_000])
def test_numpy_newton_and_the_search_quote_the_same_market(pieces):
    generator = random.Random(pieces)
    market = market_of(pieces, generator)
    newton, search = NumpyNewton(state_of(market)), PaperSearch(state_of(market), 0.01)
    for text in [random_security(generator) for _ in range(20)] + ["5..9", "all"]:
        quote, (cost, price, price_after) = market.quote(text, 25), newton.quote(text, 25)
        assert cost == pytest.approx(float(quote.cost), abs=2e-6)
        assert (price, price_after) == pytest.approx((quote.price, quote.price_after), abs=1e-6)
        assert abs(search.quote(text, 25) - cost) <= 0.04 * market.cost_function


def test_the_lmsr_tree_follows_its_closed_form_and_stays_balanced():
    generator, shares = random.Random(1), np.zeros(5000)
    tree = LmsrTree(state_of(Market.over_range(0, 4999, liquidity=1)), 300)
    for turn in range(400):
        first, last = (turn, 4999) if turn % 2 else random_range(generator, 5000)
        before = 300 * math.log(np.exp(shares / 300).sum())
        shares[first : last + 1] += 7
        after = 300 * math.log(np.exp(shares / 300).sum())
        assert tree.trade(f"{first}..{last}", 7) == pytest.approx(after - before, abs=1e-9)
    assert tree._root.height <= 1.45 * math.log2(800)
