"""What the window remembers of a tournament: what a click does, the wins that are supposed, and a bracket's picks."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import Signal, Slot

from clum_gui.kinds.model import KindModel
from clum_gui.runtime.jobs import Job
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel
from core import MarketError
from core.kinds.brackets import Game, Picks
from core.makers import Security
from core.views import formatting
from core.views.kinds.brackets.filling import Filling, standing_of
from core.views.kinds.brackets.picture import DrawPicture, bracket_space, games_changed, wins_named
from core.views.kinds.brackets.scene import Scene, Spot, Tool
from core.views.kinds.brackets.view import BracketView
from core.views.ticket import TicketFields

HINTS = {
    Tool.TRADE: "Each game shows its favourite. Click a team to back it as champion, and then any game on its path.",
    Tool.SUPPOSE: "Click a team to see everyone's chances if it wins its next game. Nothing is traded.",
    Tool.FILL: "Click each winner to send it on. A right pick pays 1 a share, and twice as much in each later round.",
    Tool.RESULT: "Click the team that has won its game.",
}


class BracketModel(KindModel):
    VIEW = BracketView()

    changed = Signal()
    team_chosen = Signal(int)

    def __init__(self, ticket: TicketModel, board: BoardModel) -> None:
        super().__init__(ticket, board)
        self.tool = Tool.TRADE
        self.picture: DrawPicture | None = None
        self.refusal = ""
        self._picks: dict[Tool, Filling] = {}
        self._security: Security | None = None
        self._typed = self._written = ""
        self.pricing = Job(self)
        self.pricing.finished.connect(self._show)
        self.pricing.refused.connect(self._refuse)
        ticket.edited.connect(self._read_ticket)

    @property
    def filling(self) -> Filling:
        """The picks that belong to the tool in hand."""
        return self._picks.get(self.tool) or Filling(bracket_space(self.market.state))

    def forget(self) -> None:
        self.pricing.cancel()
        self.tool, self.picture, self.refusal, self._picks = Tool.TRADE, None, "", {}
        self._security, self._typed, self._written = None, "", ""
        self.changed.emit()

    def start(self) -> None:
        super().start()
        self._read_ticket(self.ticket.typed)

    def refresh(self) -> None:
        if self.is_open:
            given = " & ".join(win.text for win in self._supposed()) or None
            self.pricing.refresh(partial(DrawPicture.of, self.market.state, given))

    def scene(self, *, with_mathematics: bool) -> Scene | None:
        if self.picture is None or not self.is_open:
            return None
        if self.tool is not Tool.TRADE or self._security is None:
            return Scene(self.picture, self.tool, self.filling.winners)
        wins = set(wins_named(self._security))
        teams = {team for team, _ in wins}
        changed = games_changed(self.market.state, self._security) if with_mathematics else []
        team = teams.pop() if len(teams) == 1 else None
        return Scene(self.picture, team=team, chosen=wins, changed={game.number for game in changed})

    def caption(self, scene: Scene) -> str:
        state, picks = self.market.state, self.filling.winners
        if self.tool is Tool.SUPPOSE and picks:
            return f"If {', and '.join(self.VIEW.plain_label(state, win) for win in self._supposed())}."
        if self.tool is Tool.FILL and picks:
            standing = standing_of(scene.picture, self.filling.space.picks(picks))
            left = len(self.filling.unpicked(scene.picture))
            words = f"{formatting.count(left, 'game')} left to pick." if left else "The bracket is full."
            if standing.right or standing.wrong:
                words += f" {standing.right} right and {standing.wrong} wrong so far."
            return f"{words} A share can pay up to {standing.most_points}. Buy it on the ticket, as one order."
        if scene.changed:
            games = len(scene.picture.draw.games)
            return f"This trade changes {len(scene.changed)} of {games} games, in orange. {HINTS[self.tool]}"
        return HINTS[self.tool]

    def set_tool(self, tool: Tool) -> None:
        self.tool, self.refusal = tool, ""
        if tool is Tool.FILL and self.filling.winners:
            self._keep(self.filling)
        self._price_again()

    def back(self, team: int, game: Game) -> None:
        """Put a team's winning of a game on the ticket."""
        self.ticket.choose(bracket_space(self.market.state).wins(team, game))

    def click(self, scene: Scene, spot: Spot) -> None:
        """Do what the tool in hand does with a box. A result is asked about first, and so is left to the panel."""
        box, game = scene.box(spot), scene.next_game(spot)
        if box.team is None:
            return
        if self.tool is Tool.TRADE:
            self.back(box.team, spot.game if spot.game and not box.is_won else scene.picture.draw.final)
            return
        if self.tool is Tool.SUPPOSE and spot.game and not (box.is_won or box.is_picked):
            game = spot.game
        if game is not None:
            is_picked = self.filling.winners.get(game.number) == box.team
            self._keep(self.filling.without_pick(game) if is_picked else self.filling.with_pick(box.team, game))

    @Slot()
    def complete(self) -> None:
        if self.picture is not None:
            self._keep(self.filling.completed(self.picture))

    @Slot()
    def clear(self) -> None:
        self._keep(Filling(self.filling.space))

    def _supposed(self) -> list[Security]:
        """List the last win of each team that is supposed to win something. Its earlier ones follow from that."""
        filling = self.filling
        last = {team: number for number, team in sorted(filling.winners.items())} if self.tool is Tool.SUPPOSE else {}
        return [filling.space.wins(team, filling.space.draw.games[number]) for team, number in last.items()]

    def _keep(self, filling: Filling) -> None:
        self._picks[self.tool], self.refusal = filling, ""
        if self.tool is Tool.SUPPOSE:
            self._price_again()
            return
        state = self.market.state
        self._written = filling.security(state) or self.VIEW.first_security(state).text
        if self.ticket.typed.is_forecast:
            self.ticket.edit(is_forecast=False)
        self.ticket.edit(security=self._written)
        self.changed.emit()

    def _price_again(self) -> None:
        self.pricing.cancel()
        self.refresh()
        self.changed.emit()

    @Slot(object)
    def _read_ticket(self, typed: TicketFields) -> None:
        """Light whatever is on the ticket. A bracket that is typed, or is a chosen position, is shown filled in."""
        if not self.is_open or typed.security == self._typed:
            return
        self._security, self._typed = None, typed.security
        with suppress(MarketError):
            self._security = self.market.state.security(typed.security)
        if self._security is not None and typed.security != self._written:
            self._written = ""
            if isinstance(self._security, Picks):
                self._picks[Tool.FILL] = Filling(bracket_space(self.market.state), self._security.winners)
                self.tool = Tool.FILL
                self._price_again()
            elif self.tool is Tool.TRADE and (wins := wins_named(self._security)):
                self.team_chosen.emit(wins[0][0])
        self.changed.emit()

    @Slot(object)
    def _show(self, picture: DrawPicture) -> None:
        self.picture = picture
        self.changed.emit()

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        """Go back to the plain chances if what is supposed cannot be priced, as when news has ruled it out."""
        self.refusal = formatting.sentence(str(error))
        if self._picks.pop(Tool.SUPPOSE, None) is not None:
            self.refresh()
        self.changed.emit()
