"""The history of a market that follows a venue, with the venue's own prices drawn over ours."""

from functools import partial

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.charts.history import HistoryPlot, Overlay, trend_legend
from clum_gui.charts.legend import Legend
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Card, Line, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core.views.history.venue_history import VenueHistory, has_venue_history


class VenueHistoryPanel(Card):
    def __init__(self, market: MarketModel) -> None:
        super().__init__()
        self._market, self._job = market, Job(self)
        self.history: VenueHistory | None = None
        self.legend, self.note = Legend(), Line(role="caption", right=True)
        self.plot = HistoryPlot("The chances over time, here and at the venue")
        self.plot.export.legend = self.legend
        layout = column(self.legend, self.plot, row(self.note), Meter(self._job), spacing=0)
        layout.setStretch(1, 1)
        self.fill(layout, theme.SPACE // 2)
        self.setFocusProxy(self.plot)
        self._redraw = Redraw(self, self._draw, most_per_second=10)
        self._job.finished.connect(self._show)
        self.plot.resized.connect(self._redraw.request)
        refresh = Redraw(self, self._refresh, most_per_second=2)
        market.opened.connect(self._forget)
        market.changed.connect(refresh.request)
        market.changed.connect(self._redraw.request)
        refresh.request()

    def _refresh(self) -> None:
        present = self._market.present
        if has_venue_history(present) and (self.history is None or self.history.state is not present):
            self._job.refresh(partial(VenueHistory.of, present), instant=False)

    @Slot()
    def _forget(self) -> None:
        self._job.cancel()
        self._show(None)

    @Slot(object)
    def _show(self, history: VenueHistory | None) -> None:
        self.history = history
        self._redraw.request()

    def _draw(self) -> None:
        if (history := self.history) is None or (origin := history.state.terms.origin) is None:
            self.legend.display(("", "Pricing the past…"))
            self.note.clear()
            self.plot.clear_trend()
            return
        shown, drawn = min(len(self._market.state.trades), len(history.state.trades)), len(history.lines)
        cursor = history.time_after(shown) if self._market.is_past else None
        self.legend.display(*trend_legend(history), (theme.colours().text, f"At {origin.venue}"))
        notes = ["The venue gave only prices, so the trades here are inferred."] if origin.is_inferred else []
        if history.left_out:
            notes.append(f"These are the {drawn} of its {drawn + history.left_out} outcomes that moved most.")
        self.note.setText(" ".join(notes))
        self.plot.draw(history, Overlay(cursor=cursor, beside_lines=history.recorded), is_timed=True, is_whole=True)
