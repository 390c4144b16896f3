"""Personal links: asking for a list of names, and showing the links, which can be seen only once."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from PySide6.QtCore import Slot
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QMessageBox, QWidget

from clum_gui import theme
from clum_gui.room.dialogs import RoomDialog
from clum_gui.room.model import Reach, RoomModel
from clum_gui.room.signs import QrCode
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Label, TextBox, button, column, row
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import message_box, wait_for
from core import MarketError
from core.room.name_lists import read_names
from core.room.room import Room, save_links
from core.views.formatting import count
from core.views.table import Column

NAME_LISTS = "Lists of names (*.csv *.tsv *.txt *.xlsx);;All files (*)"
NAME_LINES = 10
QR_SIZE = 260
LINK_COLUMNS = (
    Column("Name", lambda link: link[0], is_text=True),
    Column("Link", lambda link: link[1], lambda link: "Click for its QR code", is_text=True),
)
INTRODUCTION = "Each person gets a seat, and a link to it. Lock the room as well, and nobody can take two seats."
ONLY_HERE = "Links made now work only on this computer. Let phones in first."
SHOWN_ONCE = "Whoever has a link has the seat, so keep them off the projector. They are shown only this once."


class NamesDialog(RoomDialog):
    def __init__(self, parent: QWidget, model: RoomModel) -> None:
        super().__init__(parent, model, "Personal links", "Make the links", INTRODUCTION)
        self.names = TextBox("Names", hint="One name on each line", lines=NAME_LINES)
        self.from_file = button("Read a list…", self._read, tip="A text file, or a table with a column of names.")
        self.add_row("Names", self.names, name=self.names)
        self.buttons.insertWidget(0, self.from_file)
        if model.reach == Reach():
            self.body.addWidget(Label(ONLY_HERE, "warning", wraps=True))

    def commit(self) -> bool:
        if not (names := [line.strip() for line in self.names.toPlainText().split("\n") if line.strip()]):
            raise MarketError("type or paste some names, one on each line", field="name")
        return self.attempt(partial(Room.invite, names=names))

    def succeed(self, result: object = None) -> None:
        super().succeed()
        LinksDialog(cast(QWidget, self.parentWidget()), self._model, cast(dict[str, str], result)).open()

    def _read(self) -> None:
        if path := paths.ask_to_open(self, "Read a list of names", NAME_LISTS):
            work = partial(read_names, path)
            wait_for(self, f"Reading {path.name}", work, lambda names: self.names.appendPlainText("\n".join(names)))


class LinksDialog(QDialog):
    """Lists new links, with the QR code of the chosen one, so that its owner can scan it at the host's desk.

    Of a list, no link is on show until it is clicked, since the window may be on a projector.
    """

    def __init__(self, parent: QWidget, model: RoomModel, links: Mapping[str, str]) -> None:
        super().__init__(parent)
        self._links, self._is_kept = links, len(links) == 1
        self.setWindowTitle("Personal links")
        self.table, self.qr, self.outcome = Table("Links", LINK_COLUMNS), QrCode(), Label(role="muted")
        self.table.set_rows(list(links.items()))
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.qr.setFixedSize(QR_SIZE, QR_SIZE)
        self.copy = button("Copy" if len(links) == 1 else "Copy all", self._copy)
        self.save, self.leave = button("Save as…", self._save), button("Done", self.reject, role="primary")
        notes = [Label(SHOWN_ONCE, "muted", wraps=True)]
        if model.reach == Reach():
            notes.append(Label(ONLY_HERE, "warning", wraps=True))
        buttons = row(self.copy, self.save, self.outcome, STRETCH, self.leave)
        layout = column(Label(count(len(links), "personal link"), "figure"), *notes, row(self.table, self.qr), buttons)
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)
        self.resize(3 * QR_SIZE, 0)
        self.finished.connect(self.deleteLater)
        if len(links) == 1:
            self.table.selectRow(0)
        self.save.setFocus()

    def reject(self) -> None:
        if self._is_kept:
            super().reject()
            return
        text = "These links have not been saved or copied. Each would have to be made again, one at a time."
        box = message_box(self, "Personal links", text, QMessageBox.StandardButton.NoButton)
        box.setDefaultButton(box.addButton("Go back", QMessageBox.ButtonRole.RejectRole))
        box.addButton("Close anyway", QMessageBox.ButtonRole.DestructiveRole).clicked.connect(self.accept)
        box.open()

    @Slot()
    def _show_chosen(self) -> None:
        chosen = self.table.selected()
        self.qr.show_address(self.table.cells.row(chosen[0])[1] if chosen else "")

    def _copy(self) -> None:
        if len(self._links) == 1:
            QGuiApplication.clipboard().setText(next(iter(self._links.values())))
        else:
            self.table.selectAll()
            self.table.copy()
        self._keep("Copied.")

    def _save(self) -> None:
        if path := paths.ask_to_save(self, "Save the links", "links", paths.SPREADSHEETS):
            work = partial(save_links, self._links, path, overwrite=True)
            wait_for(self, f"Saving {path.name}", work, lambda _: self._keep(f"Saved {path.name}."))

    def _keep(self, outcome: str) -> None:
        self._is_kept = True
        self.outcome.setText(outcome)
