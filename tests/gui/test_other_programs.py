"""The window beside other programs that write to its file, and what it lets go of when it opens another."""

import gc
import shutil
import weakref

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from clum_gui import sources
from clum_gui.trading.imports.import_dialog import ImportDialog
from clum_gui.trading.ticket.buttons import CANCEL
from core import Market
from tests.core.storage.rivals import locked, opened_elsewhere
from tests.gui.conftest import rows


@pytest.fixture
def path(tmp_path):
    with Market.over_range(60, 85, liquidity=1000, cash=500) as market:
        market.save_as(tmp_path / "m.clum")
    return tmp_path / "m.clum"


@pytest.fixture
def user(launch, path):
    return launch(sources.from_file(path))


@pytest.mark.parametrize(("mode", "amount"), [(0, 100), (1, 20), (2, "30%")])
@pytest.mark.parametrize(("rivals", "is_filled"), [(2, True), (200, False)])
def test_an_order_survives_a_small_move_and_is_refused_after_a_large_one(user, path, mode, amount, rivals, is_filled):
    user.click(user.ticket.mode.buttons[mode])
    user.order("70..75", amount)
    assert user.ticket.limit.placeholderText()
    with opened_elsewhere(path) as other:
        other.trade("70..75", rivals * (-1 if mode == 2 else 1), trader="rival")
    user.ticket.submit.click()
    user.wait()
    assert [row[1] for row in rows(user.page.trades.table)] == ["you"] * is_filled + ["rival"]
    assert ("price has just moved" in user.ticket.errors[""].text()) != is_filled


def test_the_usual_limit_is_on_show(user):
    user.order("all", 100)
    assert user.ticket.limit.placeholderText() == "102 (+2%)"
    user.order("all", 100, sell=True)
    assert user.ticket.limit.placeholderText() == "98 (−2%)"


@pytest.mark.parametrize(("answer", "security"), [("Open the file's version", "80"), ("Carry on in memory", "70")])
def test_a_replaced_file_offers_both_versions(user, path, answer, security):
    with Market.open(shutil.copy(path, path.with_name("backup.clum"))) as backup:
        backup.trade("80", 5)
    user.trade("70", 5)
    shutil.copyfile(path.with_name("backup.clum"), path)
    user.wait(lambda: user.window.findChildren(QMessageBox))
    box = user.dialog(QMessageBox)
    assert box.text().startswith("m.clum was replaced")
    user.click(next(button for button in box.buttons() if button.text() == answer))
    assert [row[3] for row in rows(user.page.trades.table)] == [security]
    assert user.page.timeline.saved.text() == ("Saved" if security == "80" else "Not saved")


@pytest.mark.real_freezing
def test_a_refused_ticket_leaves_no_cycle_that_holds_the_market(user, path, monkeypatch):
    monkeypatch.setattr(gc, "collect", lambda *_: 0)
    for security, amount in (("70", 10**6), ("nonsense", 1), ("70", 0.5)):
        user.order(security, amount)
        user.press(user.ticket.amount, Qt.Key.Key_Return)
    book = weakref.ref(user.models.market.state.book)
    user.command("Open", shutil.copy(path, path.with_name("next.clum")))
    assert book() is None


@pytest.mark.real_freezing
def test_a_market_is_freed_even_from_a_cycle_that_was_frozen(user, path):
    cycle = [user.models.market.state]
    cycle.append(cycle)
    state = weakref.ref(cycle[0])
    gc.freeze()
    del cycle
    user.command("Open", shutil.copy(path, path.with_name("next.clum")))
    user.wait(lambda: state() is None)


def test_an_import_can_be_undone_whole(user, tmp_path):
    user.trade("70", 5)
    (tmp_path / "list.csv").write_text("security,shares\n71,1\n72,2.4\n73,3\n")
    user.command("Import trades", tmp_path / "list.csv")
    form = user.dialog(ImportDialog)
    user.press(form.rounds, Qt.Key.Key_Space)
    assert form.notes.text() == "Rounded the shares in 1 row to whole lots."
    user.click(form.confirm)
    user.command("Undo")
    assert "Undo all takes back the rest of the import of list.csv" in user.window.toast.text()
    user.command("Undo all")
    assert [row[3] for row in rows(user.page.trades.table)] == ["70"]
    assert not user.window.menus.commands["Undo all"].isEnabled()


@pytest.mark.parametrize("is_cancelled", [True, False])
def test_a_trade_waits_for_a_lock_while_the_ticket_quotes_and_can_be_cancelled(user, path, qtbot, is_cancelled):
    user.order("70..75", 10)
    button = user.ticket.submit
    with locked(path):
        button.click()
        qtbot.waitUntil(lambda: button.text() == CANCEL)
        assert "waiting" in user.window.toast.text()
        user.models.ticket.edit(amount="20")
        qtbot.waitUntil(lambda: (offer := user.models.ticket.preview.offer) is not None and offer.lots == 20)
        if is_cancelled:
            button.click()
            qtbot.waitUntil(lambda: "Nothing has changed" in user.window.toast.text())
    user.wait(lambda: button.text() != CANCEL)
    with opened_elsewhere(path) as saved:
        assert saved.positions() == ({} if is_cancelled else {"70..75": 10})


@pytest.mark.parametrize("opening", [Market.open, opened_elsewhere])
def test_a_trade_made_outside_the_window_shows_in_it(user, path, opening):
    with opening(path) as other:
        other.trade("70", 5, trader="rival")
    user.wait(lambda: rows(user.page.trades.table))
    assert "Another program made 1 change" in user.window.toast.text()
