"""The room's page: the lobby, for a projector, and beside it the host's controls."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtGui import QDesktopServices, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QStackedWidget, QTabBar, QWidget

from clum_gui import theme
from clum_gui.home.model import QuestionsModel
from clum_gui.room.dialogs import NewRoomDialog, TitleDialog
from clum_gui.room.guests_panel import GuestsPanel
from clum_gui.room.hosting import Hosting
from clum_gui.room.leaderboard_panel import LeaderboardPanel
from clum_gui.room.lobby_panel import LobbyPanel
from clum_gui.room.model import RoomModel
from clum_gui.room.questions_panel import QuestionsPanel
from clum_gui.room.reach_panel import ReachPanel
from clum_gui.trading.crowd.copies import CopiesModel
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Card, button, column, named, row
from clum_gui.widgets.scaling import follow_scale, hide_while_presenting
from core.room.room import Room

ROOMS = "CLUM rooms (*.room);;All files (*)"
SIDE_WIDTH, PRESENTED_SIDE_WIDTH = 350, 240
LOCK_TIP = "Let nobody else join with the code. Seats and personal links still work."
HIDE_TIP = (
    "Show guests to one another, and on this screen, as Guest 1, Guest 2 and so on. The Guests tab has the names."
)


class RoomPage(QWidget):
    def __init__(
        self, model: RoomModel, questions: QuestionsModel, copies: CopiesModel, show_market: Callable[[], object]
    ) -> None:
        super().__init__()
        self._model, self._questions = model, questions
        self.lobby, self.reach = LobbyPanel(model), ReachPanel(model)
        self.questions = QuestionsPanel(model, questions, copies)
        self.guests, self.leaderboard = GuestsPanel(model), LeaderboardPanel(model)
        self.tabs, self._panels = named(QTabBar(), "The room"), QStackedWidget()
        self.add_tab("Questions", self.questions)
        self.add_tab("Guests", self.guests)
        self.add_tab("Leaderboard", self.leaderboard)
        self.tabs.currentChanged.connect(self._panels.setCurrentIndex)
        self.lock, self.hide_names = named(QCheckBox("Lock"), "Lock", LOCK_TIP), QCheckBox("Hide names")
        named(self.hide_names, "Hide names", HIDE_TIP)
        self.lock.clicked.connect(lambda is_on: model.control(partial(Room.lock, is_locked=is_on)))
        self.hide_names.clicked.connect(lambda is_on: model.control(partial(Room.hide_names, is_hidden=is_on)))
        self.new_code = button("New code", lambda: model.control(Room.change_code), tip="Those who have joined stay.")
        self.more = button("More ▾")
        self.more.setMenu(self._more_menu())
        self.stop = button("Stop the room", model.stop, tip="Nothing is lost, and Invite brings it back.")
        self.back = button("Back to the market", lambda: show_market(), role="primary", tip="The room keeps running.")
        self._lay_out()
        model.changed.connect(self._follow)
        self._follow()

    def add_tab(self, name: str, panel: QWidget) -> None:
        """Add one of the host's panels, beside the lobby."""
        self._panels.addWidget(panel)
        self.tabs.addTab(name)

    def showEvent(self, event: QShowEvent) -> None:
        self._questions.refresh()

    def _more_menu(self) -> QMenu:
        menu, model = QMenu(self), self._model
        self._while_running = [
            menu.addAction("Copy the link for joining", self._copy_link),
            menu.addAction("Join in this computer's browser", self._join_here),
        ]
        menu.addSeparator()
        self._rename = menu.addAction("Rename the room…", lambda: TitleDialog(self.window(), model).open())
        menu.addAction("New room…", lambda: NewRoomDialog(self.window(), model).open())
        menu.addAction("Open another room…", self._open_room)
        return menu

    def _lay_out(self) -> None:
        panels, controls, self._side = Card(), Card(), QWidget()
        panels.fill(column(self.tabs, self._panels))
        switches = row(self.lock, self.hide_names, STRETCH, self.new_code, self.more)
        controls.fill(column(switches, row(self.stop, STRETCH, self.back)))
        gap = theme.SPACE // 2
        self._side.setLayout(side := column(panels, controls, spacing=gap))
        side.setStretch(0, 1)
        stage = column(self.reach, self.lobby, spacing=gap)
        stage.setStretch(1, 1)
        self.setLayout(row(stage, self._side, spacing=gap))
        hide_while_presenting(self, controls, self.tabs, self.reach.choices)
        follow_scale(self, self._fit)

    def _fit(self) -> None:
        """A presentation keeps only the leaderboard beside the lobby."""
        self._side.setFixedWidth(theme.scaled(PRESENTED_SIDE_WIDTH) if theme.is_presenting() else SIDE_WIDTH)
        if theme.is_presenting():
            self.tabs.setCurrentIndex(self._panels.indexOf(self.leaderboard))

    @Slot()
    def _follow(self) -> None:
        model, roster = self._model, self._model.roster
        is_open, is_running = roster is not None and not model.doing, model.is_running and not model.doing
        for control in (self._panels, self.lock, self.hide_names, self.new_code):
            control.setEnabled(is_open)
        self._rename.setEnabled(is_open)
        self.stop.setEnabled(is_running)
        for action in self._while_running:
            action.setEnabled(is_running)
        self.more.setDisabled(bool(model.doing))
        self.lock.setChecked(roster is not None and roster.is_locked)
        self.hide_names.setChecked(roster is not None and roster.hides_names)

    def _copy_link(self) -> None:
        if (server := self._model.server) is not None:
            QGuiApplication.clipboard().setText(server.join_url)
            self._model.market.noticed.emit(f"Copied {server.join_url}")

    def _join_here(self) -> None:
        if (server := self._model.server) is not None and not QDesktopServices.openUrl(server.join_url):
            self._copy_link()

    def _open_room(self) -> None:
        if path := paths.ask_to_open(self, "Open a room", ROOMS, self._questions.folder):
            self._model.move_to(lambda _: Hosting.of_file(path), lambda: None, self._model.alarm)
