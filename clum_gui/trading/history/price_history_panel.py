"""The price of the ticket's security through the market's trades, beside any that a venue recorded."""

from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate, pairwise

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.charts.plot import Canvas, Plot, Ticks, pen, round_values
from clum_gui.charts.times import HOUR, moment_of, time_ticks
from clum_gui.trading.history.timeline import PriceHistory, TimelineModel
from clum_gui.widgets.controls import Card, Segments, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core.formats import Sheet
from core.ledger import State
from core.views import formatting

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
        (state, security, points), market, colours = self.history, self._timeline.market, theme.colours()
        counts, prices = zip(*points, strict=True)
        times = list(accumulate((_time_after(state, count) for count in counts), max))
        if not self._is_axis_chosen:
            self.axis.choose(_reads_well(times, state))
        is_timed, origin, label = self.axis.index == 1, state.terms.origin, state.space.label(security)
        recorded = origin.prices.get(security.text, []) if origin and is_timed else []
        xs: Sequence[float] = times if is_timed else counts
        start, stop = xs[0], xs[0] + max(max([xs[-1], *(time for time, _ in recorded)]) - xs[0], 1) * 1.02
        rungs = ((side, rung) for side in (1, -1) for rung in market.state.orders.rungs(security.key, side))
        limits = sorted({(side, float(at)) for side, (at, order) in rungs if order.deadline > market.shown_time})
        low, top = min(0.0, *prices), max([*prices, *(at for _, at in limits), *(price for _, price in recorded)])
        high = low + (top - low if top - low > 1e-290 else 1) * 1.15
        shown = len(market.state.trades)
        cursor = (_time_after(market.present, shown) if is_timed else shown) if market.is_past else None

        def paint(canvas: Canvas) -> None:
            canvas.steps([*xs, stop], prices, pen(colours.accent, 2))
            if recorded:
                venue_times, venue_prices = zip(*recorded, strict=True)
                canvas.steps([*venue_times, stop], venue_prices, pen(colours.peak))
            for side, at in limits:
                canvas.level(at, pen(colours.buy if side > 0 else colours.sell, dashed=True))
            if cursor is not None:
                canvas.upright(cursor, pen(colours.text, dashed=True))

        def sheet() -> Sheet:
            yield "Trades", f"Price of {label}", "Time", *["Recorded price"] * bool(recorded)
            yield from ((*point, moment_of(time).isoformat()) for point, time in zip(points, times, strict=True))
            yield from ((None, None, moment_of(time).isoformat(), price) for time, price in recorded)

        self.legend.display(
            (
                colours.accent,
                f"{label[:24]}{'…' * (len(label) > 24)}, last {formatting.share_price(prices[-1], security)}",
            ),
            *([(colours.peak, f"At {origin.venue}")] if origin and recorded else []),
            *((colours.buy, "Bids") if side > 0 else (colours.sell, "Offers") for side in sorted(dict(limits))),
            *[("", "UTC")] * is_timed,
            *([("", f"Every {counts[1]:,} trades")] if len(points) <= len(state.trades) else []),
        )
        self.plot.export.axis_titles = "Time (UTC)" if is_timed else "Trade", f"Price of {label}"
        left = self.plot.value_ticks(low, high, lambda value: formatting.share_price(value, security))
        self.plot.display((start, stop), (low, high), paint, data=sheet, left=left, bottom=self._ticks(start, stop))

    def _ticks(self, start: float, stop: float) -> Ticks:
        most = int(self.plot.area.width() / theme.scaled(TICK_PIXELS))
        if self.axis.index == 1:
            return [
                tick for tick in time_ticks(start, stop, most) if tick[0] < stop - (stop - start) / max(most, 1) / 4
            ]
        return [(n, f"#{n:,.0f}") for n in round_values(start, stop, min(int(stop), most)) if n == int(n)]


def _time_after(state: State, trades: int) -> float:
    return datetime.fromisoformat(state.trades[max(trades - 1, 0)].time).timestamp() if state.trades else 0.0


def _reads_well(times: Sequence[float], state: State) -> bool:
    """Against time, a simulation is over in an instant, and one long pause squeezes all the rest."""
    span, pause = times[-1] - times[0], max((later - one for one, later in pairwise(times)), default=0)
    if state.terms.origin is not None:
        return times[-1] <= max(own[-1][0] for own in state.terms.origin.prices.values() if own) + span / 2
    return span > HOUR and pause < span / 2
