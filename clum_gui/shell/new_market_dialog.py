"""The dialog behind File > New question."""

from functools import partial

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QFormLayout, QStackedWidget, QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.kinds.fields import FormRow, KindFields
from clum_gui.kinds.registry import QUESTION_FIELDS
from clum_gui.runtime.jobs import Job
from clum_gui.widgets.controls import STRETCH, Field, Label, TextBox, button, choice, column, row
from clum_gui.widgets.day_calendar import DayCalendar
from clum_gui.widgets.form import FormDialog, new_form
from core import MarketError
from core.views.chart import Chart
from core.views.formatting import sentence
from core.views.hosting.edits import DESCRIPTION_HINT
from core.views.questions.closing import FORMS
from core.views.questions.new_market import PREVIEW_TITLE, MarketPreview, NewQuestion, preview_market, terms_for
from core.views.questions.question_types import suggested_type

MAKERS = {"Automatic": "", "CLUM": "clum", "Power": "power", "LMSR": "lmsr"}
SIZE = (880, 460)


class NewMarketDialog(FormDialog):
    """Asks for a question in plain words, beside its starting odds. More puts the rare settings in their place."""

    created = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "New question", "Create", "It is saved from the start. The money is play money.")
        self.title = Field("Question")
        self.description = TextBox("Description", hint=DESCRIPTION_HINT, lines=2)
        self.type = choice("Type of question", [fields.TYPE.NAME for fields in QUESTION_FIELDS])
        self._about_type = Label(role="caption", wraps=True)
        self._types = [fields(self) for fields in QUESTION_FIELDS]
        self.closes = Field("Closes", hint="Never", tip=f"When trading stops: {FORMS}.")
        self.calendar = DayCalendar(self.closes)
        self.preview, self.summary = ChartCard(PREVIEW_TITLE), Label(wraps=True)
        self.more = button("More", tip="Rare settings, such as everyone's starting cash.")
        self.maker = choice("Maker", list(MAKERS), tip="Automatic is CLUM, unless one trader could pin an outcome.")
        self.power = Field("Power", "20", tip="From 2, which is near CLUM, to 100, which is near LMSR.", letters=3)
        self.liquidity = Field("Liquidity", hint="Automatic")
        self.cash = Field("Starting cash", NewQuestion.cash, hint="Unlimited credit", tip="For each trader.")
        self.lot = Field("Lot", NewQuestion.lot, tip="The smallest number of shares that can be traded.")
        self.fee = Field("Fee", "0", tip="A fraction of each trade, such as 1%.")
        self.about_maker = Label(role="muted", wraps=True)
        self._rare, self._rare_form, self._beside = QWidget(), new_form(), QStackedWidget()
        self._owned_rows: list[tuple[KindFields, QFormLayout, int]] = []
        self._lay_out()
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        self._is_type_picked = False
        self.title.textEdited.connect(self._suggest_type)
        for picked in (self.type.activated, self.type.currentIndexChanged, *(own.edited for own in self._types)):
            picked.connect(self._keep_type)
        for field in self.findChildren(Field):
            field.textEdited.connect(self._follow)
        for signal in (self.type.currentIndexChanged, self.maker.currentIndexChanged):
            signal.connect(self._follow)
        for fields in self._types:
            fields.edited.connect(self._follow)
        self.more.toggled.connect(self._show_more)
        self._follow()

    @property
    def fields(self) -> KindFields:
        """Return the fields of the chosen type of question."""
        return self._types[self.type.currentIndex()]

    def commit(self) -> bool:
        self.created.emit(terms_for(self._question()))
        return True

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    @Slot(object)
    def report(self, error: MarketError | None) -> None:
        """Show a refusal under the chosen type's input, since two types can have inputs of the same name."""
        if error is not None and (own := f"{self.fields.TYPE.NAME} {error.field}") in self._fields:
            error = MarketError(str(error), field=own)
        if error is not None and error.field in self._fields and self._rare.isAncestorOf(self._fields[error.field][0]):
            self.more.setChecked(True)
        super().report(error)

    def _lay_out(self) -> None:
        self.form = new_form()  # The frame's own takes the whole width, and this one shares it.
        self.add_row("Question", self.title, title=self.title)
        self.add_row("Description", self.description, description=self.description)
        self.add_row("Type", column(self.type, self._about_type, spacing=2))
        for fields in self._types:
            self._add_rows_of(fields, fields.rows(), self.form)
        self.add_row("Closes", self.closes, closes=self.closes)
        self._lay_out_more()
        self.preview.legend.hide()
        for page in (self.preview, self._rare):
            self._beside.addWidget(page)
        beside = column(self._beside, self.summary)
        beside.setStretchFactor(self._beside, 1)
        self.body.addLayout(both := row(column(self.form, STRETCH), beside, spacing=3 * theme.SPACE), 1)
        both.setStretch(0, 4)
        both.setStretch(1, 3)
        self.more.setCheckable(True)
        self.buttons.insertWidget(0, self.more)
        self.resize(*map(theme.scaled, SIZE))

    def _lay_out_more(self) -> None:
        add = partial(self.add_row_to, self._rare_form)
        add("Starting cash", self.cash, cash=self.cash)
        add("Maker", row(self.maker, self.power), maker=self.power)
        add("Liquidity", self.liquidity, liquidity=self.liquidity)
        add("Lot", row(self.lot, Label("Fee"), self.fee), lot=self.lot, fee=self.fee)
        for fields in self._types:
            self._add_rows_of(fields, fields.rare_rows(), self._rare_form)
        self._rare.setLayout(column(self._rare_form, STRETCH, self.about_maker))

    def _add_rows_of(self, fields: KindFields, rows: list[FormRow], form: QFormLayout) -> None:
        for label, content, inputs, note in rows:
            own = {f"{fields.TYPE.NAME} {name}": widget for name, widget in inputs.items()}
            self._owned_rows.append((fields, form, self.add_row_to(form, label, content, note, **own)))

    def _question(self) -> NewQuestion:
        maker = MAKERS[self.maker.currentText()]
        return NewQuestion(
            self.fields.answers(),
            self.title.text(),
            self.description.toPlainText(),
            self.closes.text(),
            maker=f"power:{self.power.text()}" if maker == "power" else maker,
            liquidity=self.liquidity.text(),
            cash=self.cash.text(),
            lot=self.lot.text(),
            fee=self.fee.text(),
        )

    @Slot()
    def _keep_type(self) -> None:
        self._is_type_picked = True

    @Slot(str)
    def _suggest_type(self, title: str) -> None:
        if not self._is_type_picked:
            self.type.setCurrentText(suggested_type(title).NAME)
            self._is_type_picked = False  # That change was not the user's.

    @Slot(bool)
    def _show_more(self, is_shown: bool) -> None:
        self._beside.setCurrentWidget(self._rare if is_shown else self.preview)

    @Slot()
    def _follow(self) -> None:
        self._about_type.setText(self.fields.TYPE.INTRODUCTION)
        self.title.setPlaceholderText(f"Such as: {self.fields.TYPE.EXAMPLE}")
        # Rows are hidden before others are shown, or the dialog would grow to hold both.
        for owner, form, number in sorted(self._owned_rows, key=lambda owned: owned[0] is self.fields):
            form.setRowVisible(number, owner is self.fields)
        self.power.setVisible(self.maker.currentText() == "Power")
        self.report(None)
        self._job.start(partial(preview_market, self._question()))

    @Slot(object)
    def _show(self, preview: MarketPreview) -> None:
        self.preview.display(preview.odds)
        self.summary.setText(preview.plainly)
        self.about_maker.setText(preview.maker)

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        """Half-typed answers are not errors yet; those wait for Create."""
        self._show(MarketPreview(Chart(PREVIEW_TITLE, ""), sentence(str(error))))
