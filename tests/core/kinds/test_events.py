"""Boolean markets, against every outcome worked out in plain Python."""

import math
import sys
from collections import Counter
from decimal import Decimal
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from core import Market, MarketError
from core.kinds.events import book as books
from core.kinds.events import levels, maxsat, plan
from core.kinds.events import sold_formulas as holdings
from core.ledger.replay import moment_after
from core.ledger.reports.valuation import price_history
from core.makers.rounding import SOLVER_ALLOWANCE
from core.paper.map_oracle import MapOracle
from core.paper.search import Search
from core.paper.wish import USUAL_REPETITIONS, Wish
from core.simulation.crowd import Crowd
from core.support.errors import MarketWarning
from tests.formulas import Brute, random_clause
from tests.reference import Solved, state_of


@pytest.fixture
def estimated(monkeypatch):
    """Any two events linked together are too wide."""
    monkeypatch.setattr(holdings, "WIDEST", 0)


@pytest.mark.parametrize(("seed", "events"), list(enumerate([1, 3, 5, 8, 8, 10, 12, 12, 14, 16])))
@pytest.mark.parametrize("only_tallies", [False, True])
def test_prices_costs_and_the_oracle_match_brute_force(seed, events, only_tallies, monkeypatch):
    plan.make_plan.cache_clear()
    if only_tallies:
        monkeypatch.setattr(plan, "STYLES", plan.STYLES[:2])
    brute = Brute(seed, events, 4 if only_tallies else 9)
    market, solved, state = brute.market, brute.solved(), state_of(brute.market)
    at_peak = brute.levels == brute.levels.max()
    assert (market.q_max, market.s_qmax, market.exact) == (int(brute.levels.max()), at_peak.sum(), True)
    assert state.book.floor <= state.book.bottom == brute.levels.min()
    assert market.log_gap == pytest.approx(float(solved.log_gap), rel=1e-9)
    for _ in range(3):
        (text, inside), shares = brute.formula(), brute.random.choice([-70, 1, 25])
        quote, after = market.quote(text, shares), brute.solved(brute.levels + inside * shares)
        assert quote.price == pytest.approx(brute.price(inside, solved), rel=1e-7)
        assert -1e-10 <= float(quote.cost) - solved.cost_to_reach(after) <= 2e-6
        prices = state.book.event_prices(state.maker, state.root, state.security(text))
        if (given := brute.price(inside, solved)) > 1e-200:
            expected = [brute.price(inside & row, solved) / given for row in brute.table]
            assert [price.value for price in prices] == pytest.approx(expected, abs=1e-9)
    market.trade(text, shares)
    levels = brute.levels + inside * shares
    assert (market.q_max, market.s_qmax) == (int(levels.max()), (levels == levels.max()).sum())
    plan.make_plan.cache_clear()


def test_a_chain_of_50_events_matches_its_closed_form():
    """Each link "x_i differs from x_i+1" is a fair coin of its own, so the levels are binomial."""
    links = [f"exactly(1, x{i}, x{i + 1})" for i in range(1, 50)]
    market = Market.over_events(50, liquidity=400, sold=[(link, 10) for link in links])
    solved = Solved({10 * k: 2 * math.comb(49, k) for k in range(50)}, 400)
    assert (market.q_max, market.s_qmax) == (490, 2)
    assert market.cost_function == pytest.approx(float(490 + solved.gap), rel=1e-13)
    assert market.price(links[7]) == pytest.approx(
        solved.price_of({10 * k + 10: 2 * math.comb(48, k) for k in range(49)}), rel=1e-12
    )
    ends_differ = {10 * k: 2 * math.comb(49, k) for k in range(1, 50, 2)}
    assert market.price("exactly(1, x1, x50)") == pytest.approx(solved.price_of(ends_differ), rel=1e-12)


