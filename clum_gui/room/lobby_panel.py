"""The part of the room's page that is for the projector: how to join, and who has."""

from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.room.model import RoomModel
from clum_gui.room.signs import Badge, NameWall, QrCode, Sign
from clum_gui.widgets.controls import STRETCH, Card, Label, Line, column, row
from clum_gui.widgets.redraws import Redraw
from core.views.formatting import count

REDRAWS_PER_SECOND = 4


class LobbyPanel(Card):
    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self._model = model
        self.qr, self.wall = QrCode(), NameWall()
        self.title, self.address, self.code = Sign("text"), Sign("text"), Sign("accent")
        self.first_step, self.second_step = Sign("muted", bold=False), Sign("muted", bold=False)
        self.headcount, self.presence = Label(role="headline"), Line(role="muted")
        steps = column(spacing=0)
        for sign, height in (
            (self.title, 4),
            (STRETCH, 2),
            (self.first_step, 3),
            (self.address, 6),
            (STRETCH, 1),
            (self.second_step, 3),
            (self.code, 10),
        ):
            steps.addWidget(sign or QWidget(), height)
        joining = row(self.qr, steps, spacing=3 * theme.SPACE)
        joining.setStretch(0, 9)
        joining.setStretch(1, 11)
        layout = column(joining, row(self.headcount, self.presence, spacing=2 * theme.SPACE), self.wall)
        layout.setStretch(0, 7)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        redraw = Redraw(self, self._draw, most_per_second=REDRAWS_PER_SECOND)
        model.changed.connect(redraw.request)
        redraw.request()

    def _draw(self) -> None:
        model, roster, server = self._model, self._model.roster, self._model.server
        is_open = False
        if model.doing:
            words = ["", f"{model.doing}…", "", ""]
        elif server is None or roster is None:
            words = ["Nobody can join or trade", "The room is not running", "", ""]
        elif roster.is_locked:
            words = ["Those who have a seat go to", server.url, "To everyone else, the room is", "Locked"]
        else:
            is_open, half = True, len(roster.code) // 2
            words = ["Scan, or go to", server.url, "and type the code", f"{roster.code[:half]} {roster.code[half:]}"]
        for sign, text in zip((self.first_step, self.address, self.second_step, self.code), words, strict=True):
            sign.setText(text)
        self.title.setText(roster.title if roster else "")
        self.qr.show_address("" if server is None or model.doing else server.join_url if is_open else server.url)
        seats = roster.seats if roster else ()
        badges = [Badge(roster.shown_name(own.name), own.name in model.here) for own in seats[::-1] if roster]
        self.wall.show_badges(badges, "Names appear here as people join." if is_open else "")
        self.headcount.setText(count(len(seats), "guest") if seats else "No guests yet")
        self.presence.setText(f"{len(model.here):,} here now" if seats and server else "")
