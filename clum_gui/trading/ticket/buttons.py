"""The two buttons that trade, which both forms of the ticket have."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QPushButton, QSizePolicy

from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.controls import named
from core.views import ticket_text

CANCEL = "Trading… Cancel"


class SubmitButton(QPushButton):
    """Restates the order and sends it. While a slow order is being made, it cancels that instead."""

    def __init__(self, model: TicketModel) -> None:
        super().__init__()
        self._model = model
        self.setProperty("role", "buy")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(self._submit_or_cancel)

    def display(self, order: str) -> None:
        preview, market = self._model.preview, self._model.market
        is_slow = market.changing.is_busy and preview.price is not None and preview.price.error is not None
        can_cancel = is_slow or market.is_waiting
        self.setText(CANCEL if can_cancel else order)
        named(self, self.text(), ticket_text.exactly(preview.offer) if preview.offer else "")
        self.setEnabled(can_cancel or preview.can_submit)

    @Slot()
    def _submit_or_cancel(self) -> None:
        if self.text() == CANCEL:
            self._model.market.changing.cancel()
        else:
            self._model.submit()


class WithdrawButton(QPushButton):
    """Sells the trader's forecast. It shows only while there is one to sell."""

    def __init__(self, model: TicketModel) -> None:
        super().__init__()
        self._model = model
        named(self, "Withdraw my forecast", "Sell the whole of the forecast that this trader holds.")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(model.withdraw)

    def display(self) -> None:
        withdrawal = self._model.preview.withdrawal
        self.setVisible(withdrawal is not None)
        if withdrawal is not None:
            self.setText(ticket_text.withdrawal_text(withdrawal))
            self.setAccessibleName(self.text())
