"""How the market's forecast has moved: the chance, the quantiles or the leaders."""

import time
from functools import partial

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.charts.history import HistoryPlot, Overlay, trend_legend
from clum_gui.charts.legend import Legend
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Card, Label, Line, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core.views.history.trend import Trend
from core.views.plain.headline import trend_of, waiting_chances
from core.views.plain.yes_no import is_yes_or_no


class TrendPanel(Card):
    def __init__(self, market: MarketModel) -> None:
        super().__init__()
        self._market, self._job = market, Job(self)
        self.trend: Trend | None = None
        self.title, self.note = Label(role="title"), Line(role="caption", right=True)
        self.legend, self.plot = Legend(), HistoryPlot("The forecast over time")
        self.plot.export.legend = self.legend
        layout = column(row(self.title, self.note), self.legend, self.plot, Meter(self._job), spacing=2)
        layout.setStretch(2, 1)
        self.fill(layout, theme.SPACE // 2)
        self.setFocusProxy(self.plot)
        self._redraw = Redraw(self, self._draw, most_per_second=10)
        self._job.finished.connect(self._show)
        self.plot.resized.connect(self._redraw.request)
        market.opened.connect(self._forget)
        refresh = Redraw(self, self._refresh, most_per_second=2)
        market.changed.connect(refresh.request)
        refresh.request()

    def _refresh(self) -> None:
        self._job.refresh(partial(trend_of, self._market.present), instant=False)

    @Slot()
    def _forget(self) -> None:
        self._job.cancel()
        self._show(None)

    @Slot(object)
    def _show(self, trend: Trend | None) -> None:
        self.trend = trend
        self._redraw.request()

    def _draw(self) -> None:
        if (trend := self.trend) is None:
            self.title.setText("Working out the past…")
            self.note.clear()
            self.legend.display()
            self.plot.clear_trend()
            return
        market, times, is_timed = self._market, trend.times, trend.is_spread_in_time
        is_one_chance, colours = is_yes_or_no(trend.state), theme.colours()
        limits = waiting_chances(market.present, market.shown_time)
        # A long silence is cut short, or it would squeeze all the trades against the left edge.
        until = min(time.time(), 2 * times[-1] - times[0]) if market.present.status == "open" else 0
        self.title.setText(trend.title)
        self.note.setText("No trades yet" if not trend.state.trades else "" if is_timed else "By trade")
        sides = sorted(dict(limits), reverse=True)
        waiting = [(colours.buy, "Orders for Yes") if side > 0 else (colours.sell, "Orders for No") for side in sides]
        self.legend.set_rows(2 if len(trend.lines) > 2 else 1)
        self.legend.display(*(waiting if is_one_chance else trend_legend(trend)))
        self.plot.setAccessibleName(trend.title)
        self.plot.draw(trend, Overlay(limits, until=until), is_timed=is_timed, is_whole=is_one_chance)
