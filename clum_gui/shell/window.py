"""The main window: a bar of menus and pages, and the page that is showing."""

from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer, Slot
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QResizeEvent, QShortcut
from PySide6.QtWidgets import QMainWindow, QMessageBox, QSizePolicy, QStackedWidget, QTabBar, QWidget

from clum_gui import theme
from clum_gui.home.page import QuestionsPage
from clum_gui.lab.page import LabPage
from clum_gui.paper.compare.page import ComparePanel
from clum_gui.paper.oracle.page import OraclePage
from clum_gui.paper.search.page import SearchPage
from clum_gui.paper.two_sat.page import TwoSatPage
from clum_gui.paper.wish.page import WishPanel
from clum_gui.resources import ASSETS
from clum_gui.room.invite_button import InviteButton
from clum_gui.runtime.failures import Failures
from clum_gui.runtime.interpreter import collect_everything
from clum_gui.runtime.jobs import Job
from clum_gui.runtime.turns import Turn
from clum_gui.shell.failure_dialog import FailureReporter
from clum_gui.shell.files import Files
from clum_gui.shell.market_page import ROOMY_SIZE, MarketPage
from clum_gui.shell.mathematics import MathematicsSwitch
from clum_gui.shell.menus import Menus
from clum_gui.shell.opening import Opener
from clum_gui.shell.plain_page import PlainPage
from clum_gui.shell.question_menu import QuestionMenu
from clum_gui.shell.shortcuts import ShortcutKeeper
from clum_gui.shell.tour.bar import Tour
from clum_gui.shell.wiring import Models
from clum_gui.trading.crowd.practice_panel import PracticePanel
from clum_gui.trading.crowd.practise_button import PractiseBar
from clum_gui.trading.market import OpenedMarket
from clum_gui.widgets.controls import STRETCH, button, column, named, restyle, row
from clum_gui.widgets.screens import keep_on_screen
from clum_gui.widgets.waiting import Toast, confirm, message_box, wait_for
from clum_gui.widgets.wording import PLAIN
from core.simulation.bots import BotFault
from core.views.formatting import count

if TYPE_CHECKING:
    from clum_gui.room.page import RoomPage

PAGES = {
    "Questions": "questions_page",
    "Market": "market_page",
    "Search": "search_page",
    "Oracle": "oracle_page",
    "2-SAT": "two_sat_page",
    "WISH": "wish_page",
    "Compare": "compare_page",
    "Lab": "lab_page",
}
TABS = [*PAGES, "Room"]
"""The room's tab is never shown, since Invite stands for it."""
PLAIN_PAGES = ("Questions", "Market", "Room")
"""Every other page needs the mathematics. Of those, only the Lab keeps its tab without it."""
WIDE_TABS_WIDTH, ASK_WIDTH, CRAMPED_WIDTH = 1400, 1260, 1060
LET_GO_MILLISECONDS = 500
"""A replaced market is collected after this delay, by which time the panels and their workers have dropped it."""


