"""The shares sold on each outcome, with the peak, C(q), and a trader's profit in each outcome."""

from collections.abc import Callable
from functools import partial

import numpy as np

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Ticks, pen
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.kinds.ranges.plot import RangePlot
from clum_gui.trading.accounts.model import AccountsModel
from core.makers import Floats
from core.views import formatting
from core.views.accounts import Payoff
from core.views.kinds.ranges.picture import Picture, interval_book, profit_columns, ruled_out_spans, shares_readout
from core.views.kinds.ranges.sheets import shares_sheet

HEADROOM = 1.14
# C(q) is drawn to scale unless that would leave the bars less than this much of the height.
LEAST_BAR_HEIGHT = 0.2


class Histogram(RangePlot):
    def __init__(self, model: RangeModel, accounts: AccountsModel) -> None:
        super().__init__("Shares sold on each outcome", model)
        self._accounts = accounts
        self.shows_payoff = True
        self.heights: Floats = np.zeros(0)
        """The height of each column, in shares."""
        self.profits: Floats | None = None

    @property
    def payoff(self) -> Payoff | None:
        payoff = self._accounts.payoff
        return payoff if self.shows_payoff and payoff is not None and payoff.has_traded else None

    def readout(self, outcome: int) -> str:
        return shares_readout(self.model.market.state, outcome, self.payoff)

    def redraw(self) -> None:
        picture, colours = self.picture(), theme.colours()
        state = picture.request.state
        per_lot, cost_function = state.terms.shares_per_lot, state.cost_function
        self.heights = heights = picture.highs.astype(np.float64) * per_lot
        depths = np.minimum(picture.lows * per_lot, 0)
        low, high = min(float(depths.min()), cost_function), max(float(heights.max()), 0)
        is_to_scale = high == low or high - low >= LEAST_BAR_HEIGHT * (cost_function - low)
        top = max(high, cost_function) if is_to_scale else high
        top = low + (top - low or 1) * self.headroom(HEADROOM)
        low -= (top - low) * 0.04 * (low < 0)
        right_ticks, paint_profits = self._profit_line(picture, low, top)
        at_peak = (picture.highs == state.book.top) & (state.book.top != state.book.bottom)
        for start, stop in ruled_out_spans(state.book):
            at_peak &= (picture.edges[:-1] < start) | (picture.edges[1:] > stop)

        def paint(canvas: Canvas) -> None:
            lefts, rights, gap = picture.screen[:-1], picture.screen[1:], self.gap(picture)
            canvas.bars(lefts, rights, depths, np.maximum(heights, 0), colours.bars, gap)
            self.shade_selection(canvas, 0.16)
            canvas.bars(lefts[at_peak], rights[at_peak], 0, heights[at_peak], colours.peak, gap)
            self.outline_selection(canvas)
            paint_profits(canvas)
            self.grey_out(canvas, picture)
            if is_to_scale:
                canvas.level(cost_function, pen(colours.text, dashed=True))
            if at_peak.any():
                middle = np.flatnonzero(at_peak)[at_peak.sum() // 2]
                text = f"q_max {formatting.exact_amount(state.book.top * state.terms.lot)}"
                canvas.tag((lefts[middle] + rights[middle]) / 2, heights[middle], text, colours.peak, (0.5, 1.1))
            text = f"C(q) {formatting.real(cost_function)}" + ("" if is_to_scale else ", above the chart ↑")
            canvas.tag(0, min(cost_function, top), text, colours.text, (0, 1.1))
            if high == low == 0 and not state.trades and not self.model.ticket.typed.is_forecast:
                hint = "Nothing is sold yet. Drag across the chart to choose a range, then buy it."
                canvas.tag(0.5, top * 0.2, hint, colours.muted, (0.5, 0.5))

        left_ticks = self.value_ticks(low, top, formatting.compact)
        data = partial(shares_sheet, interval_book(state.book), state.terms.lot, self.view.outcomes, self.payoff)
        self.display(
            (0, 1), (low, top), paint, data=data, left=left_ticks, right=right_ticks, bottom=self.outcome_ticks()
        )

    def _profit_line(self, picture: Picture, low: float, top: float) -> tuple[Ticks, Callable[[Canvas], None]]:
        """Return the ticks and the painter of the profit line, which has its own scale on the right axis."""
        if (payoff := self.payoff) is None:
            self.profits = None
            return [], lambda canvas: None
        self.profits = profits = profit_columns(picture, payoff)
        least, most = min(float(profits.min()), 0), max(float(profits.max()), 0)
        margin = (most - least or 1) * 0.25
        least, most = least - margin / 2, most + margin
        scale, colour = (top - low) / (most - least), theme.colours().payoff

        def paint(canvas: Canvas) -> None:
            canvas.level(low - least * scale, pen(theme.tint(colour, 0.35), dashed=True))
            canvas.steps(picture.screen, low + (profits - least) * scale, pen(colour, 2))

        ticks = self.value_ticks(least, most, lambda value: ("+" if value > 0 else "") + formatting.compact(value))
        return [(low + (value - least) * scale, text) for value, text in ticks], paint
