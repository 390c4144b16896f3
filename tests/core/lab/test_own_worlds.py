from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from multiprocessing import get_context
from statistics import NormalDist

import pytest

from core import Market, MarketError, Traders, experiment
from core.lab.statistics import Mean

small = partial(experiment, makers=["lmsr"], runs=2, trades=15, jobs=1)


@pytest.fixture
def market():
    return Market.over_range(0, 99, liquidity=200, cash=300)


def world_of(result, signal, posterior=None):
    members = {"__init__": lambda self, random: None, "result": result, "signal": staticmethod(signal)}
    return type("World", (), members | ({"posterior": staticmethod(posterior)} if posterior else {}))


def test_a_biased_world_misleads_the_market_and_has_no_all_signals_score(market):
    biased = world_of(20, lambda trader, random: random.gauss(70, 2))
    scores = {"above": lambda closing, result: closing.price(f">{int(result) + 25}")}
    rows = small(market, world=biased, trades=40, scores=scores)
    assert [(row["result"], row["reference_brier"]) for row in rows] == [("20", None)] * 2
    [summary] = rows.summary()
    assert summary["above"] > 0.8 and "reference_brier" not in summary and "brier_ratio" not in summary
    assert {point["reference_brier"] for point in rows.curves()} == {None} and not market.traders()


def test_a_worlds_own_posterior_is_scored(market):
    [row] = small(market, runs=1, world=world_of(40, lambda *_: 50, lambda signals: "normal:45,5"))
    below = [NormalDist(45, 5).cdf(edge - 0.5) for edge in range(1, 100)]
    expected = sum((chance - (edge > 40)) ** 2 for edge, chance in enumerate(below, 1)) / 99
    assert row["reference_brier"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("make", "result", "signal", "belief", "brier"),
    [
        (partial(Market.over_outcomes, "a,b,c", open=True), "b", "b", {"b": 0.7}, (0.09 + 3 * 0.01) / 4),
        (partial(Market.over_events, "a,b"), ["a"], {"a": True}, {"a": 0.9, "b": 0.5}, (0.01 + 0.25) / 2),
        (partial(Market.over_bracket, ["A", "B", "C", "D"]), None, ["A", "C", "A"], None, None),
        (partial(Market.over_range, "2027-01-01", "2027-03-01"), date(2027, 2, 1), date(2027, 2, 2), None, None),
    ],
)
def test_every_kind_takes_signals_as_bots_see_them(make, result, signal, belief, brier):
    seen, market = [], make(liquidity=100, maker="lmsr")
    result = result or make(liquidity=100).simulate(1, seed=1).result
    world = world_of(result, lambda *_: signal, belief and (lambda signals: belief))
    [row] = small(market, runs=1, world=world, bots=[lambda turn: seen.append(turn.signals[-1])])
    assert seen[-1] == signal
    assert row["reference_brier"] == (brier and pytest.approx(brier, abs=0.01))


def test_groups_have_their_own_cash_signals_and_play(market):
    seen, heard = {}, []

    def watch(turn):
        seen.setdefault(turn.budget, len(turn.signals))

    groups = [
        Traders("Rich", 2, cash=5000),
        Traders("Deaf", signals=0, play=watch, cash=7),
        Traders("Idle", play=watch),
    ]
    world = world_of(50, lambda trader, random: heard.append(trader) or 50)
    [row] = small(market, runs=1, informed=0, noise_traders=0, traders=groups, world=world)
    assert seen == {7: 0, 300: 1} and set(heard) == {0, 1, 3}
    assert row["profit of Rich 1"] > 0 == row["profit of Deaf 1"] and row["cash"] == 300


def test_ones_own_code_gives_the_same_in_other_processes(market):
    class Rumour:
        def __init__(self, random):
            self.result, self.rumour = random.uniform(20, 80), random.gauss(0, 10)

        def signal(self, trader, random):
            return random.gauss(self.result + self.rumour, 5)

    groups = [Traders("Expert", 2, signals=3, trust=1), Traders("Fan", play=lambda turn: turn.trade("<50", 1))]
    scores = {"low": lambda closing, result: closing.price("<50")}
    run = partial(small, market, world=Rumour, traders=groups, scores=scores, manipulators=1, trust=1)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert run(jobs=None, executor=pool) == (alone := run())
    assert alone[0]["result"] != alone[1]["result"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"world": 3}, "world is a class"),
        ({"world": world_of("soon", lambda *_: 1)}, "the world failed"),
        ({"world": world_of(5, lambda *_: "soon")}, "signal failed"),
        ({"world": world_of(5, lambda *_: date.min - timedelta(1))}, "OverflowError"),
        ({"world": world_of(5, lambda *_: 5, lambda signals: None)}, "posterior failed"),
        ({"scores": {"brier": lambda *_: 1}}, "another name"),
        ({"scores": {"mine": lambda *_: None}}, "not a number"),
        ({"scores": [len]}, "scores is a dict"),
        ({"traders": ["Expert"]}, "list of Traders"),
        ({"traders": [Traders("Fan"), Traders("fan")]}, "name of its own"),
        ({"traders": [Traders("Fan", trust=2)]}, "trust is from 0"),
        ({"manipulators": -1}, "manipulators"),
        ({"host_budget": 0}, "budget"),
    ],
)
def test_mistakes_are_explained(market, given, words):
    with pytest.raises(MarketError, match=words):
        small(market, trades=2, **given)


def test_the_curves_end_at_each_runs_score_and_a_sweep_is_in_the_summary(market):
    rows = small(market, trust=[0, 1])
    ends = [point for point in rows.curves() if point["trades"] == 15]
    assert [(end["brier"], end["reference_brier"]) for end in ends] == [
        (r["brier"], r["reference_brier"]) for r in rows
    ]
    assert [own["trust"] for own in rows.summary()] == [0, 1]
    assert all(own["brier_ratio"] == pytest.approx(own["brier"] / own["reference_brier"]) for own in rows.summary())
    assert Mean.ratio([2, 4, 8], [1, 2, 4]) == (2, 0)


def test_a_manipulator_moves_the_price_loses_their_cash_and_changes_no_signal(market):
    honest, pushed = (rows := small(market, runs=1, trades=60, manipulators=[0, 1]))
    assert honest["reference_brier"] == pushed["reference_brier"] and "pushed_to" not in honest
    assert pushed["pushed_to"] > pushed["pushed_from"] + 0.1 and pushed["false_price"] < pushed["pushed_to"]
    assert pushed["manipulation_cost"] == pytest.approx(300, abs=5)
    profits = sum(value for key, value in pushed.items() if "profit" in key)
    assert profits == pytest.approx(pushed["manipulation_cost"])
    assert rows.curves()[-1]["false_price"] == pushed["false_price"]


def test_a_price_recovers_only_if_someone_trades_it_back(market):
    [unopposed] = small(market, runs=1, manipulators=1, informed=0, noise_traders=0, bots=[lambda turn: None])
    [opposed] = small(market, runs=1, trades=60, manipulators=1, cash=50, traders=[Traders("Rich", 4, 20, cash=9000)])
    assert (unopposed["recovered"], unopposed["recovery_trades"]) == (0, None)
    assert opposed["recovered"] and 0 < opposed["recovery_trades"] < 20


def test_a_host_deepens_a_thin_market_within_their_budget():
    market = Market.over_range(0, 99, liquidity=100, cash=1000)
    alone, hosted = small(market, makers=["clum"], runs=1, trades=30, trust=1, host_budget=[None, 500])
    assert alone["loss_bound"] == 100 and 400 < hosted["loss_bound"] <= 500 and hosted["maker_profit"] > -500
