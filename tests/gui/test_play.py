import pytest
from PySide6.QtWidgets import QMessageBox

from clum_gui import sources
from clum_gui.trading.crowd.simulation_dialog import SimulationDialog
from core.simulation import round as rounds
from tests.gui.conftest import LEFT, rows


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(rounds, "ROUND_TRADES", 12)


def start_paused(user):
    user.qtbot.mouseClick(user.window.simulation.play, LEFT)
    user.click(user.window.simulation.run)


@pytest.mark.parametrize("demo", ["weather", "trending", "features"])
def test_a_round_is_played_on_secret_signals_and_then_settled(launch, demo):
    user = launch(sources.from_demo(demo))
    before, bar, header = user.models.market.present, user.page.round, user.page.header
    start_paused(user)
    assert "secret" in bar.headline.text() and user.models.simulation.hidden_result is None
    assert not any(user.window.menus.commands[name].isEnabled() for name in ("Undo", "Settle", "Simulated traders"))
    assert not user.ticket.trader.isEnabled()
    cash = header.cash.value.text()
    user.click(bar.adopt)
    user.click(user.ticket.submit)
    assert header.cash.value.text() != cash
    user.click(bar.finish)
    user.wait(lambda: "replay" in bar.account.text())
    assert f"with {header.profit.value.text()}. The result: " in bar.headline.text()
    assert header.subtitle.text().startswith("Settled on") and len(rows(user.page.trades.table)) == 13
    user.click(bar.leave)
    assert user.models.market.present is before and not bar.isVisible()


def test_a_round_ends_by_itself(user):
    start_paused(user)
    user.window.simulation.speed.setCurrentText("Flat out")
    user.click(user.window.simulation.run)
    user.wait(user.page.round.again.isVisible)
    assert len(rows(user.page.trades.table)) == 12


def test_the_market_behind_a_round_is_not_lost_without_asking(user):
    user.trade("70..72", 10)
    start_paused(user)
    user.window.close()
    assert "not in a file" in user.dialog(QMessageBox).text()
    assert user.models.market.present.trades[0].trader == "you"


def test_the_crowd_is_set_in_a_form(user):
    user.command("Simulated traders")
    form = user.dialog(SimulationDialog)
    user.type(form.crowd.informed, "many", enter=True)
    assert form.crowd.informed.property("wrong")
    user.type(form.crowd.noise_traders, "0")
    user.type(form.crowd.informed, "1")
    user.qtbot.mouseClick(form.confirm, LEFT)
    user.qtbot.waitUntil(lambda: len(rows(user.page.trades.table)) > 1)
    assert {row[1] for row in rows(user.page.trades.table)} == {"Simulated informed 1"}


def test_a_bot_that_raises_is_named_with_its_traceback(user, tmp_path):
    (path := tmp_path / "rash.py").write_text("def bot(turn):\n    return 1 / 0\n")
    user.command("Simulated traders")
    form = user.dialog(SimulationDialog)
    user.type(form.crowd.bot, str(path))
    user.window.simulation.speed.setCurrentText("25 a second")
    user.qtbot.mouseClick(form.confirm, LEFT)
    user.qtbot.waitUntil(lambda: bool(user.window.findChildren(QMessageBox)))
    box = user.dialog(QMessageBox)
    assert box.text().startswith("Bot rash was stopped: ZeroDivisionError") and "line 2" in box.detailedText()


def test_each_round_starts_alike_and_leaving_gives_back_the_ticket_and_the_history(launch):
    user = launch(sources.from_demo("trending"))
    user.order("slow news", 37)
    user.reveal("Price history")
    user.reveal("Search for C(q)")
    start_paused(user)
    names = user.models.market.present.space.size
    user.models.simulation.set_speed("Flat out")
    assert user.models.play.seconds_left == round(user.models.play.round.trades_left / 25)
    user.models.market.live.add_outcome("a late name")
    user.click(user.page.round.finish)
    user.qtbot.mouseClick(user.page.round.again, LEFT)
    user.click(user.window.simulation.run)
    assert user.models.play.round.opening.space.size == names
    user.click(user.page.round.leave)
    user.reveal("Price history")
    assert (user.ticket.security.text(), user.ticket.amount.text()) == ("slow news", "37")
    assert user.page.history.history is not None
