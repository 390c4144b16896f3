"""Unions and products of summaries, against every outcome listed."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from core.makers.registry import maker_from
from core.makers.summary import Summary, product, union


def summary_of(outcomes):
    levels, masses = np.array(outcomes, np.float64).T
    return Summary.of_levels(levels, masses, masses.sum())


@pytest.mark.parametrize("name", ["clum", "lmsr", "power:5"])
def test_a_union_of_products_prices_as_the_listed_outcomes_do(name):
    """Either side can win a final, and each way of winning pairs its own results with the other side's."""
    maker, generator = maker_from(name, Fraction(40)), np.random.default_rng(1)
    finals, listed = [], []
    for bought in (0, 9):
        sides = [list(zip(generator.integers(0, 12, 5), generator.uniform(0.1, 1, 5), strict=True)) for _ in range(2)]
        listed += [(one + other + bought, mass * own) for (one, mass), (other, own) in itertools.product(*sides)]
        summaries = map(summary_of, sides)
        first, second = ((own.top, np.append(own.whole_tail(maker.rates) + own.peak, own.peak)) for own in summaries)
        top, vector = product(*first, [second, (bought, 1)])
        finals.append(Summary.of_vector(top, vector[-1], vector[:-1]))
    whole, expected = union(finals, [own.top for own in finals], maker.rates), summary_of(listed)
    assert whole[:3] == pytest.approx(expected[:3], rel=1e-12)
    assert maker.solve(whole).gap == pytest.approx(maker.solve(expected).gap, rel=1e-9)
