import numpy as np
import pytest

from core import Market, MarketError
from core.simulation.crowd import Crowd, CrowdSettings
from core.simulation.round import PlayRound
from core.simulation.scores import market_chances, score
from tests.reference import state_of

WIDE = {"low": 0, "high": 250_000, "liquidity": 1000, "cash": 1000}
WEATHER = {"low": 55, "high": 95, "tick": "0.5", "liquidity": 5000, "cash": 2500}


def simulated(seed, trades, size=101, **terms):
    state = state_of(Market.over_range(0, size - 1, liquidity=1000, **terms))
    crowd = Crowd(state, seed)
    return crowd, crowd.run(state, trades)


def test_the_same_seed_gives_the_same_trades():
    runs = [[trade.to_row()[2:] for trade in simulated(seed, 60)[1].trades] for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert all(trader.startswith("Simulated ") for trader, *_ in runs[0])
    assert {security.startswith("forecast(") for _, security, *_ in runs[0]} == {True, False}


@pytest.mark.parametrize("terms", [WIDE, WEATHER])
@pytest.mark.parametrize("seed", range(2))
def test_the_forecast_forms_one_peak_on_the_hidden_result(terms, seed):
    market = Market.over_range(**terms)
    result, reach = float(market.simulate(200, seed=seed).result), (terms["high"] - terms["low"]) / 50
    band = f"{result - reach}..{result + reach}"
    assert market.price(band) > 3 * Market.over_range(**terms).price(band)
    prices = market.distribution(25).prices
    assert set(np.diff(np.flatnonzero(prices > prices.max() / 3))) <= {1}


@pytest.mark.parametrize(("size", "cash"), [(26, None), (2**50, 500)])
def test_traders_keep_to_their_budgets(size, cash):
    _, state = simulated(1, 100, size, cash=cash, fee="0.01")
    assert len(state.trades) == 100
    assert min(account.cash for account in state.accounts.values()) >= (-1000 * 10**6 if cash is None else 0)


@pytest.mark.parametrize(("events", "liquidity"), [(10, 300), (50, 60)])
def test_the_crowd_learns_events_under_the_suggested_maker(events, liquidity):
    state = state_of(Market.over_events(events, liquidity=liquidity, cash=1000, maker=f"power:{events}"))
    crowd = Crowd(state, 1)
    assert score(crowd.world, market_chances(crowd.world, crowd.run(state, 200))).brier < 0.15


def test_the_crowd_finds_the_winner_among_64_names():
    market = Market.over_outcomes(
        [f"name {number}" for number in range(64)], liquidity=1000, cash=1000, maker="power:2"
    )
    assert market.price(f'"{market.simulate(200, seed=1).result}"') > 0.5


def test_bayes_rule_on_readings_gives_the_textbook_normal():
    crowd = Crowd(state_of(Market.over_range(0, 10_000, liquidity=1000)), 1, 5000)
    opinion, world = crowd.world.opinion(), crowd.world
    for reading in (4000, 5000, 5500, 6300) * 4:
        opinion.observe(reading)
    mean = opinion.chances() @ world.middles
    assert mean == pytest.approx(5200, abs=2)
    assert np.sqrt(opinion.chances() @ (world.middles - mean) ** 2) == pytest.approx(world.error / 4, rel=0.01)


def test_signals_are_the_same_under_every_maker():
    heard = []
    for maker in ("clum", "lmsr"):
        crowd, _ = simulated(3, 30, maker=maker)
        heard.append((crowd.result, crowd.all_signals.signals))
    assert heard[0] == heard[1]


def test_the_crowd_can_be_set():
    market = Market.over_range(0, 100, liquidity=1000)
    market.simulate(40, seed=1, result=30, informed=2, noise_traders=0, cash=50, signal_noise=0.1)
    assert market.traders() == ["Simulated informed 1", "Simulated informed 2"]
    assert all(-50 <= market.cash(trader) < -10 for trader in market.traders())
    assert abs(market.distribution(101).prices.argmax() - 30) <= 2


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"informed": 0, "noise_traders": 0}, "at least one trader"),
        ({"informed": 1.5}, "whole number"),
        ({"cash": 101}, "can have no more"),
        ({"cash": 0}, "above 0"),
        ({"signal_noise": 0}, "from 0.01 to 100"),
        ({"signal_noise": float("nan")}, "must be a number"),
    ],
)
def test_a_bad_crowd_is_refused(given, cause):
    with pytest.raises(MarketError, match=cause):
        Market.over_range(0, 9, liquidity=100, cash=100).simulate(5, **given)


def test_traders_who_cannot_afford_a_lot_stop():
    assert not simulated(1, 10, cash="0.000001")[1].trades


def test_inventing_names_does_not_keep_penniless_traders_going():
    state = state_of(Market.over_outcomes("a", open=True, liquidity=1000, cash="0.000001"))
    assert Crowd(state, 1).run(state, 10).space.size < 50


def test_a_round_keeps_the_terms_and_names_but_not_the_trades():
    market = Market.over_outcomes("a", open=True, liquidity=300)
    market.add_outcome("b")
    market.trade("b", 50)
    opening = PlayRound(state_of(market), 1, CrowdSettings()).opening
    assert (opening.space.size, len(opening.trades), opening.terms.cash) == (3, 0, 300 * 10**6)
