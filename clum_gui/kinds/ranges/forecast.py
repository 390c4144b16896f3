"""The market's prices as a forecast, now and after the ticket's trade."""

from fractions import Fraction

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from clum_gui import theme
from clum_gui.charts.plot import Canvas, pen
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.kinds.ranges.plot import HELP, Drag, RangePlot
from clum_gui.trading.crowd.simulation import SimulationModel
from core.kinds.ranges import DateSpace, Forecast
from core.makers import Floats
from core.views import formatting
from core.views.kinds.ranges.picture import believed_forecast, price_readout
from core.views.kinds.ranges.sheets import forecast_sheet
from core.views.kinds.ranges.view import quartile_places

HEADROOM = 1.22
HANDLE_HEIGHT = 0.3
HANDLE_ANCHORS = ((1.15, 0.5), (0.5, 1.5), (-0.15, 0.5))
"""Each quartile is labelled on a different side of its handle, so that the labels never overlap."""
BAND_OPACITIES = (0.22, 0.5, 0.9)
"""The opacity of a bar outside both bands, inside the 90% band, and inside the 50% band."""
QUARTILE_KEYS = "Up and Down choose a quartile of your belief, and Left and Right move it (faster with Shift)."
SHIFT_STEPS = 10


class ForecastPlot(RangePlot):
    def __init__(self, model: RangeModel, simulation: SimulationModel) -> None:
        super().__init__("The market's forecast", model)
        self._simulation = simulation
        self.is_cumulative = False
        self.now: Floats = np.zeros(0)
        self.after: Floats | None = None
        self.prior: Floats | None = None
        self.believed: Floats | None = None
        self.handle = 1
        """The quartile that the keys move: 0 is the lower, 1 the median and 2 the upper."""
        self.setAccessibleDescription(f"{HELP} {QUARTILE_KEYS}")

    def readout(self, outcome: int) -> str:
        return price_readout(self.model.market.state, outcome)

    def redraw(self) -> None:
        picture, colours = self.picture(), theme.colours()
        bands = picture.bands

        def heights(forecast: Forecast) -> Floats:
            return forecast.cumulative if self.is_cumulative else forecast.mass / np.diff(picture.edges)

        self.now = now = heights(picture.now)
        self.after = after = None if picture.after is None else heights(picture.after)
        self.prior = prior = None if picture.prior is None else heights(picture.prior)
        self.believed = believed = (
            None
            if (curve := self.model.belief) is None
            else heights(believed_forecast(curve, self.model.axis, picture.edges))
        )
        if self.model.ticket.typed.is_markets_view:  # A bell curve through its quartiles would be another view.
            self.believed = believed = now
        inner = (
            slice(1, -1) if believed is not None and len(now) > 4 else slice(None)
        )  # The ends hold a belief's tails.
        highest = max(float(own[inner].max()) for own in (now, after, prior, believed) if own is not None)
        is_negligible = highest < 1e-290
        top = self.headroom(HEADROOM) * (1 if self.is_cumulative or is_negligible else highest)
        after_colour = colours.sell if self.model.ticket.typed.selling else colours.buy
        markers, handles = self._markers(bands[2]), self._handles()
        today, handle_dates = self.today, self.handle_dates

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
            self.grey_out(canvas, picture)
            if after is not None:
                canvas.steps(picture.screen, after, pen(after_colour, 2))
            if believed is not None:
                canvas.curve((lefts + rights) / 2, believed, pen(colours.payoff, 2), smooth=True)
                canvas.curve(handles, [HANDLE_HEIGHT * top] * 3, pen(colours.payoff, 3))
                if self.hasFocus():
                    canvas.dot(handles[self.handle], HANDLE_HEIGHT * top, colours.text, 9)
                for place in handles:
                    canvas.dot(place, HANDLE_HEIGHT * top, colours.payoff, 6)
                for place, text, anchor in zip(handles, handle_dates, HANDLE_ANCHORS, strict=False):
                    canvas.tag(place, HANDLE_HEIGHT * top, text, colours.text, anchor)
            if today is not None:
                canvas.upright(today, pen(colours.muted, dashed=True))
                canvas.tag(today, top / 2, "Today", colours.muted, (1.1 if today > 0.5 else -0.1, 0.5))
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

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.model.belief is not None:  # The keys then carry on with the handle that was dragged.
            self.handle = self._nearest_handle(self._across(event.position().x()))
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """With a belief on the chart, a click moves the nearest handle, and does not choose an outcome."""
        if self.model.belief is not None and self._drag is not None:
            self._drag(self._across(event.position().x()))
            self._pressed_at = None
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers, places = Qt.Key(event.key()), event.modifiers(), self.model.quartiles
        side = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(key, 0)
        turn = {Qt.Key.Key_Down: -1, Qt.Key.Key_Up: 1}.get(key, 0)
        if not places or not (side or turn) or modifiers & Qt.KeyboardModifier.ControlModifier:
            super().keyPressEvent(event)
        elif turn:
            self.handle = (self.handle + turn) % len(places)
            self.repaint_data()
        else:
            steps = SHIFT_STEPS if modifiers & Qt.KeyboardModifier.ShiftModifier else 1
            self._nudge(places[self.handle], side * steps)

    def _nudge(self, place: int, steps: int) -> None:
        """Move the chosen handle by some steps, stopping at the end of the axis."""
        moved = place + steps * self._grain
        self.model.move_quartile(self.handle, min(max(moved, min(place, 0)), max(place, self.view.size - 1)))

    def _gesture(self, across: float, modifiers: Qt.KeyboardModifier) -> tuple[Drag, Qt.CursorShape]:
        if self.model.belief is None:
            return super()._gesture(across, modifiers)
        which = self._nearest_handle(across)
        return lambda to: self.model.move_quartile(which, self._round_place(to)), Qt.CursorShape.SizeHorCursor

    @property
    def _grain(self) -> int:
        """A round number of outcomes, from a thousandth to a hundredth of the view. A pixel cannot mean more digits."""
        return int(10 ** max(0, len(str(int(self.view.span))) - 3))

    def _round_place(self, across: float) -> int:
        grain, zero = self._grain, self.model.axis.round_place
        return zero + round(Fraction(self.view.outcome(across) - zero, grain)) * grain

    def _nearest_handle(self, across: float) -> int:
        handles = self._handles()
        return min((1, 0, 2), key=lambda index: abs(handles[index] - across))

    def _handles(self) -> list[float]:
        if (belief := self.model.belief) is None:
            return []
        return [self.view.screen(place + Fraction(1, 2)) for place in quartile_places(self.model.axis, belief)]

    @property
    def handle_dates(self) -> list[str]:
        """The belief's quartiles, if they are dates. Three of those are too long to be seen in the ticket's field."""
        space = self.model.market.state.space
        if not isinstance(space, DateSpace):
            return []
        return [space.scale.shown(space.axis.text(place)) for place in self.model.quartiles]

    @property
    def today(self) -> float | None:
        """How far across the view today is, if the outcomes are dates and it is in sight."""
        space = self.model.market.state.space
        if not isinstance(space, DateSpace) or (place := space.place_today()) is None:
            return None
        return across if 0 <= (across := self.view.screen(place + Fraction(1, 2))) <= 1 else None

    def _markers(self, median: int) -> list[tuple[float, str, str]]:
        colours, settlement = theme.colours(), self.model.market.state.settlement
        marked: list[tuple[object, str, str]] = [(median, "Median", colours.text)]
        if settlement is not None:
            marked[:0] = [(outcome, "Result", colours.peak) for outcome in settlement.shares]
        else:
            marked.insert(0, (self._simulation.hidden_result, "Hidden result (simulated)", colours.peak))
        return [
            (place, f"{name} {formatting.outcome(self.model.market.state.space, outcome)}", colour)
            for outcome, name, colour in marked
            if isinstance(outcome, int) and 0 <= (place := self.view.screen(outcome + Fraction(1, 2))) <= 1
        ]
