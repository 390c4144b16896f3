"""File > New market."""

from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from clum_gui import sources, theme
from clum_gui.charts.chart import Chart
from clum_gui.charts.series import ChartCard
from clum_gui.formatting import sentence
from clum_gui.runtime.jobs import Job
from clum_gui.shell.new_market_preview import PRIOR_TITLE, Draft, drafted
from clum_gui.widgets.controls import STRETCH, Field, Label, Segments, choice, column, named, row
from clum_gui.widgets.form import FormDialog
from core import MarketError
from core.support.units import exact

KINDS = {
    "A number": ("range", "Traders buy ranges of a number. A share pays 1 if the result is in its range."),
    "Events": ("events", "Any of the events may happen. Traders buy formulas, such as A & !B."),
    "Names": ("names", "Exactly one of the names wins. Traders buy one name, or several."),
}
PRIORS = {"Uniform": ("", ""), "Normal": ("Mean", "SD"), "Lognormal": ("Median", "Sigma")}
LONGEST_TEXT = 2**30


class NewMarketDialog(FormDialog):
    created = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "New market", "Create", " ")
        self.kind, self.title = Segments("Kind", list(KINDS)), Field("Question", hint="Such as: Rainfall in March")
        self.low, self.high = Field("Lowest result", "0"), Field("Highest result", "100")
        self.tick, self.unit = Field("Tick", "1"), Field("Unit", hint="Such as: mm")
        self.prior, self.centre, self.spread = choice("Prior", list(PRIORS)), Field("Centre"), Field("Spread")
        self.events, self.outcomes = _list_field("Events", "A, B, C"), _list_field("Outcomes", "Red, Green, Blue")
        self.is_open = named(QCheckBox("End with Other, so that names can be added later"), "Open list")
        self.odds = Field("Starting odds", hint="Even. Or one for each, such as 0.5, 0.3, 0.2")
        self.odds.setMaxLength(LONGEST_TEXT)
        self.liquidity, self.cash = Field("Liquidity", "1000"), Field("Starting cash", "1000", hint="Unlimited credit")
        self.lot = Field("Lot", "1", tip="The smallest number of shares that can be traded.")
        self.fee = Field("Fee", "0", tip="A fraction of each trade: 0.01 is 1%.")
        self.preview, self.summary = ChartCard(PRIOR_TITLE), Label(wraps=True)
        self._bell = (Label(), self.centre), (Label(), self.spread)
        self._lay_out()
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        for field in self.findChildren(Field):
            field.textEdited.connect(self._follow)
        self.prior.currentIndexChanged.connect(self._suggest_prior)
        for signal in (self.kind.chosen, self.prior.currentIndexChanged, self.is_open.toggled):
            signal.connect(self._follow)
        for names in (self.events, self.outcomes):
            names.textChanged.connect(self._follow)
        self._follow()

    def commit(self) -> bool:
        self.created.emit(sources.fresh(sources.terms_from(self._specification())))
        return True

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    def _lay_out(self) -> None:
        add, ends = self.add_row, row(self.low, Label("to"), self.high)
        add("About", row(self.kind, STRETCH))
        add("Question", self.title, title=self.title)
        self._rows = {
            "range": [
                add(
                    "Results",
                    ends,
                    "Each end also stands for anything beyond it, and may be inf.",
                    low=self.low,
                    high=self.high,
                ),
                add("In steps of", row(self.tick, Label("Unit"), self.unit), tick=self.tick, unit=self.unit),
                add("Prior", row(self.prior, *self._bell[0], *self._bell[1]), bell=self.prior),
            ],
            "events": [add("Events", self.events, "Their names, or just how many.", events=self.events)],
            "names": [add("Outcomes", column(self.outcomes, self.is_open, spacing=4), outcomes=self.outcomes)],
        }
        odds = add("Starting odds", self.odds, prior=self.odds)
        for kind in ("events", "names"):
            self._rows[kind].append(odds)
        add("Liquidity C0", self.liquidity, liquidity=self.liquidity)
        add("Starting cash", self.cash, "For each trader. Leave it empty for unlimited credit.", cash=self.cash)
        add("Lot", row(self.lot, Label("Fee"), self.fee), lot=self.lot, fee=self.fee)
        self.body.removeItem(self.form)
        self.form.setParent(None)
        beside = column(self.preview, self.summary)
        beside.setStretch(0, 1)
        self.body.addLayout(both := row(column(self.form, STRETCH), beside, spacing=2 * theme.SPACE), 1)
        both.setStretch(0, 6)
        both.setStretch(1, 5)
        self.resize(theme.scaled(110 * theme.SPACE), theme.scaled(56 * theme.SPACE))

    @property
    def _kind(self) -> str:
        return list(KINDS.values())[self.kind.index][0]

    def _specification(self) -> dict[str, Any]:
        prior = self.prior.currentText().lower()
        bell = prior if prior == "uniform" else f"{prior}:{self.centre.text()},{self.spread.text()}"
        spaces: dict[str, dict[str, Any]] = {
            "range": {"low": self.low.text(), "high": self.high.text(), "tick": self.tick.text(), "prior": bell},
            "events": {"events": self.events.toPlainText(), "prior": self.odds.text()},
            "names": {
                "outcomes": self.outcomes.toPlainText(),
                "open": self.is_open.isChecked(),
                "prior": self.odds.text(),
            },
        }
        return {
            "space": {"kind": self._kind, **spaces[self._kind]},
            "liquidity": self.liquidity.text(),
            "lot": self.lot.text(),
            "fee": self.fee.text().strip() or 0,
            "cash": self.cash.text().strip() or None,
            "title": self.title.text(),
            "unit": self.unit.text() * (self._kind == "range"),
        }

    @Slot(object)
    def report(self, error: MarketError | None) -> None:
        is_bell = error is not None and error.field == "prior" and self._kind == "range"
        super().report(MarketError(str(error), field="bell") if is_bell else error)

    @Slot()
    def _suggest_prior(self) -> None:
        try:
            low, high = (float(exact(end.text(), "")) for end in (self.low, self.high))
        except MarketError:
            low, high = 0, 100
        self.centre.setText(f"{(low + high) / 2:g}")
        self.spread.setText(f"{(high - low) / 8:g}" if self.prior.currentText() == "Normal" else "0.25")

    @Slot()
    def _follow(self) -> None:
        self.introduction.setText(list(KINDS.values())[self.kind.index][1])
        for number in {number for rows in self._rows.values() for number in rows}:
            self.form.setRowVisible(number, number in self._rows[self._kind])
        self.report(None)
        for (label, field), name in zip(self._bell, PRIORS[self.prior.currentText()], strict=True):
            label.setText(name)
            for part in (label, named(field, name)):
                part.setVisible(bool(name) and self._kind == "range")
        specification = self._specification()
        self._job.start(lambda _: drafted(sources.terms_from(specification)))

    @Slot(object)
    def _show(self, draft: Draft) -> None:
        self.preview.display(draft.prior)
        self.summary.setText(draft.liquidity)

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        """Half-typed terms are not errors yet; those wait for Create."""
        self._show(Draft(Chart(PRIOR_TITLE, sentence(str(error))), " "))


def _list_field(name: str, text: str) -> QPlainTextEdit:
    field = named(QPlainTextEdit(text), name, "With commas or line breaks between them.")
    field.setTabChangesFocus(True)
    field.setFixedHeight(theme.scaled(8 * theme.SPACE))
    return field
