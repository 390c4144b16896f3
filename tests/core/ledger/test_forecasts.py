"""Forecast orders."""

import math
import random
from decimal import Decimal

import numpy as np
import pytest

from core import FundsError, Market, MarketError
from core.makers import kelly

MAKERS = ("clum", "power:5", "lmsr")
BELIEFS = {
    "range": (
        lambda **terms: Market.over_range(0, 250_000, **terms),
        "normal:90000,20000",
        "quartiles:1e5,1.2e5,1.7e5",
        125_000,
    ),
    "stock": (
        lambda **terms: Market.over_range(0, "inf", tick="0.01", prior="lognormal:100,0.2", **terms),
        "lognormal:110,0.1",
        "<90: 0.5; 90..100: 30%",
        140,
    ),
    "names": (
        lambda **terms: Market.over_outcomes('a,"b; c",d', open=True, **terms),
        'a: 0.6; "b; c": 0.1',
        "d: 0.9",
        "Other",
    ),
    "events": (
        lambda **terms: Market.over_events(4, **terms),
        "x1: 0.8; !x2: 0.7; x4: 0.4",
        "x1 & x2: 0.6; !x1: 0.1",
        "x2",
    ),
}


def test_the_worked_example():
    market = Market.over_range(0, 3, liquidity=100, lot="0.00001")
    made = market.forecast("0: 0.1; 1: 0.2; 2: 0.3; 3: 0.4", stake=50)
    assert list(map(float, made.legs.values())) == pytest.approx([18.2008, 31.7508, 42.2308], abs=1e-4)
    assert float(made.cost) == float(made.most_lost) == pytest.approx(24.2581, abs=1e-4)
    assert [market.price(str(n)) for n in range(4)] == pytest.approx([0.19882, 0.23294, 0.26706, 0.30118], abs=1e-5)


def cost_function(maker, depth, shares):
    """In floats, by bisection, for equally likely outcomes."""
    if maker == "lmsr":
        return depth * math.log(np.exp(shares / depth).mean())
    power = int(maker.partition(":")[2] or 1)
    low, high = shares.max(), shares.max() + power * depth
    for _ in range(55):
        ratios = ((middle := (low + high) / 2) - shares) / (power * depth)
        is_high = np.log(ratios).mean() > 0 if power == 1 else (ratios ** (1 - power)).mean() < 1
        low, high = (low, middle) if is_high else (middle, high)
    return low


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("seed", range(2))
def test_it_matches_a_general_optimiser(maker, seed, either_path):
    generator = random.Random(seed)
    sold = np.array([generator.randint(-40, 40) for _ in range(12)], float)
    chances, stake = np.array([[0.1, 0.5, 0.15, 0.25], [0.7, 0.05, 0.05, 0.2]][seed]), 60

    def growth(bought):
        cost = cost_function(maker, 100, sold + bought.repeat(3)) - cost_function(maker, 100, sold)
        return chances @ np.log(wealth) if (wealth := stake + bought - cost).min() > 0 else -np.inf

    best, step = np.zeros(4), 16.0
    while step > 0.002:  # A compass search, which knows nothing of the problem's form.
        tries = [best, *(best + sign * step * unit for unit in np.eye(4) for sign in (1, -1))]
        found = max(tries, key=growth)
        best, step = found, step / 2 if growth(found) < growth(best) + 1e-13 else step
    market = Market.over_range(
        0, 11, liquidity=100, lot="0.001", maker=maker, sold=[(str(n), q) for n, q in enumerate(sold) if q]
    )
    cells = ["0..2", "3..5", "6..8", "9..11"]
    legs = market.forecast(dict(zip(cells, chances, strict=True)), stake=stake).legs
    assert [float(legs.get(cell, 0)) for cell in cells] == pytest.approx(best - best.min(), abs=0.05)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("kind", BELIEFS)
