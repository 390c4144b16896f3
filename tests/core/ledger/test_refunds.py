"""Settling as of a time gives what settling at that time would have, and undo names whose change it takes back."""

import io
import os
import random
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from core import Market, MarketError, MarketWarning
from core.cli import markets
from core.ledger.replay import moment_after
from core.support.times import now, past_time
from core.views.headline import description
from core.views.history.trades import undone_rows
from core.views.hosting.settlement import as_of_time, preview_settlement
from core.views.plain.headline import closing_text
from tests.core.storage.rivals import opened_elsewhere
from tests.reference import state_of


def books(market):
    """Everything in the report that is exact, and is not about the refund itself."""
    report = market.report()
    return {key: report[key] for key in report.keys() - {"cost_function", "log_gap", "as_of", "refunded", "refunds"}}


def exported(market):
    market.export(text := io.StringIO())
    return text.getvalue()


def act_at_random(market, dice, steps):
    def name():
        return dice.choice(["A", "B", "C", "Other", "A | B"])

    moves = [
        lambda who: market.trade(name(), dice.randint(-40, 60), trader=who),
        lambda who: market.trade(name(), dice.randint(20, 60), trader=who),
        lambda who: market.order(name(), dice.randint(-30, 30), at=dice.randint(15, 45) / 100, trader=who),
        lambda who: market.forecast({"A": dice.randint(1, 5) / 10, "B": 0.3}, stake=20, trader=who),
        lambda who: market.cancel("all", trader=who),
        lambda who: market.add_outcome(f"New {dice.random()}"),
        lambda who: market.deepen(dice.choice([0.5, 1.5, 3])),
        lambda who: market.news(dice.choice(["not B", "not C"])) if dice.random() < 0.4 else None,
    ]
    for _ in range(steps):
        with suppress(MarketError), warnings.catch_warnings(action="ignore"):
            dice.choice(moves)(dice.choice(["Ann", "Bo", "Cy"]))


@pytest.mark.parametrize("maker", ["clum", "power:3", "lmsr"])
@pytest.mark.parametrize("seed", range(3))
def test_it_pays_what_settling_on_time_would_have_and_one_undo_brings_all_back(maker, seed, tmp_path):
    dice = random.Random(seed)
    market = Market.over_outcomes("A,B,C", open=True, liquidity=100, fee="2%", cash=200, maker=maker)
    act_at_random(market, dice, 25)
    on_time, moment = market.copy(), now()
    act_at_random(market, dice, 25)
    before, listed, version = books(market), exported(market), market.version
    cash = {name: market.cash(name) - on_time.cash(name) for name in market.traders()}
    market.save_as(path := tmp_path / "m.clum")
    with market, opened_elsewhere(path) as follower:
        expected = on_time.resolve("A")
        assert market.resolve("A", as_of=moment, preview=True) == expected and market.version == version
        assert market.resolve("A", as_of=moment) == expected
        refunds = market.report()["refunds"]
        assert refunds and all(refunds.get(name, 0) == -gained for name, gained in cash.items())
        with opened_elsewhere(path) as reopened:
            assert books(market) == books(follower) == books(reopened) == books(on_time)
            assert exported(market) == exported(on_time)
            assert len(undone_rows(state_of(market))) == market.report()["refunded"]
            assert moment_after(1, state_of(market)).book.top == moment_after(1, state_of(on_time)).book.top
            assert reopened.undo().kind == "settlement"
        with opened_elsewhere(path) as reopened:
            assert books(market) == books(follower) == books(reopened) == before
        assert exported(market) == listed and not undone_rows(state_of(market))


@pytest.fixture
def market():
    return Market.over_outcomes("A,B", open=True, liquidity=100)


