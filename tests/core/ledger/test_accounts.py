import pickle
import re
from decimal import Decimal

import pytest

from core import Market, MarketError
from core.ledger.replay import moment_after
from core.ledger.reports.valuation import leaderboard, price_history, valued_positions
from core.ledger.state import State
from core.support.persistent_list import CHUNK, PersistentList
from tests.reference import state_of

MILLIONTH = Decimal("0.000001")


def market(**terms):
    return Market.over_range(60, 85, **{"liquidity": 1000, **terms})


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        (0, "zero"),
        (float("nan"), "must be a number"),
        ("inf", "must be a number"),
        (2.5, "whole number of lots"),
        (True, "must be a number"),
        (10**16, "1e15 lots"),
        (None, "exactly one"),
    ],
)
def test_a_bad_quantity_is_refused_and_changes_nothing(shares, cause):
    subject = market()
    before = state_of(subject)
    with pytest.raises(MarketError, match=cause):
        subject.trade("70", shares)
    assert state_of(subject) is before


def test_the_exact_limit_passes_and_one_millionth_less_does_not():
    subject = market(fee="0.01")
    cost = subject.quote("70..75", 100).cost
    with pytest.raises(MarketError, match="above the limit"):
        subject.trade("70..75", 100, max_cost=cost - MILLIONTH)
    subject.trade("70..75", 100, max_cost=cost)
    proceeds = -subject.quote("70..75", -100).cost
    with pytest.raises(MarketError, match="below the limit"):
        subject.sell_all("70..75", min_proceeds=proceeds + MILLIONTH)
    subject.sell_all("70..75", min_proceeds=proceeds)
    assert (subject.cash(), subject.positions()) == (proceeds - cost, {})


@pytest.mark.parametrize("shares", [7, -7])
def test_a_fee_rounds_against_the_trader_and_stays_outside_the_curve(shares):
    free, charged = market(), market(fee="0.013")
    bare, quote = free.trade("70", shares), charged.trade("70", shares)
    assert 0 < quote.fee - abs(bare.cost) * Decimal("0.013") < MILLIONTH
    assert quote.cost == bare.cost + quote.fee
    assert (charged.collected, charged.cost_function) == (free.collected, free.cost_function)


@pytest.mark.parametrize(("security", "shares"), [("70..80", 5000), ("70..80", -5000), ("butterfly(62, 64, 80)", 500)])
def test_a_refusal_names_the_largest_quantity_that_passes(security, shares):
    subject, side = market(cash=200, fee="0.01"), 1 if shares > 0 else -1
    subject.trade("60..72", -60)
    with pytest.raises(MarketError) as refusal:
        subject.trade(security, shares)
    most = int(re.search(r"the most you can (?:buy|sell) is ([\d,]+)$", str(refusal.value))[1].replace(",", ""))
    with pytest.raises(MarketError):
        subject.trade(security, side * (most + 1))
    subject.trade(security, side * most)
    for result in range(60, 86):
        subject.resolve(result)
        assert subject.cash() >= 0
        subject.undo()


def test_a_short_sale_is_covered_by_the_traders_other_positions():
    hedged, bare = market(cash=100), market(cash=100)
    hedged.trade("70..75", 200)
    hedged.trade("72", -240)
    with pytest.raises(MarketError, match="worst outcome"):
        bare.trade("72", -240)


def test_a_tenth_and_two_tenths_make_three_tenths():
    subject = market(lot=0.1)
    subject.trade("70", 0.1)
    subject.trade("[70, 71)", 0.2)
    assert subject.positions() == {"70": Decimal("0.3")}
    subject.trade("70", -0.3)
    assert (subject.positions(), subject.q_max, subject.s_qmax) == ({}, 0, 26)


def test_hundreds_of_single_lots_and_one_sale_leave_no_dust_and_no_gain():
    subject = market(cash=1000)
    for _ in range(600):
        subject.trade("70..72", 1)
    assert subject.sell_all("70..72").shares == -600
    assert subject.positions() == {}
    assert 1000 - 602 * MILLIONTH <= subject.cash() <= 1000
    with pytest.raises(MarketError, match="no shares to sell"):
        subject.sell_all("70..72")


def test_average_cost_and_realised_profit_follow_a_position_through_zero():
    subject = market()
    bought = subject.trade("70..75", 100).cost + subject.trade("70..75", 300).cost
    first_sale = -subject.trade("70..75", -100).cost
    [position] = state_of(subject).account("you").holdings()
    assert position.basis / 1e6 == pytest.approx(float(bought) * 3 / 4, abs=2e-6)
    assert position.realised / 1e6 == pytest.approx(float(first_sale - bought / 4), abs=2e-6)
    second_sale = -subject.trade("70..75", -400).cost
    [position] = state_of(subject).account("you").holdings()
    assert (position.lots, position.basis / 1e6) == (-100, pytest.approx(-float(second_sale) / 4, abs=2e-6))
    assert position.realised / 1e6 == pytest.approx(float(first_sale + second_sale * 3 / 4 - bought), abs=2e-6)


def test_values_are_at_current_prices_and_at_what_selling_would_bring():
    subject = market(cash=500, fee="0.01")
    for trader, security, shares in (("a", "70..75", 300), ("a", "<65", 200), ("b", "72..80", 400), ("c", "61", 5)):
        subject.trade(security, shares, trader=trader)
    state = state_of(subject)
    board = leaderboard(state)
    assert [row.if_sold for row in board] == sorted((row.if_sold for row in board), reverse=True)
    row = next(row for row in board if row.trader == "a")
    marked = float(subject.cash("a")) + 300 * subject.price("70..75") + 200 * subject.price("<65")
    assert row.value / 1e6 == pytest.approx(marked, abs=1e-5)
    assert next(valued_positions(state, "a")).if_sold == -subject.quote("<65", -200).cost * 10**6
    subject.sell_all("70..75", trader="a")
    subject.sell_all("<65", trader="a")
    assert row.if_sold / 1e6 == pytest.approx(float(subject.cash("a")), abs=1e-5)


