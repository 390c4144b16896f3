"""The Questions page, and the New question dialog."""

import re
from argparse import Namespace

import pytest
from PySide6.QtCore import QDate, QSettings, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QWidget

from clum_gui import app, sources
from clum_gui.home import folder as folders
from clum_gui.home.painting import menu_area
from clum_gui.shell.new_market_dialog import NewMarketDialog
from clum_gui.shell.question_menu import RenameDialog
from clum_gui.widgets import paths
from core import Market

PAPERS_WORDS = re.compile(r"(?i)\b(clum|lmsr|maker|liquidity|depth|lots?|prior|tick|sigma|swing|securit\w+|q_max)\b")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "Questions"


def save(folder, title, *, bought=0, closed=False):
    with Market.over_outcomes(["Yes", "No"], liquidity=100, cash=100, title=title) as market:
        if bought:
            market.trade("Yes", bought)
        if closed:
            market.edit(closes="now")
        return folders.save_new(market, folder, title)


def cards(user):
    user.turn_to("Questions")
    model = user.window.questions_page.grid.model()
    return [model.index(row).data() for row in range(model.rowCount())]


def titles(user):
    return [card.partition(" · ")[0] for card in cards(user)]


def cell(user, title):
    row, grid = titles(user).index(title), user.window.questions_page.grid
    return grid.viewport(), grid.visualRect(grid.model().index(row))


def open_card(user, title):
    viewport, area = cell(user, title)
    user.click(viewport, area.center())


def choose(user, title, entry):
    viewport, area = cell(user, title)
    user.click(viewport, menu_area(area).center())
    menu = QApplication.activePopupWidget()
    [action] = [action for action in menu.actions() if action.text().replace("&", "").startswith(entry)]
    user.click(menu, menu.actionGeometry(action).center())


def ask(user, title, type_number=0):
    user.turn_to("Questions")
    user.click(user.window.questions_page.new)
    dialog = user.dialog(NewMarketDialog)
    user.type(dialog.title, title)
    for _ in range(type_number):
        user.press(dialog.type, Qt.Key.Key_Down)
    return dialog


def tabs(user):
    bar = user.window.tabs
    return [bar.tabText(index) for index in range(bar.count()) if bar.isTabVisible(index)]


def words_on(widget):
    shown = [child for child in widget.findChildren(QWidget) if child.isVisible()]
    texts = [child.text() for child in shown if isinstance(child, QLabel | QAbstractButton)]
    texts += [child.placeholderText() for child in shown if isinstance(child, QLineEdit)]
    return " ".join([*texts, *(child.toolTip() for child in shown)])


def test_each_type_of_question_is_asked_in_plain_words_and_is_there_at_the_next_launch(user, launch, folder):
    for number, size in enumerate((2, 3, 101, 366, 8)):
        dialog = ask(user, f"Question {number}?", number)
        dialog.description.insertPlainText("As the referee says.")
        if number in (1, 4):
            (dialog.fields.outcomes if number == 1 else dialog.fields.events).insertPlainText("a, b\nc\n\nd")
        user.wait(lambda dialog=dialog: "would move it" in dialog.summary.text())
        assert not PAPERS_WORDS.findall(words_on(dialog))
        user.click(dialog.confirm)
        assert not user.window.is_home
        with Market.open(folder / f"Question {number}.clum") as saved:
            assert (saved.report()["outcomes"], saved.report()["description"]) == (size, "As the referee says.")
    user.window.close()
    again = launch()
    assert sorted(titles(again)) == [f"Question {number}?" for number in range(5)]
    assert not PAPERS_WORDS.findall(words_on(again.window.questions_page) + " ".join(cards(again)))
    open_card(again, "Question 3?")
    assert (again.window.windowTitle(), again.window.is_home) == ("Question 3? – CLUM", False)


def test_a_refusal_is_shown_beside_its_field_even_behind_more(user, folder):
    dialog = ask(user, "")
    user.click(dialog.confirm)
    assert dialog.title.property("wrong") and not folder.exists()
    user.type(dialog.title, "con")
    user.click(dialog.more)
    user.press(dialog.maker, Qt.Key.Key_P)
    user.type(dialog.liquidity, "-1")
    user.click(dialog.more)
    user.click(dialog.confirm)
    assert dialog.liquidity.isVisible() and dialog.liquidity.property("wrong")
    user.type(dialog.liquidity, "150")
    assert dialog.about_maker.text().startswith("Power 20, with a liquidity of 150,")
    dialog.calendar.action.trigger()
    assert dialog.calendar.menu.height() > dialog.calendar.menu.grid.height()
    dialog.calendar.menu.grid.clicked.emit(QDate.currentDate().addDays(9))
    user.click(dialog.confirm)
    with Market.open(folder / "Question con.clum") as saved:
        assert saved.maker == "power:20"
    assert re.search("Closes in (9|10) days", cards(user)[0])


def test_a_question_that_cannot_be_saved_still_opens_and_says_so(user, folder):
    folder.write_text("A file is in the folder's way.")
    user.click(ask(user, "Kept?").confirm)
    assert "not saved" in user.window.toast.text()
    assert user.models.market.title == "Kept?" and user.models.market.would_lose_work