def test_edits_stay_and_so_does_a_late_name_that_won(market):
    market.trade("Other", 10, trader="early")
    moment = now()
    market.add_outcome("Carol")
    market.trade("Carol", 50, trader="late")
    market.edit(title="Who won?", cash=500, closes="now")
    rows, summary = preview_settlement(state_of(market), "Carol", moment)
    assert [(row.trader, row.refund > 0, row.profit > 0) for row in rows] == [
        ("early", False, True),
        ("late", True, False),
    ]
    assert "including 1 trade." in summary
    assert market.resolve("Carol", as_of=moment) == {"early": 10}
    assert all("was refunded" in line(state_of(market)) for line in (closing_text, description))
    assert (market.report()["title"], len(market.report()["edits"]), market.cash("late")) == ("Who won?", 3, 500)
    market.undo()
    assert (market.status, market.positions("late")) == ("closed", {"Carol": 50})


def test_late_news_still_decides_the_result_although_it_is_taken_back(market):
    market.trade("A", 10, trader="early")
    on_time, moment = market.copy(), now()
    market.deepen(4), market.trade("A", 90, trader="late"), market.news("A")
    before = books(market)
    with pytest.raises(MarketError, match="rule"):
        market.resolve("B", as_of=moment)
    assert market.resolve(as_of=moment) == on_time.resolve("A") and books(market) == books(on_time)
    market.undo()
    assert books(market) == before and market.price("B") == 0


def test_imported_rows_go_by_their_own_times_up_to_the_first_late_one(market, tmp_path):
    days = (1, 2, 9, 3)
    (path := tmp_path / "list.csv").write_text(
        "time,security,shares\n" + "".join(f"2020-01-0{d},A,{d}\n" for d in days)
    )
    market.edit(title="An edit made today does not make the old rows late")
    market.import_trades(path, order="file")
    with pytest.warns(MarketWarning) as notes:
        assert market.resolve("A", as_of="2020-01-05") == {"you": 3}
    assert "1 trade dated earlier is refunded too" in str(notes[0].message) and "own times" in str(notes[1].message)
    market.undo()
    assert len(market.history()) == 4
    assert market.undo(whole=True).description == "the import of list.csv" and not market.history()


def test_with_nothing_late_it_is_a_plain_settlement_and_says_so(market):
    market.trade("A", 5)
    with pytest.warns(MarketWarning, match="nothing is refunded"):
        assert market.resolve("A", as_of="now") == {"you": 5}
    assert market.report()["as_of"] is None


def test_no_order_id_is_used_twice_after_a_refund_is_reversed(market):
    market.order("A", 1, at=0.1), market.order("A", 1, at=0.1), market.undo()
    market.resolve("A", as_of="1h ago"), market.undo()
    assert market.order("A", 1, at=0.1).id == 3


@pytest.mark.parametrize(
    ("text", "hours"), [("1d ago", 24), ("90 Minutes ago", 1.5), (" 2h  ago", 2), ("1 week ago", 168)]
)
def test_a_time_can_be_given_as_so_long_ago(text, hours):
    gap = datetime.now(UTC) - datetime.fromisoformat(past_time(text, "as_of"))
    assert abs(gap - timedelta(hours=hours)) < timedelta(minutes=1)


@pytest.mark.parametrize(
    ("result", "as_of", "cause"),
    [
        ("A", "2h", "write 2h ago"),
        ("A", "", "past time"),
        ("A", "999999999d ago", "past time"),
        ("Z", "yesterday", "Z"),
    ],
)
def test_a_refusal_refunds_nothing(market, result, as_of, cause):
    market.trade("A", 5)
    with pytest.raises(MarketError, match=cause):
        market.resolve(result, as_of=as_of)
    assert market.version == 1


