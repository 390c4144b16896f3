"""Invite, in the top bar. While the room runs, it says so, counts the guests, and leads back to the room's page."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QPushButton

from clum_gui.room.model import RoomModel
from clum_gui.widgets.controls import named, restyle
from core.views.formatting import count

TIP = "Let a class or a team trade your questions from their own phones."


class InviteButton(QPushButton):
    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self._model = model
        model.changed.connect(self._follow)
        self._follow()

    @Slot()
    def _follow(self) -> None:
        model = self._model
        if model.is_running:
            self.setText(f"Room: {len(model.here):,} here")
            state = f"The room is running, with {count(len(model.here), 'guest')} in it now"
            named(self, state, f"{state}. Click for its code and its controls.")
        else:
            self.setText("Invite")
            named(self, "Invite", TIP)
        restyle(self, "role", "running" if model.is_running else "")
