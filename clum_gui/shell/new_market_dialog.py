"""The dialog behind File > New market."""

from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.kinds.fields import KindFields
from clum_gui.kinds.registry import KINDS
from clum_gui.runtime.jobs import Job
from clum_gui.widgets.controls import STRETCH, Field, Label, Segments, button, column, row
from clum_gui.widgets.form import FormDialog
from core import MarketError
from core.ledger import Terms
from core.storage import terms_from
from core.views.chart import Chart
from core.views.formatting import sentence
from core.views.new_market import PRIOR_TITLE, MarketPreview, preview_market, suggestion_text


class NewMarketDialog(FormDialog):
    created = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "New market", "Create", " ")
        self._kinds = [kind.fields(self) for kind in KINDS]
        self.kind = Segments("Kind", [fields.NAME for fields in self._kinds])
        self.title = Field("Question")
        self.liquidity, self.cash = Field("Liquidity", "1000"), Field("Starting cash", "1000", hint="Unlimited credit")
        self.lot = Field("Lot", "1", tip="The smallest number of shares that can be traded.")
        self.fee = Field("Fee", "0", tip="A fraction of each trade: 0.01 is 1%.")
        self.closes = Field("Closes", hint="Never", tip="A wait such as 2h, or a time such as 2027-05-07 14:30 (UTC).")
        self.preview, self.summary = ChartCard(PRIOR_TITLE), Label(wraps=True)
        self.maker = Segments("Maker", ("CLUM", "Power", "LMSR"))
        self.power = Field("Power", "20", tip="From 2, which is near CLUM, to 100, which is near LMSR.", letters=3)
        self.advice, self.take_advice = Label(role="warning", wraps=True), button("Use these", self._take_advice)
        self._suggestion: Terms | None = None
        self._lay_out()
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        for field in self.findChildren(Field):
            field.textEdited.connect(self._follow)
        for signal in (self.kind.chosen, self.maker.chosen, *(fields.edited for fields in self._kinds)):
            signal.connect(self._follow)
        self._follow()

    @property
    def fields(self) -> KindFields:
        """Return the fields of the chosen kind of market."""
        return self._kinds[self.kind.index]

    def commit(self) -> bool:
        self.created.emit(terms_from(self._specification()))
        return True

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    def _lay_out(self) -> None:
        add = self.add_row
        add("About", row(self.kind, STRETCH))
        add("Question", self.title, title=self.title)
        self._owners: dict[int, KindFields] = {}
        for fields in self._kinds:
            for label, content, inputs, note in fields.rows():
                own = {f"{fields.NAME} {name}": widget for name, widget in inputs.items()}
                self._owners[add(label, content, note, **own)] = fields
        add("Maker", row(self.maker, self.power, STRETCH), maker=self.power)
        add("Liquidity", self.liquidity, liquidity=self.liquidity)
        add("Starting cash", self.cash, "For each trader. Leave it empty for unlimited credit.", cash=self.cash)
        add(
            "Lot",
            row(self.lot, Label("Fee"), self.fee, Label("Closes"), self.closes),
            lot=self.lot,
            fee=self.fee,
            closes=self.closes,
        )
        self.body.removeItem(self.form)
        self.form.setParent(None)
        advice = row(self.advice, self.take_advice)
        advice.setStretch(0, 1)
        self.take_advice.hide()
        beside = column(self.preview, self.summary, advice)
        beside.setStretch(0, 1)
        self.body.addLayout(both := row(column(self.form, STRETCH), beside, spacing=2 * theme.SPACE), 1)
        both.setStretch(0, 6)
        both.setStretch(1, 5)
        self.resize(theme.scaled(110 * theme.SPACE), theme.scaled(56 * theme.SPACE))

    def _specification(self) -> dict[str, Any]:
        return {
            **self.fields.specification(),
            "liquidity": self.liquidity.text(),
            "maker": ("clum", f"power:{self.power.text()}", "lmsr")[self.maker.index],
            "lot": self.lot.text(),
            "fee": self.fee.text().strip() or 0,
            "cash": self.cash.text().strip() or None,
            "title": self.title.text(),
            "closes": self.closes.text().strip() or None,
        }

    @Slot(object)
    def report(self, error: MarketError | None) -> None:
        """Show a refusal under the chosen kind's input, since two kinds can have inputs of the same name."""
        if error is not None and (own := f"{self.fields.NAME} {error.field}") in self._fields:
            error = MarketError(str(error), field=own)
        super().report(error)

    @Slot()
    def _follow(self) -> None:
        self.introduction.setText(self.fields.INTRODUCTION)
        self.title.setPlaceholderText(f"Such as: {self.fields.QUESTION}")
        for number, owner in self._owners.items():
            self.form.setRowVisible(number, owner is self.fields)
        self.power.setVisible(self.maker.index == 1)
        self.report(None)
        specification = self._specification()
        self._job.start(lambda: preview_market(terms_from(specification)))

    @Slot(object)
    def _show(self, preview: MarketPreview) -> None:
        self.preview.display(preview.prior)
        self.summary.setText(preview.liquidity)
        self._suggestion = preview.suggestion
        self.advice.setText(suggestion_text(preview.suggestion) if preview.suggestion else "")
        self.take_advice.setVisible(preview.suggestion is not None)

    @Slot()
    def _take_advice(self) -> None:
        if (terms := self._suggestion) is not None:
            kind, _, power = terms.maker_name.partition(":")
            self.maker.choose(("clum", "power", "lmsr").index(kind))
            self.power.setText(power or self.power.text())
            self.liquidity.setText(str(terms.specification()["liquidity"]))
            self._follow()

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        """Half-typed terms are not errors yet; those wait for Create."""
        self._show(MarketPreview(Chart(PRIOR_TITLE, sentence(str(error))), " "))
