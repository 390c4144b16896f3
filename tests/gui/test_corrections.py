"""Editing the question, settling as of a time, and undoing someone else's change, in the window."""

from PySide6.QtWidgets import QMessageBox

from clum_gui.trading.edit_dialog import EditDialog
from clum_gui.trading.settle_dialog import SettleDialog
from clum_gui.trading.wording_panel import WordingDialog
from core.support import now
from tests.gui.conftest import rows


def edit(user):
    user.command("Edit question")
    return user.dialog(EditDialog)


def test_a_reworded_question_tells_its_traders_what_it_was(launch):
    user = launch(title="High in Leeds?")
    bar = user.page.wording
    assert not bar.isVisible()
    user.trade("70", 5)
    dialog = edit(user)
    user.type(dialog.title, "High in <b>York</b>?")
    user.type(dialog.description, "By the <i>airport</i>.")
    user.type(dialog.closes, "soon", enter=True)
    assert dialog.closes.property("wrong") and dialog.title.text() == "High in <b>York</b>?"
    user.type(dialog.closes, "", enter=True)
    assert user.page.header.title.text() == "High in <b>York</b>?"
    assert (bar.description.text(), bar.notice.text()) == ("By the <i>airport</i>.", "The wording has changed")
    user.click(bar.more)
    shown = user.dialog(WordingDialog)
    assert "Was: High in Leeds?\nBecame: High in <b>York</b>?" in shown.text.toPlainText()
    shown.accept()
    user.command("Undo")
    assert not bar.isVisible() and user.page.header.title.text() == "High in Leeds?"


def test_close_now_stops_trading_and_reopen_allows_it_without_touching_anothers_edit(launch):
    user = launch()
    live = user.models.market.live
    live.order("70", 5, at=0.01)
    user.click(edit(user).switch)
    assert live.status == "closed" and "ended 1 resting order" in user.window.toast.text()
    dialog = edit(user)
    live.edit(title="Set meanwhile")
    assert dialog.switch.text() == "Reopen"
    user.click(dialog.switch)
    user.trade("70", 5)
    assert (live.report()["title"], live.report()["closes"], live.positions()) == ("Set meanwhile", None, {"70": 5})


def test_settling_as_of_a_time_previews_the_refund_and_is_one_undo(launch):
    user = launch()
    market = user.models.market
    user.trade("70", 5)
    moment = now()
    market.live.trade("70", 100, trader="Late")
    user.wait(lambda: len(market.present.trades) == 2)
    user.command("Settle")
    dialog = user.dialog(SettleDialog)
    user.type(dialog.outcome, "70")
    user.type(dialog.as_of, "2h", enter=True)
    assert dialog.as_of.property("wrong") and not rows(dialog.refund_table)
    user.type(dialog.as_of, moment)
    you, late = rows(dialog.refund_table)
    assert (you[0], you[2], late[0], late[2]) == ("you", "5.00", "Late", "0.00") and late[1].startswith("+4.")
    assert "including 1 trade" in dialog.summary.text()
    user.click(dialog.confirm)
    assert (market.live.status, market.live.traders()) == ("settled", ["you"])
    user.command("Undo")
    assert market.live.positions("Late") == {"70": 100}


def test_undo_asks_about_anothers_trade_and_takes_back_only_the_one_that_it_named(launch):
    user = launch()
    market = user.models.market
    market.live.trade("70", 5, trader="Ann")
    user.wait(lambda: market.present.trades)
    user.command("Undo")
    assert user.dialog(QMessageBox).text() == "This would undo what Ann did. Take back a trade by Ann: 5 of 70?"
    user.answer("Keep it")
    user.command("Undo")
    market.live.trade("71", 5, trader="Bo")
    user.wait(lambda: len(market.present.trades) == 2)
    user.answer("Take it back")
    assert "nothing was undone" in user.window.toast.text() and market.live.traders() == ["Ann", "Bo"]
    user.command("Undo")
    user.answer("Take it back")
    assert market.live.traders() == ["Ann"]