def test_a_majority_of_50_stays_narrow_and_exact():
    everything = ", ".join(f"x{i}" for i in range(1, 51))
    market = Market.over_events(50, liquidity=100)
    for security, shares in ((f"atleast(26, {everything})", 60), (f"atmost(20, {everything})", 30)):
        market.trade(security, shares)
    levels, inside = Counter(), Counter()
    for wins in range(51):
        levels[level := 60 * (wins >= 26) + 30 * (wins <= 20)] += math.comb(50, wins)
        inside[level] += math.comb(49, wins - 1) if wins else 0
    assert market.price("x7") == pytest.approx(Solved(levels, 100).price_of(inside), rel=1e-12)
    assert state_of(market).book.width <= 6 and market.s_qmax == levels[60]


def test_c0_shares_of_one_outcome_in_2_to_the_50_is_the_knife_edge():
    outcome = " & ".join(f"x{i}" for i in range(1, 51))
    market = Market.over_events(50, liquidity=100, sold=[(outcome, 100)])
    assert market.price(outcome) == pytest.approx(Solved({100: 1, 0: 2**50 - 1}, 100).price_of({100: 1}), rel=1e-9)


def test_500_events_count_exactly():
    market = Market.over_events(500, liquidity=100, sold=[(f"x{i} | x{i + 1}", 1) for i in range(1, 500, 2)])
    assert (market.q_max, market.s_qmax) == (250, 3**250)


def test_equivalent_spellings_are_one_position():
    market = Market.over_events("PA, MI, WI, OR, New York", liquidity=100)
    spellings = ["PA & (MI | WI)", "pa and mi or wi and pa", "not(!PA|!MI&&!WI)", "PA&at least(1,WI,MI)&(OR or not OR)"]
    for spelling in spellings:
        market.trade(spelling, 1)
    assert market.positions() == {"PA & (MI | WI)": 4}
    assert market.sell_all("atleast(2, PA, PA & MI, PA & WI)").shares == -4
    assert market.quote("or OR newyork", 1).security == 'OR | "New York"'
    assert market.quote("PA | !PA", 7).cost == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PA & !PA", "can never pay"),
        ("exactly(3, PA, GA)", "can never pay"),
        ("PA | Gorgia", "nearest is 'Georgia'"),
        ("PA &", "ends where it needs the name"),
        ("exactly(PA, GA)", "a whole number"),
        ("(" * 51 + "PA" + ")" * 51, "nested at most 50"),
    ],
)
def test_bad_formulas_are_refused(text, message):
    with pytest.raises(MarketError, match=message):
        Market.over_events(["PA", "GA", "Georgia"], liquidity=1).price(text)


@pytest.mark.parametrize("seed", range(4))
def test_estimates_lie_within_their_stated_error(seed, estimated):
    brute = Brute(seed, 12 + seed, 25, liquidity=[60, 150, 400, 2000][seed], clauses=True)
    market, solved, state = brute.market, brute.solved(), state_of(brute.market)
    assert (market.q_max, market.s_qmax, market.exact) == (
        int(brute.levels.max()),
        (brute.levels == brute.levels.max()).sum(),
        False,
    )
    for shares in (1, -30, 200):
        text, inside = brute.formula()
        quote, levels = market.quote(text, shares), brute.levels + inside * shares
        after = brute.solved(levels)
        assert not quote.exact and quote.error < 0.1
        assert abs(quote.price - brute.price(inside, solved)) <= quote.error + 1e-12
        assert abs(quote.price_after - brute.price(inside, after, levels)) <= quote.error + 1e-12
        assert abs(float(quote.cost) - solved.cost_to_reach(after)) <= float(quote.cost_error) + 2e-6
    for price, row in zip(state.book.event_prices(state.maker, state.root), brute.table, strict=True):
        assert abs(price.value - brute.price(row, solved)) <= price.error < 0.1


