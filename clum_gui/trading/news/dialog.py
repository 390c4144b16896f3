"""Market > Give news, which a click on a name, an event or a range also opens."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.calendar import FieldCalendar
from clum_gui.widgets.completion import CompletingField
from clum_gui.widgets.controls import Label, button, column, restyle
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.table import Table
from clum_gui.widgets.wording import worded
from core import MarketError
from core.ledger import with_news
from core.views.formatting import sentence
from core.views.hosting.news import CANCELLED_COLUMNS, PRICE_CHANGE_COLUMNS, NewsPreview, given_notice, preview_news
from core.views.kinds.kind import NewsChoice

INTRODUCTION = "What it rules out goes to 0%, and the rest keep their proportions."
HEIGHT, ORDERS_HEIGHT = 540, 96
WIDEST_CHOICE = 320


class NewsDialog(FormDialog):
    """Shows what a piece of news would do before it is given. Any `choices` are buttons that fill in the field."""

    def __init__(self, parent: QWidget, ticket: TicketModel, choices: Sequence[NewsChoice] = (), at: int = 0) -> None:
        super().__init__(parent, "Give news", "Give news", INTRODUCTION)
        market, kind = ticket.market, ticket.view
        self._ticket, self._market, self._choices = ticket, market, choices
        self.known = CompletingField("Now known", lambda beginning: kind.completions(market.present, beginning))
        self.known.setText(choices[at].text if choices else "")
        self.calendar = FieldCalendar(self.known, lambda text: kind.calendar(market.present, text))
        self.choices = [button(own.label, partial(self._choose, own), tip=own.label) for own in choices]
        for choice in self.choices:
            shown = self.fontMetrics().elidedText(
                choice.text(), Qt.TextElideMode.ElideMiddle, theme.scaled(WIDEST_CHOICE)
            )
            choice.setText(shown.replace("&", "&&"))
            choice.setCheckable(True)
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if choices:
            self.add_row("The news", column(*self.choices, spacing=4))
        self.add_row("Now known", self.known, kind.NEWS_HINT, security=self.known)
        self.prices = Table("Chances after the news", PRICE_CHANGE_COLUMNS, "Say what is known to see the new chances.")
        self.cancelled, self.summary = Table("Cancelled orders", CANCELLED_COLUMNS), Label(wraps=True)
        self.cancelled.setFixedHeight(theme.scaled(ORDERS_HEIGHT))
        for widget in (self.prices, self.cancelled, self.summary):
            self.body.addWidget(widget)
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        self.known.textChanged.connect(self._read_again)
        market.changed.connect(self._preview)
        self.resize(self.minimumWidth(), theme.scaled(HEIGHT))
        self._read_again()

    def commit(self) -> bool:
        if not (text := self.known.text().strip()):
            raise MarketError("say what is now known", field="security")
        self._market.change(lambda live: live.perform(partial(with_news, text=text)), self._tell, self.report)
        return False

    def reject(self) -> None:
        """Close the dialog, and give up news that is still waiting for the file."""
        self._market.changing.cancel()
        super().reject()

    def done(self, result: int) -> None:
        self._market.changed.disconnect(self._preview)
        self._job.shut_down()
        super().done(result)

    def _choose(self, choice: NewsChoice) -> None:
        self.known.setText(choice.text)
        self._light_choice()

    def _light_choice(self) -> None:
        for choice, own in zip(self.choices, self._choices, strict=True):
            choice.setChecked(own.text == self.known.text())
            restyle(choice, "role", "primary" if choice.isChecked() else "")

    @Slot()
    def _read_again(self) -> None:
        self.report(None)
        self._light_choice()
        self._job.cancel()
        self._clear(" ")
        self._preview()

    @Slot()
    def _preview(self) -> None:
        if text := self.known.text().strip():
            self._job.refresh(partial(preview_news, self._market.present, text), instant=False)

    @Slot(object)
    def _show(self, preview: NewsPreview) -> None:
        self.prices.set_rows(preview.prices)
        self.cancelled.set_rows(preview.cancelled)
        self.cancelled.setVisible(bool(preview.cancelled))
        self.summary.setText(preview.summary)

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        """What is half typed is not an error yet, so the cause is given quietly."""
        self._clear(worded(self, sentence(str(error))))

    def _clear(self, summary: str) -> None:
        self.prices.set_rows([])
        self.cancelled.hide()
        self.summary.setText(summary)

    def _tell(self, _: object) -> None:
        """Confirm the news, and move the ticket off anything that it has decided, which can no longer be bought."""
        state, ticket = self._market.present, self._ticket
        with suppress(MarketError):
            if ticket.view.is_decided(state, state.security(ticket.typed.security)):
                ticket.choose(ticket.view.first_security(state))
        self._market.noticed.emit(given_notice(state))
        QDialog.accept(self)
