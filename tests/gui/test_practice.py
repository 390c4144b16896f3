"""Simulated traders keep out of a person's own market, unless they are asked in."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMessageBox

from clum_gui import sources
from clum_gui.trading.crowd.simulation_dialog import SimulationDialog
from core import Market
from tests.gui.conftest import LEFT, rows


@pytest.fixture
def path(tmp_path):
    with Market.over_range(60, 85, liquidity=1000) as market:
        market.trade("70..72", 10)
        market.save_as(tmp_path / "heat.clum")
    return tmp_path / "heat.clum"


def trades_in(path):
    with Market.open(path) as market:
        return len(market.history())


def simulate(user, start):
    """Click something that starts the crowd, and pause it after its first trade."""
    before = len(user.models.market.present.trades)
    user.qtbot.mouseClick(start, LEFT)
    user.qtbot.waitUntil(lambda: len(user.models.market.present.trades) > before)
    user.click(user.window.simulation.run)


def test_simulate_practises_on_a_copy_and_the_way_back_finds_the_market_as_it_was(launch, path):
    user = launch(sources.from_file(path))
    window = user.window
    user.order("61..63", 37)
    simulate(user, window.simulation.run)
    assert window.practice.isVisible() and window.windowTitle() == "heat (practice copy) – CLUM"
    assert user.ticket.security.text() == "61..63"
    user.trade("80", 5)
    user.command("Save as", path)
    assert "is your own market" in window.toast.text() and trades_in(path) == 1
    with Market.open(path) as rival:
        rival.trade("60", 1)
    user.click(window.practice.leave)
    user.wait(lambda: len(rows(user.page.trades.table)) == 2)
    assert {row[1] for row in rows(user.page.trades.table)} == {"you"} and not window.practice.isVisible()
    assert "your own market" not in window.toast.text()
    assert (user.ticket.security.text(), user.ticket.amount.text()) == ("61..63", "37")


def test_the_form_lets_the_crowd_into_the_file_only_while_its_box_is_ticked(launch, path):
    user = launch(sources.from_file(path))
    for is_ticked in (True, False):
        before = trades_in(path)
        user.command("Simulated traders")
        form = user.dialog(SimulationDialog)
        user.click(form.in_place, QPoint(8, form.in_place.height() // 2))
        simulate(user, form.confirm)
        assert (trades_in(path) > before, user.window.practice.isHidden()) == (is_ticked, is_ticked)


def test_a_demo_is_traded_in_itself_until_it_is_saved(demo, tmp_path):
    demo.command("One simulated trade")
    assert not demo.window.practice.isVisible()
    demo.command("Save as", tmp_path / "mine.clum")
    saved = trades_in(tmp_path / "mine.clum")
    demo.command("One simulated trade")
    assert demo.window.practice.isVisible() and trades_in(tmp_path / "mine.clum") == saved


def test_an_unsaved_market_outlasts_practice_and_a_round_and_the_tour_offers_to_save_it(user):
    user.trade("70", 5)
    user.command("One simulated trade")
    assert user.window.practice.isVisible()
    user.qtbot.mouseClick(user.window.simulation.play, LEFT)
    user.click(user.page.round.leave)
    user.command("One simulated trade")
    user.command("Tour of the paper")
    assert "not in a file" in user.dialog(QMessageBox).text()
    assert [row[1] for row in rows(user.page.trades.table)] == ["you"]
