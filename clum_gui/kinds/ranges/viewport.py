"""Which part of a range the charts show. Positions are exact, and only fractions of the view ever become floats."""

import math
from fractions import Fraction

from PySide6.QtCore import QObject, Signal

FEWEST_OUTCOMES = 2
# Edges snap to this part of an outcome, or a long drag would grow the fractions without end.
GRAIN = 4096


class Viewport(QObject):
    """The part of a range in view. Outcome i lies from position i to i + 1, and the screen runs from 0 to 1."""

    moved = Signal()
    hovered = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.size = FEWEST_OUTCOMES
        self.left, self.span = Fraction(0), Fraction(self.size)
        self.home = 0, self.size
        """The outcomes that a reset shows."""
        self.cursor: float | None = None

    @property
    def is_whole(self) -> bool:
        return self.span >= self.home[1] - self.home[0]

    @property
    def outcomes(self) -> tuple[int, int]:
        """The first outcome in view, and the one after the last."""
        return math.floor(self.left), math.ceil(self.left + self.span)

    def position(self, screen: float) -> Fraction:
        return self.left + Fraction(screen) * self.span

    def outcome(self, screen: float) -> int:
        return min(max(math.floor(self.position(screen)), 0), self.size - 1)

    def screen(self, position: int | Fraction) -> float:
        """Place a position on screen. One far outside is brought near, since Qt cannot draw at huge coordinates."""
        return float(min(max((position - self.left) / self.span, Fraction(-1)), Fraction(2)))

    def open_on(self, size: int, home: tuple[int, int]) -> None:
        self.size, self.home = size, home
        self.reset()

    def reset(self) -> None:
        self.show(Fraction(self.home[0]), Fraction(self.home[1] - self.home[0]))

    def zoom(self, factor: float, about: float) -> None:
        """Multiply the span in view by `factor`, keeping the position under `about` where it is."""
        span = min(max(self.span * Fraction(factor), Fraction(FEWEST_OUTCOMES)), Fraction(self.size))
        self.show(self.position(about) - Fraction(about) * span, span)

    def pan(self, distance: float) -> None:
        self.show(self.position(distance), self.span)

    def show(self, left: Fraction, span: Fraction) -> None:
        self.span = min(Fraction(round(span * GRAIN), GRAIN), Fraction(self.size))
        self.left = min(max(Fraction(round(left * GRAIN), GRAIN), Fraction(0)), self.size - self.span)
        self.moved.emit()

    def hover(self, screen: float | None) -> None:
        if screen != self.cursor:
            self.cursor = screen
            self.hovered.emit()
