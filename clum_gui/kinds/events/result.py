"""The Settle dialog's tiles, on which the user clicks the events that happened."""

from contextlib import suppress

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QScrollArea

from clum_gui import theme
from clum_gui.kinds.events.rows import MAX_ROWS
from clum_gui.kinds.events.tiles import TileGrid
from clum_gui.widgets.controls import Field
from core import MarketError
from core.ledger import State
from core.views.kinds.events.prices import Tile, event_tiles
from core.views.kinds.events.view import event_space


class ResultTiles(QScrollArea):
    """Tiles that write the result's field when they are clicked, and show whatever is typed there."""

    def __init__(self, state: State, field: Field) -> None:
        super().__init__()
        space = event_space(state)
        self._called = [tile.called for tile in event_tiles(state, None, (), None)]
        self._space, self._field = space, field
        self._happened = sum(1 << at for at, called in enumerate(self._called) if called)
        self.tiles = TileGrid()
        self.tiles.setAccessibleName("The events that happened")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(self.tiles)
        self.setFixedHeight(theme.scaled((26 if len(space.events) > MAX_ROWS else 12) * theme.SPACE))
        self.tiles.picked.connect(self._toggle)
        self.tiles.entered.connect(self._confirm)
        field.textChanged.connect(self._read)
        self._read()

    @Slot()
    def _confirm(self) -> None:
        if isinstance(dialog := self.window(), QDialog):
            dialog.accept()

    @Slot(int, bool)
    def _toggle(self, event: int, _builds: bool) -> None:
        """Change one event, unless the news has decided it."""
        flipped = 1 << event - 1 if self._called[event - 1] is None else 0
        self._field.setText(self._space.report(self._happened ^ flipped))
        self._field.textEdited.emit(self._field.text())

    @Slot()
    def _read(self) -> None:
        with suppress(MarketError):  # A name that is half typed leaves the tiles as they were.
            self._happened = self._space.outcome(self._field.text())
        tiles = []
        for at, name in enumerate(self._space.events):
            answer = "Yes" if (happened := self._happened >> at & 1) else "No" if self._field.text().strip() else "?"
            if (called := self._called[at]) is None:
                tiles.append(Tile(name, happened or None, answer, f"{name}: {answer}. Click to change it.", 0, False))
            else:
                answer = "Yes" if called else "No"
                tiles.append(Tile(name, called or None, answer, f"{name}: {answer}, by the news.", 0, False, called))
        self.tiles.display(tiles)
