import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from core import Market, MarketError
from core.ledger.replay import moment_after
from core.simulation.crowd import Crowd
from tests.reference import Solved, state_of

pytestmark = pytest.mark.usefixtures("either_path")


def test_adding_a_name_moves_no_price_and_shares_out_other():
    market = Market.over_outcomes(["Alice", "Bob"], open=True, prior=[0.5, 0.3, 0.2], liquidity=100)
    market.trade("Alice", 40)
    market.trade("Bob | Other", 25)
    before, other = (market.cost_function, market.price("Alice"), market.price("not Bob")), market.price("Other")
    market.add_outcome("Carol", "0.25")
    market.add_outcome("Dan")
    assert (market.cost_function, market.price("Alice"), market.price("not Bob")) == pytest.approx(before, rel=1e-14)
    assert [market.price(name) / other for name in ("Carol", "Dan", "Other")] == pytest.approx([0.25, 0.25, 0.5])
    assert market.positions() == {"Alice": 40, "not Alice": 25}


@pytest.mark.parametrize("spelling", ["Other", "Carol | Other"])
def test_whoever_held_other_is_paid_for_the_new_name_and_can_sell(spelling):
    market = Market.over_outcomes("Alice, Bob", open=True, liquidity=100)
    cost = market.trade("Other", 30).cost
    market.add_outcome("Carol")
    assert market.s_qmax == 2
    assert market.resolve("carol") == {"you": 30}
    market.undo()
    assert 0 <= cost + market.sell_all(spelling).cost <= Decimal("2e-6")
    assert not market.positions()


@pytest.mark.parametrize("seed", range(3))
def test_a_growing_list_matches_the_reference_and_its_file(seed, tmp_path):
    generator, market = Random(seed), Market.over_outcomes("a, b", open=True, liquidity=200)
    market.save_as(tmp_path / "m.clum")
    states = [{name: (Fraction(1, 3), 0) for name in ("a", "b", "Other")}]
    for number in range(70):
        now, move = dict(states[-1]), generator.random()
        if move < 0.25 and len(states) > 1:
            market.undo()
            states.pop()
            continue
        if move < 0.55:
            market.add_outcome(f"n{number}", share := generator.choice(["0.5", "0.9", "1e-30"]))
            weight, level = now["Other"]
            now |= {f"n{number}": (weight * Fraction(share), level), "Other": (weight * (1 - Fraction(share)), level)}
        else:
            names, shares = generator.sample(list(now), 2), generator.randint(-40, 60) or 1
            market.trade(" | ".join(names), shares)
            now |= {name: (now[name][0], now[name][1] + shares) for name in names}
        states.append(now)
    levels = {}
    for weight, level in states[-1].values():
        levels[level] = levels.get(level, 0) + weight
    solved = Solved(levels, 200)
    with Market.open(tmp_path / "m.clum") as again:
        assert again.positions() == market.positions()
        for name, (weight, level) in states[-1].items():
            expected = pytest.approx(solved.price_of({level: weight}), rel=1e-8, abs=1e-305)
            assert market.price(name) == expected and again.price(name) == expected


def test_a_long_run_of_added_names_has_a_short_spelling():
    market = Market.over_outcomes([f"old {n}" for n in range(9)], open=True, liquidity=100)
    market.trade('"old 4" | Other', 5)
    for number in range(1, 2001):
        market.add_outcome(f"new {number}")
    assert market.price("new 2000") == pytest.approx(market.price("Other") / 2000)
    assert list(market.positions()) == ['"old 4" | "new 1"..Other']
    assert market.sell_all(*market.positions()).shares == -5