def test_a_peak_too_large_to_list_is_still_counted(estimated, monkeypatch):
    monkeypatch.setattr(maxsat, "MAX_LISTED", 3)
    monkeypatch.setattr(maxsat, "NARROW_WORK", 150)
    brute = Brute(3, 12, 22, liquidity=1, most=2, clauses=True)
    at_peak, state = brute.levels == brute.levels.max(), state_of(brute.market)
    assert brute.market.s_qmax == at_peak.sum() > 3
    expected = brute.table[:, at_peak] @ brute.weights[at_peak] / brute.weights[at_peak].sum()
    assert [price.value for price in state.book.event_prices(state.maker, state.root)] == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("liquidity", [20, 1000])
def test_across_the_switch_the_loss_is_bounded_no_round_trip_pays_and_nothing_is_free(liquidity, monkeypatch, tmp_path):
    monkeypatch.setattr(holdings, "WIDEST", 2)
    generator, market = Random(liquidity), Market.over_events(7, liquidity=liquidity)
    market.save_as(tmp_path / "m.clum")
    while market.exact:
        text, before = random_clause(generator, 7)[0], market.cost_function
        quote = market.quote(text, 9)
        assert market.trade(text, 9) == quote and quote.exact == market.exact
        assert market.cost_function - before == pytest.approx(float(quote.cost - quote.fee), abs=2e-6)
    crossing, trades = (
        len(state_of(market).trades),
        [(random_clause(generator, 7)[0], n) for n in (1, -40, 3 * liquidity, 1)],
    )
    paid = 0
    for text, shares in trades + [(text, -shares) for text, shares in trades]:
        paid += (cost := market.trade(text, shares).cost)
        assert 0 < cost <= shares if shares > 0 else shares < cost <= 0
        assert market.worst_case_loss < liquidity
    assert 0 <= paid < 1e-4
    with Market.open(tmp_path / "m.clum") as again:
        assert (again.exact, again.quote("x1", 5)) == (False, market.quote("x1", 5))
    state = state_of(market)
    assert [moment_after(count, state).is_exact for count in (crossing - 1, crossing)] == [True, False]
    assert list(price_history(state, state.security("x1"), 2))[-1][1] == pytest.approx(market.price("x1"))


@pytest.mark.parametrize("remedy", ["dense", "simpler formula"])
def test_without_the_solver_or_the_time_a_trade_is_refused_and_the_market_goes_on(remedy, estimated, monkeypatch):
    if remedy == "dense":
        monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    monkeypatch.setattr(books, "QUOTE_SECONDS", 0)
    market = Market.over_events(3, liquidity=10)
    with pytest.raises(MarketError, match=remedy):
        market.trade("x1 | x2", 5)
    assert market.price("x1 | x2") == 0.75 and market.trade("x1", 5).exact


def test_a_really_dense_market_is_estimated():
    generator = Random(1)
    sold = [
        (f"{'!' * generator.randrange(2)}x{a} | x{b}", generator.randint(1, 9))
        for a, b in combinations(range(1, 19), 2)
    ]
    quote = Market.over_events(18, liquidity=2000, sold=sold).quote("x1 & x2", 10)
    assert not quote.exact and 0 < quote.error < 0.02


