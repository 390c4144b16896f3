"""The bar of a round: the player's signals while it lasts, and then how it went."""

from clum_gui import theme
from clum_gui.trading.crowd.play import PlayModel
from clum_gui.widgets.controls import Card, Label, Line, button, column, row, set_tip
from clum_gui.widgets.redraws import Redraw
from core.simulation.round import Place, Verdict
from core.views import formatting

OPENING = "A fresh start, without the market's trades or news. The result is secret."
ADOPT_TIP = "Put what Bayes' rule makes of your signals on the ticket. Nothing is traded until you place it."


class PlayPanel(Card):
    """Shows the player how a round stands, and how it went."""

    def __init__(self, play: PlayModel) -> None:
        super().__init__()
        self._play = play
        self.headline, self.signals, self.account = Line(role="title"), Label(wraps=True), Label(wraps=True)
        self.adopt = button("Use as my forecast", play.adopt_signals, role="primary", tip=ADOPT_TIP)
        self.finish = button("Skip to the end", play.finish, tip="The crowd makes its remaining trades at once.")
        self.again = button("Play again", play.start, role="primary")
        self.leave = button("Leave", play.simulation.copies.leave, tip="Go back to the market that you came from.")
        text = column(self.headline, self.signals, self.account, spacing=0)
        layout = row(text, self.adopt, self.finish, self.again, self.leave)
        layout.setStretch(0, 1)
        self.fill(layout, theme.SPACE // 2)
        self.hide()
        play.market.opened.connect(self._follow_opening)
        play.changed.connect(Redraw(self, self._draw, most_per_second=10).request)

    def _follow_opening(self) -> None:
        self.setVisible(self._play.market.is_round)

    def _draw(self) -> None:
        play, state = self._play, self._play.market.present
        if play.round is None:
            return
        for widget in (self.signals, self.adopt, self.finish):
            widget.setVisible(state.settlement is None)
        self.account.setVisible(state.settlement is not None)
        self.again.setVisible(state.settlement is not None)
        if state.settlement is None:
            signals = formatting.count(len(play.round.opinion.signals), "private signal")
            self.headline.setText(f"{OPENING} You have {signals}, as has each informed trader.")
            self.signals.setText(play.round.opinion.summary())
        else:
            result = formatting.outcome(state.space, state.settlement.outcome)
            self.headline.setText(f"{_place_text(play.place)}The result: {result}")
            set_tip(self.headline, result)
            scored = play.round.crowd.world.SCORED
            self.account.setText(_verdict_text(play.verdict, scored) if play.verdict else "Weighing your signals…")


def _place_text(place: Place | None) -> str:
    if place is None:
        return ""
    verb = "won, with" if place.rank == 1 and place.profit > 0 else f"ranked {place.rank} of {place.players}, with"
    return f"You {verb} {formatting.money(place.profit, signed=True)}. "


def _verdict_text(verdict: Verdict, scored: str) -> str:
    prior, signals, market = map(
        formatting.percent, (verdict.prior_chance, verdict.signals_chance, verdict.market_chance)
    )
    return (
        f"Your {verdict.signals} signals took {scored} from {prior} to {signals}, and the market "
        f"closed at {market}. In a replay, a trader who simply followed them made "
        f"{formatting.money(verdict.follower_profit, signed=True)}."
    )
