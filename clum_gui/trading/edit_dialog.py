"""Market > Edit question."""

from PySide6.QtWidgets import QDialog, QWidget

from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Field, TextBox, button, row
from clum_gui.widgets.day_calendar import DayCalendar
from clum_gui.widgets.form import FormDialog
from core.ledger import NEVER, edited
from core.support import readable_time
from core.views.formatting import sentence
from core.views.hosting.edits import DESCRIPTION_HINT
from core.views.questions.closing import FORMS, closing_time

DESCRIPTION_LINES = 7


class EditDialog(FormDialog):
    """Edits the wording and the closing time. It sends only what was changed, so it spoils no one else's edit."""

    def __init__(self, parent: QWidget, market: MarketModel) -> None:
        super().__init__(parent, "Edit the question", "Save", "Traders can see what you changed, and what it was.")
        self._market, terms = market, market.present.terms
        self.title = Field("Question", terms.title)
        self.description = TextBox("Description", terms.description, hint=DESCRIPTION_HINT, lines=DESCRIPTION_LINES)
        self.closes = Field("Closes", readable_time(terms.closes) if terms.closes else "", hint="Never")
        self.calendar = DayCalendar(self.closes)
        self.cash = Field("Starting cash", hint="Unlimited credit")
        if market.present.status == "closed":
            self.switch = button("Reopen", self._reopen, tip="Save, and allow trading: for good, or until a new time.")
        else:
            self.switch = button("Close now", self._close_now, tip="Save, and stop trading. Resting orders end.")
        self.add_row("Question", self.title, title=self.title)
        self.add_row("Description", self.description, description=self.description)
        self.add_row("Closes", row(self.closes, self.switch), sentence(FORMS), closes=self.closes)
        if terms.cash is None:
            self.add_row("Starting cash", self.cash, "For each trader. It can be set only once.", cash=self.cash)
        self._at_first = self._typed()

    def commit(self) -> bool:
        changes = {name: text for name, text in self._typed().items() if text != self._at_first[name]}
        if not changes:
            return True
        if "closes" in changes:
            changes["closes"] = closing_time(changes["closes"])
        if "closes" in changes:
            changes["closes"] = closing_time(changes["closes"])
        self._market.change(
            lambda live: live.perform(lambda state: edited(state, **changes)), self._tell, self.report, is_quick=True
        )
        return False

    def reject(self) -> None:
        """Close the dialog, and give up an edit that is still waiting for the file."""
        self._market.changing.cancel()
        super().reject()

    def _typed(self) -> dict[str, str]:
        return {
            "title": self.title.text().strip(),
            "description": self.description.toPlainText().strip(),
            "closes": self.closes.text().strip() or NEVER,
            "cash": self.cash.text().strip(),
        }

    def _close_now(self) -> None:
        self.closes.setText("now")
        self.accept()

    def _reopen(self) -> None:
        if self._typed()["closes"] == self._at_first["closes"]:
            self.closes.clear()
        self.accept()

    def _tell(self, notes: list[str]) -> None:
        self._market.noticed.emit(" ".join(map(sentence, notes)) or "Saved. Market > Undo takes it back.")
        QDialog.accept(self)
