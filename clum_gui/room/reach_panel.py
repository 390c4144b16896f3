"""The bar that says who can reach the room, or why it is not running, with the next step beside it."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QMenu

from clum_gui import theme
from clum_gui.room.dialogs import AddressDialog
from clum_gui.room.model import ANY_PORT, Reach, RoomModel
from clum_gui.widgets.controls import Card, Label, button, restyle, row
from core.views.formatting import sentence

LAN_TIP = "Anyone on this computer's network will be able to reach the room. It is plain HTTP."
NO_PHONES = "Phones need the local network, where it is plain HTTP: others on it could read what is sent."
STOPPED = "The room is not running. Its code, seats and cash are kept."


class ReachPanel(Card):
    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self._model = model
        self.words = Label(wraps=True)
        to_lan = partial(model.set_reach, Reach(is_on_lan=True))
        self.let_in = button("Let phones on this network in", lambda: to_lan(), role="primary", tip=LAN_TIP)
        self.start = button("Start the room", lambda: model.start(), role="primary")
        self.other_port = button("Use another port", lambda: model.start(port=ANY_PORT))
        self.choices, menu = button("Who can reach it ▾"), QMenu(self)
        self.alone = menu.addAction("Only this computer", partial(model.set_reach, Reach()))
        self.lan = menu.addAction("The local network", to_lan)
        self.outside = menu.addAction("An outside address…", lambda: AddressDialog(self.window(), model).open())
        for action in menu.actions():
            action.setCheckable(True)
        menu.aboutToShow.connect(self._follow)
        self.choices.setMenu(menu)
        layout = row(self.words, self.let_in, self.start, self.other_port, self.choices)
        layout.setStretch(0, 1)
        self.fill(layout)
        self.setMinimumHeight(6 * theme.SPACE)
        model.changed.connect(self._follow)
        self._follow()

    @Slot()
    def _follow(self) -> None:
        model, server, reach = self._model, self._model.server, self._model.reach
        is_alone, is_stopped = reach == Reach(), server is None and not model.doing
        if model.doing:
            words = f"{model.doing} the room…"
        elif server is None:
            words = sentence(f"the room is not running: {model.failure}") if model.failure else STOPPED
        elif is_alone:
            words = f"{server.address.who_can_reach} {NO_PHONES}"
        else:
            others = " or ".join(server.address.other_urls)
            words = server.address.who_can_reach + (f" If phones cannot, try {others}." if others else "")
        self.words.setText(words)
        self.let_in.setVisible(is_alone and server is not None and not model.doing)
        self.start.setVisible(is_stopped)
        self.start.setText("Try again" if model.failure else "Start the room")
        self.other_port.setVisible(is_stopped and model.failure is not None and model.failure.field == "port")
        self.choices.setEnabled(model.roster is not None and not model.doing)
        self.alone.setChecked(is_alone)
        self.lan.setChecked(reach.is_on_lan)
        self.outside.setChecked(reach.outside_url is not None)
        restyle(self, "urgent", not model.doing and (is_alone or is_stopped))
