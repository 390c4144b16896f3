"""File > Import trades: prices the whole file first, and shows the result before anything is written."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QWidget

from clum_gui.trading.imports.draft_dialog import DraftDialog
from clum_gui.trading.market import MarketModel
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Field, button, choice, named, row
from core.formats import ImportOptions, draft_import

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


class ImportDialog(DraftDialog):
    """Previews a list of trades, with the options for reading it."""

    def __init__(self, parent: QWidget, market: MarketModel, path: Path, trader: str, event: Path | None) -> None:
        super().__init__(parent, market, path)
        self.trader = Field("Trader", trader)
        self.event_file = Field("Kalshi event file", str(event or ""), hint="Only for Kalshi's trades")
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
            QCheckBox("Round the quantities"), "Round the quantities", "Rows that come to zero are skipped."
        )
        self.add_row("Trader", self.trader, "For rows that name none.")
        self.add_row("Kalshi event", row(self.event_file, self.browse, self.follows), FOLLOWING, event=self.event_file)
        spellings = row(self.decimal, self.dates, self.encoding, STRETCH)
        self.add_row("Spelling", spellings, decimal=self.decimal, dates=self.dates, encoding=self.encoding)
        self.add_row("Rows", row(self.by_time, self.rounds, STRETCH), order=self.by_time, round=self.rounds)
        for signal in (self.trader.editingFinished, self.event_file.editingFinished):
            signal.connect(self._preview)
        for option in (self.follows, self.by_time, self.rounds):
            option.toggled.connect(self._preview)
        for box in (self.decimal, self.dates, self.encoding):
            box.currentIndexChanged.connect(self._preview)
        self.add_preview()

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
        self.price(options, partial(draft_import, self._path, options))
