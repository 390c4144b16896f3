"""Market > Settle."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from clum_gui.trading.market import MarketModel
from clum_gui.widgets.completion import CompletingField
from clum_gui.widgets.controls import Field, Label, named
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.table import Table
from core import MarketError
from core.kinds import UnlistedError
from core.ledger import result_shares
from core.views.kinds.registry import view_of
from core.views.settlement import PAYOUT_COLUMNS, preview_settlement

LONGEST_RESULT = 60_000


class SettleDialog(FormDialog):
    """Asks for the result, and shows who would be paid before it settles or voids the market."""

    def __init__(
        self,
        parent: QWidget,
        market: MarketModel,
        suggestion: str,
        source: str,
        picker: Callable[[Any, Field], QWidget] | None = None,
    ) -> None:
        super().__init__(
            parent, "Settle the market", "Settle", "This pays every position and closes trading. Undo reopens it."
        )
        self._market, kind = market, view_of(market.present.space)
        self.outcome = CompletingField("Result", lambda beginning: kind.completions(market.state, beginning))
        self.outcome.setText(suggestion)
        self.outcome.setPlaceholderText(kind.RESULT)
        self.outcome.setMaxLength(LONGEST_RESULT)
        self.unlisted = named(QCheckBox(), "The winner is not listed")
        self.void = named(QCheckBox("Void it: everyone gets their starting cash back, fees included"), "Void")
        self.table, self.summary = (
            Table("Payouts", PAYOUT_COLUMNS, "Type the result to see who is paid."),
            Label(wraps=True),
        )
        self.add_row(
            "Result",
            self.outcome,
            (f"{source} is filled in. " if suggestion else "") + f"To split it, write {kind.SPLIT_RESULT}.",
            result=self.outcome,
        )
        self.picker = picker(market.present.space, self.outcome) if picker else None
        if self.picker is not None:
            self.body.addWidget(self.picker)
            self.void.toggled.connect(self.picker.setDisabled)
        for widget in (self.unlisted, self.void, self.table, self.summary):
            self.body.addWidget(widget)
        self.outcome.textEdited.connect(self._read_again)
        self.unlisted.toggled.connect(self._preview)
        self.void.toggled.connect(self._preview)
        self._read_again()

    def commit(self) -> bool:
        result = self._chosen()
        self._market.change(
            lambda live: live.void() if result is None else live.resolve(result),
            lambda _: QDialog.accept(self),
            self.report,
            is_quick=True,
        )
        return False

    def reject(self) -> None:
        """Close the dialog, and give up a settlement that is still waiting for the file."""
        self._market.changing.cancel()
        super().reject()

    def _chosen(self) -> str | None:
        if self.void.isChecked():
            return None
        if not (text := self.outcome.text().strip()):
            raise MarketError("type the result", field="result")
        try:
            result_shares(self._market.present, text)
        except UnlistedError as error:
            self.unlisted.setText(f"That name is not listed. Tick to confirm it, and pay {error.catch_all}")
            self.unlisted.show()
            if not self.unlisted.isChecked():
                raise
            return error.catch_all
        return text

    @Slot()
    def _read_again(self) -> None:
        """A confirmation holds only for the name that it was given for."""
        self.unlisted.setChecked(False)
        self.unlisted.hide()
        self._preview()

    @Slot()
    def _preview(self) -> None:
        self.report(None)
        self.outcome.setEnabled(not self.void.isChecked())
        self.confirm.setText("Void" if self.void.isChecked() else "Settle")
        try:
            rows, summary = preview_settlement(self._market.present, self._chosen())
        except MarketError:
            rows, summary = [], " "
        self.table.set_rows(rows)
        self.summary.setText(summary)
