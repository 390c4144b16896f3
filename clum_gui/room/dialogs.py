"""The short questions that a room asks of its host: an outside address, a title, and a starting cash."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from clum_gui.room.hosting import Hosting
from clum_gui.room.model import Reach, RoomModel
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog
from core import MarketError
from core.market.hosted import HostedMarket
from core.room.addresses import checked_url
from core.room.room import Room
from core.support import excerpt

USUAL_CASH = "1000"


class RoomDialog(FormDialog):
    """A form whose work is done on a worker. It stays open until that has succeeded."""

    def __init__(self, parent: QWidget, model: RoomModel, title: str, verb: str, introduction: str) -> None:
        super().__init__(parent, title, verb, introduction)
        self._model = model

    def attempt(self, work: Callable[[Room], object]) -> bool:
        """Begin the work, for `commit`."""
        self.buttons_wait(True)
        self._model.control(work, self.succeed, self.refuse)
        return False

    def buttons_wait(self, are_waiting: bool) -> None:
        self.confirm.setDisabled(are_waiting)
        self.cancel.setDisabled(are_waiting)

    def succeed(self, result: object = None) -> None:
        QDialog.accept(self)

    def refuse(self, error: MarketError) -> None:
        self.buttons_wait(False)
        self.report(error)

    def reject(self) -> None:
        if self.cancel.isEnabled():
            super().reject()


class AddressDialog(RoomDialog):
    def __init__(self, parent: QWidget, model: RoomModel) -> None:
        port = model.roster.port if model.roster else None
        target = f"http://127.0.0.1:{port}" if port else "this computer"
        introduction = f"Guests are sent to this address. Set up a reverse proxy there that leads to {target}."
        super().__init__(parent, model, "An outside address", "Use it", introduction)
        self.url = Field("Address", model.reach.outside_url or "", hint="https://markets.example.org")
        self.add_row("Address", self.url, "Links that were handed out still lead to the old address.", url=self.url)

    def commit(self) -> bool:
        url = checked_url(self.url.text())
        # Without https it may well be another name for this computer, which only the local network can reach.
        self._model.set_reach(Reach(self._model.reach.is_on_lan and url.startswith("http:"), url))
        return True


class TitleDialog(RoomDialog):
    def __init__(self, parent: QWidget, model: RoomModel) -> None:
        super().__init__(parent, model, "Rename the room", "Rename", "Guests see this at the top of their page.")
        self.title = Field("Title", model.room.roster.title)
        self.add_row("Title", self.title, title=self.title)

    def commit(self) -> bool:
        return self.attempt(partial(Room.rename, title=self.title.text()))


class NewRoomDialog(RoomDialog):
    def __init__(self, parent: QWidget, model: RoomModel) -> None:
        introduction = "It has its own code, seats and questions. The present room stops, and can be opened again."
        super().__init__(parent, model, "A new room", "Start it", introduction)
        self.title = Field("Title", hint="Period 3")
        self.add_row("Title", self.title, title=self.title)

    def commit(self) -> bool:
        if not (title := self.title.text().strip()):
            raise MarketError("give the room a title, which its guests will see", field="title")
        self._model.move_to(partial(Hosting.of_new_room, title=title), lambda: None, self._model.alarm)
        return True


class CashDialog(RoomDialog):
    def __init__(self, parent: QWidget, model: RoomModel, path: Path, title: str) -> None:
        introduction = (
            f"{excerpt(title)} has unlimited credit, so one guest could move its prices as far as they liked."
        )
        super().__init__(parent, model, "Give everyone a starting cash", "Share it", introduction)
        self._path, self.cash = path, Field("Starting cash", USUAL_CASH)
        self.add_row("Starting cash", self.cash, "For each trader, and you too. It is set only once.", cash=self.cash)

    def commit(self) -> bool:
        cash = self.cash.text().strip()

        def share(room: Room) -> None:
            with HostedMarket.open(self._path) as market:
                if market.snapshot.terms.cash is None:  # An earlier try may have got this far.
                    market.edit(cash=cash)
            room.share(self._path)

        return self.attempt(share)
