"""The window without the mathematics: the switch, the yes-or-no page, and the words on every kind's page."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QLabel, QLineEdit, QMenu, QTabBar, QWidget

from clum_gui import sources
from clum_gui.charts.legend import Legend
from clum_gui.shell.gallery_dialog import GalleryDialog
from clum_gui.shell.new_market_dialog import NewMarketDialog
from clum_gui.trading.imports.import_dialog import ImportDialog
from clum_gui.trading.settle_dialog import SettleDialog
from clum_gui.widgets.table import Table
from core import Market
from tests.gui.conftest import rows

YES_NO = {"kind": "names", "outcomes": "Yes,No"}
PAPERS_WORDS = re.compile(
    r"C\(q\)|q_?max|\bC0\b|power[ :]\d|LMSR|ε|epsilon|\blots?\b|swing|sigma|\bwidth|liquidity|in \d+ parts?|\bsearch"
    r"|oracle|2-SAT|WISH|\bmakers?\b|securit|\bprior\b|\bpeak\b|saturat|sliver|grid point|shares sold",
    re.IGNORECASE,
)


def menu_texts(menu):
    for action in filter(lambda action: action.isVisible(), menu.actions()):
        yield action.text().replace("&", "")
        if isinstance(submenu := action.menu(), QMenu):
            yield from menu_texts(submenu)


def visible_texts(window):
    """Yield all that can be read: labels, buttons, tooltips, hints, legends, tables, tabs and menus."""
    yield from menu_texts(window.menus)
    for widget in filter(QWidget.isVisible, window.findChildren(QWidget)):
        yield from (widget.toolTip(), widget.accessibleName(), widget.accessibleDescription())
        if isinstance(widget, QLabel | QAbstractButton | QLineEdit):
            yield widget.text()
        if isinstance(widget, QLineEdit):
            yield widget.placeholderText()
        if isinstance(widget, Legend):
            yield from (text for _, text in widget.entries)
        if isinstance(widget, QTabBar):
            yield from (widget.tabText(at) for at in range(widget.count()) if widget.isTabVisible(at))
        if isinstance(widget, Table):
            yield widget.empty
            yield from (text for column in widget.cells.columns for text in (column.heading, column.tip))
            yield from (cell for row in rows(widget) for cell in row)


def papers_words(user):
    return {text for text in visible_texts(user.window) if PAPERS_WORDS.search(text)}


def show_tab(user, index):
    tabs = user.window.plain_page.tabs
    user.click(tabs, tabs.tabRect(index).center())


def switch(user):
    user.press(user.window.mathematics, Qt.Key.Key_Space)


@pytest.fixture
def asker(launch):
    return launch(plain=True, space=YES_NO, liquidity=100, cash=1000, title="Will it rain?")


def test_the_demos_are_described_in_plain_words(asker):
    asker.command("Demos")
    texts = [card.accessibleDescription() for card in asker.dialog(GalleryDialog).cards.values()]
    assert texts and not [text for text in texts if PAPERS_WORDS.search(text) or "2^" in text]


def test_three_dates_fit_in_the_belief(launch):
    user = launch(plain=True, space={"kind": "range", "low": "2040-01-01", "high": "2040-12-31"}, liquidity=100)
    ticket = user.window.plain_page.ticket
    user.click(ticket.believe)
    field = ticket.forecast.belief
    assert field.text().count("2040") == 3 and field.fontMetrics().horizontalAdvance(field.text()) < field.width()


def test_a_holding_is_in_shares_and_a_settled_question_offers_no_news(launch):
    user = launch(plain=True, space={"kind": "names", "outcomes": "A,B,C"}, liquidity=100, cash=1000)
    page = user.window.plain_page
    user.click(page.ticket.submit)
    assert re.fullmatch(r"You hold [\d.]+ shares of A", page.ticket.holdings[0].text.text())
    user.command("Settle")
    user.type(user.dialog(SettleDialog).outcome, "A", enter=True)
    assert not page.charts.news.isVisible()
    user.command("Undo")
    assert page.charts.news.isVisible()


def test_buying_and_selling_yes(asker):
    page = asker.window.plain_page
    ticket = page.ticket
    assert (page.header.outlook.text(), ticket.yes.text(), ticket.no.text()) == ("50% chance", "Yes 50%", "No 50%")
    assert ticket.amount.selectedText() == "50"
    asker.type(ticket.amount, "100.01")
    assert ticket.payout.text() == "Pays 150.00 if Yes. Moves it to 80%."
    asker.click(ticket.submit)
    assert (page.header.outlook.text(), page.header.detail.text()) == ("80% chance", "up 30 today")
    assert page.charts.trend.lines[0].values == pytest.approx([0.5, 0.8])
    assert rows(page.trades.table)[0][1:3] == ["you", "Bought 150 Yes"]
    assert ticket.holdings[0].text.text() == "You hold 150 Yes"
    asker.click(ticket.holdings[0].sell)
    assert ticket.submit.text().startswith("Sell Yes for ")
    asker.click(ticket.submit)
    assert page.header.outlook.text() == "50% chance"
    assert not ticket.holdings[0].isVisible()
    assert (ticket.amount.text(), ticket.submit.text()[:7]) == ("100.01", "Buy Yes")


def test_a_limit_and_a_forecast_each_take_one_field_in_percent(asker):
    page = asker.window.plain_page
    ticket = page.ticket
    asker.click(ticket.limit)
    asker.type(ticket.at, "0.5")
    assert ticket.submit.text() == "Buy 10,000 Yes at 0.5% or less"
    asker.click(ticket.no)
    assert ticket.at.text() == "49"
    asker.type(ticket.at, "10", enter=True)
    show_tab(asker, 1)
    assert rows(page.orders.table) == [["Buy 500 No", "10%", "cancelled"]]
    asker.click(ticket.believe)
    assert not ticket.submit.isEnabled()
    asker.type(ticket.chance, "70", enter=True)
    assert 60 < int(page.header.outlook.text()[:2]) <= 70
    asker.click(ticket.withdraw)
    assert page.header.outlook.text() == "50% chance"


def test_buy_leads_back_from_a_limit_and_a_forecast(asker):
    ticket = asker.window.plain_page.ticket
    for other in (ticket.limit, ticket.believe, ticket.buy):
        asker.click(other)
        assert ticket.buy.isChecked() == (other is ticket.buy)
        asker.click(ticket.buy)
        assert ticket.buy.isChecked() and ticket.submit.text().startswith("Buy Yes for ")


def test_a_question_opens_on_a_holding(launch):
    user = launch(plain=True, cash=1000)
    ticket = user.window.plain_page.ticket
    user.type(ticket.security, "61", enter=True)
    user.models.market.announce()
    user.wait()
    assert ticket.security.text() == "61" and ticket.holdings[0].sell.isVisible()


def test_the_title_suggests_a_type_until_one_is_picked(asker):
    asker.window.files.new()
    dialog = asker.dialog(NewMarketDialog)
    for title, name in (("When?", "A date"), ("Whenever", "Yes or no"), ("how many?", "A number")):
        asker.type(dialog.title, title)
        assert dialog.type.currentText() == name
    asker.press(dialog.type, Qt.Key.Key_Home)
    asker.type(dialog.title, "When?")
    assert dialog.type.currentText() == "Yes or no"
    dialog.reject()


def test_settling_takes_only_the_mouse(asker):
    page = asker.window.plain_page
    asker.click(page.ticket.no)
    asker.click(page.ticket.submit)
    asker.click(page.header.settle)
    dialog = asker.dialog(SettleDialog)
    asker.click(dialog.picker.buttons["No"])
    assert not papers_words(asker)
    asker.click(dialog.confirm)
    assert (page.header.outlook.text(), page.header.profit.value.text()[0]) == ("No", "+")
    assert page.traders.isVisible()
    assert not page.ticket.submit.isVisible()


def test_the_switch_is_on_for_demos_off_for_questions_and_remembered_for_each(launch, tmp_path):
    for name in ("first", "second"):
        with Market.over_outcomes(["Yes", "No"], liquidity=100) as market:
            market.save_as(tmp_path / f"{name}.clum")
    user = launch(sources.from_demo("coin"), plain=True)
    window = user.window
    assert window.market_page.isVisible()
    assert papers_words(user)
    user.command("Open", tmp_path / "first.clum")
    assert window.plain_page.isVisible()
    switch(user)
    assert window.market_page.quotes.isVisible()
    user.command("Open", tmp_path / "second.clum")
    assert window.plain_page.isVisible()
    user.turn_to("Lab")
    assert window.mathematics.isChecked()
    switch(user)
    assert window.plain_page.isVisible()
    assert launch(sources.from_file(tmp_path / "first.clum"), plain=True).window.market_page.isVisible()


def test_practice_keeps_the_plain_page_and_choosing_something_else_never_sells_it_short(launch):
    user = launch(plain=True, space={"kind": "names", "outcomes": "Ann,Bob,Cy"}, cash=1000)
    page = user.window.plain_page
    user.click(page.ticket.submit)
    user.click(page.ticket.holdings[0].sell)
    user.click_row(page.charts.table, 1)
    assert page.ticket.submit.text().startswith("Buy for ")
    assert not user.window.simulation.isVisible()
    user.command("One simulated trade")
    assert page.isVisible()
    assert user.window.simulation.isVisible()
    assert "A practice copy" in page.header.status.text()
    assert not papers_words(user)


@pytest.mark.parametrize(
    ("space", "security", "belief"),
    [
        (YES_NO, "Yes", "70"),
        ({"kind": "range", "low": 0, "high": 999}, "7", "quartiles:400,500,700"),
        ({"kind": "range", "low": "2027-01-01", "high": "2027-12-31"}, "2027-03-15", "March 2027: 45"),
        ({"kind": "names", "outcomes": "Ann,Bob", "open": True}, "Ann", "Ann: 45; Bob: 35"),
        ({"kind": "events", "events": "A,B,C", "weights": "1,2,3", "swing": "0.3"}, "A & B", "A: 70; B: 20"),
    ],
    ids=["yes or no", "number", "date", "names", "events"],
)
def test_no_word_of_the_paper_appears(launch, tmp_path, space, security, belief):
    user = launch(plain=True, space=space, liquidity=10, cash=1000, fee="0.01")
    ticket, is_yes_no = user.window.plain_page.ticket, space is YES_NO

    def refused(field, text):
        user.type(field, text)
        assert ticket.error.isVisible()
        assert not papers_words(user)

    if not is_yes_no:
        refused(ticket.security, "")
        refused(ticket.security, "5000")
        user.type(ticket.security, security)
    refused(ticket.amount, "1e20")
    user.type(ticket.amount, "2" if is_yes_no else "60")
    assert ticket.caution.isVisible() or (space["kind"] != "range" and not is_yes_no)
    assert not papers_words(user)
    user.click(ticket.submit)
    user.click(ticket.holdings[0].sell)
    refused(ticket.amount, "1.5")
    user.click(ticket.believe)
    field = ticket.chance if is_yes_no else ticket.forecast.belief
    refused(field, "lognormal:0,0")
    user.type(field, belief, enter=True)
    assert user.window.toast.text().startswith("Placed a forecast")
    for tab in (0, 1, 2):
        show_tab(user, tab)
        assert not papers_words(user)
    if is_yes_no:
        (trades := tmp_path / "trades.csv").write_text("security,shares\nNo,5\nNo,0.2\n")
        user.command("Import trades", trades)
        assert not papers_words(user)
        dialog = user.dialog(ImportDialog)
        user.press(dialog.rounds, Qt.Key.Key_Space)
        assert dialog.summary.text() == "1 trade."
        assert dialog.notes.isVisible()
        assert not papers_words(user)
