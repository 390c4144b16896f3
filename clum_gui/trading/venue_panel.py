"""The bar over a market that follows a venue: what that cost each maker, and how its files were read."""

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.trading.history.timeline import TimelineModel
from clum_gui.widgets.controls import Card, Label, button, column, row
from core.views import formatting

REPLAY_SECONDS = 30
WARNINGS = ("more than two points off", "a page says", "so their prices here are not the venue's")
"""Notes with these words say that the market may differ from the venue's, so they stand out from the rest."""


class VenuePanel(Card):
    def __init__(self, timeline: TimelineModel) -> None:
        super().__init__()
        self._timeline = timeline
        self.summary, self.notes = Label(wraps=True), Label(role="caption", wraps=True)
        self.warnings = Label(role="warning", wraps=True)
        self.replay = button("Replay it", self._replay, role="primary", tip="From its first trade, in half a minute.")
        self.dismiss = button("Hide", self.hide)
        layout = row(column(self.summary, self.warnings, self.notes, spacing=0), self.replay, self.dismiss)
        layout.setStretch(0, 1)
        self.fill(layout, theme.SPACE // 2)
        self.hide()
        timeline.market.opened.connect(self._follow)

    @Slot()
    def _replay(self) -> None:
        self._timeline.replay_in(REPLAY_SECONDS)

    @Slot()
    def _follow(self) -> None:
        market = self._timeline.market
        origin = market.present.terms.origin
        self.setVisible(origin is not None)
        if origin is not None:
            self.summary.setText(formatting.sentence(origin.summary()))
            self.replay.setVisible(bool(market.present.trades))
            warnings = [note for note in market.source.notes if any(words in note for words in WARNINGS)]
            others = [note for note in market.source.notes if note not in warnings]
            for label, notes in ((self.warnings, warnings), (self.notes, others)):
                label.setText(" ".join(map(formatting.sentence, notes)))
                label.setVisible(bool(notes))
