"""The Search page's two pictures: where the samples fall, and what their sum decides."""

import math

import numpy as np
from PySide6.QtCore import Qt, QVariantAnimation

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Plot, pen
from clum_gui.paper.search.lesson import Lesson, Step
from core.formats import Sheet
from core.makers import Floats
from core.paper.search import Round
from core.views import formatting
from core.views.hosting.ruled_out import left_out_note

NARROWEST_PEAK = 0.012
FALL_MILLISECONDS = 700
STAGGER = 0.5
"""The last sample starts to fall this far into the animation."""
ACCEPTED = 0.2
"""This part of each half of the scale is within ε. Beyond it the scale is logarithmic."""


class SamplesPlot(Plot):
    """The outcomes from the most sold to the least. A sample measures how far its outcome lies below the guess."""

    def __init__(self) -> None:
        super().__init__("The peak, and the samples of the other outcomes")
        self.export.axis_titles = "Outcomes, from the most sold to the least", "Shares sold"
        self.shown_samples = 0
        self._fall = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=FALL_MILLISECONDS)
        self._fall.valueChanged.connect(self.repaint_data)
        self._moment: object = None

    def draw(self, lesson: Lesson, rounds: tuple[Round, ...], step: Step) -> None:
        state, result, colours = lesson.finding.state, lesson.finding.result, theme.colours()
        top, skyline = state.book.top * state.terms.shares_per_lot, lesson.skyline
        peak = max(lesson.peak_weight, NARROWEST_PEAK)
        edges, low = np.linspace(peak, 1, len(skyline) + 1), min(0.0, float(skyline.min(initial=top)))
        high = low + (result.opening_bracket[1] - low) * self.headroom(1.04)
        bracket = (rounds[-1].lower, rounds[-1].upper) if rounds else result.opening_bracket
        guess = rounds[-1].guess if rounds else None
        places, shares = lesson.samples[len(rounds) - 1] if rounds and step >= Step.SAMPLE else (np.zeros(0),) * 2
        places, self.shown_samples = peak + places * (1 - peak), len(places)
        if (moment := (len(rounds), step)) != self._moment:
            self._moment = moment
            self._fall.start() if step is Step.SAMPLE else self._fall.stop()

        def paint(canvas: Canvas) -> None:
            canvas.bars(0, 1, *bracket, theme.tint(colours.accent, 0.2))
            canvas.bars(edges[:-1], edges[1:], low, skyline, colours.bars)
            canvas.bars(0, peak, low, top, colours.peak)
            if guess is not None:
                for place, height in zip(places, guess + (shares - guess) * self._fallen(len(places)), strict=True):
                    canvas.curve((place, place), (guess, height), pen(theme.tint(colours.payoff, 0.45)))
                    canvas.dot(place, height, colours.payoff, 3)
                canvas.level(guess, pen(colours.text, dashed=True))
                if step >= Step.PEAK:
                    canvas.curve((peak / 2, peak / 2), (guess, top), pen(colours.peak, 2))
                canvas.tag(1, guess, f"Guess Ĉ {formatting.real(guess)}", colours.text, (1, 1.1))
            else:
                for name, bound, anchor in zip("ab", bracket, (-0.1, 1.1), strict=True):
                    canvas.tag(1, bound, f"{name} {formatting.real(bound)}", colours.accent, (1, anchor))
            if note := left_out_note(state):
                canvas.tag(peak, high, note, colours.muted, (-0.02, 0))
            counted = formatting.count(state.book.top_count, "outcome")
            canvas.tag(peak, low, f"← q_max {formatting.real(top)}, on {counted}", colours.peak, (-0.02, 1.2))

        def data() -> Sheet:
            yield ["Part of the outcomes that lie above", "Shares sold"]
            yield from ([float(place), float(own)] for place, own in zip(places, shares, strict=True))

        across = [(part, formatting.percent_tick(part)) for part in (0.25, 0.5, 0.75)]
        self.display(
            (0, 1), (low, high), paint, data=data, left=self.value_ticks(low, high, formatting.compact), bottom=across
        )

    def _fallen(self, count: int) -> Floats:
        if self._fall.state() != QVariantAnimation.State.Running:
            return np.ones(count)
        parts: Floats = ((self._fall.currentValue() - np.linspace(0, STAGGER, count)) / (1 - STAGGER)).clip(0, 1) ** 2
        return parts


class SumPlot(Plot):
    """U1 + U2 on a scale that is centred on log C0."""

    def __init__(self) -> None:
        super().__init__("The sum against log C0")
        self.getPlotItem().hideAxis("left")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def draw(self, lesson: Lesson, decided: tuple[Round, ...]) -> None:
        finding, colours = lesson.finding, theme.colours()
        epsilon, target = finding.result.epsilon, finding.log_liquidity
        reach = max([abs(own.u1 + own.u2 - target) / epsilon for own in finding.result.rounds] + [2])

        def place(own: Round) -> float:
            off = (own.u1 + own.u2 - target) / epsilon
            beyond = (0.95 - ACCEPTED) * math.log(max(abs(off), 1), reach)
            return math.copysign(ACCEPTED * min(abs(off), 1) + beyond, off)

        def paint(canvas: Canvas) -> None:
            canvas.bars(-ACCEPTED, ACCEPTED, 0, 1, theme.tint(colours.peak, 0.3))
            canvas.upright(0, pen(colours.text, dashed=True))
            for own in decided[:-1]:
                canvas.dot(place(own), 0.5, colours.bars)
            for own in decided[-1:]:
                canvas.dot(place(own), 0.5, colours.text, 6)

        middle = f"log C0 = {formatting.real(target, 5)} ± ε"
        self.display(
            (-1, 1),
            (0, 1),
            paint,
            bottom=[(-0.68, "Low: keep the upper half"), (0, middle), (0.68, "High: keep the lower half")],
        )
