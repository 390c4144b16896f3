"""File > Import trades: prices the whole file first, and shows the result before anything is written."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QWidget

from clum_gui import formatting, theme
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.trading.trade_rows import TRADE_COLUMNS, TradeRows
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Field, Label, button, choice, named, row
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import Meter, wait_for
from core import MarketError
from core.formats import ImportOptions, draft_import
from core.ledger import Draft

FOLLOWING = (
    "Unticked, Kalshi's share counts are replayed instead. They were chosen at its prices, "
    "so here they end at a different forecast."
)
DECIMALS = {"Decimal mark: detect": None, "Point: 1,234.5": "point", "Comma: 1.234,5": "comma"}
DATES = {"Dates: detect": None, "Day first": "day-first", "Month first": "month-first"}
ENCODINGS = {
    "Encoding: detect": None,
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Chinese (GBK)": "gbk",
    "Japanese": "cp932",
    "Korean": "cp949",
}


class ImportDialog(FormDialog):
    def __init__(self, parent: QWidget, market: MarketModel, path: Path, trader: str) -> None:
        super().__init__(
            parent,
            f"Import {path.name}",
            "Import",
            "Nothing changes until you press Import. Then all the trades are made, or none.",
        )
        self._market, self._path = market, path
        self._draft: Draft | None = None
        self._options: ImportOptions | None = None
        self.trader = Field("Trader", trader)
        self.event_file = Field("Kalshi event file", hint="Only for Kalshi's trades")
        self.browse = button("Choose…", self._ask_for_event)
        self.follows = named(
            QCheckBox("Follow prices"),
            "Follow prices",
            "Trade each bracket to Kalshi's recorded price, not by its count.",
        )
        self.follows.setChecked(True)
        self.decimal, self.dates = choice("Decimal mark", list(DECIMALS)), choice("Order of dates", list(DATES))
        self.encoding = choice("Encoding", list(ENCODINGS))
        self.by_time = named(QCheckBox("In time order"), "In time order", "Sort the rows by their times first.")
        self.rounds = named(
            QCheckBox("Round to whole lots"), "Round to whole lots", "Rows that come to zero are skipped."
        )
        self.table, self.summary = Table("Preview", TRADE_COLUMNS), Label(wraps=True)
        self.notes = Label(role="warning", wraps=True)
        self._job = Job(self)
        self.add_row("Trader", self.trader, "For rows that name none.")
        self.add_row("Kalshi event", row(self.event_file, self.browse, self.follows), FOLLOWING, event=self.event_file)
        spellings = row(self.decimal, self.dates, self.encoding, STRETCH)
        self.add_row("Spelling", spellings, decimal=self.decimal, dates=self.dates, encoding=self.encoding)
        self.add_row("Rows", row(self.by_time, self.rounds, STRETCH), order=self.by_time, round=self.rounds)
        for widget in (self.table, Meter(self._job), self.summary, self.notes):
            self.body.addWidget(widget)
        self.resize(80 * theme.SPACE, 70 * theme.SPACE)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._refuse)
        for signal in (self.trader.editingFinished, self.event_file.editingFinished):
            signal.connect(self._preview)
        for option in (self.follows, self.by_time, self.rounds):
            option.toggled.connect(self._preview)
        for box in (self.decimal, self.dates, self.encoding):
            box.currentIndexChanged.connect(self._preview)
        self._preview()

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

    @Slot()
    def _ask_for_event(self) -> None:
        if path := paths.ask_to_open(self, "Kalshi's event file", paths.EVENTS):
            self.event_file.setText(str(path))
            self._preview()

    @Slot()
    def _preview(self) -> None:
        event = self.event_file.text().strip()
        options = ImportOptions(
            Path(event) if event else None,
            self.follows.isChecked() and bool(event),
            self.trader.text(),
            ENCODINGS[self.encoding.currentText()],
            DECIMALS[self.decimal.currentText()],
            DATES[self.dates.currentText()],
            self.by_time.isChecked() or None,
            self.rounds.isChecked(),
        )
        if options == self._options:
            return
        self._options, self._draft = options, None
        self.report(None)
        self.confirm.setEnabled(False)
        self.table.forget()
        self.notes.hide()
        self.summary.setText("Reading and pricing the trades…")
        path, state = self._path, self._market.present
        self._job.start(partial(draft_import, path, options, state))

    @Slot(object)
    def _show(self, draft: Draft) -> None:
        before, after = draft.before, draft.after
        self._draft = draft if after is not before else None
        self.table.set_rows(TradeRows(after, len(before.trades)))
        self.confirm.setEnabled(after is not before)
        change = f"C(q) goes from {formatting.real(before.cost_function)} to {formatting.real(after.cost_function)}."
        added = sum(entry.NOUN == "outcome" for entry in draft.entries)
        names = f" and {formatting.count(added, 'new name')}" * bool(added)
        self.summary.setText(f"{formatting.count(draft.trades, 'trade')}{names}. {change}")
        self.notes.setText(" ".join(map(formatting.sentence, draft.notes)))
        self.notes.setVisible(bool(draft.notes))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.summary.setText("")
        self.table.empty = "Nothing to preview."
        self.report(MarketError(str(error).replace(str(self._path), self._path.name), field=error.field))
