"""Power utility and LMSR, against their definitions."""

import itertools
import math
import random
from decimal import Decimal
from statistics import NormalDist, fmean

import mpmath
import numpy as np
import pytest

from core import Market, MarketError
from tests.conftest import DATA, NO_DATA, reference_cases
from tests.reference import state_of

MAKERS = ("clum", "power:2", "power:20", "power:100", "lmsr")


def solved(maker, depth, levels):
    """C, and the price of each (prior weight, shares), by bisection in 60 digits."""
    with mpmath.workdps(60):
        top, depth = max(q for _, q in levels), mpmath.mpf(depth)
        total = mpmath.fsum(w for w, _ in levels)
        levels = [(w / total, top - q) for w, q in levels]
        if maker == "lmsr":
            weights = [w * mpmath.exp(-d / depth) for w, d in levels]
            gap = depth * mpmath.log(mpmath.fsum(weights))
        else:
            power = int(maker.partition(":")[2] or 1)
            low, high = mpmath.mpf(-3000), mpmath.log(power * depth) + 1
            for _ in range(120):
                gap = mpmath.exp((low + high) / 2)
                ratios = [(w, (gap + d) / (power * depth)) for w, d in levels]
                if power == 1:
                    is_high = mpmath.fsum(w * mpmath.log(r) for w, r in ratios) > 0
                else:
                    is_high = mpmath.fsum(w * r ** (1 - power) for w, r in ratios) < 1
                low, high = (low, (low + high) / 2) if is_high else ((low + high) / 2, high)
            weights = [w / (gap + d) ** power for w, d in levels]
        return top + gap, [float(w / mpmath.fsum(weights)) for w in weights]


def assert_quote(market, security, shares, levels):
    """`levels` are (prior weight, shares sold, whether the security pays)."""
    (before, prices), (after, _) = (
        solved(market.maker, float(market.terms["liquidity"]), [(w, q + bought * pays) for w, q, pays in levels])
        for bought in (0, shares)
    )
    expected = sum(price for price, (_, _, pays) in zip(prices, levels, strict=True) if pays)
    assert market.price(security) == pytest.approx(expected, rel=1e-9, abs=1e-290)
    excess = float(market.quote(security, shares).cost - Decimal(mpmath.nstr(mpmath.fsub(after, before, dps=60), 40)))
    assert -1e-12 <= excess <= 1e-6 + 2e-10 * float(market.terms["liquidity"])


@pytest.mark.parametrize("case", reference_cases("makers.json"))
def test_the_reference_values(case, either_path):
    market = Market.over_range(*case["range"], liquidity=case["liquidity"], sold=case["sold"], maker=case["maker"])
    assert market.price(case["security"]) == pytest.approx(float(case["price"]), rel=1e-9)
    assert -1e-12 <= market.quote(case["security"], case["shares"]).cost - Decimal(case["cost"]) <= 2e-6


@pytest.mark.parametrize("maker", MAKERS[1:])
@pytest.mark.parametrize(
    ("size", "depth", "most"), [(40, 50, 80), (2**50, 1000, 10**4), (1000, 10, 10**6), (2**50, 10**6, 10**7)]
)
def test_ranges_match_mpmath_on_deep_short_and_vast_books(maker, size, depth, most, either_path):
    generator = random.Random(size + most)
    spans = [sorted(generator.sample(range(size), 2)) for _ in range(9)] + [[7, 7]]
    *sold, (first, last, shares) = [(low, high, generator.randint(-most, most) or 1) for low, high in spans[::-1]]
    edges = sorted({0, size, *(edge for low, high in spans for edge in (low, high + 1))})
    levels = [
        (stop - start, sum(q for low, high, q in sold if low <= start <= high), first <= start <= last)
        for start, stop in itertools.pairwise(edges)
    ]
    sold = [(f"{low}..{high}", q) for low, high, q in sold]
    assert_quote(
        Market.over_range(0, size - 1, liquidity=depth, sold=sold, maker=maker), f"{first}..{last}", shares, levels
    )


def swung(chances, swing):
    """The prior weight of every outcome."""
    points, weights = np.polynomial.hermite_e.hermegauss(15)
    normal, prior = NormalDist(), np.zeros(2 ** len(chances))
    for z, weight in zip(points, weights, strict=True):
        own = np.array([weight])
        for chance in chances:
            given = normal.cdf((normal.inv_cdf(chance) + math.sqrt(swing) * z) / math.sqrt(1 - swing))
            own = np.concatenate((own * (1 - given), own * given))
        prior += own
    return prior


