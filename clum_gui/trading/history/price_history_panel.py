"""The price of the ticket's security through the market's trades, beside any that a venue recorded."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.charts.plot import Canvas, Plot, Ticks, pen, round_values
from clum_gui.charts.times import time_ticks
from clum_gui.trading.history.timeline import TimelineModel
from clum_gui.widgets.controls import Card, Segments, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core.views import formatting
from core.views.price_history import PriceHistory, resting_limits
from core.views.trend import time_after

TICK_PIXELS = 70


class PriceHistoryPanel(Card):
    def __init__(self, timeline: TimelineModel) -> None:
        super().__init__()
        self._timeline = timeline
        self.history: PriceHistory | None = None
        self._is_axis_chosen = False
        self.legend, self.plot = Legend(), Plot("The price after each trade")
        self.axis = Segments("Along the axis", ("Trades", "Time"))
        self.plot.export.legend = self.legend
        layout = column(row(self.legend, self.axis), self.plot, Meter(timeline.charting), spacing=0)
        layout.setStretch(1, 1)
        self.fill(layout, 4)
        self._redraw = Redraw(self, self._draw, most_per_second=10)
        self.axis.chosen.connect(self._choose_axis)
        timeline.charted.connect(self._show)
        timeline.market.opened.connect(self._forget)
        timeline.market.changed.connect(self._redraw.request)
        self.plot.resized.connect(self._redraw.request)
        timeline.ticket.previewed.connect(Redraw(self, timeline.refresh_history, most_per_second=2).request)

    @Slot()
    def _forget(self) -> None:
        self.history, self._is_axis_chosen = None, False

    @Slot()
    def _choose_axis(self) -> None:
        self._is_axis_chosen = True
        self._redraw.request()

    @Slot(object)
    def _show(self, history: PriceHistory) -> None:
        self.history = history
        self._redraw.request()

    def _draw(self) -> None:
        if self.history is None:
            self.legend.display(("", "Pricing the past…"))
            self.plot.display((0, 1), (0, 1), None)
            return
        history, market, colours = self.history, self._timeline.market, theme.colours()
        state, security, points = history.state, history.security, history.points
        counts, prices = zip(*points, strict=True)
        if not self._is_axis_chosen:
            self.axis.choose(history.suits_time_axis)
        is_timed, origin, label = self.axis.index == 1, state.terms.origin, state.space.label(security)
        recorded = history.recorded if is_timed else []
        xs: Sequence[float] = history.times if is_timed else counts
        start, stop = xs[0], xs[0] + max(max([xs[-1], *(time for time, _ in recorded)]) - xs[0], 1) * 1.02
        limits = resting_limits(market.state, security, market.shown_time)
        low, top = min(0.0, *prices), max([*prices, *(at for _, at in limits), *(price for _, price in recorded)])
        high = low + (top - low if top - low > 1e-290 else 1) * 1.15
        shown = len(market.state.trades)
        cursor = (time_after(market.present, shown) if is_timed else shown) if market.is_past else None

        def paint(canvas: Canvas) -> None:
            canvas.steps([*xs, stop], prices, pen(colours.accent, 2))
            if recorded:
                venue_times, venue_prices = zip(*recorded, strict=True)
                canvas.steps([*venue_times, stop], venue_prices, pen(colours.peak))
            for side, at in limits:
                canvas.level(at, pen(colours.buy if side > 0 else colours.sell, dashed=True))
            if cursor is not None:
                canvas.upright(cursor, pen(colours.text, dashed=True))

        self.legend.display(
            (
                colours.accent,
                f"{label[:24]}{'…' if len(label) > 24 else ''}, last {formatting.share_price(prices[-1], security)}",
            ),
            *([(colours.peak, f"At {origin.venue}")] if origin and recorded else []),
            *((colours.buy, "Bids") if side > 0 else (colours.sell, "Offers") for side in sorted(dict(limits))),
            *([("", "UTC")] if is_timed else []),
            *([("", f"Every {counts[1]:,} trades")] if len(points) <= len(state.trades) else []),
        )
        self.plot.export.axis_titles = "Time (UTC)" if is_timed else "Trade", f"Price of {label}"
        sheet = partial(history.sheet, with_recorded=is_timed)
        left = self.plot.value_ticks(low, high, lambda value: formatting.share_price(value, security))
        self.plot.display((start, stop), (low, high), paint, data=sheet, left=left, bottom=self._ticks(start, stop))

    def _ticks(self, start: float, stop: float) -> Ticks:
        most = int(self.plot.area.width() / theme.scaled(TICK_PIXELS))
        if self.axis.index == 1:
            return [
                tick for tick in time_ticks(start, stop, most) if tick[0] < stop - (stop - start) / max(most, 1) / 4
            ]
        return [(n, f"#{n:,.0f}") for n in round_values(start, stop, min(int(stop), most)) if n == int(n)]
