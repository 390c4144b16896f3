"""The room's leaderboard, over all of its shared questions, and the exports of it and of everyone's trades."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui.room.model import RoomModel
from clum_gui.runtime.jobs import Job
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Label, button, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import hide_while_presenting
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import wait_for
from core import MarketError
from core.room.room import Room
from core.room.standings import Total
from core.views.formatting import sentence
from core.views.plain.headline import shown_profit
from core.views.table import Column, money_column

EMPTY = "Guests are ranked here by their profit in all the shared questions."
TOTAL_COLUMNS = (
    Column("#", lambda total: total.rank),
    Column("Trader", lambda total: total.name, is_text=True),
    money_column(
        "Profit", lambda total: total.profit, "If everything were sold now, in all the questions.", signed=True
    ),
)


class LeaderboardPanel(QWidget):
    """It may be on a projector, so it names traders as the guests see them. The exports have the real names."""

    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self._model, self._job = model, Job(self)
        self.table, exports = Table("Leaderboard", TOTAL_COLUMNS, EMPTY), QWidget()
        self.export_leaders = button("Leaderboard…", lambda: self._export("leaderboard", Room.export_leaderboard))
        self.export_trades = button("Everyone's trades…", lambda: self._export("trades", Room.export_trades))
        exports.setLayout(row(Label("Export", "muted"), STRETCH, self.export_leaders, self.export_trades))
        self.setLayout(column(self.table, exports))
        hide_while_presenting(self, exports)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._show_refusal)
        redraw = Redraw(self, self._refresh, most_per_second=1)
        for signal in (model.changed, model.traded):
            signal.connect(redraw.request)
        redraw.request()

    def _refresh(self) -> None:
        if self._model.doing:  # The room may be about to close.
            self._job.cancel()
        elif self._model.roster is not None:
            self._job.refresh(partial(_as_guests_see_it, self._model.room), instant=False)

    @Slot(object)
    def _show(self, totals: list[Total]) -> None:
        self.table.empty = EMPTY
        self.table.set_rows(totals)

    @Slot(object)
    def _show_refusal(self, error: MarketError) -> None:
        self.table.empty = sentence(str(error))
        self.table.set_rows([])

    def _export(self, name: str, export: Callable[..., None]) -> None:
        if path := paths.ask_to_save(self, f"Export the room's {name}", name, paths.SPREADSHEETS):
            work = partial(export, self._model.room, path, overwrite=True)
            tell = partial(self._model.market.noticed.emit, f"Exported {path.name}.")
            wait_for(self, f"Exporting {path.name}", work, lambda _: tell())


def _as_guests_see_it(room: Room) -> list[Total]:
    totals, shown_name = room.leaderboard(), room.roster.shown_name
    return [total._replace(name=shown_name(total.name), profit=shown_profit(total.profit)) for total in totals]