@pytest.mark.parametrize("way", ["enumerated", "polynomial", "drawn"])
def test_the_search_closes_in_however_the_levels_are_found(way, monkeypatch):
    monkeypatch.setattr(levels, "MAX_ENUMERATED", 18 * (way == "enumerated"))
    monkeypatch.setattr(levels, "MAX_TERMS", 10**6 * (way == "polynomial"))
    brute = Brute(1, 10, 15, liquidity=300, clauses=True)
    state = state_of(brute.market)
    result = Search.of(state, epsilon=0.02, delta=0.05, seed=1, max_draws=50_000).run()
    assert result.rounds and result.guaranteed == (way != "drawn")
    assert result.estimate - result.origin == pytest.approx(state.cost_function - result.origin, rel=0.04)
    below = brute.levels < brute.levels.max()
    for step in result.rounds:
        assert step.u2 == pytest.approx(brute.weights[below] @ np.log(step.guess - brute.levels[below]), abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_wish_is_within_a_factor_of_2_on_12_events(seed):
    brute = Brute(seed, 12, 20, liquidity=[100, 300, 200, 3000][seed], clauses=True)
    state, (text, inside) = state_of(brute.market), brute.formula(clause=seed < 2)
    *_, estimate = Wish(state, state.security(text)).steps(USUAL_REPETITIONS, seed)
    assert 0.5 <= estimate.price / brute.price(inside, brute.solved()) <= 2
    assert not estimate.guaranteed


def test_the_commands_on_a_boolean_market(clum):
    clum("new", "m.clum", "--events", "PA,GA,OR", "--prior", "0.6,0.5,90%", "--liquidity", 100, "--cash", 50)
    assert clum("quote", "m.clum", "PA & OR")["price"] == pytest.approx(0.54)
    clum("buy", "m.clum", "exactly(2, PA, GA, OR)", 20)
    clum("sell", "m.clum", "GA", 50)
    assert "worst outcome" in clum.refused("sell", "m.clum", "GA | !PA", 90)
    assert [clum("show", "m.clum")[key] for key in ("outcomes", "q_max", "s_qmax", "exact")] == ["8", "20", "1", True]
    assert clum("wish", "m.clum", "PA | GA", "--repetitions", "paper", "--seed", 1)["guaranteed"]
    assert "nearest is 'PA'" in clum.refused("resolve", "m.clum", "PAA,OR")
    assert clum("resolve", "m.clum", "pa, or")["payouts"] == {"you": "20"}
    clum("new", "r.clum", "--range", 0, 1, "--liquidity", 1)
    assert "Boolean" in clum.refused("wish", "r.clum", "0")


def test_simulated_traders_never_widen_the_book_or_put_the_price_on_a_sliver():
    state = state_of(Market.over_events(14, liquidity=1000, cash=500))
    state = Crowd(state, 1).run(state, 80)
    assert (len(state.trades), state.book.width) == (80, 1)
    assert state.curve(state.security("x1")).peak_after(0)[0] < 0.5


def test_rounding_over_500_events_stays_inside_the_allowance():
    market = Market.over_events(500, liquidity=400, prior=[0.7] * 500, sold=[(f"x{i}", 1) for i in range(1, 501)])
    solved = Solved({k: math.comb(500, k) * 7**k * 3 ** (500 - k) / 10**500 for k in range(501)}, 400, digits=False)
    assert abs(state_of(market).root.gap - solved.gap) < 400 * SOLVER_ALLOWANCE / 2


NEEDLE = " & ".join(f"x{i}" for i in range(1, 31))


def test_a_peak_that_the_sample_misses_still_bounds_the_loss(estimated):
    market = Market.over_events(30, liquidity=100)
    market.trade("x1 | x2", 10)
    assert market.quote(NEEDLE, 50).cost == Decimal("0.000001")
    market.trade(NEEDLE, 500)
    assert market.cost_function == market.q_max == 510 and market.worst_case_loss < 100
    assert market.price("x30") == 1 and math.isfinite(market.log_gap)


def test_a_switch_under_a_vanished_gap_keeps_the_liquidity(monkeypatch):
    market = Market.over_events(30, liquidity=100)
    market.trade(NEEDLE, 5000)
    monkeypatch.setattr(holdings, "WIDEST", 0)
    assert not market.trade("x1 | x2", 1).exact
    market.sell_all(NEEDLE)
    assert market.cost_function == pytest.approx(100.75, abs=0.01)


def test_wish_counts_equal_weights_to_the_nearest_power_of_two():
    state = state_of(Market.over_events(6, liquidity=1))
    *_, estimate = Wish(state, state.security("x1 & x2 & x3 & x4 & x5 & x6")).steps(600, 1)
    assert estimate.price == pytest.approx(1 / (1 + 64))


def test_the_map_oracle_finds_the_heaviest_survivor_on_each_side():
    generator = np.random.default_rng(1)
    weights, inside = generator.normal(size=512), generator.random(512) < 0.1
    oracle = MapOracle(weights, inside)
    for constraints in [*range(12)] * 5:
        rows, parities = (generator.integers(below, size=constraints).tolist() for below in (512, 2))
        survivors = [x for x in range(512) if [(x & row).bit_count() % 2 for row in rows] == parities]
        expected = [
            max((weights[x] for x in survivors if inside[x] == side), default=-math.inf) for side in (True, False)
        ]
        assert oracle.heaviest(rows, parities) == expected
        assert oracle.heaviest_of_each(np.array([rows], int), np.array([parities], int)).tolist() == [expected]


def test_the_thinning_names_the_constraints_that_it_applies():
    market = Market.over_events(5, liquidity=1000)
    for event in range(1, 6):
        market.trade(f"x{event}", 10 * 2**event)  # No two outcomes weigh the same.
    state = market._store.state
    thinning = Wish(state, state.security("x1 | x2")).thinning(20, seed=3)
    outcomes = sorted(product((0, 1), repeat=5), key=lambda happens: happens[::-1], reverse=True)
    for side, is_inside in ((thinning.inside, True), (thinning.outside, False)):
        alive = ranked = [happens for happens in outcomes if any(happens[:2]) == is_inside]
        for level, (events, parity) in enumerate(thinning.constraints, 1):
            alive = [happens for happens in alive if sum(happens[event - 1] for event in events) % 2 == parity]
            assert (side.left[level], side.heaviest[level]) == (len(alive), ranked.index(alive[0]) if alive else None)
            assert (side.lives >= level).tolist() == [happens in alive for happens in ranked[:20]]


def test_an_export_reads_back_across_the_switch(monkeypatch, tmp_path):
    monkeypatch.setattr(holdings, "WIDEST", 0)
    market, copy = (Market.over_events("OR, New York, C", liquidity=100) for _ in "ab")
    for security, shares in (("OR", 20), ("exactly(2, OR, New York, C)", 30), ("!C", -5)):
        market.trade(security, shares)
    market.export(tmp_path / "out.csv")
    copy.import_trades(tmp_path / "out.csv")
    assert (copy.exact, copy.cash(), copy.positions()) == (False, market.cash(), market.positions())


@pytest.mark.parametrize("depth", [26, 49])
def test_a_deep_formula_is_taken_and_reads_back(depth, tmp_path):
    text = "".join(f"x{2 * level + 1} | x{2 * level + 2} & (" for level in range(depth)) + "x99 | x100" + ")" * depth
    with Market.over_events(100, liquidity=10) as market:
        spelling = market.price_details(text).security
        assert market.price_details(spelling)[:2] == (spelling, pytest.approx(2 / 3))


@pytest.mark.parametrize("result", ["!PA", "not PA", "MI, -PA", "PA & MI", "PA=no"])
def test_a_formula_as_the_result_is_not_told_to_try_its_opposite(result):
    with pytest.raises(MarketError, match="list the events that happened") as refusal:
        Market.over_events("PA,MI", liquidity=1).resolve(result)
    assert "nearest" not in str(refusal.value)


def test_a_comma_inside_a_name_is_noted_when_it_splits_and_understood_when_it_settles():
    with pytest.warns(MarketWarning, match=r"\$150,000"):
        Market.over_events("Bitcoin above $150,000", liquidity=1)
    market = Market.over_events(["Bitcoin above $150,000", "B"], liquidity=10)
    market.trade("Bitcoin above $150,000", 1)
    assert market.resolve("Bitcoin above $150,000") == {"you": 1}
