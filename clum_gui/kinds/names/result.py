"""The Settle dialog's buttons, on which the user clicks the name that won."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Field, button
from core.ledger import State
from core.support import fold_name
from core.views.hosting.ruled_out import is_ruled_out
from core.views.kinds.names import named_space

MOST_BUTTONS, COLUMNS = 12, 3
WIDEST_NAME = 130


class ResultButtons(QWidget):
    """A button for each name of a short list, which writes the result's field. A long list is left to typing."""

    def __init__(self, state: State, field: Field) -> None:
        super().__init__()
        self._field, space = field, named_space(state)
        names = [space.listing.name(place) for place in range(space.size)] if space.size <= MOST_BUTTONS else []
        self.buttons = {name: button(name, partial(self._choose, name), tip=name) for name in names}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for at, (name, choice) in enumerate(self.buttons.items()):
            shown = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, theme.scaled(WIDEST_NAME))
            choice.setText(shown.replace("&", "&&"))
            choice.setCheckable(True)
            choice.setDisabled(is_ruled_out(state, space.single(at)))
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(choice, *divmod(at, COLUMNS))
        field.textChanged.connect(self._read)
        self._read()

    def _choose(self, name: str) -> None:
        self._field.setText(name)
        self._field.textEdited.emit(name)
        self._read()

    @Slot()
    def _read(self) -> None:
        for name, choice in self.buttons.items():
            choice.setChecked(fold_name(name) == fold_name(self._field.text()))
