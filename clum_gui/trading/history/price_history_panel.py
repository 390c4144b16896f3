"""The price of the ticket's security through the market's trades, beside any that a venue recorded."""

import math
from functools import partial

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.charts.history import HistoryPlot, Overlay, trend_legend
from clum_gui.charts.legend import Legend
from clum_gui.trading.history.timeline import TimelineModel
from clum_gui.widgets.controls import Card, Segments, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core.views.history.moments import Moment
from core.views.history.price_history import PriceHistory, points_for, resting_limits
from core.views.history.trend import time_at


class PriceHistoryPanel(Card):
    def __init__(self, timeline: TimelineModel) -> None:
        super().__init__()
        self._timeline = timeline
        self.history: PriceHistory | None = None
        self._is_axis_chosen = False
        self.legend, self.plot = Legend(), HistoryPlot("The price after each trade")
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
            self.plot.clear_trend()
            return
        history, market, colours = self.history, self._timeline.market, theme.colours()
        trend, origin = history.trend, history.state.terms.origin
        if not self._is_axis_chosen:
            self.axis.choose(history.suits_time_axis)
        is_timed, shown = self.axis.index == 1, Moment(len(market.state.trades), len(market.state.known))
        recorded = history.recorded if is_timed else []
        limits = resting_limits(market.state, history.security, market.shown_time)
        cursor = (time_at(market.present, shown) if is_timed else shown.step) if market.is_past else None
        [(colour, label)] = trend_legend(trend)
        stride = math.ceil(len(history.state.trades) / points_for(history.state))
        self.legend.display(
            (colour, f"{label}, last {trend.value_text(trend.lines[0].values[-1])}"),
            *([(colours.peak, f"At {origin.venue}")] if origin and recorded else []),
            *((colours.buy, "Bids") if side > 0 else (colours.sell, "Offers") for side in sorted(dict(limits))),
            *([("", f"Every {stride:,} trades")] if stride > 1 else []),
        )
        sheet = partial(history.sheet, with_recorded=is_timed)
        self.plot.draw(trend, Overlay(limits, recorded, cursor), is_timed=is_timed, data=sheet)
