"""What can be done to a question from its card: open, rename, duplicate, find, remove, and move to the bin."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QWidget

from clum_gui import sources
from clum_gui.home.folder import MISSING, Question, save_new
from clum_gui.home.grid import CardGrid
from clum_gui.shell.files import Files
from clum_gui.shell.wiring import Models
from clum_gui.widgets import paths
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.waiting import confirm, wait_for
from core import Market, MarketError
from core.support import LONGEST_NAME
from core.views.formatting import sentence

COPY_MARK = " (copy)"


class RenameDialog(FormDialog):
    def __init__(self, parent: QWidget, title: str, rename: Callable[[str], None]) -> None:
        super().__init__(parent, "Rename", "Rename", "Its trades stay as they are.")
        self._rename, self._before = rename, title
        self.title = Field("Question", title)
        self.add_row("Question", self.title, title=self.title)

    def commit(self) -> bool:
        if not 0 < len(title := self.title.text().strip()) <= LONGEST_NAME:
            raise MarketError(f"write the question, in at most {LONGEST_NAME} characters", field="title")
        if title != self._before:
            self._rename(title)
        return True


class QuestionMenu(QObject):
    """Carries out what is chosen on the cards of a grid."""

    def __init__(self, grid: CardGrid, models: Models, files: Files, show_market: Callable[[], object]) -> None:
        super().__init__(grid)
        self._grid, self._files, self._show_market = grid, files, show_market
        self._market, self._questions, self._copies = models.market, models.questions, models.copies
        self._room = models.room
        grid.chosen.connect(self._open)
        grid.menu_wanted.connect(self._offer)
        for key, action in (("F2", self._ask_to_rename), ("Del", self._discard)):
            shortcut = QShortcut(QKeySequence(key), grid, partial(self._on_current, action))
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)

    def _on_current(self, action: Callable[[Question], None]) -> None:
        if (question := self._grid.current) is not None:
            action(question)

    @Slot(object, QPoint)
    def _offer(self, question: Question, point: QPoint) -> None:
        menu = QMenu(self._grid)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        is_missing = question.trouble == MISSING
        for text, action, is_offered in (
            ("&Rename…", self._ask_to_rename, not (question.trouble or question.card.ending)),
            ("&Duplicate", self._duplicate, not question.trouble),
            ("&Show its folder", self._show_folder, not is_missing),
            ("&Find the file…", self._find, is_missing),
            ("Remove from this &list", self._forget, is_missing or question.path.parent != self._questions.folder),
            ("Move to the &bin", self._discard, not is_missing),
        ):
            if is_offered:
                menu.addAction(text, partial(action, question))
        menu.popup(point)

    def _is_open(self, question: Question) -> bool:
        path = self._market.own.live.path
        return path is not None and path.resolve() == question.path

    @Slot(object)
    def _open(self, question: Question) -> None:
        if question.trouble == MISSING:
            self._offer(question, self._grid.mapToGlobal(self._grid.visualRect(self._grid.currentIndex()).center()))
        elif self._is_open(question):
            self._copies.leave()
            self._show_market()
        else:
            self._files.open(question.path, self._show_market)

    def _ask_to_rename(self, question: Question) -> None:
        if question.card.ending:
            self._market.alarmed.emit("A question keeps the words on which it was settled. Undo that to rename it.")
        elif not question.trouble:
            RenameDialog(self._grid.window(), question.card.title, partial(self._rename, question)).open()

    def _rename(self, question: Question, title: str) -> None:
        def rename_file() -> None:
            with Market.open(question.path) as market:
                market.edit(title=title)

        if self._is_open(question):
            self._copies.leave()
            self._market.return_to_present()
            self._market.change(
                lambda live: live.edit(title=title),
                lambda _: self._questions.refresh(),
                lambda error: self._market.alarmed.emit(sentence(str(error))),
            )
        else:
            wait_for(self._grid, "Renaming the question", rename_file, lambda _: self._questions.refresh())

    def _duplicate(self, question: Question) -> None:
        title = question.card.title[: LONGEST_NAME - len(COPY_MARK)] + COPY_MARK

        def duplicate() -> Path:
            with Market.open(question.path) as original, original.copy() as copy:
                if copy.status in ("settled", "void"):
                    copy.undo()
                copy.edit(title=title)
                return save_new(copy, self._questions.folder, title)

        def tell(path: Path) -> None:
            self._questions.remember(path)
            unsettled = " It is not settled." if question.card.ending else ""
            self._market.noticed.emit(f"Made “{title}”, with the same trades.{unsettled}")

        wait_for(self._grid, "Duplicating the question", duplicate, tell)

    def _show_folder(self, question: Question) -> None:
        if not paths.show_folder(question.path.parent):
            self._market.noticed.emit(f"The file is {question.path}")

    def _find(self, question: Question) -> None:
        def found(path: Path) -> None:
            if path.resolve() != question.path:
                self._forget(question)
            self._show_market()

        if path := paths.ask_to_open(self._grid, f"Find {question.path.name}", paths.MARKETS):
            self._files.open(path, partial(found, path))

    def _forget(self, question: Question) -> None:
        self._questions.forget(question.path)

    def _discard(self, question: Question) -> None:
        """Move a question's file to the system's bin. If it is the open market, a demo first takes its place."""
        if question.trouble == MISSING:
            self._forget(question)
        elif self._room.shares(question.path):
            text = (
                f"“{question.card.title}” is shared with your guests. It will leave their phones and the leaderboard."
            )
            unshare = partial(
                self._room.control, lambda room: room.unshare(question.path), lambda _: self._discard(question)
            )
            confirm(self._grid.window(), text, "Move to the bin", unshare)
        elif self._is_open(question):
            self._files.open_demo(sources.FIRST_DEMO, partial(self._discard, question))
        elif paths.move_to_bin(question.path):
            self._forget(question)
            self._market.noticed.emit(f"Moved “{question.card.title}” to the bin, where you can restore it.")
        else:
            self._market.alarmed.emit(f"{question.path} could not be moved to the bin, and is still there.")
