"""File > New market."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import formatting
from clum_gui.dialogs.form import FormDialog
from clum_gui.models.sources import fresh, range_terms
from clum_gui.widgets.controls import Field, Label, row
from core.errors import MarketError
from core.sandbox.terms import Terms


class NewMarketDialog(FormDialog):
    created = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(
            parent,
            "New market",
            "Create",
            "Traders buy ranges of a number. A share pays 1 if the result is in its range.",
        )
        self.title = Field("Question", hint="Such as: Rainfall in March")
        self.low, self.high = Field("Lowest result", "0"), Field("Highest result", "100")
        self.tick, self.unit = Field("Tick", "1"), Field("Unit", hint="Such as: mm")
        self.liquidity, self.cash = Field("Liquidity", "1000"), Field("Starting cash", "1000", hint="Unlimited credit")
        self.lot, self.fee = Field("Lot", "1"), Field("Fee", "0")
        self.summary = Label(role="muted", wraps=True)
        self.add_row("Question", self.title, title=self.title)
        ends = row(self.low, Label("to"), self.high)
        self.add_row("Results", ends, "The two ends also stand for anything beyond them.", low=self.low, high=self.high)
        self.add_row("In steps of", row(self.tick, Label("Unit"), self.unit), tick=self.tick, unit=self.unit)
        note = "The most that the maker can lose. More makes prices move less."
        self.add_row("Liquidity C0", self.liquidity, note, liquidity=self.liquidity)
        self.add_row(
            "Starting cash", self.cash, "For each trader. Leave it empty for unlimited credit.", cash=self.cash
        )
        self.add_row("Lot", self.lot, "The smallest number of shares that can be traded.", lot=self.lot)
        self.add_row("Fee", self.fee, "A fraction of each trade: 0.01 is 1%.", fee=self.fee)
        self.body.addWidget(self.summary)
        for field in self.findChildren(Field):
            field.textEdited.connect(self._summarise)
        self._summarise()

    def commit(self) -> bool:
        self.created.emit(fresh(self._terms()))
        return True

    def _terms(self) -> Terms:
        return range_terms(
            low=self.low.text(),
            high=self.high.text(),
            tick=self.tick.text(),
            liquidity=self.liquidity.text(),
            lot=self.lot.text(),
            fee=self.fee.text().strip() or 0,
            cash=self.cash.text().strip() or None,
            title=self.title.text(),
            unit=self.unit.text(),
        )

    @Slot()
    def _summarise(self) -> None:
        """Half-typed terms are not errors yet; those wait for Create."""
        self.report(None)
        try:
            size = self._terms().space.size
        except MarketError:
            self.summary.setText(" ")
        else:
            self.summary.setText(
                f"{formatting.count(size, 'outcome')}, each starting at {formatting.percent(1 / size)}."
            )
