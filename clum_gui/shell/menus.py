"""The menu bar."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QMessageBox, QWidget

from clum_gui import theme
from clum_gui.kinds.registry import KINDS
from clum_gui.shell.files import Files
from clum_gui.shell.gallery_dialog import GalleryDialog
from clum_gui.shell.help_dialog import HelpDialog
from clum_gui.shell.market_page import MarketPage
from clum_gui.shell.wiring import Models
from clum_gui.trading.crowd.simulation_dialog import SimulationDialog
from clum_gui.trading.edit_dialog import EditDialog
from clum_gui.trading.news.controls import ask_for_news, ticket_security
from clum_gui.trading.news.depth_dialog import DepthDialog
from clum_gui.trading.settle_dialog import SettleDialog
from clum_gui.trading.undoing import undo_last_change
from clum_gui.widgets.waiting import message_box

Keys = QKeySequence.StandardKey

ABOUT = """CLUM is a play-money sandbox for the Constant Log Utility Market Maker.

It follows "Efficiency of Constant Log Utility Market Makers" by Papireddygari, Wang, Waggoner \
and Pennock (AAMAS 2026)."""


class Menus(QMenuBar):
    demo_chosen = Signal(str)
    invite_asked = Signal()
    panel_wanted = Signal(str)

    def __init__(
        self,
        window: QWidget,
        models: Models,
        files: Files,
        ask_to_open: Callable[[], None],
        page: MarketPage,
        set_theme: Callable[[str], None],
        toggle_presenting: Callable[[], None],
        start_tour: Callable[[], None],
    ) -> None:
        super().__init__()
        self._window, self._models, self._files = window, models, files
        self.commands: dict[str, QAction] = {}
        """This holds every action by its text, without the & and the ellipsis."""
        self.about_the_market = QActionGroup(self)
        """The commands that act on the open market, which are off while the list of questions hides it."""
        self.about_the_market.setExclusive(False)
        self.mathematical: list[QAction] = []
        """The entries that are shown only with the mathematics."""
        self.practise = QMenu("&Practise", self)
        self._add_file_menu(ask_to_open)
        self._add_market_menu()
        self.view = self._add_view_menu(page, set_theme, toggle_presenting)
        menu = self.addMenu("&Help")
        symbols = self._add(menu, "&Symbols and notation", lambda: HelpDialog(self._window).show(), Keys.HelpContents)
        self.mathematical.append(symbols)
        self._add(menu, "&Tour of the paper", start_tour, "Ctrl+T")
        self._add(menu, "&About CLUM", partial(self._tell, "About CLUM", ABOUT))
        models.market.changed.connect(self._follow)
        models.news.settle_asked.connect(self.commands["Settle"].trigger)

    def _add(
        self, menu: QMenu, text: str, action: Callable[[], object], keys: QKeySequence.StandardKey | str = ""
    ) -> QAction:
        made = self.commands[text.replace("&", "").rstrip("…")] = menu.addAction(text)
        made.setShortcut(QKeySequence(keys))
        made.triggered.connect(lambda: action())
        self._window.addAction(made)  # So that its keys work while the bar is hidden.
        return made

    def _add_file_menu(self, ask_to_open: Callable[[], None]) -> None:
        menu, files = self.addMenu("&File"), self._files
        self._add(menu, "&New question…", files.new, Keys.New)
        self._add(menu, "&Open…", ask_to_open, Keys.Open)
        self._add(menu, "&Demos…", lambda: GalleryDialog(self._window, self.demo_chosen.emit).open(), "Ctrl+D")
        menu.addSeparator()
        self._add(menu, "&Save as…", files.save_as).setShortcuts([QKeySequence("Ctrl+S"), QKeySequence("Ctrl+Shift+S")])
        self._add(menu, "&Import trades…", files.ask_to_import, "Ctrl+I")
        self._add(menu, "&Export…", files.export, "Ctrl+E")
        for name in ("Save as", "Import trades", "Export"):
            self.about_the_market.addAction(self.commands[name])
        menu.addSeparator()
        self._add(menu, "In&vite…", self.invite_asked.emit, "Ctrl+Shift+I")
        self._add(menu, "Stop the &room", self._models.room.stop).setEnabled(False)
        self._models.room.changed.connect(self._follow_room)
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _add_market_menu(self) -> None:
        menu, simulation = self.addMenu("&Market"), self._models.simulation
        self._add(menu, "&Undo", self._undo, Keys.Undo)
        self._add(menu, "Undo &all", partial(self._undo, whole=True), "Ctrl+Alt+Z")
        menu.addSeparator()
        menu.addMenu(practise := self.practise)
        self._add(practise, "Play a &round", self._models.play.start, "Ctrl+P")
        self._add(practise, "Start or &pause the simulation", simulation.toggle, "Ctrl+R")
        self._add(practise, "&One simulated trade", simulation.step, "Ctrl+.")
        self._add(practise, "Simulated &traders…", lambda: SimulationDialog(self._window, simulation).open())
        menu.addSeparator()
        self._add(menu, "Give &news…", self._give_news, "Ctrl+G")
        self._add(menu, "Change the &depth…", self._deepen)
        self._add(menu, "&Edit question…", self._edit)
        self._add(menu, "&Settle…", self._settle)
        for action in (*menu.actions(), *practise.actions()):
            self.about_the_market.addAction(action)

    def _add_view_menu(
        self, page: MarketPage, set_theme: Callable[[str], None], toggle_presenting: Callable[[], None]
    ) -> QMenu:
        menu = self.addMenu("&View")
        panels = menu.addMenu("&Panels")
        panels.addActions([dock.toggleViewAction() for dock in page.docks.values()])
        self.mathematical += [panels.menuAction(), self._add(menu, "&Reset the layout", page.reset_layout)]
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name in theme.CHOICES:
            group.addAction(self._add(themes, name.title(), partial(set_theme, name))).setCheckable(True)
        self._add(menu, "Pre&sentation mode", toggle_presenting, "F5").setCheckable(True)
        menu.addSeparator()
        return menu

    @Slot()
    def _follow(self) -> None:
        market = self._models.market
        history, whole = market.present.history, self.commands["Undo all"]
        self.commands["Undo"].setEnabled(bool(history.entries) and not market.is_past and not market.is_round)
        whole.setEnabled(history.last_action is not None and self.commands["Undo"].isEnabled())
        name = history.last_action.action.name.replace("&", "&&") if history.last_action else "an import"
        whole.setText(f"Undo &all of {name}")
        for name in ("Start or pause the simulation", "One simulated trade"):
            self.commands[name].setEnabled(market.present.settlement is None)
        for name in ("Import trades", "Simulated traders", "Give news", "Change the depth", "Edit question", "Settle"):
            self.commands[name].setEnabled(market.present.settlement is None and not market.is_round)
        self.commands["Play a round"].setEnabled(not market.is_playing)

    @Slot()
    def _follow_room(self) -> None:
        self.commands["Stop the room"].setEnabled(self._models.room.is_running)

    def _undo(self, *, whole: bool = False) -> None:
        self._models.simulation.pause()
        self._models.news.pause()
        undo_last_change(self._window, self._models.market, self._models.ticket.trader, whole=whole)

    def _hold_still(self) -> None:
        """Stop whatever is moving the market, so that a dialog's preview stays true."""
        self._models.simulation.pause()
        self._models.news.pause()
        self._models.timeline.go_to_present()

    def _give_news(self) -> None:
        self._hold_still()
        ask_for_news(self._window, self._models.ticket, ticket_security(self._models.ticket))

    def _deepen(self) -> None:
        self._hold_still()
        DepthDialog(self._window, self._models.market).open()

    def _edit(self) -> None:
        self._hold_still()
        EditDialog(self._window, self._models.market).open()

    def _settle(self) -> None:
        models = self._models
        self._hold_still()
        hidden = models.simulation.hidden_result
        suggestion = "" if hidden is None else models.market.present.space.report(hidden)
        source = "The simulation's hidden result" if suggestion else ""
        if models.market.present.book.only_outcome is not None:
            suggestion, source = models.market.present.known_result(), "The only result that the news leaves"
        if not suggestion and (origin := models.market.present.terms.origin) and origin.result:
            suggestion, source = origin.result, f"The result that {origin.venue} recorded"
        picker = next(kind.result_picker for kind in KINDS if isinstance(models.kind(), kind.model))
        dialog = SettleDialog(self._window, models.market, suggestion, source, picker)
        dialog.accepted.connect(partial(self.panel_wanted.emit, "Traders"))
        dialog.open()

    def _tell(self, title: str, text: str) -> None:
        box = message_box(self._window, title, text, QMessageBox.StandardButton.Ok)
        box.finished.connect(box.deleteLater)
        box.open()