class MainWindow(QMainWindow):
    def __init__(
        self, opened: OpenedMarket, settings: QSettings, look: str | None = None, folder: Path | None = None
    ) -> None:
        """Build the window on an opened market. A `look` overrides the saved choice of theme.

        New questions go in `folder` or else beside the settings, so that scratch settings make a scratch window.
        """
        super().__init__()
        self._settings = settings
        self._look = look or str(settings.value("theme", theme.CHOICES[0]))
        self._may_close = False
        self.is_presenting = False
        theme.prepare(self._look)
        self.models = models = Models(
            opened, settings, folder or Path(settings.fileName()).with_name("Questions"), self
        )
        self.market_page = MarketPage(models)
        self._pages = QStackedWidget()
        self.slide: QWidget | None = None
        self.files = Files(self, models)
        self._opener = Opener(self, models, self.files)
        self._opener.formula_chosen.connect(self._count_formula)
        self._opener.market_concerned.connect(partial(self.show_page, "Market"))
        self._opener.ticket_filled.connect(self._go_to_ticket)
        self.market_page.header.maker_chosen.connect(self.files.restart_demo)
        self.tour = Tour(
            models, self.files, self.market_page, self.show_page, self._show_slide, self._toggle_presenting, self._pages
        )
        self.menus = Menus(
            self,
            models,
            self.files,
            self._opener.ask_to_open,
            self.market_page,
            self._choose_theme,
            self._toggle_presenting,
            self.tour.start,
        )
        self.practise_bar = PractiseBar(models.play, self.menus.practise)
        self.simulation = self.practise_bar.controls
        self.mathematics = MathematicsSwitch(models.market, settings)
        self.practice = PracticePanel(models.copies)
        self.invite = InviteButton(models.room)
        self.offers = QWidget()
        tour = button("Tour", self.tour.start, role="segment", tip="A guided tour of the paper, on these panels.")
        self.ask = button("+ Ask", self.files.new, role="link", tip="Ask a new question of your own.")
        self.offers.setLayout(row(self.ask, tour, spacing=0))
        self.tabs = named(QTabBar(), "Pages")
        self.leave = button("Esc to leave", partial(self.set_presenting, False), role="segment")
        QShortcut(Qt.Key.Key_Escape, self.leave).activated.connect(self.leave.click)  # Only while it shows.
        self.toast = Toast()
        self._lay_out()
        self.tour.toggled.connect(self._focus_page)
        self.tour.toggled.connect(self._follow_need)
        self.mathematics.decided.connect(self._follow_mathematics)
        self.mathematics.turned_off.connect(self._leave_mathematics)
        self.menus.panel_wanted.connect(lambda name: self.shown_market_page.reveal(name))
        self.market_page.search.enlarge.clicked.connect(self._explain_search)
        for asked in (self.invite.clicked, self.menus.invite_asked):
            asked.connect(self._invite)
        self.menus.demo_chosen.connect(self._open_demo)
        self.files.created.connect(self._go_to_ticket)
        models.play.started.connect(partial(self.show_page, "Market"))
        models.simulation.bot_failed.connect(self._tell_of_bot)
        models.lab.bot_failed.connect(self._tell_of_bot)
        models.market.noticed.connect(self._notice)
        models.market.alarmed.connect(self.toast.alarm)
        models.market.opened.connect(self.toast.dismiss)  # It was about another market.
        models.market.changed.connect(self._retitle)
        models.room.toggled.connect(self._arrange_bar)
        self._letting_go = QTimer(self, singleShot=True, interval=LET_GO_MILLISECONDS)
        self._letting_go.timeout.connect(collect_everything)
        ShortcutKeeper(self)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        self._restyle()
        self._restore()
        models.market.announce()
        amount = self.shown_market_page.ticket.amount
        amount.setFocus(Qt.FocusReason.TabFocusReason)
        amount.selectAll()  # So that typing replaces it.
        models.market.opened.connect(self._letting_go.start)

    @cached_property
    def questions_page(self) -> QuestionsPage:
        page = QuestionsPage(self.models.questions, self.files.new, self.menus.commands["Demos"].trigger)
        page.demo_chosen.connect(self._open_demo)
        QuestionMenu(page.grid, self.models, self.files, partial(self.show_page, "Market"))
        return page

    @cached_property
    def plain_page(self) -> PlainPage:
        page = PlainPage(self.models)
        page.header.settle_asked.connect(self.menus.commands["Settle"].trigger)
        self.models.market.publish()  # Its panels draw only when they hear of a change.
        return page

    @property
    def shown_market_page(self) -> MarketPage | PlainPage:
        return self.market_page if self.mathematics.is_shown else self.plain_page

    @cached_property
    def search_page(self) -> SearchPage:
        return SearchPage(self.models.lesson)

    @cached_property
    def oracle_page(self) -> OraclePage:
        return OraclePage(self.models.oracle)

    @cached_property
    def two_sat_page(self) -> TwoSatPage:
        return TwoSatPage(self.models.reduction)

    @cached_property
    def wish_page(self) -> WishPanel:
        return WishPanel(self.models.wish)

    @cached_property
    def compare_page(self) -> ComparePanel:
        return ComparePanel(self.models.compare)

    @cached_property
    def lab_page(self) -> LabPage:
        page = LabPage(self.models.lab)
        page.run_chosen.connect(
            lambda work: self.files.load("Making the run again", work, partial(self.show_page, "Market"))
        )
        return page

    @cached_property
    def room_page(self) -> "RoomPage":
        from clum_gui.room.page import RoomPage  # It would slow the launch.

        models = self.models
        return RoomPage(models.room, models.questions, models.copies, partial(self.show_page, "Market"))

    @property
    def is_settled(self) -> bool:
        """Say whether every panel in view shows the present state: no job is running, and no redraw is due."""
        return not any(job.is_busy for job in self.findChildren(Job)) and not any(
            turn.is_pending for turn in self.findChildren(Turn)
        )

    @property
    def page_name(self) -> str:
        return TABS[self.tabs.currentIndex()]

    @property
    def is_home(self) -> bool:
        return self.page_name == "Questions"

    @property
    def _hides_market(self) -> bool:
        return self.page_name in ("Questions", "Room")

    def show_page(self, name: str) -> None:
        self.tabs.setCurrentIndex(TABS.index(name))
        self._show_slide(None)

    def set_presenting(self, presenting: bool) -> None:
        """Enlarge the type and keep only what a room needs to see, or put everything back as it was."""
        if presenting == self.is_presenting:
            return
        self.is_presenting = presenting
        self.menus.commands["Presentation mode"].setChecked(presenting)
        if presenting:
            self.market_page.set_layout_aside()
        for widget in (self.menus, self.offers, self.practise_bar, self.mathematics):
            widget.hide()
        self._restyle()
        self.menus.setHidden(presenting)
        self._arrange_bar()
        self.leave.setVisible(presenting)
        self._focus_page()

    def report(self, failures: Failures) -> None:
        """From now on, tell the user of each unexpected exception."""
        FailureReporter(failures, self, self.models, self.files.save_own)

    def open_path(self, path: Path, *others: Path) -> None:
        """Take dropped files: a market, a venue's files, a formula or a table."""
        self._opener.open([path, *others], is_dropped=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_bar()
        if self.is_presenting:
            self._restyle()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls()]:
            self.open_path(*paths)
        else:  # The other program can go away in the middle of a drop.
            self.toast.alarm("No file arrived. Drop it again, or use File > Open.")

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.models.room.is_running and not self._may_close:
            event.ignore()
            guests = count(len(self.models.room.here), "guest")
            question = f"The room is running, with {guests} in it. Closing stops it. Its seats and cash are kept."
            confirm(
                self, question, "Stop the room and close", partial(self.files.after_saving, self.close_without_asking)
            )
            return
        if self.models.market.would_lose_work and not self._may_close:
            event.ignore()
            self.files.after_saving(self.close_without_asking)
            return
        self._settings.setValue("geometry", self.saveGeometry())
        self._settings.setValue("docks", self.market_page.saved_layout())
        for timer in self.findChildren(QTimer):
            timer.stop()
        jobs = self.findChildren(Job)
        for job in jobs:
            job.cancel()
        for job in jobs:
            job.shut_down()
        self.models.room.close()
        self.models.market.close()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def _lay_out(self) -> None:
        self.tabs.setObjectName("pages")
        for number, name in enumerate(PAGES):
            self.tabs.addTab(name)
            turn = self.menus.view.addAction(f"{name} page", f"Ctrl+{number}", partial(self.show_page, name))
            self.addAction(turn)
            if _is_papers(name):
                self.menus.mathematical.append(turn)
        self.tabs.setTabVisible(self.tabs.addTab("Room"), False)
        self.menus.view.insertAction(self.menus.view.actions()[0], self.mathematics.action)
        self.addAction(self.mathematics.action)
        for text, keys, action in (
            ("Go to the ticket", "Ctrl+L", self._go_to_ticket),
            ("Go to the charts", "Ctrl+K", self._go_to_charts),
            ("Go to the orders", "Ctrl+J", self._go_to_orders),
            ("Full screen", "F11", self._toggle_full_screen),
        ):
            self.addAction(self.menus.view.addAction(text, keys, action))
        self.tabs.setCurrentIndex(list(PAGES).index("Market"))
        self.tabs.currentChanged.connect(self._turn_to)
        self.tabs.tabBarClicked.connect(lambda: self._show_slide(None))
        self._turn_to(self.tabs.currentIndex())
        self.menus.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        on_the_right = self.practise_bar, self.mathematics, self.invite, self.leave
        bar = row(self.menus, self.offers, STRETCH, self.tabs, STRETCH, *on_the_right)
        self.leave.hide()
        bar.setAlignment(self.menus, Qt.AlignmentFlag.AlignVCenter)
        layout = column(bar, self.practice, self._pages, self.tour, self.toast, spacing=0)
        layout.setStretchFactor(self._pages, 1)
        layout.setContentsMargins(4, 0, 4, 0)
        self.setCentralWidget(frame := QWidget())
        frame.setLayout(layout)
        self.setWindowIcon(QIcon(str(ASSETS / "icon.svg")))
        self.setAcceptDrops(True)
        self.setMinimumSize(*theme.SMALLEST_WINDOW)
        self.resize(*theme.WINDOW_SIZE)

    @Slot(int)
    def _turn_to(self, index: int) -> None:
        """Show a page, building it when it is first asked for, which keeps the launch short."""
        self._follow_need()
        name = TABS[index]
        page = self.shown_market_page if name == "Market" else getattr(self, PAGES.get(name, "room_page"))
        if self._pages.indexOf(page) < 0:
            self._pages.addWidget(page)
        self._pages.setCurrentWidget(page)
        self.menus.about_the_market.setDisabled(self._hides_market)
        if self._hides_market:
            self.models.simulation.pause()  # Their buttons are hidden here.
            self.models.news.pause()
        self._arrange_bar()
        self._retitle()

    @Slot()
    def _follow_need(self) -> None:
        self.mathematics.set_needed(self.page_name not in PLAIN_PAGES or not self.tour.isHidden())

    @Slot()
    def _leave_mathematics(self) -> None:
        if not self.tour.isHidden():
            self.tour.finish()
        if not self._hides_market:
            self.show_page("Market")

    @Slot()
    def _follow_mathematics(self) -> None:
        """Show one view or the other. The plain one has no timeline and no choice of trader, so it puts those back."""
        models, is_shown = self.models, self.mathematics.is_shown
        self.setProperty(PLAIN, not is_shown)
        if not is_shown:
            models.timeline.go_to_present()
        models.ticket.set_plain(not is_shown)
        self._arrange_bar()
        if self.slide is None and self.page_name == "Market":
            self._turn_to(self.tabs.currentIndex())

    def _arrange_bar(self) -> None:
        """Offer the paper's pages only with the mathematics, which the list of questions never shows."""
        is_shown = self.mathematics.is_shown and not self._hides_market
        for index, name in enumerate(PAGES):
            self.tabs.setTabVisible(index, is_shown or not _is_papers(name))
        for action in self.menus.mathematical:
            action.setVisible(self.mathematics.is_shown)  # So that their keys work from the list too.
        for control in (self.practise_bar, self.mathematics):  # They act on a market, and keep its tab in the middle.
            policy = control.sizePolicy()
            policy.setRetainSizeWhenHidden(not self.is_presenting)
            control.setSizePolicy(policy)
            control.setHidden(self._hides_market or self.is_presenting)
        self.invite.setHidden(self.is_presenting and not self.models.room.is_running)
        self._fit_bar()

    def _fit_bar(self) -> None:
        """Without the mathematics or the room, Play and Simulate fold away, and the tour is left to the Help menu."""
        is_shown = self.mathematics.is_shown and not self._hides_market
        is_full = is_shown and self.width() >= ROOMY_SIZE[0]
        is_crowded = self.models.room.is_running and self.width() < WIDE_TABS_WIDTH  # Invite then counts the guests.
        self.offers.setVisible(is_full and not self.is_presenting and not is_crowded)
        self.ask.setVisible(self.width() >= ASK_WIDTH)
        self.practise_bar.set_folded(not is_full, is_cramped=is_shown and self.width() < CRAMPED_WIDTH)
        restyle(self.tabs, "narrow", is_shown and self.width() < WIDE_TABS_WIDTH)
        self.tabs.setIconSize(self.tabs.iconSize())  # Which makes it measure its tabs again.

    def _show_slide(self, slide: QWidget | None) -> None:
        """Put one of the tour's slides in front of the page, or none, and clear the spotlight."""
        self.tour.spotlight.point_at(())
        earlier, self.slide = self.slide, slide
        if slide is not None:
            self._pages.setCurrentIndex(self._pages.addWidget(slide))
        elif earlier is not None:
            self._turn_to(self.tabs.currentIndex())
        if earlier is not None:
            for job in earlier.findChildren(Job):
                job.shut_down()
            self._pages.removeWidget(earlier)
            earlier.deleteLater()

    def _restore(self) -> None:
        self.menus.commands.get(self._look.title(), self.menus.commands["System"]).setChecked(True)
        geometry, docks = self._settings.value("geometry"), self._settings.value("docks")
        if isinstance(geometry, QByteArray) and isinstance(docks, QByteArray):
            self.restoreGeometry(geometry)
            self.market_page.restore_layout(docks)
            for floating in (self, *(dock for dock in self.market_page.docks.values() if dock.isFloating())):
                keep_on_screen(floating)

    @Slot()
    def _focus_page(self) -> None:
        """A tour, like a presentation, shows only the panels that it is talking about."""
        if is_focused := self.is_presenting or not self.tour.isHidden():
            self.market_page.set_layout_aside()
        self.market_page.set_presenting(is_focused)

    @Slot()
    def _go_to_ticket(self) -> None:
        self.show_page("Market")
        self.shown_market_page.reveal("Ticket")
        self.shown_market_page.ticket.focus_first_field()

    @Slot()
    def _invite(self) -> None:
        """Show the room. Importing its page would stall the window, so that is first done on a worker."""
        wait_for(self, "Opening the room", partial(import_module, "clum_gui.room.page"), lambda _: self._show_room())

    def _show_room(self) -> None:
        """Turn to the room's page, and start the room if it is not running."""
        is_in_view = not self._hides_market
        if not self.tour.isHidden():
            self.tour.finish()
        self.show_page("Room")
        if not self.models.room.is_running:
            self.models.room.start(partial(self.room_page.questions.share_by_default, is_in_view=is_in_view))

    @Slot(str)
    def _open_demo(self, name: str) -> None:
        """Open a demo on the page that is showing, unless that shows no market."""
        self.files.open_demo(name, lambda: self.show_page("Market") if self._hides_market else None)

    @Slot(object)
    def _count_formula(self, path: Path) -> None:
        self.show_page("2-SAT")
        self.two_sat_page.formula.load(path)

    @Slot()
    def _explain_search(self) -> None:
        self.show_page("Search")
        self.models.lesson.replay()

    def _go_to_orders(self) -> None:
        self.show_page("Market")
        self.shown_market_page.reveal("Orders")
        self.shown_market_page.orders.take_focus()

    def _go_to_charts(self) -> None:
        self.show_page("Market")
        self.shown_market_page.charts.setFocus(Qt.FocusReason.TabFocusReason)

    @Slot(str)
    def _notice(self, message: str) -> None:
        if not self.tour.is_acting:  # Its own words say what it did.
            self.toast.notice(message)

    @Slot(object)
    def _tell_of_bot(self, fault: BotFault) -> None:
        box = message_box(self, "CLUM", f"{fault}. The others trade on.", QMessageBox.StandardButton.Ok)
        box.setDetailedText(fault.traceback)
        box.finished.connect(box.deleteLater)
        box.open()

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _toggle_presenting(self) -> None:
        self.set_presenting(not self.is_presenting)

    def _choose_theme(self, look: str) -> None:
        self._look = look
        self._settings.setValue("theme", look)
        self._restyle()

    @Slot()
    def _restyle(self) -> None:
        theme.apply(self._look, theme.presentation_scale(self.width(), self.height()) if self.is_presenting else 1)

    @Slot()
    def _retitle(self) -> None:
        market = self.models.market
        is_elsewhere = market.path is not None and market.path.parent != self.models.questions.folder
        name = market.path.name if market.path and is_elsewhere else market.title
        if market.is_practice:
            name += " (practice copy)"
        self.setWindowTitle(f"{self.page_name if self._hides_market else name} – CLUM")


def _is_papers(page: str) -> bool:
    return page not in (*PLAIN_PAGES, "Lab")
