"""Reading beliefs: curves, fractions, and long lists."""

from fractions import Fraction
from itertools import pairwise, product
from statistics import NormalDist

import numpy as np
import pytest

from core import Market, MarketError
from core.kinds.ranges import Axis, read_curve
from core.support.units import exact_proportion

LOPSIDED = [(92_000, 114_000, 179_000), (21_000, 386_000, 408_000), (100_000, 100_400, 300_000), (10, 2000, 3991)]


@pytest.mark.parametrize("quartiles", [*LOPSIDED, (0, 1, 10**30), (-(10**30), 0, 1)])
def test_lopsided_quartiles_are_met_and_each_tail_falls_away_smoothly(quartiles):
    lower, median, upper = map(Fraction, quartiles)
    curve = read_curve("quartiles:{}, {}, {}".format(*quartiles))
    assert [curve.chance_below(own) for own in (lower, median, upper)] == pytest.approx([0.25, 0.5, 0.75], abs=1e-9)
    for quartile in (lower, upper):
        below = [curve.chance_below(quartile + step * (quartile - median) / 10) for step in range(21)]
        assert min(below[10], 1 - below[10]) >= 0.03
        masses = np.abs(np.diff(below))
        assert all(0.6 * near < far < near for near, far in pairwise(masses))


@pytest.mark.parametrize("quartiles", LOPSIDED)
def test_the_cells_of_a_lopsided_belief_keep_its_quartiles(quartiles):
    cells = read_curve("quartiles:{}, {}, {}".format(*quartiles)).cells(Axis.between(0, 500_000, 1))
    edges, below = [0, *(stop for (_, stop), _ in cells)], np.cumsum([0, *(chance for _, chance in cells)])
    assert len(cells) <= 100 and min(chance for _, chance in cells) >= 0
    assert np.interp(quartiles[1:], edges, below) == pytest.approx([0.5, 0.75], abs=0.03)


def test_even_quartiles_are_a_normal_curve():
    normal, curve = NormalDist(50, 10 / NormalDist().inv_cdf(0.75)), read_curve("quartiles:40,50,60")
    assert [curve.chance_below(Fraction(x)) for x in range(0, 100, 7)] == pytest.approx(
        [normal.cdf(x) for x in range(0, 100, 7)]
    )


def test_a_lopsided_forecast_leaves_a_price_on_its_short_side():
    market = Market.over_range(0, 500_000, liquidity=100)
    market.forecast("quartiles:92000,114000,179000", stake=10**5)
    assert 0.03 < market.price("<70000") < 0.06
    assert [market.price(f"<{own}") for own in LOPSIDED[0]] == pytest.approx([0.25, 0.5, 0.75], abs=0.01)


def test_a_fraction_is_taken_wherever_a_probability_or_a_price_is(tmp_path):
    market = Market.over_outcomes("A,B", open=True, prior="1/2, 1 / 6, 1/3", fee="1/100", liquidity=10**4)
    market.save_as(tmp_path / "m.clum")
    market.add_outcome("C", share="1/3")
    assert [market.price(name) for name in "BC"] == pytest.approx([1 / 6, 1 / 9])
    thirds = market.forecast("A: 1/3; B: 2/3", stake=50, preview=True)
    assert thirds == market.forecast({"A": 1 / 3, "B": 2 / 3}, stake=50, preview=True)
    market.trade("A", to_price="2/3")
    market.order("A", 5, at="1/3")
    with Market.open(tmp_path / "m.clum") as reopened:
        assert reopened.price("A") == pytest.approx(2 / 3, abs=1e-4)
        assert float(reopened.report()["orders"][0]["at"]) == 1 / 3
    market.close()
    assert Market.over_events(2, prior=["1/3", "2/3"], swing="1/3", liquidity=9).price("x1") == pytest.approx(1 / 3)
    assert exact_proportion("1/6", "a share") == Fraction(1, 6)


@pytest.mark.parametrize(("chance", "cause"), [("1/0", "divides by 0"), ("4/3", "from 0 to 1"), ("1/2/3", "a number")])
def test_a_bad_fraction_is_refused(chance, cause):
    with pytest.raises(MarketError, match=cause):
        Market.over_outcomes("A,B", liquidity=100).forecast(f"A: {chance}", stake=10)


