"""Files that could mean several things are asked about."""

import pytest
from PySide6.QtCore import Qt

from clum_gui.shell.meaning_dialog import MeaningDialog
from clum_gui.trading.imports.answers_dialog import AnswersDialog
from clum_gui.trading.imports.import_dialog import ImportDialog
from core import Market
from tests.gui.conftest import rows

ANSWERS = "name,probability\nCy,50%\nAnn Lee,80%\nBen,0.65\n"


@pytest.fixture
def user(launch):
    return launch(space={"kind": "names", "outcomes": "Y,N"}, title="Will it ship?", cash=1000)


@pytest.fixture
def drop(user, tmp_path):
    def drop(text):
        (tmp_path / "table.csv").write_text(text)
        user.window.open_path(tmp_path / "table.csv")
        user.wait()

    return drop


def choose(user, title):
    question = user.dialog(MeaningDialog)
    question.choices[title].click()
    user.click(question.confirm)


def test_a_table_replaces_nothing_until_that_is_chosen_whether_dropped_or_opened(user, drop, tmp_path):
    drop(ANSWERS)
    question = user.dialog(MeaningDialog)
    assert list(question.choices) == ["People's answers in this market", "A new market of yes-or-no events"]
    user.press(question, Qt.Key.Key_Return)
    user.click(question.cancel)
    user.command("Open", tmp_path / "table.csv")
    assert user.page.header.title.text() == "Will it ship?"
    choose(user, "A new market of yes-or-no events")
    assert user.models.market.live.price("Ben & Cy") == pytest.approx(0.325)


def test_peoples_answers_are_their_forecasts_and_are_undone_together(user, drop):
    drop(ANSWERS)
    choose(user, "People's answers in this market")
    form = user.dialog(AnswersDialog)
    user.type(form.security, "Maybe", enter=True)
    assert form.security.property("wrong") and not form.confirm.isEnabled()
    user.type(form.security, "Y", enter=True)
    assert "Nothing is traded for Cy" in form.notes.text()
    user.click(form.confirm)
    by_hand = Market.over_outcomes(["Y", "N"], liquidity=1000, cash=1000)
    for person, chance in (("Ann Lee", 0.8), ("Ben", 0.65)):
        by_hand.forecast({"Y": chance}, stake=100, trader=person)
    assert user.models.market.live.price("Y") == pytest.approx(by_hand.price("Y"))
    assert [row[1] for row in rows(user.page.trades.table)] == ["Ben", "Ann Lee"]
    user.command("Undo all")
    user.answer("Take it back")
    assert not rows(user.page.trades.table)


def test_a_table_of_the_markets_own_outcomes_can_be_a_forecast_or_a_market_with_one_winner(user, drop):
    drop("name,probability\ny,70%\nN,30%\n")
    choose(user, "My forecast in this market")
    assert user.models.ticket.typed.belief == "Y: 0.7; N: 0.3" and user.ticket.submit.isEnabled()
    drop("name,probability\nA,33%\nB,33%\nC,33%\n")
    choose(user, "A new market with one winner")
    assert user.models.market.live.price("A | B") == pytest.approx(2 / 3) and "0.99" in user.window.toast.text()


def test_trades_with_names_and_probabilities_beside_them_can_still_be_trades(user, drop):
    drop("name,probability,security,shares\nAnn,0.8,Y,10\n")
    choose(user, "Trades for this market")
    assert user.dialog(ImportDialog).summary.text().startswith("1 trade.")


def test_what_cannot_be_read_says_why_and_changes_nothing(user, drop, tmp_path):
    drop("who,answer\nAnn,12\n")
    assert user.window.toast.text().startswith("table.csv: no row near the top names columns that CLUM knows")
    drop("name,probability\nAnn,soon\n")
    assert user.window.toast.text().startswith("table.csv: line 2")
    user.window.open_path(tmp_path / "table.csv", tmp_path / "other.clum")
    assert user.window.toast.text().startswith("Open other.clum by itself")
    assert user.page.header.title.text() == "Will it ship?"
