"""The room's seats, under their real names, and what the host can do to one."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui.room.links import LinksDialog, NamesDialog
from clum_gui.room.model import RoomModel
from clum_gui.widgets.controls import STRETCH, button, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import confirm
from core.room.room import Room
from core.room.room_file import Seat
from core.views.formatting import count
from core.views.table import Column


class SeatRow(NamedTuple):
    seat: Seat
    is_here: bool

    @property
    def status(self) -> str:
        return "Removed" if self.seat.is_removed else "Here" if self.is_here else "Away"


SEAT_COLUMNS = (
    Column("Seat", lambda own: own.seat.number, tip="While names are hidden, guests see each other by these numbers."),
    Column("Name", lambda own: own.seat.name, is_text=True),
    Column("Came by", lambda own: "Link" if own.seat.is_invited else "Code", is_text=True),
    Column("Now", lambda own: own.status, is_text=True),
)


class GuestsPanel(QWidget):
    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self._model = model
        self.table = Table("Guests", SEAT_COLUMNS, "Nobody has joined yet.")
        self.invite = button("Personal links…", self._invite, tip="Make a seat and a link for each name on a list.")
        self.new_link = button("New link", self._ask_for_link, tip="For someone who lost their seat, or was removed.")
        self.remove = button("Remove", self._ask_to_remove, tip="Shut the chosen guest out, and cancel their orders.")
        self.setLayout(column(self.table, row(self.invite, STRETCH, self.new_link, self.remove)))
        self.table.selectionModel().selectionChanged.connect(self._offer)
        redraw = Redraw(self, self._draw, most_per_second=4)
        model.changed.connect(redraw.request)
        redraw.request()

    @property
    def _chosen(self) -> Seat | None:
        rows = self.table.selected()
        return self.table.cells.row(rows[0]).seat if len(rows) == 1 else None

    def _draw(self) -> None:
        seats = self._model.roster.all_seats if self._model.roster else ()
        self.table.set_rows([SeatRow(seat, seat.name in self._model.here) for seat in seats])
        self._offer()

    @Slot()
    def _offer(self) -> None:
        seat = self._chosen
        self.new_link.setEnabled(seat is not None)
        self.remove.setEnabled(seat is not None and not seat.is_removed)

    def _invite(self) -> None:
        NamesDialog(self.window(), self._model).open()

    def _ask_for_link(self) -> None:
        if (seat := self._chosen) is not None:
            effect = "They get their seat back." if seat.is_removed else "Their old link and phone lose the seat."
            work = partial(Room.new_link, name=seat.name)
            show = partial(self._show_link, seat.name)
            self._confirm(f"Give “{seat.name}” a new link? {effect}", "New link", work, show)

    def _ask_to_remove(self) -> None:
        if (seat := self._chosen) is not None:
            question = f"Remove “{seat.name}”? Their orders are cancelled, and their trades stand."
            work = partial(Room.remove, name=seat.name)
            self._confirm(question, "Remove", work, partial(self._tell_removed, seat.name))

    def _confirm(self, question: str, verb: str, work: Callable[[Room], object], then: Callable[..., None]) -> None:
        confirm(self.window(), question, verb, lambda: self._model.control(work, then))

    def _show_link(self, name: str, link: str) -> None:
        LinksDialog(self.window(), self._model, {name: link}).open()

    def _tell_removed(self, name: str, cancelled: int) -> None:
        orders = f", and cancelled {count(cancelled, 'order')}" if cancelled else ""
        self._model.market.noticed.emit(f"Removed “{name}”{orders}. New link brings them back.")
