"""Imports a table of people's answers, as a forecast by each of them."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui.trading.imports.draft_dialog import DraftDialog
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Field
from core.market.meanings import ChanceTable
from core.support import money_text

STAKES_IN_THE_CASH = 10
STAKE_NOTE = "The most that each person can lose. They trade in the table's order, each at the price left by the last."


class AnswersDialog(DraftDialog):
    """Previews a table of people's chances, each traded as that person's forecast."""

    def __init__(self, parent: QWidget, market: MarketModel, answers: ChanceTable, security: str) -> None:
        super().__init__(parent, market, answers.path)
        self._answers, state = answers, market.present
        self.security = Field("Chance of", security)
        self.stake = Field("Stake", money_text((state.terms.cash or state.liquidity) // STAKES_IN_THE_CASH))
        note = "What the people gave their probabilities for, written as on the ticket."
        self.add_row("Chance of", self.security, note, security=self.security, belief=self.security)
        self.add_row("Stake", self.stake, STAKE_NOTE, stake=self.stake)
        for field in (self.security, self.stake):
            field.editingFinished.connect(self._preview)
        self.add_preview()

    @Slot()
    def _preview(self) -> None:
        options = self.security.text().strip(), self.stake.text().strip()
        self.price(options, partial(self._answers.as_answers, *options))
