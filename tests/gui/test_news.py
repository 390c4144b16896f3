"""News and changes of depth, in the window."""

import csv
from datetime import date, timedelta

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from clum_gui import sources
from clum_gui.trading.news.depth_dialog import DepthDialog
from clum_gui.trading.news.dialog import NewsDialog
from clum_gui.trading.settle_dialog import SettleDialog
from tests.conftest import DATA
from tests.gui.conftest import rows

CANDIDATES = {"kind": "names", "outcomes": "A, B, C, D", "prior": "0.4, 0.3, 0.2, 0.1"}
STATES = DATA / "election" / "states-2016.csv"


def give(user, text):
    user.command("Give news")
    user.type(user.dialog(NewsDialog).known, text, enter=True)


def choose_from_menu(user, picture, point, text):
    picture.customContextMenuRequested.emit(point)
    menu = user.dialog(QMenu)
    [entry] = [action for action in menu.actions() if action.text() == text]
    user.click(menu, menu.actionGeometry(entry).center())
    return user.dialog(NewsDialog)


def test_a_name_is_ruled_out_by_clicks_and_the_last_one_settles_without_typing(launch):
    user = launch(space=CANDIDATES, plain=True)
    page, market = user.window.plain_page, user.models.market
    market.live.order("B", -5, at=0.4)
    market.note_change()
    user.wait()
    user.click_row(page.charts.table, 0)
    assert page.charts.news.text() == "Rule out A…"
    user.click(page.charts.news)
    dialog = user.dialog(NewsDialog)
    assert rows(dialog.prices)[:2] == [["A", "40.0%", "0%"], ["B", "30.0%", "50.0%"]] and not market.present.known
    assert [row[0] for row in rows(dialog.cancelled)] == ["you"]
    user.click(dialog.confirm)
    assert rows(page.charts.table)[-1] == ["A · ruled out", "0%"]
    assert [page.charts.table.cells.is_greyed(row) for row in range(4)] == [False, False, False, True]
    assert user.models.ticket.typed.security == "B"
    assert page.news.text.text() == "News has cancelled your order on B."
    assert rows(page.trades.table)[0][1:3] == ["News", "Ruled out: A. Cancelled 1 order: you"]
    user.click(page.news.dismiss)
    assert not page.news.isVisible()
    give(user, "C")
    assert rows(page.charts.table)[0] == ["C", "100%"]
    user.click(page.news.act)
    user.click(user.dialog(SettleDialog).confirm)
    assert market.present.settlement.text == "C" and not page.news.isVisible()


def test_news_that_contradicts_earlier_news_stays_in_the_dialog(launch):
    user = launch(space=CANDIDATES)
    give(user, "not A")
    give(user, "A")
    dialog = user.dialog(NewsDialog)
    assert dialog.known.property("wrong") and dialog.known.text() == "A" and len(user.models.market.present.known) == 1


def test_a_ruled_out_stretch_is_a_step_of_the_history_the_timeline_and_undo(user):
    user.trade("60..64", 300)
    user.click(choose_from_menu(user, user.histogram, user.point(2), "News · Ruled out: 64 or less…").confirm)
    user.type(user.ticket.security, "60..64")
    user.reveal("Price history")
    history = user.page.history
    assert [price > 0 for _, price in history.history.points] == [True, True, False]
    assert [(place, mark.label) for place, mark in history.plot.marks] == [(2, "It is 65 or more")]
    assert [user.page.trades.table.cells.is_greyed(row) for row in range(2)] == [False, True]
    user.press(user.page.timeline.slider, Qt.Key.Key_Left)
    past = user.models.market.state
    assert (len(past.trades), past.known, user.page.charts.news.isEnabled()) == (1, (), False)
    user.click(user.page.timeline.present)
    user.turn_to("Oracle")
    oracle = user.window.oracle_page.intervals
    assert [placed.node.key for placed in oracle.tree.placed if oracle.tree.is_ruled_out(placed)] == [0]
    assert oracle.caption.text().endswith("q_max is 0")
    user.command("Undo")
    assert not any(map(oracle.tree.is_ruled_out, oracle.tree.placed))


def test_a_date_question_offers_to_rule_out_the_days_that_have_passed(launch):
    first, last = (str(date.today() + timedelta(days)) for days in (-10, 29))
    user = launch(space={"kind": "range", "low": first, "high": last}, plain=True)
    bar = user.window.plain_page.news
    assert "25.0%" in bar.text.text() and bar.act.text() == "Not by today…"
    user.click(bar.act)
    user.click(user.dialog(NewsDialog).confirm)
    assert user.models.market.live.price(str(date.today())) == pytest.approx(1 / 30) and not bar.isVisible()


def test_a_thin_market_offers_the_depth_that_mends_it(launch):
    user = launch(low=0, high=9, liquidity=5000)
    user.trade("3", 9000)
    user.click(user.page.news.act)
    dialog = user.dialog(DepthDialog)
    promised = dialog.after.value.text()
    assert dialog.before.value.text() == "5,000.00" and int(dialog.factor.text()) > 1
    user.click(dialog.confirm)
    assert promised in user.window.toast.text() and not user.page.news.isVisible()
    user.command("Change the depth")
    user.type((dialog := user.dialog(DepthDialog)).factor, "500")
    user.click(dialog.confirm)
    assert dialog.factor.property("wrong")


def test_election_night_calls_the_next_state_that_is_undecided(launch):
    user = launch(sources.from_demo("election-night"))
    bar, grid = user.page.news, user.page.charts.tiles
    names = [tile.name for tile in grid.tiles]
    user.click(choose_from_menu(user, grid, grid.box(names.index("KY")).center().toPoint(), "News · KY: No…").confirm)
    user.click(bar.next)
    assert {tile.name: tile.text for tile in grid.tiles if tile.called is not None} == {"KY": "0%", "VT": "100%"}
    assert bar.text.text() == "2 of 51 called, in a made-up order. Latest: VT: Yes."
    assert user.page.charts.totals.chart.ruled_out == [(-0.5, 2.5), (530.5, 538.5)]


def test_election_nights_calls_are_its_result():
    scenario = sources.demos()["election-night"]
    won = {call for call in scenario["calls"] if not call.startswith("!")}
    assert won == set(scenario["result"].split(", "))
    assert sorted(call.lstrip("!") for call in scenario["calls"]) == sorted(
        scenario["market"]["space"]["events"].split(", ")
    )
    if STATES.exists():
        assert won == {
            row["event"] for row in csv.DictReader(STATES.read_text().splitlines()) if row["happened"] == "1"
        }