@pytest.mark.parametrize("maker", ["clum", "power:20", "lmsr"])
@pytest.mark.parametrize(("count", "swing"), [(5, 0), (9, 0.8), (14, 0.5)])
def test_totals_and_swing_match_brute_force(maker, count, swing):
    generator = random.Random(count)
    chances = [generator.randint(5, 95) / 100 for _ in range(count)]
    weights = [generator.randint(1, 9) for _ in range(count)]
    bits = np.arange(2**count)[:, None] >> np.arange(count) & 1
    totals, line = bits @ weights, sum(weights) // 2
    sold = [(f"total(>={line})", 60), ("x1 & !x3", -40), (f"total(3..{line + 2})", 25), ("x2", 30)]
    shares = (
        60 * (totals >= line)
        - 40 * bits[:, 0] * (1 - bits[:, 2])
        + 25 * ((totals >= 3) & (totals <= line + 2))
        + 30 * bits[:, 1]
    )
    market = Market.over_events(
        count, prior=chances, weights=weights, swing=swing, liquidity=100, sold=sold, maker=maker
    )
    prior = swung(chances, swing)

    def levels(pays):
        sides = ((prior[(shares == q) & (pays == side)].sum(), int(q), side) for q in set(shares) for side in (0, 1))
        return [level for level in sides if level[0]]

    assert_quote(market, f"total(<{line - 1})", 35, levels(totals < line - 1))
    assert_quote(market, f"total(>={line}) & x4", -20, levels((totals >= line) & (bits[:, 3] == 1)))
    distinct = sorted(set(shares.tolist()))
    masses = [prior[shares == q].sum() for q in distinct]
    per_mass = np.divide(solved(maker, 100, list(zip(masses, distinct, strict=True)))[1], masses)
    prices, state = prior * per_mass[np.searchsorted(distinct, shares)], state_of(market)
    given = prices * bits[:, 0] / (prices @ bits[:, 0])
    by_total = state.book.total_prices(state.maker, state.root, weights, state.security("x1"))
    assert by_total == pytest.approx(np.bincount(totals, given), abs=1e-11)
    given = prices * (totals >= line) / (prices @ (totals >= line))
    by_event = state.book.event_prices(state.maker, state.root, state.security(f"total(>={line})"))
    assert [price.value for price in by_event] == pytest.approx(given @ bits, rel=1e-9)


@pytest.mark.parametrize("maker", ["power:50", "lmsr"])
def test_fifty_beliefs_are_learnt_in_three_rounds(maker):
    generator = random.Random(1)
    beliefs = {f"x{n}": round(generator.uniform(0.15, 0.85), 3) for n in range(1, 51)}
    market = Market.over_events(50, liquidity=1000, maker=maker)
    for _, (event, belief) in itertools.product(range(3), beliefs.items()):
        if abs(market.price(event) - belief) > 0.001:
            market.trade(event, to_price=belief)
    assert fmean(abs(market.price(event) - belief) for event, belief in beliefs.items()) < 0.01


@pytest.mark.skipif(not DATA.is_dir(), reason=NO_DATA)
@pytest.mark.parametrize(("swing", "expected"), [(0, 0.8822), (0.5, 0.7041)])
def test_the_2016_forecast(swing, expected):
    market = Market.from_files(DATA / "election" / "states-2016.csv", liquidity=1000, swing=swing, maker="lmsr")
    assert market.price("total(>=270)") == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("maker", MAKERS)
def test_a_file_keeps_its_maker_its_weights_and_its_swing(maker, tmp_path):
    with Market.over_events("A,B,C", weights=[5, 3, 1], swing=0.3, liquidity=50, maker=maker) as market:
        market.trade("total(>=5)", 40)
        market.save_as(tmp_path / "a.clum")
        price = market.price("total(4..6)")
    with Market.open(tmp_path / "a.clum") as again:
        assert (again.maker, again.price("total(4..6)")) == (maker, pytest.approx(price))


@pytest.mark.parametrize("maker", ["power", "power:1", "power:101", "power:2.5", "lmsr:3", "", None, 20])
def test_a_maker_that_does_not_exist_is_refused(maker):
    with pytest.raises(MarketError, match="the maker is 'clum'"):
        Market.over_range(0, 1, liquidity=1, maker=maker)


def test_a_sliver_is_announced_and_its_refusal_gives_the_remedy():
    market = Market.over_events(20, liquidity=100)
    everything = " & ".join(f"x{n}" for n in range(1, 21))
    assert not market.quote("x1", 10).notes
    assert "sliver" in market.trade(everything, 150).notes[0]
    with pytest.raises(MarketError, match=r"have taken the price.*power:20 or lmsr"):
        for event in range(1, 21):
            market.trade(everything, to_price=0.6 - event / 100)


def test_a_shallow_market_says_that_one_share_moves_it():
    assert "one share moves the price by" in Market.over_range(0, 1, liquidity=3, maker="lmsr").quote("0", 1).notes[0]


def test_a_table_of_events_is_read_tolerantly(tmp_path):
    (table := tmp_path / "seats.csv").write_text("State;Chance;Seats\nNorth;0,25;3\nSouth;100%;2\nTotal;;5\n", "utf-16")
    market = Market.from_files(table, liquidity=100)
    assert (market.price("total(>=3)"), market.price("!South")) == pytest.approx((0.25, 1e-6))
    table.write_text("event,probability\nNorth,0.25\nSouth,0.5\nTotal,0.75\n")
    assert Market.from_files(table, liquidity=100).terms["events"] == ["North", "South"]
    table.write_text("event,probability\nNorth,55\n")
    with pytest.raises(MarketError, match=r"line 2.*from 0 to 1"):
        Market.from_files(table, liquidity=100)


@pytest.mark.parametrize("maker", ["clum", "power:2", "power:7", "lmsr"])
def test_the_loss_bound_is_what_a_vast_purchase_of_the_rarest_outcome_comes_to(maker):
    market = Market.over_outcomes("a,b,c", prior=[0.7, 0.25, 0.05], liquidity=100, maker=maker)
    market.trade("c", 10**9)
    assert float(market.worst_case_loss) == pytest.approx(float(market.loss_bound), rel=1e-5)