@pytest.mark.parametrize(
    ("result", "winners"), [("72", "ab"), ("72.5", "c"), ("72.49", "ab"), ("69.5", "a"), ("200", "c")]
)
def test_a_result_on_a_boundary_pays_the_ranges_that_include_it(result, winners):
    subject = market()
    for trader, security in (("a", "70..72"), ("b", "[72, 73)"), ("c", ">72")):
        subject.trade(security, 10, trader=trader)
    assert subject.resolve(result) == {trader: 10 * (trader in winners) for trader in "abc"}
    for attempt in (lambda: subject.trade("70", 1), lambda: subject.resolve(70), subject.void):
        with pytest.raises(MarketError, match="is settled"):
            attempt()


def test_a_void_returns_fees_too_and_undo_reopens_the_market():
    subject = market(cash=300, fee="0.05")
    paid = subject.trade("70..75", 100).cost
    assert subject.void() == {"you": paid}
    assert (subject.cash(), subject.positions()) == (300, {})
    subject.undo()
    assert (subject.cash(), subject.positions()) == (300 - paid, {"70..75": 100})
    subject.undo()
    assert (subject.cash(), subject.collected, subject.q_max) == (300, 0, 0)
    assert [type(entry).__name__ for entry in state_of(subject).history.undone()] == ["Resolution", "Trade"]
    with pytest.raises(MarketError, match="nothing to undo"):
        subject.undo()


def test_the_past_is_the_market_as_it_was():
    subject, prices, states = market(sold=[("66", 40)]), [], []
    for turn in range(12):
        prices.append(subject.price("70..75"))
        states.append(state_of(subject))
        subject.trade(f"{60 + turn}..{70 + turn}", 50 - 9 * turn, trader="ab"[turn % 2])
    last = state_of(subject)
    for count, then in enumerate(states):
        past = moment_after(count, last)
        assert (past.collected, past.cost_function) == (then.collected, pytest.approx(then.cost_function))
        assert {name: a.cash for name, a in past.accounts.items()} == {
            name: a.cash for name, a in then.accounts.items()
        }
    history = dict(price_history(last, last.security("70..75"), 100))
    assert history == pytest.approx(dict(enumerate([*prices, subject.price("70..75")])))
    assert list(dict(price_history(last, last.security("70"), 3))) == [0, 4, 8, 12]


def test_a_history_behaves_as_a_list_across_its_chunks():
    items = list(range(2 * CHUNK + 5))
    history = PersistentList().extended(items[:7]).extended(items[7:])
    assert (list(history), history[-1], history[CHUNK]) == (items, items[-1], CHUNK)
    for edge in (0, 1, CHUNK - 1, CHUNK, 2 * CHUNK, len(items)):
        assert list(history.first(edge).extended("x")) == [*items[:edge], "x"]
        assert history.between(edge // 2, edge) == items[edge // 2 : edge]


def test_an_account_that_is_posted_late_is_the_same(monkeypatch):
    market = Market.over_range(0, 99, liquidity=500, cash=1000)
    market.simulate(60, seed=1)
    monkeypatch.setattr("core.ledger.accounts.MANY_TRADES", 1)
    again = pickle.loads(pickle.dumps(market))
    assert again.report() == market.report() | {key: again.report()[key] for key in ("cost_function", "log_gap")}
    for own in (market, again):
        own.undo()
        own.forecast("normal:30,9", stake=50, trader="Simulated informed 1")
    assert [again.positions(name) for name in market.traders()] == list(map(market.positions, market.traders()))


def test_names_that_differ_only_in_case_or_spacing_are_one_trader():
    subject = Market.over_outcomes("Y,N", liquidity=100, cash=50)
    subject.trade("Y", 10, trader="Ann Lee")
    subject.trade("Y", 5, trader=" annlee ")
    placed = subject.order("Y", 5, at=0.1, trader="Ben")
    subject.forecast("N: 70%", stake=10, trader="ben")
    assert subject.traders() == ["Ann Lee", "Ben"] and subject.positions("ANN LEE") == {"Y": 15}
    assert subject.cancel("all", trader="BEN") == [placed.id] and subject.cash("ben") == subject.cash("Ben") < 50
    for _ in range(3):
        subject.undo()
    subject.trade("Y", 1, trader="ben")
    assert subject.traders() == ["Ann Lee", "ben"]


def test_a_market_that_already_holds_two_spellings_keeps_both(monkeypatch, tmp_path):
    subject = Market.over_outcomes("Y,N", liquidity=100)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(State, "trader", lambda state, name: name)
        subject.trade("Y", 1, trader="Ben")
        subject.trade("Y", 2, trader="ben")
    subject.save_as(tmp_path / "m.clum")
    subject.close()
    with Market.open(tmp_path / "m.clum") as subject:
        subject.trade("Y", 10, trader="ben")
        assert (subject.positions("Ben"), subject.positions("ben")) == ({"Y": 1}, {"Y": 12})
        with pytest.raises(MarketError, match="could be 'Ben' or 'ben'"):
            subject.trade("Y", 1, trader="BEN")