@pytest.mark.parametrize("change", ["resolve('A', as_of='1h ago')", "undo()"])
def test_a_process_killed_before_the_last_row_of_a_correction_leaves_none_of_it(market, tmp_path, change):
    market.trade("A", 5), market.edit(description="x" * 5000), market.trade("B", 7)
    if change == "undo()":
        market.resolve("A", as_of="1h ago")
    market.save_as(path := tmp_path / "m.clum")
    market.close()
    source = f"""
import os, sys
from core import Market
from core.storage import market_file
market, rows, record_row = Market.open(sys.argv[1]), iter(range(2, -1, -1)), market_file.record_row
market._store.writer.file._connection.execute("PRAGMA cache_size = 1")
market_file.record_row = lambda record: record_row(record) if next(rows) else os._exit(9)
market.{change}
"""
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    assert subprocess.run([sys.executable, "-c", source, path], env=environment, check=False).returncode == 9
    with Market.open(path) as reopened:
        assert (books(reopened), reopened.version) == (books(market), market.version)


@pytest.mark.skipif(os.name != "posix", reason="sets the time zone")
def test_at_a_screen_the_time_is_local_unless_it_names_its_zone(monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "EST5")
            time.tzset()
            for text in ("2020-01-05 14:30", "2020-01-05 14:30:00 EST", "2020-01-05 19:30 UTC", "2020-01-05T19:30Z"):
                assert as_of_time(text) == "2020-01-05T19:30:00.000000Z"
            assert as_of_time("Yesterday").endswith("T04:59:59.999999Z")
            assert as_of_time("2 days ago") < as_of_time("90m ago") < as_of_time("now")
    finally:
        time.tzset()


def test_the_command_previews_and_then_settles(clum):
    clum("new", "m.clum", "--outcomes", "A,B", "--liquidity", 100)
    cost = clum("buy", "m.clum", "A", 10, "--trader", "Ann")["cost"]
    text = clum.text("resolve", "m.clum", "A", "--as-of", "1d ago", "--preview")
    assert "would be settled" in text and cost in text and clum("show", "m.clum")["status"] == "open"
    assert "no --as-of" in clum.refused("resolve", "m.clum", "--void", "--as-of", "1d ago")
    done = clum("resolve", "m.clum", "A", "--as-of", "1d ago")
    assert (done["payouts"], done["refunds"], done["refunded"], done["maker_profit"]) == ({}, {"Ann": cost}, 1, "0")
    assert "and its refund" in clum.text("undo", "m.clum")


def test_undo_names_who_made_the_change_and_not_whose_order_it_filled(market):
    market.order("A", -5, at=0.35, trader="Bo"), market.order("B", 5, at=0.1, trader="Bo")
    market.trade("A", 30, trader="Ann")
    assert "Bo" in market.traders() and market.next_undo().traders == ("Ann",)
    market.cancel(2, trader="Bo")
    assert market.next_undo()[1:3] == ("the cancelling of order 2 by Bo", ("Bo",))


def test_on_a_terminal_undo_asks_about_anothers_change_and_takes_back_only_that(clum, monkeypatch):
    clum("new", "m.clum", "--outcomes", "A,B", "--liquidity", 100)
    for _ in range(4):
        clum("buy", "m.clum", "A", 1, "--trader", "Ann")
    asked = []

    def answering(answer):
        monkeypatch.setattr(markets.click, "confirm", lambda question, err: asked.append(question) or answer())

    def after_a_rival():
        with opened_elsewhere("m.clum") as rival:
            return rival.trade("B", 1, trader="Bo")

    answering(lambda: False)
    clum.text("undo", "m.clum")
    monkeypatch.setattr(markets, "is_interactive", lambda: True)
    clum.text("undo", "m.clum", "--yes")
    clum.text("undo", "m.clum", "--trader", "ann")
    assert not asked
    assert "nothing was undone" in clum.refused("undo", "m.clum")
    assert asked == ["This would undo what Ann did. Take back a trade by Ann: 1 of A?"]
    answering(after_a_rival)
    assert "has just changed" in clum.refused("undo", "m.clum")
    answering(lambda: True)
    assert "by Bo" in clum.text("undo", "m.clum") and clum("show", "m.clum")["trades"] == 1
