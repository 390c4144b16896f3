"""A host edits the wording, the closing time and the starting cash."""

import io
import pickle
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest

from core import ClosedError, FundsError, Market, MarketError, MarketWarning
from core.views.hosting.edits import edit_rows, rewording_notice
from tests.core.storage.rivals import opened_elsewhere
from tests.reference import state_of

SAMPLES = Path(__file__).parents[2] / "samples"
SOON, LATER, LAST = (f"{year}-01-01T00:00:00.000000Z" for year in (2101, 2102, 2103))


@pytest.fixture
def market():
    return Market.over_outcomes("Y,N", liquidity=100, title="Rain?", description="At noon.")


def deadlines(market):
    return [order["expires"] for order in market.report()["orders"]]


@pytest.mark.parametrize("kind", [("--range", 0, 9), ("--events", 2), ("--outcomes", "A,B"), ("--from", "e.csv")])
def test_every_kind_of_market_takes_a_description_of_several_lines(clum, kind):
    Path("e.csv").write_text("event,probability\nPA,50%\nMI,60%\n")
    clum("new", "m.clum", *kind, "--liquidity", 10, "--description", " One.\r\n\r\n[b]Two ")
    assert clum("show", "m.clum")["description"] == "One.\n\n[b]Two"


def test_an_edit_is_kept_with_what_it_replaced_and_is_one_undo(market, tmp_path):
    market.trade("Y", 10)
    before, price = market.report(), market.price("Y")
    market.edit(title="Rain in Leeds?", description="", closes=SOON)
    market.save_as(tmp_path / "m.clum")
    with market, opened_elsewhere(tmp_path / "m.clum") as reopened:
        for same in (pickle.loads(pickle.dumps(market)), reopened):
            assert [(edit["term"], edit["was"], edit["became"]) for edit in same.report()["edits"]] == [
                ("title", "Rain?", "Rain in Leeds?"),
                ("description", "At noon.", ""),
                ("closes", None, SOON),
            ]
            assert (same.report()["title"], same.terms["title"]) == ("Rain in Leeds?", "Rain?")
        assert market.price("Y") == price
        assert rewording_notice(state_of(market)).endswith("after 1 trade.")
        assert edit_rows(state_of(market))[1][1:] == ("Description", "At noon.", "(none)")
        assert reopened.undo().kind == "edit"
        assert market.report() == before and not rewording_notice(state_of(market))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "give a title"),
        ({"title": "a\nb"}, "line break"),
        ({"title": "fine", "description": "x" * 5001}, "at most 5,000"),
        ({"description": "\x1b[2J"}, "control character"),
        ({"description": 5}, "must be text"),
        ({"closes": "soon"}, "a time is written"),
        ({"cash": 0}, "above 0"),
    ],
)
def test_a_bad_edit_changes_nothing(market, given, cause):
    with pytest.raises(MarketError, match=cause):
        market.edit(**given)
    assert market.version == 0


def test_an_edit_that_changes_nothing_is_not_recorded(market):
    market.edit(closes="now")
    with pytest.warns(MarketWarning, match="nothing changed"):
        market.edit(title=" Rain? ", closes="now")
    assert market.version == 1


def test_a_settled_market_keeps_the_wording_that_it_paid_on(market):
    market.resolve("Y")
    with pytest.raises(ClosedError, match="undo that before you edit"):
        market.edit(title="Snow?")


def test_resting_orders_follow_the_closing_time_but_keep_their_own_expiry(market):
    market.edit(closes=SOON)
    market.order("Y", 5, at=0.1)
    market.order("Y", 5, at=0.2, expires=LATER)
    assert deadlines(market) == [SOON, SOON]
    market.edit(closes=LAST)
    assert deadlines(market) == [LAST, LATER]
    market.edit(closes="never")
    assert deadlines(market) == [None, LATER]
    assert [number for queue in state_of(market).orders.queues.values() for _, number in queue.deadlines] == [2]


def test_closing_ends_the_orders_and_reopening_does_not_revive_them_even_in_an_export(market, tmp_path):
    market.order("Y", -50, at=0.55, trader="seller")
    with pytest.warns(MarketWarning, match="ended 1 resting order"):
        market.edit(closes="now")
    with pytest.raises(ClosedError):
        market.trade("Y", 1)
    market.edit(closes="never")
    market.trade("Y", 100)
    assert market.traders() == ["you"]
    market.export(tmp_path / "list.csv")
    again = Market.over_outcomes("Y,N", liquidity=100)
    again.import_trades(tmp_path / "list.csv")
    assert again.report()["traders"] == market.report()["traders"]
    for _ in range(3):
        market.undo()
    assert deadlines(market) == [None]


def test_a_starting_cash_must_cover_every_position_and_order(market):
    spent = market.trade("Y", 10, trader="buyer").cost
    market.order("N", 200, at=0.1, trader="bidder")
    with pytest.raises(FundsError, match="'bidder' and 1 more; 20 would"):
        market.edit(cash=1)
    market.edit(cash=20)
    assert (market.cash("buyer"), market.cash("newcomer")) == (20 - spent, 20)
    with pytest.raises(FundsError):
        market.trade("Y", 100, trader="buyer")
    with pytest.raises(MarketError, match="has a starting cash already"):
        market.edit(cash=50)
    assert market.void() == {"buyer": spent} and market.cash("buyer") == 20
    market.undo(), market.undo()
    assert market.cash("buyer") == -spent


def test_an_edited_market_still_takes_the_starting_state_of_an_export(market, tmp_path):
    Market.over_outcomes("Y,N", liquidity=100, sold=[("Y", 30)]).export(tmp_path / "list.csv")
    market.edit(title="Snow?")
    market.import_trades(tmp_path / "list.csv")
    assert (market.traders(), market.q_max, market.report()["title"]) == ([], Decimal(30), "Snow?")
    market.export(text := io.StringIO())
    assert "Snow" not in text.getvalue()


@pytest.mark.parametrize("name", ["release-1-range.clum", "release-2-orders.clum"])
def test_an_older_file_becomes_format_3_when_it_is_edited_and_not_when_it_is_read(clum, name):
    shutil.copy(SAMPLES / name, name)
    assert clum("show", name)["description"] == ""
    assert Path(name).read_bytes() == (SAMPLES / name).read_bytes()
    assert "[b]New" in clum.text("edit", name, "--description", "[b]New")
    with closing(sqlite3.connect(name)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (3,)
    assert clum("show", name)["edits"][0]["became"] == "[b]New"
    clum.text("export", name)
    assert "edits to them are left out" in clum.errors
