"""The bar under a market's header, which shows only while there is a prompt."""

from PySide6.QtCore import Slot

from clum_gui.trading.news.depth_dialog import DepthDialog
from clum_gui.trading.news.dialog import NewsDialog
from clum_gui.trading.news.model import NewsModel
from clum_gui.widgets.controls import Card, Line, button, row, set_tip
from core.views.hosting.prompts import Topic


class NewsPanel(Card):
    def __init__(self, model: NewsModel) -> None:
        super().__init__()
        self._model = model
        self.text, self.act = Line(), button("Act on it", self._act, role="primary")
        self.next = button("Call the next", model.call_next, tip="Undo takes a call back.")
        self.dismiss = button("Dismiss", model.dismiss)
        self.fill(row(self.text, self.next, self.act, self.dismiss, spacing=4), 2)
        self.hide()
        model.changed.connect(self.follow)

    @Slot()
    def _act(self) -> None:
        if (prompt := self._model.prompt) is None:
            return
        market = self._model.market
        market.return_to_present()
        if prompt.topic is Topic.CALLS:
            self._model.toggle_calling()
        elif prompt.topic is Topic.SETTLE:
            self._model.settle_asked.emit()
        elif prompt.factor is not None:
            DepthDialog(self.window(), market, prompt.factor).open()
        else:
            NewsDialog(self.window(), self._model.ticket, prompt.choices).open()

    @Slot()
    def follow(self) -> None:
        """Show the model's prompt. A page that is built late calls this once it has laid the bar out."""
        if (prompt := self._model.prompt) is None:
            self.hide()
            return
        has_calls = prompt.topic is Topic.CALLS
        self.text.setText(prompt.text)
        set_tip(self.text, prompt.text)
        self.act.setText("Pause" if has_calls and self._model.is_calling else prompt.verb)
        self.act.setAccessibleName(self.act.text())
        self.act.setVisible(bool(prompt.verb))
        self.next.setVisible(has_calls)
        self.dismiss.setVisible(not has_calls)
        self.show()
