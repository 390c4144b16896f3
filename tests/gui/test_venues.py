from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from clum_gui import sources
from clum_gui.shell.meaning_dialog import MeaningDialog
from clum_gui.trading.imports.import_dialog import ImportDialog
from clum_gui.trading.settle_dialog import SettleDialog
from tests.conftest import DATA, needs_data
from tests.gui.conftest import LEFT, PLAIN, rows

pytestmark = needs_data
EVENT, TRADES = DATA / "kalshi" / "nyc-high-event.json", DATA / "kalshi" / "nyc-high-trades.json"


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    user.wait()


def test_a_dropped_pair_of_files_is_ready_to_watch_and_settle(demo):
    user = demo
    drop(user, TRADES, EVENT)
    page = user.page
    user.wait(lambda: page.history.history)
    assert page.header.title.text() == "Highest temperature in NYC on May 7, 2025?"
    assert [row[0] for row in rows(page.quotes.table)] == ["≤67", "68..69", "70..71", "72..73", "74..75", "≥76"]
    assert "Kalshi traded 53,484 shares" in page.venue.summary.text()
    assert "At Kalshi" in page.history.legend.accessibleName()
    assert "7 May" in [text for _, text in page.history.plot.ticks["bottom"]]
    user.qtbot.mouseClick(page.venue.replay, LEFT)
    user.qtbot.waitUntil(lambda: "read-only" in page.header.subtitle.text())
    user.command("Settle")
    assert user.dialog(SettleDialog).outcome.text() == "74"


def test_kalshis_files_dropped_on_a_market_that_they_fit_may_be_for_importing(user):
    drop(user, EVENT, TRADES)
    question = user.dialog(MeaningDialog)
    assert list(question.choices) == ["Trades for this market", "A new market"]
    question.choices["Trades for this market"].click()
    user.click(question.confirm)
    assert user.dialog(ImportDialog).confirm.isEnabled() and user.page.header.title.text() == "Untitled market"


def test_open_takes_a_venues_files(user):
    user.command("Open", [DATA / "polymarket" / "event.json", DATA / "polymarket" / "trades.json"])
    assert user.page.header.title.text() == "Which colour wins?"
    assert "Left out 2 listed twice" in user.page.venue.notes.text()


def test_a_file_that_is_not_enough_says_what_else_is_needed(user):
    drop(user, TRADES)
    user.wait(user.window.toast.isVisible)
    assert "also need its event file" in user.window.toast.text()


def test_a_drop_that_brings_no_file_says_so(user):
    nothing = QMimeData()
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, nothing, LEFT, PLAIN))
    assert user.window.toast.text().startswith("No file arrived")


def test_a_real_market_opens_on_its_history_in_either_view(launch):
    user = launch(sources.from_sources([EVENT, TRADES]), plain=True)
    for page in (user.window.plain_page, user.page):
        panel = page.pictures.history
        user.wait(lambda panel=panel: panel.history)
        assert panel.isVisible() and not page.charts.isVisible() and panel.width() > user.window.width() / 2
        assert "At Kalshi" in panel.legend.accessibleName() and "74° to 75°" in panel.legend.accessibleName()
        user.click(page.pictures.tabs, page.pictures.tabs.tabRect(1).center())
        assert page.charts.isVisible()
        user.window.mathematics.choose(True)
    assert "Read 1,228 rows" in user.page.venue.notes.text() and not user.page.venue.warnings.isVisible()