AWKWARD = [
    "all",
    "not",
    "or",
    "=1+1",
    "-5",
    'say "hi"',
    "AT&T",
    "1,5",
    "O'Brien",
    "a..b",
    "日本 語",
    "A–B",
    "＂x",
    "(x)",
    "#1",
]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_any_text_is_a_name_and_an_export_reads_back(ending, tmp_path):
    market, copy = (Market.over_outcomes(["first", "New York"], open=True, liquidity=500) for _ in "ab")
    for number, name in enumerate(AWKWARD, 1):
        market.trade("Other", 2)
        market.add_outcome(name, "0.125" if number % 2 else None)
        market.trade('"' + name.replace('"', '""') + '"', number)
        market.trade("!" + '"' + name.replace('"', '""') + '"', 1)
    market.add_outcome("last")
    market.export(tmp_path / f"out.{ending}")
    copy.import_trades(tmp_path / f"out.{ending}")
    assert (copy.positions(), copy.cash(), copy.price("last")) == (
        market.positions(),
        market.cash(),
        market.price("last"),
    )
    assert list(state_of(copy).space.listing.names)[2:-1] == AWKWARD
    assert market.price("AT&T") == market.price('"at&t"') and market.price("newyork or O'Brien") > market.price(
        "'New York'"
    )


def test_the_commands_on_a_named_market(clum):
    clum("new", "m.clum", "--outcomes", 'Alice,"Smith, Bob"', "--open", "--liquidity", 100)
    clum("buy", "m.clum", "Other", 10)
    added = clum("add-outcome", "m.clum", "New York", "--share", "0.2")
    assert added["price"] == pytest.approx(added["other_price"] / 4)
    before = Path("m.clum").read_bytes()
    for arguments, remedy in [
        (["add-outcome", "m.clum", "newYORK"], "only in case or spacing"),
        (["add-outcome", "m.clum", "other"], "catch-all"),
        (["add-outcome", "m.clum", "x", "--share", 1], "below 1"),
        (["add-outcome", "m.clum", "x", "--share", "1e-300"], "rarer than 1e-300"),
        (["resolve", "m.clum", "Alise"], "settle on Other"),
    ]:
        assert remedy in clum.refused(*arguments)
    assert Path("m.clum").read_bytes() == before
    assert json.dumps(clum("resolve", "m.clum", "Other")["payouts"]) == '{"you": "10"}'
    assert "settled" in clum.refused("add-outcome", "m.clum", "Carol")
    assert [clum("undo", "m.clum")["undone"] for _ in range(3)] == ["settlement", "outcome", "trade"]


@pytest.mark.parametrize(
    ("terms", "remedy"),
    [
        ({"outcomes": "a, A"}, "only in case"),
        ({"outcomes": "a"}, "from 2"),
        ({"outcomes": "a, other", "open": True}, "leave it out"),
        ({"outcomes": "a, b", "prior": "0.5,0.6"}, "add up to 1.1"),
        ({"outcomes": "a, b", "prior": "1,0"}, "above 0"),
        ({"outcomes": "a, b", "open": True, "prior": "0.5,0.5"}, "Other last"),
    ],
)
def test_bad_lists_are_refused(terms, remedy):
    with pytest.raises(MarketError, match=remedy):
        Market.over_outcomes(**terms, liquidity=1)


def test_only_an_open_list_grows():
    for market in (Market.over_outcomes("a, b", liquidity=1), Market.over_range(0, 1, liquidity=1)):
        with pytest.raises(MarketError, match="--open"):
            market.add_outcome("c")


def test_simulated_traders_invent_names_and_find_the_result():
    state = state_of(Market.over_outcomes("a, b, c", open=True, liquidity=1000, cash=500))
    crowd = Crowd(state, 2, state.space.outcome("b"))
    state = crowd.run(state, 300)
    assert state.space.size > 6 and state.curve(state.security("b")).price.value > 0.5
    past = moment_after(20, state)
    assert past.space.size < state.space.size
    assert moment_after(300, state, past).cost_function == pytest.approx(state.cost_function, rel=1e-12)


@pytest.mark.parametrize(
    ("shares", "advice"),
    [(["1e-301"], "a larger share"), (["0." + "9" * 55] * 6, "a smaller share")],
)
def test_advice_on_a_share_that_is_too_extreme_points_the_right_way(shares, advice):
    market = Market.over_outcomes("a", open=True, liquidity=1)
    with pytest.raises(MarketError, match=advice):
        for number, share in enumerate(shares):
            market.add_outcome(f"n{number}", share)