def test_a_forecast_is_one_trade_that_replaces_the_last_and_reads_back(kind, maker, tmp_path):
    make, first, second, result = BELIEFS[kind]
    market, alone, again = (make(liquidity=1000, cash=500, fee="2%", maker=maker) for _ in range(3))
    market.save_as(tmp_path / "a.clum")
    previewed = market.forecast(first, stake=300, preview=True)
    assert not market.history() and market.forecast(first, stake=300) == previewed
    if kind == "names":
        for own in (market, alone):
            own.add_outcome("e")
    before, made = market.report(), market.forecast(second, stake=200)
    assert made.legs == alone.forecast(second, stake=200).legs and 0 < made.most_lost <= 200
    assert len(market.history()) == 2 and list(market.positions()) == list(alone.positions())
    assert market.cash() == 500 - previewed.cost - made.cost and market.cost_function == pytest.approx(
        alone.cost_function
    )
    market.export(tmp_path / "a.csv")
    again.import_trades(tmp_path / "a.csv")
    market.close()
    with Market.open(tmp_path / "a.clum") as market:
        assert (market.cash(), market.positions()) == (again.cash(), again.positions())
        market.undo()
        assert market.report()["traders"] == before["traders"]
        sold = market.copy()
        sold.sell_all(*sold.positions())
        assert not sold.positions() and sold.q_max == 0 and sold.cash() < 500
        market.resolve(result)
        assert market.cash() >= 200


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("belief", ["7: 1", "7: 0", "<1e14: 0.999", "normal:5e14,1", "normal:-1e20,1"])
def test_even_certainty_about_a_sliver_stays_within_the_stake(maker, belief):
    market = Market.over_range(0, 2**50 - 1, liquidity=100, maker=maker, sold=[("7", 101), (">6e14", -50)])
    try:
        made = market.forecast(belief, stake=80)
    except MarketError as error:
        assert "no whole lot" in str(error) and belief.startswith("7:")
    else:
        assert 0 <= made.cost == made.most_lost <= 80


@pytest.mark.parametrize("maker", MAKERS)
def test_single_events_all_move_the_same_part_of_the_way(maker):
    beliefs = {"x1": 0.9, "x2": 0.2, "x3": 0.6}
    market = Market.over_events(5, liquidity=1000, maker=maker, lot="0.01", sold=[("x1 & x2", 300)])
    before, rich = {event: market.price(event) for event in beliefs}, market.copy()
    assert 97 <= market.forecast(beliefs, stake=100).most_lost <= 100
    parts = [(market.price(event) - before[event]) / (belief - before[event]) for event, belief in beliefs.items()]
    assert 0 < parts[0] < 1 and parts == pytest.approx([parts[0]] * 3, abs=0.002)
    rich.forecast(beliefs, stake=10**5)
    assert [rich.price(event) for event in beliefs] == pytest.approx(list(beliefs.values()), abs=0.002)


def test_quartiles_are_met_by_a_trader_who_outweighs_the_maker():
    market = Market.over_range(0, 1000, liquidity=10, lot="0.001", maker="lmsr")
    market.forecast("quartiles:299.5,349.5,449.5", stake=10**5)
    assert [market.price(f"<{edge}") for edge in (300, 350, 450)] == pytest.approx([0.25, 0.5, 0.75], abs=0.01)


