"""The oracle of a tournament: its draw, with the games that the last trade worked out afresh."""

from functools import partial

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.kinds.brackets.canvas import DrawView
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Card, Label, column
from clum_gui.widgets.redraws import Redraw
from core.kinds.brackets import BracketSpace
from core.ledger import State
from core.views.kinds.brackets.picture import DrawPicture, games_changed, wins_named
from core.views.kinds.brackets.scene import Scene, parts_of

TITLE = "The tournament's oracle: a trade changes only the games on its way to the final"


class DrawOraclePanel(Card):
    def __init__(self, market: MarketModel) -> None:
        super().__init__()
        self._market, self._job = market, Job(self)
        self.view, self.notice = DrawView(), Label(role="muted", wraps=True)
        self.fill(column(Label(TITLE, "title"), self.notice, self.view), theme.SPACE)
        self._job.finished.connect(self._show)
        following = Redraw(self, self._refresh, most_per_second=2)
        market.changed.connect(following.request)
        market.opened.connect(self._job.cancel)
        following.request()

    @property
    def applies(self) -> bool:
        return isinstance(self._market.state.space, BracketSpace)

    def _refresh(self) -> None:
        if self.applies:
            self._job.refresh(partial(_last_trade, self._market.state))

    @Slot(object)
    def _show(self, found: tuple[Scene, str]) -> None:
        scene, notice = found
        parts = parts_of(scene.picture)
        part = next((own for own in parts if own.games[-1].number in scene.changed), parts[0])
        is_whole = len(part.games) == len(scene.picture.draw.games)
        self.view.canvas.display(scene, part)
        self.notice.setText(notice if is_whole else f"{notice} The part on show is {part.name}.")


def _last_trade(state: State) -> tuple[Scene, str]:
    picture = DrawPicture.of(state)
    games = len(picture.draw.games)
    method = "Each game keeps a summary of the outcomes beneath it, for each team that could win it."
    if not state.trades:
        return Scene(picture), f"{method} Buy a team on the Market page to see which games that changes."
    security = state.trades[-1].security
    wins, changed = wins_named(security), {game.number for game in games_changed(state, security)}
    scene = Scene(picture, team=wins[0][0] if len(wins) == 1 else None, chosen=wins, changed=changed)
    label = state.space.label(security)
    return scene, f"{method} The last trade, in {label}, changed {len(changed)} of {games} games, in orange."
