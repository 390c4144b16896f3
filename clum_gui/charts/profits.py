"""A small chart of profit in each outcome, on which a loss can always be seen."""

import numpy as np

from clum_gui import theme
from clum_gui.charts.plot import Canvas, pen
from clum_gui.charts.series import BAR_FILL, SeriesPlot
from core.views.chart import Chart

LEAST_SIDE = 0.3
"""Gains and losses each get at least this part of the height, since a gain can be a thousand times the loss."""
MARGIN = 0.04


class ProfitPlot(SeriesPlot):
    """Draws one series as bars. Gains and losses each have their own scale, whose end the axis gives."""

    def draw(self, chart: Chart) -> None:
        super().draw(chart)
        if not chart.series:
            return
        profits = np.array(chart.series[0].values, np.float64)
        best, worst = max(float(profits.max()), 0), min(float(profits.min()), 0)
        below = min(max(worst / (worst - best), LEAST_SIDE), 1 - LEAST_SIDE) if best and worst else float(worst < 0)
        heights = np.where(profits > 0, profits / (best or 1) * (1 - below), profits / -(worst or -1) * below)
        xs, edges = np.array(chart.xs, np.float64), chart.edges
        lefts, rights = (edges[:-1], edges[1:]) if edges else (xs - BAR_FILL / 2, xs + BAR_FILL / 2)
        x_range = (edges[0], edges[-1]) if edges else self.x_range

        def paint(canvas: Canvas) -> None:
            colours = theme.colours()
            canvas.bars(lefts, rights, 0, np.maximum(heights, 0), colours.buy)
            canvas.bars(lefts, rights, 0, np.minimum(heights, 0), colours.sell)
            canvas.level(0, pen(colours.muted))

        ends = {-below: worst, 1 - below: best, 0.0: 0.0}
        self.display(
            x_range,
            (-below - MARGIN, 1 - below + MARGIN),
            paint,
            data=chart.sheet,
            left=[(height, chart.y_text(profit)) for height, profit in ends.items()],
            bottom=self._ticks(x_range),
        )