@pytest.mark.parametrize(
    ("belief", "stake", "cause"),
    [
        ("<5: 0.7; >6: 0.6", 10, "add up to 1.3"),
        ("<5: 0.2; >=5: 0.6", 10, "no outcome is left"),
        ("<5: 0.2; 4..6: 0.2", 10, "overlaps"),
        ("<5: 120%", 10, "from 0 to 1"),
        ("quartiles:5,4,6", 10, "out of order"),
        ("normal:5", 10, "normal:MEAN,SD"),
        ("normal:5,0", 10, "above 0"),
        ("<5", 10, "a colon"),
        ("callspread(2, 6): 0.5", 10, "1 or nothing"),
        (None, 10, "needs a belief"),
        (5, 10, "a belief is text"),
        ("normal:5,1", 101, "above your cash of 100"),
        ("normal:5,1", "0.01", "no whole lot"),
        ("normal:5,1", 0, "above 0"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(belief, stake, cause):
    market = Market.over_range(0, 9, liquidity=100, cash=100)
    with pytest.raises(MarketError, match=cause):
        market.forecast(belief, stake=stake)
    assert not market.history()


def test_only_its_holder_can_sell_a_forecast_and_only_whole():
    market = Market.over_range(0, 9, liquidity=100)
    market.forecast("normal:5,1", stake=50)
    for shares, trader in ((-1, "another"), (-2, "you"), (2, "you")):
        with pytest.raises(MarketError, match="bought whole"):
            market.trade(*market.positions(), shares, trader=trader)


def test_a_forecast_that_covers_a_short_sale_cannot_be_replaced_by_one_that_does_not():
    market = Market.over_range(0, 1, liquidity=10**4, cash=100)
    shares = market.forecast("0: 0.99", stake=90).legs["0"]
    market.trade("0", -shares - 150)
    with pytest.raises(FundsError):
        market.forecast("1: 0.9", stake=100)


def test_a_call_and_a_put_run_to_the_ends_of_the_range():
    market = Market.over_range(0, 9, liquidity=100)
    assert (market.price("call(6)"), market.price("put(4)")) == pytest.approx((0.6, 1.0))
    with pytest.raises(MarketError, match="without limit"):
        Market.over_range(0, "inf", prior="lognormal:5,1", liquidity=100).price("call(6)")


def rough_market(maker):
    """Thousands of pieces, with a spike on one outcome in a billion."""
    generator = random.Random(1)
    ends = (sorted(generator.sample(range(10**9), 2)) for _ in range(2500))
    sold = [*((f"{low}..{high}", generator.randint(1, 3)) for low, high in ends), ("450000000", 900)]
    return Market.over_range(0, 10**9 - 1, liquidity=2000, maker=maker, sold=sold)


@pytest.mark.parametrize("maker", MAKERS)
def test_a_forecast_is_the_same_from_the_trees_summaries_as_from_every_piece(maker, monkeypatch):
    belief = {"<3e8": 0.5, "[3e8, 6e8)": 0.2}
    summarised = rough_market(maker).forecast(belief, stake=3000).legs
    monkeypatch.setattr("core.kinds.ranges.book.FEW_PIECES", 10**6)
    listed = rough_market(maker).forecast(belief, stake=3000).legs
    assert summarised == pytest.approx(listed, abs=1) and max(listed.values()) > 500


def test_a_spike_does_not_slow_the_search_for_a_forecast(monkeypatch):
    calls, log_ratio = [], kelly._Problem._log_ratio
    monkeypatch.setattr(kelly._Problem, "_log_ratio", lambda *given: calls.append(1) or log_ratio(*given))
    rough_market("clum").forecast({"[4e8, 5e8)": 0.9}, stake=3000)
    assert 0 < len(calls) < 200


def test_a_forecast_can_be_withdrawn(clum):
    clum("new", "m.clum", "--outcomes", "A,B", "--open", "--liquidity", 100, "--cash", 100)
    made = clum("forecast", "m.clum", "A: 20%; Other: 70%", "--stake", 50, "--trader", "me")
    clum("add-outcome", "m.clum", "C")
    assert "no forecast to withdraw" in clum.refused("forecast", "m.clum", "--withdraw")
    assert "no belief" in clum.refused("forecast", "m.clum", "A: 20%", "--withdraw", "--trader", "me")
    assert "needs a belief and a stake" in clum.refused("forecast", "m.clum", "A: 20%")
    sold = clum("forecast", "m.clum", "--withdraw", "--trader", "me")
    assert abs(Decimal(sold["cost"]) + Decimal(made["cost"])) <= Decimal("0.000002") and sold["most_lost"] == "0"
    assert clum("show", "m.clum")["traders"]["me"]["positions"] == {}


def test_a_small_order_that_leaps_is_warned_of():
    market = Market.over_range(55, 95, liquidity=5000)
    assert market.quote("70", spend=2500).notes == ()
    market.trade("70..71", to_price=0.97)
    quote = market.quote("70", spend=25)
    assert quote.price_after - quote.price > 0.1 and "this small order moves the price by" in quote.notes[-1]
