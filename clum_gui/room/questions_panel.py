"""The host's questions, each with a tick that puts it on the guests' phones."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from clum_gui.home.folder import MISSING, save_new
from clum_gui.home.model import QuestionsModel
from clum_gui.room.dialogs import CashDialog
from clum_gui.room.model import RoomModel
from clum_gui.trading.crowd.copies import CopiesModel
from clum_gui.trading.market import BUSY
from clum_gui.widgets.controls import Label, as_tip, column, named, restyle
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import wait_for
from core import MarketError
from core.room.room import Room
from core.views.formatting import count

NONE_SHARED = "Nothing to trade yet. Tick a question to share it."


class Choice(NamedTuple):
    """A question that is shared, or could be."""

    path: Path | None
    """It is None for the open market, while that has no file."""
    title: str
    note: str = ""
    is_shared: bool = False


class QuestionsPanel(QWidget):
    def __init__(self, model: RoomModel, questions: QuestionsModel, copies: CopiesModel) -> None:
        super().__init__()
        self._model, self._questions, self._copies, self._market = model, questions, copies, model.market
        self._choices: list[Choice] = []
        self.summary, self.list = Label(wraps=True), named(QListWidget(), "Questions to share")
        self.list.setObjectName("ticks")
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(self._toggle)
        self.setLayout(column(self.summary, self.list))
        self._redraw = Redraw(self, self._draw, most_per_second=4)
        for signal in (model.changed, questions.changed, self._market.changed):
            signal.connect(self._redraw.request)
        self._redraw.request()

    def share_by_default(self, *, is_in_view: bool) -> None:
        """Share the open question as the room starts, if Invite was pressed for it.

        One that the host has taken away stays away, and a room that has questions gains no demo.
        """
        path, listings = self._market.own.live.path, self._model.room.roster.listings
        if path is None:
            is_wanted = is_in_view and not self._model.shared_paths
        else:
            is_wanted = is_in_view and all(listing.path != path.resolve() for listing in listings)
        if is_wanted:
            self._share(self._open_choice())

    def _open_choice(self) -> Choice:
        own = self._market.own.live
        title = own.snapshot.terms.title or (own.path.stem if own.path else "Untitled market")
        return Choice(own.path.resolve(), title) if own.path else Choice(None, title, "Sharing saves it in Questions")

    def _listed(self) -> list[Choice]:
        """List the open question, and then the others by title, so that a tick or a trade moves none of them."""
        model, roster, opened = self._model, self._model.roster, self._open_choice()
        cards = (self._questions.questions or {}).values()
        known: dict[Path | None, Choice] = {
            own.path: Choice(own.path, own.card.title, own.trouble or own.card.ending)
            for own in cards
            if own.trouble != MISSING
        }
        known[opened.path] = opened
        for listing in roster.listings if roster else ():
            if listing.is_shared:
                choice = known.get(listing.path) or Choice(listing.path, listing.path.stem)
                note = "Guests cannot trade it: its file is missing or damaged" if listing.id in model.problems else ""
                known[listing.path] = choice._replace(note=note or choice.note, is_shared=True)
        return sorted(known.values(), key=lambda own: (own.path != opened.path, own.title.casefold(), str(own.path)))

    def _draw(self) -> None:
        choices, shared = self._listed(), len(self._model.shared_paths)
        self.summary.setText(f"Guests can trade {count(shared, 'question')}." if shared else NONE_SHARED)
        restyle(self.summary, "role", "muted" if shared else "warning")
        if choices == self._choices:
            return
        self._choices = choices
        self.list.blockSignals(True)
        while self.list.count() > len(choices):
            self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(choices) - self.list.count()))
        for at, choice in enumerate(choices):
            item = self.list.item(at)
            item.setText(f"{choice.title}\n({choice.note})" if choice.note else choice.title)
            item.setToolTip(as_tip(str(choice.path or "")))
            item.setCheckState(Qt.CheckState.Checked if choice.is_shared else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)

    @Slot(QListWidgetItem)
    def _toggle(self, item: QListWidgetItem) -> None:
        at = self.list.row(item)
        choice, is_ticked = self._choices[at], item.checkState() == Qt.CheckState.Checked
        self._choices[at] = choice._replace(is_shared=is_ticked)  # So that a refusal puts the tick back.
        if is_ticked:
            self._share(choice)
        elif choice.path is not None:
            self._model.control(partial(Room.unshare, market=choice.path))

    def _share(self, choice: Choice) -> None:
        def refused(error: MarketError) -> None:
            if error.field == "cash":
                CashDialog(self.window(), self._model, path, choice.title).open()
            else:
                self._model.alarm(error)

        if choice.path is None:
            self._save_and_share(choice)
        else:
            path = choice.path
            self._model.control(lambda room: room.share(path), refused=refused)

    def _save_and_share(self, choice: Choice) -> None:
        def saved(path: Path) -> None:
            self._questions.remember(path)
            self._market.noticed.emit(f"Saved “{choice.title}” in Questions, so that guests can trade it.")
            self._share(choice._replace(path=path.resolve()))

        if self._market.is_lent:
            self._model.alarm(MarketError(BUSY))
            self._redraw.request()
            return
        self._copies.leave()
        work = partial(save_new, self._market.lend(), self._questions.folder, choice.title)
        job = wait_for(self, "Saving the question", work, saved, cancellable=False)
        job.busy_changed.connect(self._market.take_back)
