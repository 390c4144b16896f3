"""Whole markets in the window: files, the timeline, simulated traders and settlement."""

import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox

from clum_gui import app, sources, theme
from clum_gui.shell.new_market_dialog import NewMarketDialog
from clum_gui.trading.crowd.simulation_dialog import SimulationDialog
from clum_gui.trading.imports.import_dialog import ImportDialog
from clum_gui.trading.settle_dialog import SettleDialog
from clum_gui.widgets.controls import ErrorLabel
from clum_gui.widgets.screens import keep_on_screen
from core import Market
from tests.conftest import DATA, needs_data
from tests.gui.conftest import LEFT, rows


def errors(dialog):
    return [label.text() for label in dialog.findChildren(ErrorLabel) if label.isVisible()]


def test_a_market_is_played_from_new_to_settle(demo, tmp_path):
    user, page = demo, demo.page
    user.command("New question")
    form = user.dialog(NewMarketDialog)
    user.type(form.title, "Rain in March")
    user.press(form.type, Qt.Key.Key_A)
    user.click(form.more)
    user.press(form.maker, Qt.Key.Key_C)
    user.click(form.more)
    user.type(form.fields.high, "-3", enter=True)
    assert errors(form) == ["The highest result (-3) must be above the lowest (0)."] and form.fields.high.property(
        "wrong"
    )
    user.type(form.fields.high, "9")
    assert form.preview.notice.text() == "The result is counted to the nearest 1."
    user.click(form.confirm)
    assert (page.header.title.text(), page.timeline.saved.text()) == ("Rain in March", "Saved")
    user.trade("0..4", 300)
    user.command("Save as", tmp_path / "rain")
    assert page.timeline.saved.text() == "Saved"
    user.type(user.ticket.trader.lineEdit(), "rival")
    user.trade("3..4", 200, sell=True)
    user.reveal("Traders")
    assert {row[1] for row in rows(page.traders.table)} == {"you", "rival"}

    user.command("Settle")
    form = user.dialog(SettleDialog)
    user.type(form.outcome, "wet", enter=True)
    assert "must be a number" in errors(form)[0]
    user.type(form.outcome, "4.4")
    assert [row[:3] for row in rows(form.table)] == [["you", "300.00", "0.00"], ["rival", "0.00", "200.00"]]
    user.click(form.confirm)
    assert page.header.subtitle.text().startswith("Settled on 4")
    assert not user.ticket.submit.isEnabled() and "settled" in user.ticket.errors[""].text()
    assert rows(page.traders.table)[0][:3] == ["1", "you", "1,131.53"]
    user.command("Export", tmp_path / "results.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "results.xlsx")["Traders"]["G"]] == [
        "payout",
        300,
        -200,
    ]
    with Market.open(tmp_path / "rain.clum") as saved:
        assert saved.cash() == Decimal("1131.534156")
    user.command("Undo")
    assert user.ticket.submit.isEnabled()


def test_undo_keeps_the_record(user):
    user.trade("70", 5)
    user.trade("71", 6)
    user.command("Undo")
    assert [row[3] for row in rows(user.page.trades.table)] == ["70"]
    user.press(user.page.trades.shows_undone, Qt.Key.Key_Space)
    assert [row[3] for row in rows(user.page.trades.table)] == ["71"]


def test_control_z_undoes_a_trade_that_was_typed_and_entered(user, qtbot):
    with qtbot.waitActive(user.window):
        user.window.activateWindow()
    user.type(user.ticket.amount, "50", enter=True)
    qtbot.keySequence(user.ticket.amount, "Ctrl+Z")
    user.wait()
    assert (rows(user.page.trades.table), user.ticket.amount.text()) == ([], "50")


def test_typing_replaces_the_suggested_result(user, qtbot):
    user.command("One simulated trade")
    user.command("Settle")
    form = user.dialog(SettleDialog)
    assert form.outcome.text()
    qtbot.keyClicks(form.outcome, "80")
    assert form.outcome.text() == "80"


