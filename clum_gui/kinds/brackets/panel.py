"""A tournament's picture: the draw, with its history or its share levels beside it when they are asked for."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Slot
from PySide6.QtWidgets import QMenu, QWidget

from clum_gui import theme
from clum_gui.kinds.beside_levels import BesideLevels
from clum_gui.kinds.brackets.canvas import DrawView
from clum_gui.kinds.brackets.model import HINTS, BracketModel
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.trading.news.controls import NewsButton, ask_for_news, offer_news, takes_news
from clum_gui.widgets.controls import Card, Line, Segments, button, choice, column, restyle, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.wording import worded
from core.views.kinds.brackets.picture import Region
from core.views.kinds.brackets.scene import MOST_LISTED, Scene, Spot, Tool, parts_of

TOOLS = list(Tool)
ROOMY_WIDTH = 720
"""A narrower picture leaves out the buttons that the tool in hand does not need."""
NO_RESULTS = "Results can be given only in the present, in a market that is not settled or being played."


class DrawPanel(BesideLevels):
    def __init__(
        self, model: BracketModel, accounts: AccountsModel, simulation: SimulationModel, history: QWidget | None
    ) -> None:
        super().__init__(model.market)
        self._model, self._is_plain = model, history is not None
        self._parts: list[Region] = []
        self.view, self.caption = DrawView(), Line(role="caption")
        self.canvas = self.view.canvas
        self.tools, self.part = Segments("A click", [tool.value for tool in TOOLS]), choice("Part of the draw", [])
        for tool, segment in zip(TOOLS, self.tools.buttons, strict=True):
            set_tip(segment, HINTS[tool])
        self.complete = button(
            "Add favourites", model.complete, role="link", tip="Pick the favourite in each open game."
        )
        self.clear, self.news = button("Clear", model.clear, role="link"), NewsButton(model.ticket)
        self.beside = button("Over time" if self._is_plain else "Share levels", role="segment")
        self.beside.setCheckable(True)
        self.part.setSizeAdjustPolicy(self.part.SizeAdjustPolicy.AdjustToContents)
        self._card, side = Card(), history or self.levels
        heading = row(self.tools, Line(), self.complete, self.clear, self.news, self.part, self.beside, spacing=4)
        self._card.fill(column(heading, self.view, self.caption, spacing=2), theme.SPACE // 2)
        self.place(self._card, self.canvas, side)
        side.hide()
        self.beside.toggled.connect(side.setVisible)
        redraw = Redraw(self, self._draw, most_per_second=60)
        self.tools.chosen.connect(lambda at: model.set_tool(TOOLS[at]))
        self.part.activated.connect(redraw.request)
        self.canvas.clicked.connect(self._click)
        self.canvas.menu_asked.connect(self._open_menu)
        model.changed.connect(redraw.request)
        self.view.resized.connect(redraw.request)
        model.team_chosen.connect(self._turn_to)
        model.market.opened.connect(lambda: self.canvas.display(None))
        pricing = Redraw(self, model.refresh, most_per_second=5)
        model.market.changed.connect(pricing.request)
        pricing.request()
        redraw.request()

    def _draw(self) -> None:
        model = self._model
        if (scene := model.scene(with_mathematics=not self._is_plain)) is None:
            self.canvas.display(None)
            return
        if (parts := parts_of(scene.picture)) != self._parts:
            self._parts = parts
            self.part.clear()
            self.part.addItems([part.name for part in parts])
            self.part.setVisible(len(parts) > 1)
            if scene.team is not None:
                self._turn_to(scene.team)
        self.canvas.display(scene, parts[self.part.currentIndex()])
        self.tools.choose(TOOLS.index(model.tool))
        self.complete.setVisible(model.tool is Tool.FILL)
        self.clear.setVisible(bool(scene.picks))
        is_roomy = self._card.width() >= theme.scaled(ROOMY_WIDTH)
        self.news.setVisible(model.tool is Tool.TRADE and is_roomy)
        self.beside.setVisible(is_roomy or model.tool is Tool.TRADE or self.beside.isChecked())
        is_barred = model.tool is Tool.RESULT and not takes_news(model.market)
        caption = worded(self, model.refusal) or (NO_RESULTS if is_barred else model.caption(scene))
        self.caption.setText(caption)
        set_tip(self.caption, caption)
        restyle(self.caption, "role", "error" if model.refusal else "caption")

    @Slot(int)
    def _turn_to(self, team: int) -> None:
        """Show a team's own region, unless it can be in the part that is on show."""
        holding = [at for at, part in enumerate(self._parts) if team in part.games[-1].teams]
        if holding and self.part.currentIndex() not in holding:
            self.part.setCurrentIndex(holding[0])

    @Slot(object, object)
    def _click(self, scene: Scene, spot: Spot) -> None:
        model, team, game = self._model, scene.box(spot).team, scene.next_game(spot)
        if model.tool is not Tool.RESULT:
            model.click(scene, spot)
        elif team is not None and game is not None and takes_news(model.market):
            ask_for_news(self, model.ticket, scene.picture.space.security(scene.picture.result(team, game)))

    @Slot(object, object, QPoint)
    def _open_menu(self, scene: Scene, spot: Spot, point: QPoint) -> None:
        """Offer the result of a team's next game, and the likeliest winners of the game that was clicked."""
        model, picture, menu = self._model, scene.picture, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if (team := scene.box(spot).team) is not None and (coming := scene.next_game(Spot(team))) is not None:
            offer_news(menu, self, model.ticket, picture.space.wins(team, coming))
        if (game := spot.game) is not None and picture.winners[game.number] is None:
            for own in picture.entrants(game)[:MOST_LISTED]:
                label = f"Back {own.name.replace('&', '&&')}\t{picture.chance_text(own.team, game)}"
                menu.addAction(label, partial(model.back, own.team, game))
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(point)
