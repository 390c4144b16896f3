"""The frame of an import: it prices a whole file first, and shows the result before anything is written."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Label
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.screens import TITLE_BAR_HEIGHT
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import Meter, wait_for
from clum_gui.widgets.wording import is_plain, worded
from core import MarketError
from core.ledger import Draft, State
from core.views import formatting
from core.views.history.trades import TRADE_COLUMNS, TradeRows
from core.views.plain.tables import ACTIVITY_COLUMNS

INTRODUCTION = "Nothing changes until you press Import. Then all the trades are made, or none."


class DraftDialog(FormDialog):
    """Previews an import, and writes it when the user agrees.

    Subclasses add their rows, call `add_preview`, and write `_preview`, which hands its work to `price`.
    """

    def __init__(self, parent: QWidget, market: MarketModel, path: Path) -> None:
        where = " into the practice copy" if market.is_practice else ""
        super().__init__(parent, f"Import {path.name}{where}", "Import", INTRODUCTION)
        self._market, self._path = market, path
        self._draft: Draft | None = None
        self._options: object = None
        columns = ACTIVITY_COLUMNS if is_plain(parent) else TRADE_COLUMNS
        self.table, self.summary = Table("Preview", columns), Label(wraps=True)
        self.notes = Label(role="warning", wraps=True)
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._refuse)

    def add_preview(self) -> None:
        for widget in (self.table, Meter(self._job), self.summary, self.notes):
            self.body.addWidget(widget)
        self.resize(
            80 * theme.SPACE, min(70 * theme.SPACE, self.screen().availableGeometry().height() - TITLE_BAR_HEIGHT)
        )
        self._preview()

    def price(self, options: object, work: Callable[[State], Draft]) -> None:
        """Work out the trades on a worker, unless the options are those of the preview on show."""
        if options == self._options:
            return
        self._options, self._draft = options, None
        self.report(None)
        self.confirm.setEnabled(False)
        self.table.forget()
        self.notes.hide()
        self.summary.setText("Reading and pricing the trades…")
        self._job.start(partial(work, self._market.present))

    def commit(self) -> bool:
        self._preview()
        if (draft := self._draft) is None:
            return False
        market, live = self._market, self._market.lend()

        def finish(written: Draft) -> None:
            market.worth_saving = True
            market.imported.emit()
            market.noticed.emit(f"Imported {formatting.count(written.trades, 'trade')}.")

        job = wait_for(
            self.parentWidget() or self, "Saving the trades", partial(live.commit, draft), finish, cancellable=False
        )
        job.busy_changed.connect(market.take_back)
        return True

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    def _preview(self) -> None:
        raise NotImplementedError

    @Slot(object)
    def _show(self, draft: Draft) -> None:
        before, after = draft.before, draft.after
        self._draft = draft if after is not before else None
        self.table.set_rows(TradeRows(after, len(before.trades)))
        self.confirm.setEnabled(after is not before)
        change = f"C(q) goes from {formatting.real(before.cost_function)} to {formatting.real(after.cost_function)}."
        added = sum(entry.NOUN == "outcome" for entry in draft.entries)
        names = f" and {formatting.count(added, 'new name')}" if added else ""
        self.summary.setText(worded(self, f"{formatting.count(draft.trades, 'trade')}{names}. {change}"))
        self.notes.setText(worded(self, " ".join(map(formatting.sentence, draft.notes))))
        self.notes.setVisible(bool(draft.notes))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.summary.setText("")
        self.table.empty = "Nothing to preview."
        self.report(MarketError(str(error).replace(str(self._path), self._path.name), field=error.field))
