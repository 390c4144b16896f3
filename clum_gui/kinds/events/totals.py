"""The chart of the weighted total. Dragging on it chooses a range to trade."""

import numpy as np
from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QMouseEvent

from clum_gui import theme
from clum_gui.charts.plot import Canvas
from clum_gui.charts.series import ChartCard, SeriesPlot
from clum_gui.kinds.events.model import EventsModel
from clum_gui.runtime.jobs import Job
from clum_gui.widgets.redraws import Redraw
from core import MarketError
from core.views import formatting
from core.views.chart import Chart
from core.views.kinds.events.totals import TOTALS_TITLE, bar_edges, totals_chart
from core.views.kinds.events.view import event_space


class TotalsPlot(SeriesPlot):
    def __init__(self, model: EventsModel) -> None:
        super().__init__(TOTALS_TITLE)
        self._model = model
        self._dragged: tuple[int, int] | None = None
        """The bars where the drag began and where it is now."""
        self.setCursor(Qt.CursorShape.CrossCursor)
        model.changed.connect(self.repaint_data)

    def paint_overlay(self, canvas: Canvas) -> None:
        if (chosen := self._dragged_totals() or self._model.totals) and self.chart.xs:
            canvas.bars(
                [chosen[0] - 0.5], [chosen[1] + 0.5], 0, [self.y_range[1]], theme.tint(theme.colours().accent, 0.2)
            )
        super().paint_overlay(canvas)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.chart.xs:
            self._dragged = self._bar_at(event), self._bar_at(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            self._dragged = self._dragged[0], self._bar_at(event)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        chosen, self._dragged = self._dragged_totals(), None
        if chosen is not None:
            self._model.choose_totals(*chosen)

    def _bar_at(self, event: QMouseEvent) -> int:
        across, (low, high) = (event.position().x() - self.area.left()) / max(self.area.width(), 1), self.x_range
        return int(np.abs(np.array(self.chart.xs) - low - across * (high - low)).argmin())

    def _dragged_totals(self) -> tuple[int, int] | None:
        if self._dragged is None or not self._model.is_open:
            return None
        edges = bar_edges(event_space(self._model.market.state).weights)
        if max(self._dragged) + 1 >= len(edges):
            return None
        return edges[min(self._dragged)], edges[max(self._dragged) + 1] - 1


class TotalsCard(ChartCard):
    def __init__(self, model: EventsModel) -> None:
        super().__init__(TOTALS_TITLE, TotalsPlot(model))
        self._model, self._job = model, Job(self)
        self._job.finished.connect(self.display)
        self._job.refused.connect(self._explain)
        model.market.opened.connect(self._forget)
        self._asked: tuple[object, str] | None = None
        redraw = Redraw(self, self._refresh, most_per_second=2)
        model.changed.connect(redraw.request)
        redraw.request()

    def _refresh(self) -> None:
        prices = self._model.prices
        if prices and event_space(prices.state).weights and self._asked != (prices.state.book, prices.given):
            self._asked = prices.state.book, prices.given
            self._job.refresh(lambda: totals_chart(prices.state, prices.given), instant=False)

    @Slot()
    def _forget(self) -> None:
        self._job.cancel()
        self._asked = None
        self.display(Chart(TOTALS_TITLE, "Working it out…"))

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        self.display(Chart(TOTALS_TITLE, formatting.sentence(str(error))))
