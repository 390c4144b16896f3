"""A few events, each as a large row with its price, Yes and No."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QApplication, QProgressBar, QWidget

from clum_gui import theme
from clum_gui.charts.export import ExportMenu
from clum_gui.widgets.controls import STRETCH, Label, Line, button, column, named, restyle, row, set_tip
from core.views.kinds.events.prices import Tile

MAX_ROWS = 8
BAR_STEPS = 1000


class EventRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name, self.price = Line(role="title"), Label(role="figure")
        self.price.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.price.setMinimumWidth(theme.scaled(10 * theme.SPACE))
        self.bar = named(QProgressBar(textVisible=False, maximum=BAR_STEPS), "Price")
        self.yes, self.no = button("Yes"), button("No")
        for side in (self.yes, self.no):
            side.setCheckable(True)
            side.setMinimumWidth(theme.scaled(8 * theme.SPACE))
        layout = row(column(STRETCH, self.name, self.bar, STRETCH, spacing=2), self.price, self.yes, self.no)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setMaximumHeight(theme.scaled(8 * theme.SPACE))

    def display(self, tile: Tile) -> None:
        self.name.setText(f"{tile.name} · happens (simulated)" if tile.is_marked else tile.name)
        self.price.setText(tile.text)
        self.bar.setValue(round((tile.price or 0) * BAR_STEPS))
        set_tip(self, tile.tip)
        for label in (self.name, self.price):
            restyle(label, "greyed", tile.called is False)
        for side, sign in ((self.yes, 1), (self.no, -1)):
            side.setChecked(tile.picked == sign)
            restyle(side, "role", "primary" if tile.picked == sign else "")
            side.setAccessibleName(f"{tile.name}: {side.text()}")


class EventRows(QWidget):
    picked = Signal(int, bool)
    """The event, numbered from 1 and negative for No, and whether Ctrl was held."""
    given = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The price of each event")
        self.export, self.rows = ExportMenu(self), [EventRow() for _ in range(MAX_ROWS)]
        for event, line in enumerate(self.rows, 1):
            line.yes.clicked.connect(partial(self._choose, event))
            line.no.clicked.connect(partial(self._choose, -event))
        layout = column(*self.rows, spacing=2)
        layout.setContentsMargins(theme.SPACE, 0, theme.SPACE, 0)
        self.setLayout(layout)

    def display(self, tiles: Sequence[Tile]) -> None:
        for index, line in enumerate(self.rows):
            line.setVisible(index < len(tiles))
        for line, tile in zip(self.rows, tiles, strict=False):
            line.display(tile)

    def index_at(self, point: QPoint | None) -> int | None:
        """Return the row under a point or, with no point, the one that is on the ticket."""
        for index, line in enumerate(self.rows):
            is_meant = line.yes.isChecked() or line.no.isChecked() if point is None else line.geometry().contains(point)
            if is_meant and line.isVisible():
                return index
        return None

    def _choose(self, literal: int, _is_checked: bool = False) -> None:
        modifiers = QApplication.keyboardModifiers()
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            self.given.emit(abs(literal))
        else:
            self.picked.emit(literal, bool(modifiers & Qt.KeyboardModifier.ControlModifier))
