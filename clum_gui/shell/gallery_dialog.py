"""The dialog behind File > Demos, with a card for each demo."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QPushButton, QWidget

from clum_gui import sources, theme
from clum_gui.widgets.controls import STRETCH, Label, button, column, named, row
from clum_gui.widgets.wording import is_plain

CARD_SIZE = (340, 78)


class GalleryDialog(QDialog):
    def __init__(self, parent: QWidget, open_demo: Callable[[str], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Demos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._open_demo, grid = open_demo, QGridLayout()
        self.cards: dict[str, QPushButton] = {}
        for index, (name, scenario) in enumerate(sources.demos().items()):
            title, description = scenario["market"]["title"], scenario["description"]
            if is_plain(parent):
                description = scenario.get("plain_description", description)
            card = self.cards[name] = named(button("", partial(self._choose, name), role="card"), title)
            card.setAccessibleDescription(description)
            card.setAutoDefault(True)
            card.setFixedSize(*map(theme.scaled, CARD_SIZE))
            text = column(Label(title, "title"), Label(description, "caption", wraps=True), STRETCH, spacing=2)
            text.setContentsMargins(*[theme.SPACE] * 4)
            card.setLayout(text)
            grid.addWidget(card, *divmod(index, 2))
        note = Label("Every trade in a demo is simulated, and all the money is play money.", "muted")
        layout = column(Label("Demos", "figure"), note, grid, row(STRETCH, button("Close", self.reject)))
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)

    def _choose(self, name: str, *_: object) -> None:
        self.accept()
        self._open_demo(name)
