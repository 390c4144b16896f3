"""An algorithm's steps in words, with the current one lit."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import STRETCH, Card, Label, column, restyle, row
from clum_gui.widgets.scaling import follow_scale


class Steps(Card):
    """A card that lists an algorithm's steps, and lights one of them."""

    def __init__(self, title: str, steps: Sequence[str], *, is_side_column: bool = True) -> None:
        super().__init__()
        self.current: int | None = None
        self._texts = steps
        self._rows = [_step(number, text) for number, text in enumerate(steps, 1)]
        listing, self._area = QWidget(), QScrollArea()
        listing.setObjectName("steps")
        listing.setLayout(column(*self._rows, STRETCH, spacing=0))
        self._area.setWidget(listing)
        self._area.setWidgetResizable(True)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # It scrolls to the current step by itself.
        self.fill(column(Label(title, "title"), self._area, spacing=4), 4)
        if is_side_column:
            follow_scale(self, lambda: self.setFixedWidth(theme.scaled(theme.STEPS_WIDTH)))

    @property
    def lit_text(self) -> str:
        return "" if self.current is None else self._texts[self.current]

    def light(self, index: int | None) -> None:
        self.current = index
        for number, step in enumerate(self._rows):
            restyle(step, "lit", number == index)
        if index is not None:
            self._area.ensureWidgetVisible(self._rows[index], 0, 0)
        self.setAccessibleDescription(self.lit_text)


def _step(number: int, text: str) -> QFrame:
    frame, numeral = QFrame(), Label(str(number), "caption")
    frame.setProperty("role", "step")
    numeral.setAlignment(Qt.AlignmentFlag.AlignTop)
    layout = row(numeral, Label(text, "small", wraps=True))
    layout.setStretch(1, 1)
    layout.setContentsMargins(4, 4, 2, 4)
    frame.setLayout(layout)
    return frame
