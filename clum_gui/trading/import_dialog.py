"""File > Import trades: prices the whole file first, and shows the result before anything is written."""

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
from core.formats.importing import ImportOptions, read_batch
from core.ledger.batch import Prepared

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
        self._prepared: Prepared | None = None
        self._options: ImportOptions | None = None
        self.trader = Field("Trader", trader)
        self.event_file = Field("Kalshi event file", hint="Only for Kalshi's trades")
        self.browse = button("Choose…", self._ask_for_event)
        self.follows = named(
            QCheckBox("Follow prices"),
            "Follow prices",
            "Trade each bracket to Kalshi's recorded price, not by its count.",
        )
        self.decimal, self.dates = choice("Decimal mark", list(DECIMALS)), choice("Order of dates", list(DATES))
        self.encoding = choice("Encoding", list(ENCODINGS))
        self.table, self.summary = Table("Preview", TRADE_COLUMNS), Label(wraps=True)
        self._job = Job(self)
        self.add_row("Trader", self.trader, "For rows that name none.")
        self.add_row("Kalshi event", row(self.event_file, self.browse, self.follows), event=self.event_file)
        spellings = row(self.decimal, self.dates, self.encoding, STRETCH)
        self.add_row("Spelling", spellings, decimal=self.decimal, dates=self.dates, encoding=self.encoding)
        for widget in (self.table, Meter(self._job), self.summary):
            self.body.addWidget(widget)
        self.resize(80 * theme.SPACE, 66 * theme.SPACE)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._refuse)
        for signal in (self.trader.editingFinished, self.event_file.editingFinished, self.follows.toggled):
            signal.connect(self._preview)
        for box in (self.decimal, self.dates, self.encoding):
            box.currentIndexChanged.connect(self._preview)
        self._preview()

    def commit(self) -> bool:
        self._preview()
        if (prepared := self._prepared) is None:
            return False
        market, live = self._market, self._market.lend()

        def finish(imported: int) -> None:
            market.worth_saving = True
            market.imported.emit()
            market.noticed.emit(f"Imported {formatting.count(imported, 'trade')}.")

        job = wait_for(
            self.parentWidget() or self, "Saving the trades", lambda _: live.adopt(prepared), finish, cancellable=False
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
            self.follows.isChecked(),
            self.trader.text(),
            ENCODINGS[self.encoding.currentText()],
            DECIMALS[self.decimal.currentText()],
            DATES[self.dates.currentText()],
        )
        if options == self._options:
            return
        self._options, self._prepared = options, None
        self.report(None)
        self.confirm.setEnabled(False)
        self.table.forget()
        self.summary.setText("Reading and pricing the trades…")
        path, state = self._path, self._market.present
        self._job.start(lambda progress: read_batch(path, options).prepared(state, progress))

    @Slot(object)
    def _show(self, prepared: Prepared) -> None:
        before, after = prepared.before, prepared.after
        self._prepared = prepared if prepared.after is not before else None
        self.table.set_rows(TradeRows(after, len(before.trades)))
        self.confirm.setEnabled(after is not before)
        change = f"C(q) goes from {formatting.real(before.cost_function)} to {formatting.real(after.cost_function)}."
        names = f" and {formatting.count(prepared.additions, 'new name')}" * bool(prepared.additions)
        notes = map(formatting.sentence, prepared.batch.notes)
        self.summary.setText(" ".join([f"{formatting.count(prepared.trades, 'trade')}{names}.", change, *notes]))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.summary.setText("")
        self.table.empty = "Nothing to preview."
        self.report(MarketError(str(error).replace(str(self._path), self._path.name), field=error.field))
