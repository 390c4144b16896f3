"""Plots how the reduction's outcomes spread over share levels."""

import math
from collections.abc import Mapping

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Plot
from core.formats import Sheet
from core.support import integer_text
from core.views import formatting

LABEL_PIXELS = 44
FLOOR = -0.35
"""Bars start here on the logarithmic axis, so that one outcome still has a bar."""


class LevelsPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Outcomes at each share level")
        self.export.axis_titles = "Shares sold, in units of q", "Outcomes (log scale)"
        self.counts: dict[int, int] = {}
        """This counts the outcomes by the number of bought clauses that they satisfy."""

    def draw(self, levels: Mapping[int, int], bought: int, extent: tuple[int, int], outcomes: int) -> None:
        """Draw `levels`, which counts outcomes by the clauses that they fail, with room for the levels in `extent`."""
        self.counts = counts = {bought - failed: count for failed, count in levels.items()}
        colours, (first, last) = theme.colours(), extent
        top = max(math.log10(outcomes), 1) * self.headroom(1.15)
        every = math.ceil((last - first + 1) * theme.scaled(LABEL_PIXELS) / max(self.area.width(), 1))

        def paint(canvas: Canvas) -> None:
            for level, count in counts.items():
                colour = colours.peak if level == bought else colours.bars
                canvas.bars(level - 0.4, level + 0.4, FLOOR, math.log10(count), colour)
            for level, count in counts.items():
                if level == bought or (every == 1 and count < 10**4):
                    colour = colours.peak if level == bought else colours.muted
                    canvas.tag(level, math.log10(count), integer_text(count, 10), colour, (0.5, 1.1))

        def data() -> Sheet:
            return [("Shares sold, in units of q", "Outcomes"), *sorted(counts.items())]

        powers = range(0, int(top) + 1, 1 + int(top * theme.scaled(theme.ROW_HEIGHT) / max(self.area.height(), 1)))
        left = [(power, formatting.compact(10**power) if power < 7 else f"1e{power}") for power in powers]
        bottom = [(level, f"{level}q" if level else "0") for level in range(last, first - 1, -every)]
        self.display((first - 0.6, last + 0.6), (FLOOR, top), paint, data=data, left=left, bottom=bottom)

    def say(self, message: str) -> None:
        self.counts = {}
        self.display((0, 1), (0, 1), lambda canvas: canvas.tag(0.5, 0.5, message, theme.colours().muted, (0.5, 0.5)))