def test_cards_are_searched_and_sorted_and_follow_their_files(user, folder):
    page = user.window.questions_page
    assert cards(user) == [] and page.first.isVisible() and not page.search.isVisible()
    user.turn_to("Market")
    path = save(folder, "Apples <b>&</b> pears", bought=50)
    save(folder, "Zebras", closed=True)
    save(folder, "Bees")
    assert cards(user)[0] == "Zebras · 50% chance  · Needs settling · No trades yet"
    assert page.summary.text() == "3 questions · 1 to settle"
    user.press(page.order, Qt.Key.Key_A)
    assert titles(user) == ["Zebras", "Apples <b>&</b> pears", "Bees"]
    user.type(page.search, "PEAR app")
    assert len(cards(user)) == 1 and "62% chance" in cards(user)[0]
    with Market.open(path) as other:
        other.resolve("Yes")
    user.wait(lambda: cards(user)[0].endswith("Yes the result · Settled · Your profit +21.92"))
    user.type(page.search, "plums")
    assert page.heading.isVisible() and page.heading.text() == "Nothing matches"
    assert not user.window.menus.commands["Settle"].isEnabled()
    user.click(page.demos["weather"])
    assert "Oracle" in tabs(user)
    user.turn_to("Questions")
    assert tabs(user) == ["Questions", "Market", "Lab"]
    user.turn_to("Market")
    assert not user.window.is_home and user.window.menus.commands["Settle"].isEnabled()


def test_missing_and_damaged_files_are_cards_that_say_so(user, folder, tmp_path):
    elsewhere = save(tmp_path / "Documents", "Will it rain?")
    user.command("Open", elsewhere)
    user.window.files.open_demo("coin")
    save(folder, "Broken").write_bytes(b"not a market" * 99)
    user.wait()
    assert sorted(titles(user)) == ["Broken", "Will it rain?"]
    user.turn_to("Market")
    moved = elsewhere.rename(tmp_path / "moved.clum")
    broken, missing = cards(user)
    assert broken.startswith("Broken · Cannot be opened · The file is not a")
    assert missing == f"Will it rain? · File missing · It was in {elsewhere.parent}."
    user.will_choose(moved)
    choose(user, "Will it rain?", "Find the file")
    assert user.models.questions.listed() == [moved] and not user.window.is_home
    choose(user, "Will it rain?", "Remove from this list")
    assert titles(user) == ["Broken"] and moved.exists()


def test_a_question_is_renamed_duplicated_saved_elsewhere_and_binned(user, folder, tmp_path, monkeypatch):
    path = save(folder, "First", bought=10)
    with Market.open(path) as market:
        market.resolve("No")
    choose(user, "First", "Duplicate")
    for old, new in (("First (copy)", "Second"), ("Second", "Third")):  # While it is closed, and while it is open.
        choose(user, old, "Rename")
        user.type(user.dialog(RenameDialog).title, new, enter=True)
        open_card(user, new)
        assert "Another program" not in user.window.toast.text()
    assert user.models.market.live.positions() == {"Yes": 10} and user.models.market.present.status == "open"
    user.command("Save as", tmp_path / "kept.clum")
    assert titles(user) == ["Third", "Third", "First"]
    choose(user, "Third", "Move to the bin")
    assert titles(user) == ["Third", "First"] and user.models.market.is_demo
    assert (tmp_path / "kept.clum.binned").exists() and not (tmp_path / "kept.clum").exists()
    monkeypatch.setattr(paths, "move_to_bin", lambda _: False)
    choose(user, "First", "Move to the bin")
    assert "is still there" in user.window.toast.text() and "First" in titles(user)


def test_a_later_launch_reads_only_the_files_that_have_changed(launch, folder, monkeypatch):
    files = [save(folder, "Same") for _ in range(3)]
    before = cards(first := launch())
    first.window.close()
    with Market.open(files[1]) as market:
        market.edit(title="Changed")
    read, card_of = [], folders.card_of
    monkeypatch.setattr(folders, "card_of", lambda state, **named: read.append(state) or card_of(state, **named))
    assert cards(launch())[1:] == before[1:] and [state.terms.title for state in read] == ["Changed"]
    cache = folder / folders.CACHE_NAME
    cache.write_bytes(cache.read_bytes().replace(b"50%", b"99%"))
    assert folders.load_cards(folder) == {}


@pytest.mark.parametrize(
    ("saved", "flags", "is_home"),
    [(0, {}, False), (1, {}, True), (1, {"demo": "coin"}, False), (1, {"page": "market"}, False)],
)
def test_only_someone_who_has_questions_starts_at_them(launch, folder, tmp_path, saved, flags, is_home):
    if saved:
        save(folder, "Mine")
    options = Namespace(**dict.fromkeys(("file", "demo", "page", "theme", "size", "screenshot")) | flags)
    settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
    window = app._shown(sources.from_demo("coin"), settings, folder, options)
    assert window.is_home == is_home
    window.close()
    window.deleteLater()