def names(count, letters=0):
    return [f"n{number}".ljust(letters, "z") for number in range(count)]


WEIGHTED = {"weights": [1, 2, 3, 4] * 50, "maker": "lmsr"}
LONG_BELIEFS = {
    "separate names": (lambda: Market.over_outcomes(names(1200), liquidity=10**4), names(998)[::2]),
    "long names": (lambda: Market.over_outcomes(names(240, 99), liquidity=10**4), names(202, 99)[::2]),
    "separate values": (lambda: Market.over_range(0, 400, liquidity=10**4), range(1, 300, 2)),
    "totals": (lambda: Market.over_events(200, liquidity=100, **WEIGHTED), ["total(<240)", "total(250..270)"]),
}


@pytest.mark.parametrize("case", LONG_BELIEFS)
def test_a_belief_with_an_intricate_rest_is_saved_reopened_exported_and_imported(case, tmp_path):
    make, securities = LONG_BELIEFS[case]
    market = make()
    legs = market.forecast({str(own): 0.01 / len(securities) for own in securities}, stake=1000).legs
    assert set(legs) - set(map(str, securities)), "the rest was not bought"
    held = market.report()["traders"]
    with market:
        market.save_as(tmp_path / "m.clum")
    with Market.open(tmp_path / "m.clum") as reopened:
        assert reopened.report()["traders"] == held
        for table in ("t.csv", "t.xlsx"):
            reopened.export(tmp_path / table)
            (fresh := make()).import_trades(tmp_path / table)
            assert fresh.report()["traders"] == held


def test_a_forecast_too_long_for_a_workbook_is_bought_and_goes_to_csv(tmp_path):
    listed = names(400, 99)
    market, fresh = (Market.over_outcomes(listed, liquidity=10**4) for _ in range(2))
    market.forecast(
        {name: (1 + at % 2) / 600 for at, name in enumerate(listed)} | {listed[0]: 0, listed[1]: 3 / 600}, stake=1000
    )
    with pytest.raises(MarketError, match=r"at most 32,767 characters.*export as CSV"):
        market.export(tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())
    market.export(tmp_path / "t.csv")
    fresh.import_trades(tmp_path / "t.csv")
    assert fresh.report()["traders"] == market.report()["traders"]


def test_a_belief_past_a_limit_is_told_the_limit():
    with pytest.raises(MarketError, match=r"in the rest.* at most 32,000 characters"):
        Market.over_outcomes(names(400, 99), liquidity=100).forecast(dict.fromkeys(names(350, 99), 0.001), stake=10)
    with pytest.raises(MarketError, match="sigma can be at most 10"):
        Market.over_range(0, 9, liquidity=100).forecast("lognormal:5,11", stake=10)
    with pytest.raises(MarketError, match="limit of 150,000 steps"):
        Market.over_events(200, weights=[7, 8, 9, 11] * 50, liquidity=9).price("total(>=870) & x1")


def test_ranges_of_one_total_are_priced_as_one_and_keep_their_spelling():
    weights = [1, 2, 3, 5, 8]
    market = Market.over_events(5, weights=weights, liquidity=100)
    pays = {
        "total(<=3) | total(>=15)": lambda total, first: total <= 3 or total >= 15,
        "total(>=4) & total(<=9)": lambda total, first: 4 <= total <= 9,
        "x1 | total(<=3) | total(8)": lambda total, first: first or total <= 3 or total == 8,
    }
    for text, is_paid in pays.items():
        count = sum(is_paid(np.dot(bits, weights), bits[0]) for bits in product((0, 1), repeat=5))
        assert market.price(text) == pytest.approx(count / 32)
    market.trade("total(<=3) | total(>=15)", 5)
    market.trade("!total(4..14)", 2)
    assert market.positions() == {"total(<=3) | total(>=15)": 7}
    with pytest.raises(MarketError, match="never pay"):
        market.price("total(<3) & total(>5)")


def test_the_opposite_of_a_total_in_a_hundred_ranges_reads_back():
    market = Market.over_events(8, weights=[2**power for power in range(8)], liquidity=100)
    quote = market.trade(f"!total({'|'.join(map(str, range(1, 200, 2)))})", 5)
    assert market.price(quote.security) == pytest.approx(quote.price_after)
