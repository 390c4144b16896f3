"""The bar that says, on every page, that the window is showing a practice copy."""

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.trading.crowd.copies import CopiesModel
from clum_gui.widgets.controls import Card, Label, Line, button, row

EXPLANATION = "Nothing that you or the simulated traders do here changes your own market."


class PracticePanel(Card):
    """Says that a practice copy is on show, and offers the way back to the user's market."""

    def __init__(self, copies: CopiesModel) -> None:
        super().__init__()
        self.setObjectName("practice")
        self._market = copies.market
        self.leave = button("Back to my market", copies.leave, role="primary", tip="Leave this copy and its trades.")
        self.fill(
            row(Label("Practice copy", "title"), Line(EXPLANATION, tip=EXPLANATION), self.leave), theme.SPACE // 4
        )
        self.hide()
        copies.market.opened.connect(self._follow)

    @Slot()
    def _follow(self) -> None:
        self.setVisible(self._market.is_practice)
