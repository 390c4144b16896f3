"""The window's dealings with files: new, open, save as, import and export."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal, Slot
from PySide6.QtWidgets import QMessageBox, QWidget

from clum_gui import sources
from clum_gui.home.folder import save_new
from clum_gui.shell.new_market_dialog import NewMarketDialog
from clum_gui.shell.wiring import Models
from clum_gui.trading.imports.answers_dialog import AnswersDialog
from clum_gui.trading.imports.import_dialog import ImportDialog
from clum_gui.trading.market import OpenedMarket
from clum_gui.widgets import paths
from clum_gui.widgets.waiting import message_box, wait_for
from core import MarketError
from core.ledger import Terms
from core.market.hosted import HostedMarket
from core.market.meanings import ChanceTable
from core.views.formatting import sentence


class Files(QObject):
    """Carries out the File menu's commands, and offers to save before anything would be lost."""

    created = Signal()

    def __init__(self, window: QWidget, models: Models) -> None:
        super().__init__(window)
        self._window, self._models, self._market = window, models, models.market
        self._market.opened.connect(self._remember)
        self._market.file_changed.connect(self._ask_which_version)

    @Slot()
    def new(self) -> None:
        def ask() -> None:
            dialog = NewMarketDialog(self._window)
            dialog.created.connect(self._create)
            dialog.open()

        self.after_saving(ask)

    def open(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """Open a market file."""
        self.load(f"Opening {path.name}", partial(sources.from_file, path), then)

    def open_demo(self, name: str, then: Callable[[], object] = lambda: None, maker: str = "") -> None:
        self.load("Building the demo", lambda: sources.from_demo(name, maker), then)

    @Slot(str)
    def restart_demo(self, maker: str) -> None:
        self.open_demo(self._market.source.demo, maker=maker)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        """Ask for a file, save the market on show to it, and call `then` if that succeeds."""
        market = self._market
        title, name = "Save the market as", market.title
        if market.is_copy:
            title, name = "Save this copy as", f"{name} practice"
        if (path := paths.ask_to_save(self._window, title, name, paths.MARKETS)) is None:
            return
        if market.is_copy and (own := market.own.live.path) and path.resolve() == own.resolve():
            market.alarmed.emit(f"{path.name} is your own market. Save this copy under another name.")
            return
        if self._models.room.shares(path) and not (market.path and market.path.resolve() == path.resolve()):
            market.alarmed.emit(f"{path.name} is shared with your guests. Save this under another name.")
            return
        if self._models.room.shares(market.path) and not self._models.room.shares(path):
            self._save_copy(path)
            return

        def saved(_: None) -> None:
            self._remember()
            kept = " The earlier file stays in Questions, as it was." if earlier not in (None, market.path) else ""
            market.noticed.emit(f"Saved. Every trade now goes straight into {path.name}.{kept}")
            if then is not None:
                then()

        self._models.simulation.pause()
        earlier, live = market.path, market.lend()
        job = wait_for(self._window, f"Saving {path.name}", partial(live.save_over, path), saved, cancellable=False)
        job.busy_changed.connect(market.take_back)

    def save_own(self) -> None:
        """Save the user's own market, leaving any copy of it that is on show."""
        self._models.copies.leave()
        self.save_as()

    @Slot()
    def ask_to_import(self) -> None:
        if path := paths.ask_to_open(self._window, "Import trades", paths.TRADES):
            self.import_trades(path)

    def import_trades(self, path: Path, event: Path | None = None) -> None:
        if self._market.is_playing:
            self._market.alarmed.emit("Trades cannot be imported into a round. Leave it first.")
            return
        self._hold_still()
        ImportDialog(self._window, self._market, path, self._models.ticket.trader, event).open()

    def import_answers(self, table: ChanceTable) -> None:
        self._hold_still()
        AnswersDialog(self._window, self._market, table, self._models.ticket.typed.security).open()

    def tell_notes(self, notes: Sequence[str]) -> None:
        """Say how a file was read, if there is anything to say."""
        if notes:
            self._market.alarmed.emit(" ".join(map(sentence, notes)))

    @Slot()
    def export(self) -> None:
        market = self._market
        if path := paths.ask_to_save(self._window, "Export the trades and results", market.title, paths.SPREADSHEETS):
            wait_for(
                self._window,
                f"Exporting {path.name}",
                partial(market.live.export_over, path),
                lambda _: market.noticed.emit(f"Exported {path.name}."),
            )

    def after_saving(self, then: Callable[[], object]) -> None:
        """Do something that replaces the market, once its user has had the chance to keep it."""
        if not self._market.would_lose_work:
            then()
            return
        self._models.copies.leave()
        answers = QMessageBox.StandardButton
        text = f"“{self._market.title}” has trades that are not in a file. Save it first?"
        box = message_box(self._window, "CLUM", text, answers.Save | answers.Discard | answers.Cancel)

        def answered(answer: int) -> None:
            box.deleteLater()
            if answer == answers.Save:
                self.save_as(then)
            elif answer == answers.Discard:
                then()

        box.finished.connect(answered)
        box.open()

    def load(self, title: str, work: Callable[[], OpenedMarket], then: Callable[[], object] = lambda: None) -> None:
        """Build a market on a worker and show it, once the user has had the chance to save the present one."""

        def adopt(opened: OpenedMarket) -> None:
            self._market.open(opened)
            if opened.live.snapshot.terms.origin is None:  # A venue's notes have a bar of their own.
                self.tell_notes(opened.notes)
            then()

        self.after_saving(lambda: wait_for(self._window, title, work, adopt))

    @Slot(object)
    def _create(self, terms: Terms) -> None:
        """Make a question and save it at once. If it cannot be saved it still opens, so that nothing typed is lost."""
        folder = self._models.questions.folder

        def create() -> tuple[OpenedMarket, str]:
            opened = sources.fresh(terms)
            try:
                save_new(opened.live, folder, terms.title)
            except MarketError as error:
                return opened, str(error)
            return opened, ""

        def adopt(made: tuple[OpenedMarket, str]) -> None:
            opened, trouble = made
            self._market.open(opened)
            self.created.emit()
            if trouble:
                self._market.worth_saving = True
                self._market.alarmed.emit(f"This question is not saved: {trouble}. File > Save as can keep it.")

        wait_for(self._window, "Saving the question", create, adopt, cancellable=False)

    def _save_copy(self, path: Path) -> None:
        """Save a shared question without moving to the new file, where the window would lose sight of the guests."""
        state = self._market.present

        def save() -> None:
            with HostedMarket.starting_at(state) as copy:
                copy.save_over(path)

        def saved(_: None) -> None:
            self._models.questions.remember(path)
            self._market.noticed.emit(f"Saved a copy as {path.name}. You and your guests stay in the shared question.")

        wait_for(self._window, f"Saving {path.name}", save, saved, cancellable=False)

    def _hold_still(self) -> None:
        """Pause and go to the present, since an import is previewed on it and it must not move meanwhile."""
        self._models.simulation.pause()
        self._models.timeline.go_to_present()

    @Slot(str)
    def _ask_which_version(self, cause: str) -> None:
        """Ask what to do about a replaced file. The market first moves to memory, so that no answer loses it."""
        path, market = self._market.path, self._market
        assert path is not None
        self._models.simulation.pause()
        market.leave_file()
        text = f"{cause.replace(str(path), path.name)}. The window still has the market as it was, but only in memory."
        box = message_box(self._window, "CLUM", text, QMessageBox.StandardButton.NoButton)
        box.addButton("Carry on in memory", QMessageBox.ButtonRole.RejectRole)
        box.addButton("Save it as…", QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: self.save_as())
        if path.exists():
            reopen = box.addButton("Open the file's version", QMessageBox.ButtonRole.DestructiveRole)
            reopen.clicked.connect(
                lambda: wait_for(self._window, f"Opening {path.name}", partial(sources.from_file, path), market.open)
            )
        box.finished.connect(box.deleteLater)
        box.open()

    @Slot()
    def _remember(self) -> None:
        if self._market.path is not None:
            self._models.questions.remember(self._market.path)
