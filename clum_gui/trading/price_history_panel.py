"""The price of the ticket's security after each trade."""

from PySide6.QtCore import Slot

from clum_gui import formatting, theme
from clum_gui.charts.plot import Canvas, Plot, pen, round_values
from clum_gui.trading.timeline import PriceHistory, TimelineModel
from clum_gui.widgets.controls import Card, Line, column
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter

TICK_PIXELS = 70


class PriceHistoryPanel(Card):
    def __init__(self, timeline: TimelineModel) -> None:
        super().__init__()
        self._timeline = timeline
        self.history: PriceHistory | None = None
        self.caption, self.plot = Line(role="caption"), Plot("The price after each trade")
        self.fill(column(self.caption, self.plot, Meter(timeline.charting), spacing=0), 4)
        self._redraw = Redraw(self, self._draw, most_per_second=10)
        timeline.charted.connect(self._show)
        timeline.market.opened.connect(self._forget)
        timeline.market.changed.connect(self._redraw.request)
        self.plot.resized.connect(self._redraw.request)
        timeline.ticket.previewed.connect(Redraw(self, timeline.refresh_history, most_per_second=2).request)

    @Slot()
    def _forget(self) -> None:
        self.history = None

    @Slot(object)
    def _show(self, history: PriceHistory) -> None:
        self.history = history
        self._redraw.request()

    def _draw(self) -> None:
        if self.history is None:
            self.caption.setText("Pricing the past…")
            self.plot.display((0, 1), (0, 1), None)
            return
        (state, security, points), market, colours = self.history, self._timeline.market, theme.colours()
        counts, prices = zip(*points, strict=True)
        latest = formatting.share_price(prices[-1], security)
        every = "each trade" if len(points) > len(state.trades) else f"every {counts[1]:,} trades"
        self.caption.setText(f"{state.space.label(security)}, now at {latest}: its price after {every}")
        self.plot.export.axis_titles = "Trade", f"Price of {state.space.label(security)}"
        low, last = min(0.0, *prices), max(counts[-1], 1)
        high = low + (max(prices) - low if max(prices) - low > 1e-290 else 1) * 1.15
        shown = len(market.state.trades) if market.is_past else None

        def paint(canvas: Canvas) -> None:
            canvas.steps([*counts, last * 1.02], prices, pen(colours.accent, 2))
            if shown is not None:
                canvas.upright(shown, pen(colours.text, dashed=True))

        numbers = round_values(0, last, min(last, int(self.plot.area.width() / theme.scaled(TICK_PIXELS))))
        self.plot.display(
            (0, last * 1.02),
            (low, high),
            paint,
            data=lambda: [("Trades", f"Price of {state.space.label(security)}"), *points],
            left=self.plot.value_ticks(low, high, lambda value: formatting.share_price(value, security)),
            bottom=[(number, f"#{number:,.0f}") for number in numbers if number == int(number)],
        )
