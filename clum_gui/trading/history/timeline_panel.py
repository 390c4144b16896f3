"""The slider through the market's past, and where the market is kept."""

from PySide6.QtCore import QSignalBlocker, Qt, Slot
from PySide6.QtGui import QFontMetrics

from clum_gui import theme
from clum_gui.trading.history.timeline import REPLAY_SPEEDS, USUAL_REPLAY_SPEED, TimelineModel
from clum_gui.widgets.controls import Card, Label, Scrubber, button, choice, named, row, set_tip
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.transport import SymbolButton
from core.views import formatting
from core.views.history.moments import news_moments, step_of

WIDEST_CAPTION = "Trade 00,000 of 00,000 · 0000-00-00 00:00:00 UTC"


class TimelinePanel(Card):
    def __init__(self, timeline: TimelineModel) -> None:
        super().__init__()
        self._timeline = timeline
        self.replay = SymbolButton("play", "Replay", timeline.toggle, labelled=True)
        self.speed = choice("Trades replayed each second", list(REPLAY_SPEEDS), USUAL_REPLAY_SPEED)
        self.slider = named(
            Scrubber(Qt.Orientation.Horizontal), "Timeline", "Drag to see the market after any trade or news."
        )
        self.caption, self.saved = Label(role="caption"), Label(role="caption")
        for label, widest in ((self.caption, WIDEST_CAPTION), (self.saved, "Not saved")):  # Or the slider would shift.
            label.setMinimumWidth(QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance(widest) + theme.SPACE)
        self.present = button("Now", timeline.go_to_present, role="primary", tip="Go back to the present.")
        policy = self.present.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # Or the slider would shift under the mouse.
        self.present.setSizePolicy(policy)
        layout = row(self.replay, self.speed, self.slider, self.present, self.caption, self.saved)
        layout.setStretch(2, 1)
        self.fill(layout, theme.SPACE // 2)
        self.speed.currentTextChanged.connect(timeline.set_speed)
        self.slider.valueChanged.connect(timeline.go_to)
        timeline.replaying_changed.connect(self._follow_replay)
        timeline.market.changed.connect(Redraw(self, self._draw, most_per_second=10).request)

    @Slot()
    def _follow_replay(self) -> None:
        self.replay.become(*(("pause", "Pause") if self._timeline.is_replaying else ("play", "Replay")))
        self.speed.setCurrentText(self._timeline.speed)

    def _draw(self) -> None:
        market = self._timeline.market
        trades, total = market.state.trades, len(market.present.trades)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, step_of(market.present))
            self.slider.setPageStep(max(1, total // 10))
            if not self.slider.isSliderDown():
                self.slider.setValue(step_of(market.state))
        self.replay.setEnabled(step_of(market.present) > 0)
        self.present.setVisible(market.is_past)
        place = f"Trade {len(trades):,} of {total:,}" if market.is_past else "Last trade"
        self.caption.setText(f"{place} · {formatting.moment(trades[-1].time)}" if trades else "Before any trade")
        if (news := news_moments(market.state)) and news[-1].step == step_of(market.state):
            self.caption.setText(f"News {len(news):,} of {len(market.present.known):,} · after trade {len(trades):,}")
        self.saved.setText("Saved" if market.path else "Not saved")
        kept = f"Each trade is written to {market.path} before it is confirmed."
        set_tip(self.saved, kept if market.path else "This market is only in memory. File > Save as keeps it.")
