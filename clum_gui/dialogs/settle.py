"""Market > Settle."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QWidget

from clum_gui import formatting
from clum_gui.dialogs.form import FormDialog
from clum_gui.models.market import MarketModel
from clum_gui.models.table import Column, money_column
from clum_gui.widgets.controls import Field, Label, named
from clum_gui.widgets.table import Table
from core.errors import MarketError
from core.sandbox.events import Resolution, now
from core.sandbox.settlement import settled

COLUMNS = (
    Column("Trader", lambda row: row[0], is_text=True),
    money_column("Paid", lambda row: row[1], "Negative for a short sale that loses."),
    money_column("Final cash", lambda row: row[2].cash, ""),
    money_column("Profit", lambda row: row[2].realised, "Over the whole market.", signed=True),
)


class SettleDialog(FormDialog):
    def __init__(self, parent: QWidget, market: MarketModel, suggestion: str) -> None:
        super().__init__(
            parent, "Settle the market", "Settle", "This pays every position and closes trading. Undo reopens it."
        )
        self._market = market
        self.outcome = Field("Result", suggestion, hint=market.present.space.describe())
        self.void = named(QCheckBox("Void it: everyone gets their starting cash back, fees included"), "Void")
        self.table, self.summary = Table("Payouts", COLUMNS, "Type the result to see who is paid."), Label(wraps=True)
        self.add_row(
            "Result",
            self.outcome,
            "The simulation's hidden result is filled in." * bool(suggestion),
            result=self.outcome,
        )
        for widget in (self.void, self.table, self.summary):
            self.body.addWidget(widget)
        self.outcome.textEdited.connect(self._preview)
        self.void.toggled.connect(self._preview)
        self._preview()

    def commit(self) -> bool:
        self._market.resolve(self._chosen())
        return True

    def _chosen(self) -> str | None:
        return None if self.void.isChecked() else self.outcome.text().strip()

    @Slot()
    def _preview(self) -> None:
        self.report(None)
        self.outcome.setEnabled(not self.void.isChecked())
        self.confirm.setText("Void" if self.void.isChecked() else "Settle")
        try:
            state = settled(self._market.present, Resolution(now(), self._chosen()))
        except MarketError:
            self.table.set_rows([])
            self.summary.setText(" ")
            return
        assert state.settlement is not None
        outcome, rows = (
            state.settlement.outcome,
            [(name, paid, state.accounts[name]) for name, paid in state.settlement.payouts.items()],
        )
        self.table.set_rows(sorted(rows, key=lambda row: -row[2].realised))
        counted = "" if outcome is None else f"This counts as {formatting.grouped(state.space.outcome_text(outcome))}. "
        self.summary.setText(
            f"{counted}The maker's profit is {formatting.money(state.settlement.maker_profit, signed=True)}."
        )
