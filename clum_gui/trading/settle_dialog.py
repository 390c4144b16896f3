"""Market > Settle."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.calendar import FieldCalendar
from clum_gui.widgets.completion import CompletingField
from clum_gui.widgets.controls import Field, Label, named
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.table import Table
from clum_gui.widgets.wording import worded
from core import MarketError
from core.kinds import UnlistedError
from core.ledger import State, result_shares, settled
from core.views.formatting import sentence
from core.views.hosting.settlement import (
    AS_OF_FORMS,
    PAYOUT_COLUMNS,
    PAYOUT_COLUMNS_WITH_REFUND,
    PayoutRow,
    as_of_time,
    preview_settlement,
)
from core.views.kinds.registry import view_of

LONGEST_RESULT = 60_000


class SettleDialog(FormDialog):
    """Asks for the result, and shows who would be paid before it settles or voids the market."""

    def __init__(
        self,
        parent: QWidget,
        market: MarketModel,
        suggestion: str,
        source: str,
        picker: Callable[[State, Field], QWidget] | None = None,
    ) -> None:
        super().__init__(
            parent, "Settle the market", "Settle", "This pays every position and closes trading. Undo reopens it."
        )
        self._market, kind = market, view_of(market.present.space)
        self.outcome = CompletingField("Result", lambda beginning: kind.completions(market.state, beginning))
        self.outcome.setText(suggestion)
        self.outcome.setPlaceholderText(kind.RESULT)
        self.outcome.setMaxLength(LONGEST_RESULT)
        self.calendar = FieldCalendar(self.outcome, lambda text: kind.calendar(market.present, text), one_day=True)
        self.unlisted = named(QCheckBox(), "The winner is not listed")
        self.void = named(QCheckBox("Void it: everyone gets their starting cash back, fees included"), "Void")
        self.table, self.summary = (
            Table("Payouts", PAYOUT_COLUMNS, "Give the result to see who is paid."),
            Label(wraps=True),
        )
        self.add_row(
            "Result",
            self.outcome,
            (f"{source} is filled in. " if suggestion else "") + f"To split it, write {kind.SPLIT_RESULT}.",
            result=self.outcome,
        )
        self.picker = picker(market.present, self.outcome) if picker else None
        if self.picker is not None:
            self.form.addRow(self.picker)
            self.void.toggled.connect(self.picker.setDisabled)
        self.form.addRow(self.unlisted)
        self.as_of = Field("As of", hint=AS_OF_FORMS)
        self.add_row(
            "As of", self.as_of, "If the answer was known early: all that came later is refunded.", as_of=self.as_of
        )
        self.refund_table = Table("Refunds and payouts", PAYOUT_COLUMNS_WITH_REFUND, self.table.empty)
        self.refund_table.hide()
        self._previewed_time: str | None = None
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        for widget in (self.void, self.table, self.refund_table, self.summary):
            self.body.addWidget(widget)
        self.outcome.textEdited.connect(self._read_again)
        self.as_of.textEdited.connect(self._preview)
        self.unlisted.toggled.connect(self._preview)
        self.void.toggled.connect(self._preview)
        self._read_again()

    def commit(self) -> bool:
        # A time such as "2h ago" moves, and what is refunded must be what was previewed.
        result, as_of = self._chosen(), self._previewed_time or self._typed_time()
        self._market.change(
            lambda live: live.perform(partial(settled, result=result, as_of=as_of)),
            lambda _: QDialog.accept(self),
            self.report,
            is_quick=as_of is None,
        )
        return False

    def reject(self) -> None:
        """Close the dialog, and give up a settlement that is still waiting for the file."""
        self._market.changing.cancel()
        super().reject()

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    def _typed_time(self) -> str | None:
        text = self.as_of.text().strip()
        return as_of_time(text) if text and not self.void.isChecked() else None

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
        self.as_of.setEnabled(not self.void.isChecked())
        self._job.cancel()
        self._previewed_time = None
        self._show(([], " "))
        try:
            self._previewed_time = as_of = self._typed_time()
            work = partial(preview_settlement, self._market.present, self._chosen(), as_of)
        except MarketError as error:
            if error.field == "as_of":
                self._explain(error)
        else:
            self._job.refresh(work, instant=as_of is None)  # A refund may have to take back a long history.

    @Slot(object)
    def _show(self, preview: tuple[list[PayoutRow], str]) -> None:
        rows, summary = preview
        has_time = bool(self.as_of.text().strip()) and self.as_of.isEnabled()
        shown, hidden = (self.refund_table, self.table) if has_time else (self.table, self.refund_table)
        hidden.hide()
        shown.show()
        shown.set_rows(rows)
        self.summary.setText(worded(self, summary))

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        """What is half typed is not an error yet, so the cause is given quietly."""
        self._show(([], sentence(str(error))))