def test_the_timeline_follows_a_drag_from_anywhere_along_it(demo, qtbot):
    slider = demo.page.timeline.slider
    qtbot.mousePress(slider, LEFT, pos=slider.rect().center())
    demo.move(slider, QPoint(slider.width() // 4, 5), LEFT)
    qtbot.mouseRelease(slider, LEFT)
    demo.wait()
    assert demo.page.header.trades.value.text() == "10"


def test_a_panel_behind_a_tab_or_floating_over_another_page_is_out_of_the_way(demo):
    demo.reveal("Price history")
    assert not demo.page.search.enlarge.isVisible()
    demo.page.docks["Ticket"].setFloating(True)
    demo.window.show_page("Oracle")
    assert not demo.ticket.isVisible()
    demo.window.show_page("Market")
    demo.wait(demo.ticket.isVisible)


def test_the_past_is_shown_read_only_and_replays_to_the_present(user):
    timeline = user.page.timeline
    for amount in (100, 200, 300):
        user.trade("70..72", amount)
    user.reveal("Price history")
    prices = [price for _, price in user.page.history.history.points]
    assert prices[0] == pytest.approx(3 / 26) and prices == sorted(set(prices)) and len(prices) == 4
    user.press(timeline.slider, Qt.Key.Key_Left)
    assert (user.histogram.heights.max(), len(rows(user.page.trades.table))) == (300, 2)
    assert timeline.caption.text().startswith("Trade 2 of 3")
    user.press(user.ticket.amount, Qt.Key.Key_Return)
    assert "read-only" in user.ticket.errors[""].text()
    user.press(timeline.slider, Qt.Key.Key_Home)
    assert user.histogram.heights.max() == 0
    seen = []
    user.models.market.changed.connect(lambda state: seen.append(len(state.trades)))
    user.click(timeline.replay)
    user.wait(lambda: not user.models.market.is_past)
    assert seen == sorted(seen) and seen[-1] == 3
    assert user.histogram.heights.max() == 600 and user.ticket.submit.isEnabled()


def test_simulated_traders_step_run_pause_and_close_in_on_the_result(user, qtbot):
    controls, market = user.window.simulation, user.models.market
    user.command("One simulated trade")
    [first] = rows(user.page.trades.table)
    assert first[1].startswith("Simulated ")
    controls.speed.setCurrentText("Flat out")
    user.command("Simulated traders")
    form = user.dialog(SimulationDialog)
    user.type(form.outcome, "66")
    qtbot.mouseClick(form.confirm, LEFT)
    assert controls.run.text() == "Pause"
    qtbot.waitUntil(lambda: len(market.state.trades) > 300, timeout=100_000)
    user.click(controls.run)
    assert len(rows(user.page.trades.table)) == len(market.state.trades)
    assert user.forecast.now[4:9].sum() > 0.6


@pytest.fixture
def saved(tmp_path):
    with Market.over_range(60, 85, liquidity=10000) as market:
        market.save_as(tmp_path / "nyc.clum")
    return tmp_path / "nyc.clum"


@needs_data
def test_the_real_trades_are_previewed_imported_traded_on_and_found_again(launch, saved):
    user = launch(sources.from_file(saved))
    user.command("Import trades", DATA / "kalshi" / "nyc-high-trades.json")
    form = user.dialog(ImportDialog)
    assert "event's file" in errors(form)[0] and not form.confirm.isEnabled()
    user.will_choose(DATA / "kalshi" / "nyc-high-event.json")
    user.click(form.browse)
    assert form.summary.text().startswith("959 trades")
    user.click(form.follows, QPoint(8, form.follows.height() // 2))
    assert form.summary.text() == "1,228 trades. C(q) goes from 10,000 to 28,465.13."
    assert user.page.header.trades.value.text() == "0"
    user.click(form.confirm)
    assert [row[::2] for row in rows(user.page.quotes.table)] == [
        ["≤67", "22.4%"], ["68..69", "5.2%"], ["70..71", "11.4%"],
        ["72..73", "23.7%"], ["74..75", "5.7%"], ["≥76", "31.5%"],
    ]  # fmt: skip
    user.trade("74..75", 10)
    user.window.close()
    again = launch()
    again.command("Open", saved)
    assert again.page.trades.table.model().index(0, 5).data() == "0.57"
    assert again.page.header.trades.value.text() == "1,229"
    assert again.models.questions.listed() == [saved]


def test_a_cancelled_or_bad_import_changes_nothing(user, tmp_path, qtbot):
    (tmp_path / "long.csv").write_text("security,shares\n" + "70,1\n" * 30_000)
    user.window.open_path(tmp_path / "long.csv")
    qtbot.waitUntil(lambda: bool(user.window.findChildren(ImportDialog)), timeout=60_000)
    form = user.dialog(ImportDialog)
    qtbot.waitSignal(form._job.progressed, timeout=20_000).wait()
    user.click(form.cancel)
    (tmp_path / "bad.csv").write_text("security,shares\n70,1\n99,1\n")
    user.command("Import trades", tmp_path / "bad.csv")
    assert errors(user.dialog(ImportDialog))[0].startswith("bad.csv: line 3: '99' holds no grid point")
    assert not user.models.market.live.snapshot.trades


@pytest.mark.parametrize("trades", [1, 40])
def test_the_window_notices_another_programs_trades(launch, saved, trades, tmp_path):
    user = launch(sources.from_file(saved))
    (tmp_path / "list.csv").write_text("trader,security,shares\n" + "rival,70,5\n" * trades)
    with Market.open(saved) as other:
        other.import_trades(tmp_path / "list.csv")
        user.wait(lambda: user.histogram.heights.max() == 5 * trades)
        other.trade("all", 1)
    user.click(user.ticket.submit)
    assert [row[1] for row in rows(user.page.trades.table)[:3]] == ["you", "you", "rival"]


def test_a_file_that_is_not_a_market_leaves_the_open_one_alone(demo, tmp_path):
    (tmp_path / "notes.clum").write_text("not a database, but long enough to be mistaken for one" * 9)
    demo.command("Open", tmp_path / "notes.clum")
    assert demo.window.toast.isVisible() and "not a CLUM market file" in demo.window.toast.text()
    assert demo.page.header.trades.value.text() == "42"


def test_closing_offers_to_save_trades_that_are_only_in_memory(user, tmp_path):
    user.trade("70", 5)
    user.window.close()
    user.click(user.dialog(QMessageBox).button(QMessageBox.StandardButton.Cancel))
    assert user.window.isVisible()
    user.window.close()
    user.will_choose(tmp_path / "kept.clum")
    user.click(user.dialog(QMessageBox).button(QMessageBox.StandardButton.Save))
    user.wait(lambda: not user.window.isVisible())
    with Market.open(tmp_path / "kept.clum") as kept:
        assert kept.positions() == {"70": 5}


def test_the_layout_and_theme_are_remembered_and_can_be_reset(launch):
    first = launch()
    first.page.docks["Quotes"].toggleViewAction().trigger()
    first.command("Light")
    assert first.histogram.grab().toImage().pixelColor(2, 2).name() == theme.LIGHT.surface
    first.window.close()
    theme.apply("dark")
    second = launch()
    assert second.page.docks["Quotes"].isHidden() and theme.colours() is theme.LIGHT
    second.command("Reset the layout")
    assert not second.page.docks["Quotes"].isHidden()
    second.reveal("Quotes")
    assert second.page.quotes.isVisible() and rows(second.page.quotes.table)


def test_a_screenshot_needs_no_display(tmp_path):
    command = [
        sys.executable,
        "-m",
        "clum_gui",
        "--demo",
        "vast",
        "--size",
        "1400x800",
        "--screenshot",
        tmp_path / "out.png",
    ]
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and not name.startswith("QT_")}
    subprocess.run(command, env=bare, check=True, cwd=Path(__file__).parents[2])
    image = QImage(str(tmp_path / "out.png"))
    assert (image.width(), image.height()) == (1400, 800)
    peaks = {theme.DARK.peak, theme.LIGHT.peak}
    assert any(image.pixelColor(x, 250).name() in peaks for x in range(1000))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.clum"], "does not exist"),
        (["--demo", "x"], "choose from weather"),
        (["--size", "big"], "1280x720"),
        ([], "--screenshot"),
    ],
)
def test_the_launcher_refuses_in_one_line(arguments, cause, capsys, monkeypatch):
    monkeypatch.setattr(app, "has_display", lambda: False)
    assert app.run(arguments) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_window_from_a_larger_screen_comes_back_onto_this_one(user):
    window, screen = user.window, user.window.screen().availableGeometry()
    window.setMinimumSize(0, 0)
    window.setGeometry(screen.width() // 3, screen.height() // 2, 2 * screen.width(), screen.height() * 2 // 3)
    keep_on_screen(window)
    assert screen.contains(window.geometry())
