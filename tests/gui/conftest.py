import gc
import sys
import threading
from copy import deepcopy
from dataclasses import replace
from functools import cache

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, QSettings, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox
from shiboken6 import isValid

from clum_gui import sources
from clum_gui.runtime.interpreter import collect_everything, tune_interpreter
from clum_gui.runtime.jobs import Job
from clum_gui.runtime.turns import Turn
from clum_gui.shell import mathematics
from clum_gui.shell.window import PAGES, MainWindow
from clum_gui.widgets import paths
from core.storage.rows import terms_from

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


class User:
    """Works a window with the mouse and keyboard, and waits for it after each thing that they do."""

    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self._monkeypatch = qtbot, window, monkeypatch
        self.page, self.models = window.market_page, window.models
        self.ticket = self.page.ticket
        self._jobs, self._turns = [], []

    @property
    def histogram(self):
        return self.page.charts.histogram

    @property
    def forecast(self):
        return self.page.charts.forecast

    def wait(self, until=lambda: True):
        self.qtbot.waitUntil(lambda: bool(until()) and self._is_settled(), timeout=20_000)

    def _is_settled(self):
        """The window searches all its children to answer, so it is asked only once the work known of is done."""
        if any(job.is_busy for job in filter(isValid, self._jobs)):
            return False
        if any(turn.is_pending for turn in filter(isValid, self._turns)):
            return False
        if self.window.is_settled:
            return True
        self._jobs, self._turns = self.window.findChildren(Job), self.window.findChildren(Turn)
        return False

    def click(self, widget, at=None):
        self.qtbot.mouseClick(widget, LEFT, pos=at or widget.rect().center())
        self.wait()

    def type(self, field, text, *, enter=False):
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Backspace)
        self.qtbot.keyClicks(field, text)
        if enter:
            self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def press(self, widget, key, modifier=PLAIN):
        self.qtbot.keyClick(widget, key, modifier)
        self.wait()

    def order(self, security, amount, *, sell=False):
        self.click(self.ticket.side.buttons[sell])
        self.type(self.ticket.security, security)
        self.type(self.ticket.amount, str(amount))

    def trade(self, security, amount, *, sell=False):
        self.order(security, amount, sell=sell)
        self.click(self.ticket.submit)

    def command(self, name, file=None):
        """Choose a menu entry, and answer the file dialog that it opens."""
        self.will_choose(file)
        assert self.window.menus.commands[name].isEnabled()
        self.window.menus.commands[name].trigger()
        self.wait()

    def will_choose(self, file):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(file or ""), ""))
        files = file if isinstance(file, list) else [file] * bool(file)
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, files)), ""))

    def dialog(self, kind):
        [shown] = [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]
        return shown

    def answer(self, text):
        """Press the button with that text in the message box that is open."""
        [button] = [own for own in self.dialog(QMessageBox).buttons() if own.text() == text]
        self.click(button)

    def turn_to(self, page):
        self.click(self.window.tabs, self.window.tabs.tabRect(list(PAGES).index(page)).center())

    def reveal(self, dock):
        self.page.reveal(dock)
        self.wait()

    def point(self, position, plot=None):
        """Where a position on the axis is on screen. Outcome i runs from i to i + 1."""
        area = (plot or self.histogram).area
        return QPoint(
            round(area.left() + area.width() * self.models.kind().viewport.screen(position)), int(area.center().y())
        )

    def move(self, widget, point, buttons=Qt.MouseButton.NoButton, modifier=PLAIN):
        place = QPointF(point)
        event = QMouseEvent(
            QEvent.Type.MouseMove, place, widget.mapToGlobal(place), Qt.MouseButton.NoButton, buttons, modifier
        )
        QApplication.sendEvent(widget, event)

    def drag(self, start, end, modifier=PLAIN):
        surface = self.histogram.viewport()
        self.qtbot.mousePress(surface, LEFT, modifier, start)
        for point in ((start + end) / 2, end):
            self.move(surface, point, LEFT, modifier)
        self.qtbot.mouseRelease(surface, LEFT, modifier, end)
        self.wait()

    def scroll(self, point, notches):
        surface, place = self.histogram.viewport(), QPointF(point)
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(
            place, place, QPoint(), turn, Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(surface, event)
        self.wait()

    def click_row(self, table, row):
        self.click(table.viewport(), table.visualRect(table.model().index(row, 0)).center())


def rows(table):
    model = table.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


simulated_demo = cache(sources.from_demo)


def copy_of_demo(name, maker=""):
    """Each demo is simulated once. Its state cannot change, so only its market and its crowd have to be new."""
    opened = simulated_demo(name, maker)
    state = opened.live.snapshot
    crowd = deepcopy(opened.crowd, {id(part): part for part in (state.space, state.book)})
    return replace(opened, live=type(opened.live).starting_at(state), crowd=crowd)


@pytest.fixture
def collector(qapp, request):
    """Garbage is collected as in the program, by a timer, but only among the objects that the test has made.

    The program freezes and thaws all objects at once, and scanning all of a test run's takes longer than most tests.
    So freezing does nothing, unless the test is marked `real_freezing`.
    """
    gc.collect()
    switch_interval, timer = sys.getswitchinterval(), tune_interpreter(qapp)
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("real_freezing"):
            patch.setattr(gc, "freeze", lambda: None)
            patch.setattr(gc, "unfreeze", lambda: None)
        yield
        timer.stop()
        sys.setswitchinterval(switch_interval)
        collect_everything()
    gc.enable()


@pytest.fixture
def launch(qtbot, collector, tmp_path, monkeypatch):
    """Opens windows, and fails the test if one leaves a thread or a timer running when it closes."""
    windows = []
    monkeypatch.setattr(sources, "from_demo", copy_of_demo)
    monkeypatch.setattr(paths, "show_folder", lambda _: False)
    monkeypatch.setattr(paths, "move_to_bin", lambda path: path.replace(tmp_path / f"{path.name}.binned"))

    usually_shown = mathematics.is_usually_shown

    def launch(opened=None, *, plain=False, **terms):
        """Most tests are of the panels with the mathematics, so every market starts with it unless `plain`."""
        monkeypatch.setattr(mathematics, "is_usually_shown", usually_shown if plain else lambda _: True)
        terms = {"liquidity": 1000, **terms}
        ends = {name: terms.pop(name, usual) for name, usual in (("low", 60), ("high", 85), ("tick", 1))}
        space = terms.pop("space", {"kind": "range", **ends})
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        windows.append(window := MainWindow(opened or sources.fresh(terms_from({**terms, "space": space})), settings))
        with qtbot.waitExposed(window):
            window.show()
        user = User(qtbot, window, monkeypatch)
        user.wait()
        return user

    yield launch
    for window in windows:
        window.close_without_asking()
        assert not [timer for timer in window.findChildren(QTimer) if timer.isActive()]
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows.clear()
    QApplication.instance().setStyleSheet("")  # As at a real launch. Under one, the next window is slow to build.
    assert not [thread for thread in threading.enumerate() if thread.name == "clum-job"]


@pytest.fixture
def user(launch):
    return launch()


@pytest.fixture
def demo(launch):
    return launch(sources.from_demo("weather"))
