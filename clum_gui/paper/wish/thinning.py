"""The outcomes as a grid of cells, which each parity constraint halves."""

import math

import numpy as np
from PySide6.QtGui import QColor

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Plot, pen
from clum_gui.paper.wish.model import Step
from core.formats import Sheet
from core.paper.wish import Side
from core.views import formatting

SHADES = 6
FAINTEST = 0.45
FAINTEST_AT_THE_END = 0.12
LARGEST_CELL = 28
RING = np.exp(2j * np.pi * np.linspace(0, 1, 33))


class ThinningPlot(Plot):
    """A grid of the outcomes on one side of the security. It reads like a page, from heaviest to lightest."""

    def __init__(self, name: str, colour: str) -> None:
        super().__init__(name)
        self._colour = colour
        self.lit = 0
        self.ringed: list[int] = []
        for side in ("left", "bottom"):
            self.getPlotItem().hideAxis(side)

    def draw(self, side: Side | None, level: int, step: Step) -> None:
        """Shade each survivor by its weight or, at the last step, each outcome by how long it lasted."""
        if side is None or not (count := len(side.lives)):
            self.display((0, 1), (0, 1), None)
            return
        colours, colour = theme.colours(), getattr(theme.colours(), self._colour)
        margin = theme.scaled(6)
        width, height = max(self.area.width() - 2 * margin, 1), max(self.area.height() - margin, 1)
        cell = min(int(math.sqrt(width * height / count)) + 1, theme.scaled(LARGEST_CELL))
        while cell > 1 and int(width / cell) * int(height / cell) < count:
            cell -= 1
        rows, columns = np.divmod(np.arange(count), max(int(width / cell), 1))
        lefts, tops = columns * cell, height - rows * cell
        ring = cell / 2 + margin * 0.3
        weights = np.exp(side.log_weights - side.log_weights[0])
        if step is Step.ADD_UP:
            is_alive, ringed = side.lives >= 0, set(side.heaviest)
            layers = _shaded(is_alive, (side.lives + 1).clip(max=SHADES), colour, FAINTEST_AT_THE_END)
        else:
            is_alive, ringed = side.lives >= level, {side.heaviest[level] if step >= Step.ASK else None}
            layers = [
                (side.lives < level - 1, theme.tint(colours.bars, 0.12)),
                (side.lives == level - 1, theme.tint(colours.bars, 0.45)),
                *_shaded(is_alive, np.ceil(np.sqrt(weights) * SHADES).clip(1), colour, FAINTEST),
            ]
        self.lit, self.ringed = int(is_alive.sum()), [rank for rank in ringed if rank is not None and rank < count]

        def paint(canvas: Canvas) -> None:
            for which, tint in layers:
                canvas.bars(lefts[which], lefts[which] + cell, tops[which] - cell + 1, tops[which], tint, gap=1)
            for rank in self.ringed:
                x, y = lefts[rank] + (cell - 1) / 2, tops[rank] - (cell - 1) / 2
                canvas.curve(x + ring * RING.real, y + ring * RING.imag, pen(colours.text, 2), smooth=True)

        def data() -> Sheet:
            yield ["Rank", "Weight, against the heaviest", "Constraints survived"]
            yield from map(list, zip(range(1, count + 1), weights.tolist(), side.lives.tolist(), strict=True))

        self.display((-margin, width + margin), (0, height + margin), paint, data=data)


def describe(side: Side, level: int, step: Step) -> str:
    """Say how many of a side's outcomes are left, for the caption over its grid."""
    size, rank = formatting.count(side.left[0]), side.heaviest[level]
    text = f"{size} in all" if step is Step.ADD_UP else f"{side.left[level]:,} of {size} left"
    if step in (Step.ASK, Step.REPEAT) and rank is not None:
        text += f", the heaviest being no. {rank + 1:,}"
    if side.left[0] > len(side.lives):
        text += f" · the first {len(side.lives):,} are drawn"
    return text


def _shaded(drawn: np.ndarray, shades: np.ndarray, colour: str, faintest: float) -> list[tuple[np.ndarray, QColor]]:
    opacities = np.linspace(faintest, 1, SHADES).tolist()
    return [(drawn & (shades == shade), theme.tint(colour, own)) for shade, own in enumerate(opacities, 1)]
