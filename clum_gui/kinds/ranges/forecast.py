"""The market's prices as a forecast, now and after the ticket's trade."""

from fractions import Fraction

import numpy as np

from clum_gui import formatting, theme
from clum_gui.charts.plot import Canvas, pen
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.kinds.ranges.plot import RangePlot
from clum_gui.kinds.ranges.sheets import forecast_sheet
from clum_gui.trading.simulation import SimulationModel
from core.kinds.ranges import Forecast, covering
from core.makers import Floats

HEADROOM = 1.22
BAND_OPACITIES = (0.22, 0.5, 0.9)
"""Outside both bands, inside the 90% band, and inside the 50% band."""


class ForecastPlot(RangePlot):
    def __init__(self, model: RangeModel, simulation: SimulationModel) -> None:
        super().__init__("The market's forecast", model)
        self._simulation = simulation
        self.is_cumulative = False
        self.now: Floats = np.zeros(0)
        self.after: Floats | None = None
        self.prior: Floats | None = None

    def readout(self, outcome: int) -> str:
        state, lines = self.model.market.state, []
        for name, start in (("Price", outcome), ("This or less", 0)):
            security = covering([(start, outcome + 1)], self.model.axis)
            lines.append(f"{name}: {formatting.price(state.curve(security).price, security)}")
        return "\n".join(lines)

    def redraw(self) -> None:
        picture, colours = self.picture(), theme.colours()
        bands = picture.bands

        def heights(forecast: Forecast) -> Floats:
            return forecast.cumulative if self.is_cumulative else forecast.mass / np.diff(picture.edges)

        self.now = now = heights(picture.now)
        self.after = after = None if picture.after is None else heights(picture.after)
        self.prior = prior = None if picture.prior is None else heights(picture.prior)
        highest = max(float(own.max()) for own in (now, after, prior) if own is not None)
        is_negligible = highest < 1e-290
        top = self.headroom(HEADROOM) * (1 if self.is_cumulative or is_negligible else highest)
        after_colour = colours.sell if self.model.ticket.typed.selling else colours.buy
        markers = self._markers(bands[2])

        def paint(canvas: Canvas) -> None:
            if self.model.selection is not None and self.model.selection.is_plain:  # A spread would read as a density.
                self.shade_selection(canvas, 0.09)
            lefts, rights, firsts = picture.screen[:-1], picture.screen[1:], picture.edges[:-1]
            if prior is not None:
                canvas.bars(lefts, rights, 0, prior, theme.tint(colours.muted, 0.16))
            depth = np.sum([(picture.edges[1:] > bands[at]) & (firsts <= bands[-1 - at]) for at in (0, 1)], axis=0)
            for inside, opacity in enumerate(BAND_OPACITIES):
                chosen = depth == inside
                canvas.bars(
                    lefts[chosen],
                    rights[chosen],
                    0,
                    now[chosen],
                    theme.tint(colours.accent, opacity),
                    self.gap(picture),
                )
            if prior is not None:
                canvas.steps(picture.screen, prior, pen(colours.muted))
            if after is not None:
                canvas.steps(picture.screen, after, pen(after_colour, 2))
            for place, _, colour in markers:
                canvas.upright(place, pen(colour, dashed=True))
            for place, text, colour in markers:
                side = 0.5 if len(markers) == 1 else 1.03 if (place, text) == min(markers)[:2] else -0.03
                canvas.tag(place, top, text, colour, (side, 0))
            if is_negligible:
                canvas.tag(
                    0.5, top / 2, "Every price here is below 1e-290. Point to read one.", colours.muted, (0.5, 0.5)
                )

        ticks = [] if is_negligible else self.value_ticks(0, min(top, 1), formatting.percent_tick)
        self.display(
            (0, 1), (0, top), paint, data=lambda: forecast_sheet(picture), left=ticks, bottom=self.outcome_ticks()
        )

    def _markers(self, median: int) -> list[tuple[float, str, str]]:
        colours, settlement = theme.colours(), self.model.market.state.settlement
        marked: list[tuple[object, str, str]] = [(median, "Median", colours.text)]
        if settlement is not None:
            marked.insert(0, (settlement.outcome, "Result", colours.peak))
        else:
            marked.insert(0, (self._simulation.hidden_result, "Hidden result (simulated)", colours.peak))
        return [
            (place, f"{name} {formatting.shown_number(self.model.axis.label(outcome))}", colour)
            for outcome, name, colour in marked
            if isinstance(outcome, int) and 0 <= (place := self.view.screen(outcome + Fraction(1, 2))) <= 1
        ]
